"""The tables inside a bench meter's options. docs/adding-a-model.md describes each key."""

import re
from collections.abc import Iterable
from typing import Literal, Self

from pydantic import Field, PositiveFloat, PositiveInt, model_validator

from daq_drivers.functions import DC, QUANTITIES
from daq_drivers.schema import Schema, check_known
from daq_drivers.sensors import KINDS, Sensor


def check_templates(commands: Iterable[str], *names: str) -> None:
    fields = [f"{{{name}}}" for name in names]
    for command in commands:
        if set("{}") & set(re.sub("|".join(map(re.escape, fields)), "", command)):
            raise ValueError(f"{command!r} may hold only {' and '.join(fields)} in braces")


class Nplc(Schema):
    """The integration times on offer: a list, or anything between two limits. With neither, the meter decides."""

    default: PositiveFloat | None = None
    choices: tuple[PositiveFloat, ...] = ()
    limits: tuple[PositiveFloat, PositiveFloat] | None = None
    rounds: bool = False  # the meter takes its next step, and that is stored
    functions: tuple[str, ...] = DC


class Emulation(Schema):
    """Another meter that borrows this one's identity, and must not get its accuracy."""

    firmware: re.Pattern[str]
    text: str


class Memory(Schema):
    """How readings are taken into the meter's memory and fetched. `{n}` stands for their number."""

    piece: PositiveInt  # the most readings in one reply
    arm: tuple[str, ...]
    fetch: str
    disarm: tuple[str, ...] = ()
    abort: str | None = None
    run: PositiveInt | None = None  # where memory can be drained during a run: the most readings in one run
    wait: str | None = None  # a query to ask before fetching...
    until: Literal["reply", "count", "bit0"] = "reply"  # ...until it answers at all, with n, or with an odd number
    fewest: PositiveInt = 1
    newest_first: bool = False

    @model_validator(mode="after")
    def _fields_are_known(self) -> Self:
        check_templates((*self.arm, self.fetch), "n")
        return self


class State(Schema):
    """One setting, such as autozero: `COMMAND WORD` sets it and `COMMAND?` reads it."""

    status: Literal["none", "unknown"] | None = None  # written in place of the table
    functions: tuple[str, ...] = ()
    command: str | None = None
    query: str | None = None  # where it is not the command's own, or there is no command
    answers: bool = True
    words: dict[str, str] = Field(default_factory=lambda: {"on": "ON", "off": "OFF"})  # ours, and the meter's
    replies: dict[str, str] = Field(default_factory=dict)  # where they differ from the words; `|` separates several
    starts: str | None = None  # what it is after the reset, or always
    default: str | None = None  # what is sent unless the user asks otherwise
    follows: Literal["rate", "sensor"] | None = None

    @model_validator(mode="before")
    @classmethod
    def _word_for_table(cls, table: object) -> object:
        return {"status": table} if isinstance(table, str) else table

    @model_validator(mode="after")
    def _fields_are_known(self) -> Self:
        check_templates(filter(None, (self.command, self.query)), "node")
        check_known(self.functions, QUANTITIES, "function")
        check_known(filter(None, [self.default]), self.words, "word")
        return self

    @property
    def settable(self) -> bool:
        return self.command is not None

    @property
    def queried(self) -> bool:
        return self.answers and bool(self.command or self.query)


class Temperature(Schema):
    """The commands that choose each probe, keyed by sensors with spaces between. The first is the default."""

    sensors: dict[str, tuple[str, ...]] = Field(min_length=1)  # `{type}` is a thermocouple's letter
    junction: tuple[str, ...] = ()  # these fix the reference junction at `{junction}` °C
    measures_junction: bool = False

    @model_validator(mode="after")
    def _fields_are_known(self) -> Self:
        check_known(self.kinds, KINDS, "sensor")
        check_templates((command for commands in self.sensors.values() for command in commands), "type")
        check_templates(self.junction, "junction")
        return self

    @property
    def kinds(self) -> list[str]:
        return " ".join(self.sensors).split()

    def commands(self, sensor: Sensor, junction: float | None) -> list[str]:
        chosen = next(commands for key, commands in self.sensors.items() if sensor.kind in key.split())
        fixing = () if junction is None else self.junction
        return [command.format(type=sensor.letter, junction=f"{junction or 0:G}") for command in (*chosen, *fixing)]
