"""The tables of a bench file. An instrument's keys follow from the declared options, as its flags do."""

# The type checker learns the settings' types from Request, which it takes for more frozen than a Table.
# mypy: disable-error-code="misc"

from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, create_model

from daq.acquisition.plan import Plan
from daq.metrology.formulas.options import FormulaOptions
from daq.metrology.inputs.options import Options
from daq.options.declared import Declaration, declared
from daq_drivers.settings import LINK, Request

Value = str | int | float
Time = str | float
Raw = dict[str, object]  # a table as the file has it


def _listed(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _dated(value: object) -> object:
    """A date may stand in quotes."""
    with suppress(ValueError):
        return date.fromisoformat(value) if isinstance(value, str) else value
    return value


Texts = Annotated[list[str], BeforeValidator(_listed), Field(min_length=1)]
Tags = dict[str, str | bool | int | float | date]


class Table(BaseModel):
    """Frozen and strict: a misspelt key is an error, and `true` is not a count."""

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, allow_inf_nan=False, defer_build=True)

    def given(self, keys: Iterable[str]) -> Raw:
        """Those of `keys` that have a value."""
        return {key: value for key in keys if (value := getattr(self, key, None)) is not None}


class Certificate(Table):
    """A calibration certificate. `uncertainty` is the expanded one, at `k`.

    `file` is a DCC, whose point `at` a value gives the figures. It may say that it is `simulated`, or a `draft`.
    """

    name: str | None = None  # of the standard
    file: str | None = None
    at: float | None = None
    simulated: bool = False
    draft: bool = False
    id: str | None = None
    correction: float | None = None
    uncertainty: str | float | None = None
    k: float = Field(2, ge=0.1, le=100)
    due: Annotated[date, BeforeValidator(_dated)] | None = None


def _keys(declarations: Iterable[Declaration]) -> type[Table]:
    """A table with a key for each option. Only the types are checked here, and the values by their declarations."""
    keys: dict[str, Any] = {}
    for each in declarations:
        kinds = [*each.kinds, *[Texts] * each.repeated, *[list[float]] * each.pair, None]
        keys[each.name] = reduce(or_, kinds), None
    return create_model("Keys", __base__=Table, **keys)


if TYPE_CHECKING:

    class _Link(Table, Request): ...

    class _Changing(_Link): ...

    class _Fixed(_Link): ...

    class Rules(Table): ...

    class Analysis(Table):
        reference: str | float | None
        reference_accuracy: str | float | None
        frequency: float | None

    class DerivedKeys(Table): ...

else:
    _Link = _keys(each for each in declared(Request) if each.option.heading == LINK)
    _Fixed = _keys(each for each in declared(Request) if each.option.fixed)
    _Changing = _keys(each for each in declared(Request) if each.option.heading != LINK and not each.option.fixed)
    Rules = _keys(declared(Plan))
    DerivedKeys = _keys(each for each in declared(FormulaOptions) if each.name != "tolerance")
    Analysis = _keys(each for each in declared(Options) if each.name not in ("range", "unit"))  # those are in Setup


class Wiring(_Link):
    address: str


class Ceiling(Table):
    """The most that a source may be set to."""

    volts: float = Field(30, ge=0)
    amps: float = Field(1, ge=0)


class Source(Wiring):
    """A source, a switch or anything else that takes commands and is not recorded."""

    ceiling: Ceiling | None = None


class Setup(_Changing):
    """The settings that a step may change."""

    range: float | None = None
    sim: dict[str, object] = Field(default_factory=dict)


class Measurement(Setup, Rules, Analysis):
    """All that a record step may change."""

    certificate: Certificate | None = None
    reference_meter: str | None = None  # `reference`, where that names an instrument
    reference_range: float | None = None
    about: str | float | None = None  # what the reference meter should read
    reference_certificate: Certificate | None = None
    tags: Tags = Field(default_factory=dict)


class Entry(Wiring, Measurement, _Fixed):
    """One instrument."""


class SendStep(Table):
    send: Texts
    to: str | None = None
    expect: Value | None = None


class PromptStep(Table):
    prompt: str
    answer: str | None = None
    default: Value | None = None
    section: bool = False


class WaitStep(Table):
    wait: Time


class SettleStep(Setup):
    settle: str
    within: float = Field(ge=0)
    count: int = Field(5, ge=2, le=100_000)
    interval: Time | None = None
    give_up: Time = "5m"


class RecordStep(Measurement):
    record: Texts
    name: Value | None = None


class Feature(Measurement):
    instrument: str | None = None
    nominal: Value | None = None
    prompt: str | None = None


class InspectStep(Table):
    inspect: int | list[Value] | Literal["numbered", "named"]
    features: Texts | None = None
    name: Value | None = None
    shuffle: bool = False
    blind: bool = False
    lockout: Time = 1


class RepeatStep(Table):
    repeat: int | list[Value] | list[dict[str, Value]]
    as_: str | None = Field(None, alias="as")
    steps: list[Raw] = Field(min_length=1)


class Compare(Table):
    series: Texts
    check: Literal["agreement", "e_n", "none"] = "agreement"
    split: int | None = Field(None, ge=2)
    random_effects: bool = False
    alpha: float | None = Field(None, gt=0, le=0.5)


class Derived(DerivedKeys):
    """A quantity that is worked out. `inputs` gives the formula's names that are not those of instruments."""

    formula: str
    inputs: dict[str, Value] = Field(default_factory=dict)
    tolerance: str | list[float] | None = None


class Document(Table):
    """The top level. Its tables are checked one by one, so that a mistake's key is plain."""

    tags: Tags = Field(default_factory=dict)
    instruments: dict[str, Raw] = Field(min_length=1)
    sources: dict[str, Raw] = Field(default_factory=dict)
    features: dict[str, Raw] = Field(default_factory=dict)
    steps: list[Raw] = Field(default_factory=list)
    derived: dict[str, Raw] = Field(default_factory=dict)
    compare: list[Raw] = Field(default_factory=list)
    finally_: list[Raw] = Field(default_factory=list, alias="finally")
