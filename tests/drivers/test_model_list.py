"""`daq models` and the manual's list of them."""

import re

import pytest

from daq_drivers.catalogue import model_tables
from daq_drivers.description import summarise
from tests import model_list
from tests.drivers.rig import MODELS


def listed(cli, flags):
    return set(re.findall(r"^[a-z]\S*", cli(f"models {flags}").out, re.MULTILINE)) & set(MODELS)


def test_the_manuals_list_is_that_of_the_model_files():
    assert model_list.PAGE.read_text(encoding="utf-8") == model_list.page(), "Run python -m tests.model_list"


def test_every_driver_says_what_it_rests_on():
    assert [name for name, model in MODELS.items() if not model.basis] == []


def test_the_quick_list_says_what_the_whole_files_do():
    quick = {each.id: each for each in map(summarise, model_tables(pytest.fail))}
    for name, model in MODELS.items():
        verified = tuple(table.verified for table in (model.accuracy.tables if model.accuracy else ()))
        assert quick[name][1:] == (model.name, model.kind, model.protocol, model.basis, (*model.functions,), verified)


def test_the_list_is_searched_and_filtered(cli):
    assert listed(cli, "") == set(MODELS)
    assert listed(cli, "--search 'KEYSIGHT 3446'") == {"keysight-34461a", "keysight-34465a"}
    assert listed(cli, "--search gdm9061") == {"gw-instek-gdm-9061"}
    assert listed(cli, "--search 'keithley 20' --with-limits") == {"keithley-2000"}
    assert listed(cli, "--kind gauge") == {name for name, model in MODELS.items() if model.kind == "gauge"}
    assert listed(cli, "--basis frames") == {name for name, model in MODELS.items() if "frames" in model.basis}
    with_temperature = listed(cli, "--function temp")
    assert "keysight-34461a" in with_temperature
    assert "hp-34401a" not in with_temperature
    [found] = cli("models --search 3478 --json").json
    assert (found["id"], found["basis"], found["accuracy"]) == ("hp-3478a", ["notes"], None)
    assert "No model fits" in cli("models --search toaster").err


@pytest.mark.parametrize(
    ("flags", "words"),
    [("--kind scope", "bench, handheld"), ("--function volts", "dcv"), ("hp-34401a --kind bench", "one or the other")],
)
def test_a_filter_that_cannot_be_meant_is_refused(cli, flags, words):
    assert words in " ".join(cli(f"models {flags}", status=2).err.split())
