"""The options that bench meters share, and the check of a request against them."""

import math
import re
from typing import ClassVar, NamedTuple

from pydantic import Field, PositiveFloat, field_validator

from daq_drivers.accuracy import Rate
from daq_drivers.errors import InputError
from daq_drivers.functions import AC, DC, QUANTITIES, RANGELESS
from daq_drivers.model import Model
from daq_drivers.protocols.bench.sections import Emulation, Memory, Nplc, State, Temperature
from daq_drivers.schema import Schema, check_known
from daq_drivers.settings import Request

NODES = {"dcv": "VOLT:DC", "acv": "VOLT:AC", "dci": "CURR:DC", "aci": "CURR:AC", "res2": "RES", "res4": "FRES"}
NODES |= {"freq": "FREQ", "period": "PER", "cap": "CAP", "temp": "TEMP", "diode": "DIOD", "ratio": "VOLT:DC:RAT"}
_SLOWEST_MAINS = 50


class Setup(NamedTuple):
    """What a meter is set to. None is autorange for the range, and otherwise unknown or not applicable."""

    function: str
    range: float | None = None
    nplc: float | None = None
    rate: str | None = None

    def __str__(self) -> str:
        scale = f"range {self.range:g}" if self.range else "autorange"
        speed = f", {self.nplc:g} NPLC" if self.nplc else f", {self.rate} rate" if self.rate else ""
        return f"{self.function}, {scale}{speed}"


