"""What a run does, one action after another: the file's steps with their repeats unrolled."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from daq.bench.schema import Entry, Value


@dataclass(frozen=True)
class Round:
    """One pass through a repeat. `numbers` counts from 1, in this repeat and those around it."""

    key: str
    numbers: tuple[int, ...]
    last: bool


@dataclass(frozen=True)
class Place:
    """Where a step stands, and the names that it may use."""

    key: str = ""
    values: Mapping[str, Value] = field(default_factory=dict)
    answers: tuple[str, ...] = ()
    rounds: tuple[Round, ...] = ()


@dataclass(frozen=True)
class Send:
    place: Place
    source: str
    commands: list[str]  # templates
    expect: str | None


@dataclass(frozen=True)
class Prompt:
    place: Place
    text: str  # a template
    answer: str | None
    default: str | None
    section: bool = False  # the steps from here on rely on none of the section before


@dataclass(frozen=True)
class Wait:
    place: Place
    seconds: float


@dataclass(frozen=True)
class Settle:
    place: Place
    instrument: str
    entry: Entry
    within: float
    count: int
    interval: float | None
    give_up: float


@dataclass(frozen=True)
class Take:
    """One series to record. In the store, the run's name goes before `name`."""

    name: str
    instrument: str
    entry: Entry
    reference: str | None = None  # the name of the take that is read with it, as its reference


@dataclass(frozen=True)
class Record:
    place: Place
    takes: list[Take]


@dataclass(frozen=True)
class Feature:
    """What is measured on each part. A twin's parts scatter by `spread` about `centre`."""

    name: str
    instrument: str
    entry: Entry
    nominal: str | None
    prompt: str | None
    centre: float | None
    spread: float


@dataclass(frozen=True)
class Inspect(Record):
    """Has a take for each feature. Without `parts` they are `named` by the operator, or numbered as they come."""

    name: str
    features: list[Feature]
    parts: list[str] | None
    named: bool
    shuffle: bool
    blind: bool
    lockout: float


Action = Send | Prompt | Wait | Settle | Record
