"""An option is declared once, and everything else follows from that."""

from dataclasses import dataclass, fields
from typing import Annotated

import pytest
import typer

from daq.acquisition.plan import Plan
from daq.bench import schema
from daq.cli.groups import flatten
from daq.files.options import FileKeywords, FileOptions
from daq.metrology.errors import MetrologyError
from daq.metrology.inputs.declaration import Option, number
from daq.metrology.inputs.options import KeywordsWithUnit, Options
from daq.options.declared import declared
from daq_drivers.settings import Request, RequestKeywords


@dataclass(frozen=True, kw_only=True)
class More(Options):
    warm_up: Annotated[int, Option("N", "Readings to skip.", read=number(lambda n: n > 0, "a count", int))] = 3


@pytest.mark.parametrize(("kind", "keywords"), [(Options, KeywordsWithUnit), (Request, RequestKeywords)])
def test_every_option_is_a_typed_keyword_and_a_bench_key(kind, keywords):
    assert set(keywords.__annotations__) == {field.name for field in fields(kind)}
    assert {field.name for field in fields(kind) + fields(Plan)} <= set(schema.Entry.model_fields)


def test_every_file_option_is_a_typed_keyword():
    assert {*FileKeywords.__annotations__, "unit"} == {field.name for field in fields(Options) + fields(FileOptions)}


def test_a_new_field_is_a_flag_and_a_key(capsys):
    def command(options: More):
        return options

    app = typer.Typer(rich_markup_mode=None)
    app.command()(flatten(command))
    assert app(["--warm-up", "7"], standalone_mode=False) == More(warm_up=7)
    app(["--help"], standalone_mode=False)
    assert "Readings to skip. Default: 3." in capsys.readouterr().out
    assert schema._keys(declared(More))(warm_up=7).warm_up == 7
    with pytest.raises(MetrologyError, match=r"--warm-up cannot be 0\. Give a count"):
        More(warm_up=0)


def test_a_default_that_is_asked_for_overrides_what_is_stored():
    stored = Options(confidence=0.99, k=3, method="gost", term=("a=1", "b=2"))
    asked = Options.of(confidence=0.95, method=None, term=["b=5"])
    assert asked.over(stored) == Options(method="gost", term=("a=1", "b=5"))