class MeterOptions(Schema):
    """The `options` table of a bench meter. docs/adding-a-model.md describes each key."""

    reports_errors: ClassVar[bool] = False  # a command that it did not take would be noticed

    reading: re.Pattern[str] = re.compile(r"[+-]?\d\.\d+E[+-]\d\d|[+-]?9\.9\d*E\+?37")
    overload: PositiveFloat = 9.9e37
    learn_width: bool = False  # `reading` is loose, so the width of a number is held against those before it
    overload_codes: dict[str, tuple[PositiveFloat, ...]] = Field(default_factory=dict)  # by function
    overrange: PositiveFloat = 1.25
    nplc: Nplc | None = None
    rates: dict[Rate, PositiveFloat] = Field(default_factory=dict)  # the seconds that a reading takes
    default_rate: Rate = "slow"
    ranges_at: dict[Rate, dict[str, tuple[PositiveFloat, ...]]] = Field(default_factory=dict)
    live_keys: bool = False
    terminator: str = "\n"
    serial_terminator: str | None = None
    command_pause: float = Field(0, ge=0, le=5)
    device_clear: str | None = None
    remote: str | None = None
    lock: str | None = None
    local: str | None = None
    optional_queries: bool = False
    emulation: Emulation | None = None
    memory: Memory | None = None
    nodes: dict[str, str] = Field(default_factory=dict)  # by function, where they differ from the usual
    settings: dict[str, State] = Field(default_factory=dict)
    temperature: Temperature | None = None

    @field_validator("reading")
    @classmethod
    def _can_be_embedded(cls, reading: re.Pattern[str]) -> re.Pattern[str]:
        try:
            re.compile(b"(?:%b)," % reading.pattern.encode() * 2)
        except re.error:
            raise ValueError("give a regular expression without flags or named groups") from None
        return reading

    def node(self, function: str) -> str:
        return self.nodes.get(function, NODES[function])

    def setting_node(self, function: str) -> str:
        """A ratio has the settings of DC volts, unless it has a node of its own."""
        return self.node("dcv" if function == "ratio" and function not in self.nodes else function)

    def ranges(self, model: Model, setup: Setup) -> tuple[float, ...]:
        """In the order of the meter's range numbers. Empty where the model does not list them."""
        at_rate = next((ranges for rate, ranges in self.ranges_at.items() if rate == setup.rate), {})
        return at_rate.get(setup.function, model.functions.get(setup.function, ()))

    def seconds(self, setup: Setup) -> float:
        """The longest that one reading takes. Autozero doubles the integration time."""
        if setup.nplc:
            return 2 * setup.nplc / _SLOWEST_MAINS
        return next((seconds for rate, seconds in self.rates.items() if rate == setup.rate), 4.0)

    def setup_for(self, model: Model, request: Request) -> Setup:
        """The request with the model's defaults filled in, or an InputError that lists the choices."""
        _check_functions(model)
        function = (request.function or ("dcv" if "dcv" in model.functions else next(iter(model.functions)))).lower()
        if function not in model.functions:
            raise InputError(f"{model.name} has no function {function!r}. Choose from {', '.join(model.functions)}.")
        unit = QUANTITIES[function][1]
        if request.unit not in (None, unit):
            raise InputError(f"{model.name} gives {function} in {unit}, not {request.unit}. Leave out --unit.")
        if request.burst and not self.memory:
            raise InputError(f"{model.name} has no reading memory that can be used. Leave out --burst.")
        if request.lock_keys and not self.lock:
            raise InputError(f"No command is known that locks the keys of {model.name}. Leave out --lock-keys.")
        setup = Setup(function, None, self._nplc(model, function, request), self._rate(model, function, request))
        if request.range is None:
            return setup
        if function in RANGELESS:
            raise InputError(f"{model.name} has no range to choose for {function}. Leave out --range.")
        ranges, what = self.ranges(model, setup), f"{function} range of {{:g}} {unit}"
        nominal = 750 if (function, request.range) == ("acv", 1000) and 750 in ranges else request.range
        return setup._replace(range=_choice(nominal, ranges, model, what))

    def integrates(self, function: str) -> bool:
        return self.nplc is not None and function in self.nplc.functions

    def rates_for(self, function: str) -> list[str]:
        """What `--rate` may be. A setting that follows the rate brings it to further functions, as a gate time."""
        following = (state for state in self.settings.values() if state.follows == "rate" and not state.status)
        gate = next((state for state in following if function in state.functions), None)
        if self.integrates(function) or not (gate or function in (*DC, *AC)):
            return []
        return [rate for rate in self.rates if gate is None or rate in gate.words]

    def _nplc(self, model: Model, function: str, request: Request) -> float | None:
        if self.nplc is None or not self.integrates(function):
            if request.nplc:
                instead = "Use --rate slow, medium or fast" if self.rates_for(function) else "Leave out --nplc"
                raise InputError(f"{model.name} has no NPLC setting for {function}. {instead}.")
            return None
        if request.nplc is None:
            return self.nplc.default
        low, high = self.nplc.limits or (0, math.inf)
        if not low <= request.nplc <= high:
            raise InputError(f"{model.name} has no NPLC of {request.nplc:g}. Choose from {low:g} to {high:g}.")
        return _choice(request.nplc, self.nplc.choices, model, "NPLC of {:g}")

    def _rate(self, model: Model, function: str, request: Request) -> str | None:
        if not (rates := self.rates_for(function)):
            if request.rate:
                instead = "Use --nplc" if self.integrates(function) else "Leave out --rate"
                raise InputError(f"{model.name} has no rate setting for {function}. {instead}.")
            return None
        rate = (request.rate or self.default_rate).lower()
        if rate not in rates:
            raise InputError(f"{model.name} has no rate {rate!r}. Choose from {', '.join(rates)}.")
        return rate


def _check_functions(model: Model) -> None:
    try:
        check_known(model.functions, QUANTITIES, "function")
    except ValueError as error:
        raise InputError(f"{model.origin}: functions: {error}") from None
    if not model.functions:
        raise InputError(f"{model.origin}: functions: a bench meter needs some, such as dcv = [0.1, 1, 10]. Add them.")


def _choice(value: float, choices: tuple[float, ...], model: Model, what: str) -> float:
    match = next((choice for choice in choices if math.isclose(choice, value, rel_tol=1e-6)), None)
    if choices and match is None:
        listed = ", ".join(f"{choice:g}" for choice in choices)
        raise InputError(f"{model.name} has no {what.format(value)}. Choose from {listed}.")
    return match or float(value)
