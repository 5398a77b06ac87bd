"""A model: what a TOML file says about one kind of instrument."""

import re
from dataclasses import replace
from typing import Literal, Self, TypeVar

from pydantic import Field, PositiveFloat, field_validator, model_validator

from daq_drivers.accuracy import Accuracy
from daq_drivers.links.serial_settings import SerialSettings
from daq_drivers.schema import Schema, check_known, checked
from daq_drivers.settings import Identity, Request

_S = TypeVar("_S", bound=Schema)
Basis = Literal["hardware", "frames", "manual", "notes"]
"""What a driver rests on: a run on the instrument, real frames or replies, the maker's manual, second-hand notes."""


class IdentityPattern(Schema):
    """Regular expressions, in any case: `model` matches the whole field, `maker` any part of its own."""

    model: re.Pattern[str]
    maker: re.Pattern[str] | None = None

    def matches(self, identity: Identity) -> bool:
        if self.maker and not re.search(self.maker.pattern, identity.maker, re.IGNORECASE):
            return False
        return re.fullmatch(self.model.pattern, identity.model, re.IGNORECASE) is not None


class Serial(Schema):
    """How the instrument's serial port leaves the factory."""

    line: str = "9600,8N1"
    dtr: bool = True
    rts: bool = True

    @field_validator("line")
    @classmethod
    def _readable(cls, line: str) -> str:
        return str(SerialSettings().with_line(line))

    def settings(self, request: Request) -> SerialSettings:
        """These settings with the user's overrides."""
        settings = SerialSettings().with_line(self.line)
        if request.serial:
            settings = settings.with_line(request.serial)
        return replace(
            settings,
            dtr=self.dtr if request.dtr is None else request.dtr,
            rts=self.rts if request.rts is None else request.rts,
        )


class Model(Schema):
    """One instrument model. Its id is the name of its file."""

    id: str
    origin: str  # the file, for messages
    name: str = Field(min_length=1)
    kind: Literal["bench", "handheld", "gauge"]
    protocol: str
    identity: IdentityPattern | None = None
    serial: Serial | None = None
    hints: tuple[str, ...] = ()
    basis: tuple[Basis, ...] = ()
    unknown: tuple[str, ...] = ()  # what can change a reading, and can be neither set nor read over the link
    functions: dict[str, tuple[PositiveFloat, ...]] = Field(default_factory=dict)  # their ranges, in ascending order
    options: dict[str, object] = Field(default_factory=dict)  # the protocol's own keys
    accuracy: Accuracy | None = None

    @model_validator(mode="after")
    def _functions_agree(self) -> Self:
        """A misspelt function would quietly take a term out of the limit."""
        for function, ranges in self.functions.items():
            if list(ranges) != sorted(set(ranges)):
                raise ValueError(f"functions.{function}: list the ranges in ascending order")
        if self.accuracy and self.functions:
            check_known(self.accuracy.functions(), self.functions, "function")
        return self

    def options_as(self, schema: type[_S]) -> _S:
        """The options table, checked against the protocol's schema for it."""
        return checked(schema, self.options, self.origin, "options")
