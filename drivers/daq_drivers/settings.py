"""What the user asks of an instrument, and what the instrument says of itself."""

import math
from dataclasses import dataclass, field
from typing import Annotated, NamedTuple, TypedDict

from daq_drivers.errors import InputError

ASKABLE = ("autozero", "input_resistance", "offset_compensation", "trigger", "delay")  # of a bench meter's states
_LONGEST_TIMEOUT = 86_400


class Setting(NamedTuple):
    """How a setting is offered as a flag and a key. A bench file's steps cannot change one that is `fixed`."""

    metavar: str
    help: str
    heading: str | None = None
    fixed: bool = False


_M, _G, _S, LINK = "Multimeters", "Gauges", "Scanners", "Link"
_FUNCTIONS = "dcv (default), acv, dci, aci, res2, res4, freq, period, cap, temp, diode or ratio."
_SENSORS = "The probe and its class or limit: pt100,A; type-k,2; 'thermistor,0.2 K'."


@dataclass(frozen=True, kw_only=True)
class Request:
    """The settings asked for. Flags and bench keys follow from the fields. None leaves the choice to the model."""

    model: Annotated[str | None, Setting("MODEL", "See `daq models`. Default: ask the instrument.", fixed=True)] = None
    function: Annotated[str | None, Setting("FUNCTION", _FUNCTIONS, _M)] = None
    range: float | None = None  # None is autorange; it is declared with the analysis options, which need it too
    nplc: Annotated[float | None, Setting("N", "Integration time in power-line cycles.", _M)] = None
    rate: Annotated[str | None, Setting("RATE", "slow, medium or fast, on meters with no NPLC.", _M)] = None
    autozero: Annotated[bool | None, Setting("", "Measure the meter's own offset with every reading.", _M)] = None
    input_resistance: Annotated[str | None, Setting("10M|high", "10M, or high on the low DC volts ranges.", _M)] = None
    offset_compensation: Annotated[bool | None, Setting("", "Cancel thermal voltages in resistance.", _M)] = None
    trigger: Annotated[str | None, Setting("SOURCE", "immediate (default), external or bus.", _M)] = None
    delay: Annotated[float | None, Setting("SECONDS", "From the trigger to the reading.", _M)] = None
    sensor: Annotated[str | None, Setting("TYPE,CLASS", _SENSORS, _M)] = None
    junction: Annotated[float | None, Setting("CELSIUS", "The temperature of a thermocouple's cold end.", _M)] = None
    burst: Annotated[bool, Setting("", "Read through the meter's memory, at its full speed.", _M)] = False
    lock_keys: Annotated[bool, Setting("", "Lock the front panel until the end.", _M, fixed=True)] = False
    gauge: Annotated[str | None, Setting("TOOL", "The tool, whose error limit applies. See `daq models`.", _G)] = None
    unit: Annotated[
        str | None, Setting("UNIT", "Of the result and bare numbers; and what a gauge shows: mm or inch.")
    ] = None
    channel: Annotated[int | None, Setting("N", "The input of a scanner (101), multiplexer or receiver.", _S)] = None
    push: Annotated[bool, Setting("", "Wait for the data button, and do not poll.", _G)] = False
    pattern: Annotated[str | None, Setting("REGEX", "The line that a home-made bridge prints.", _G, fixed=True)] = None
    pulse: Annotated[str | None, Setting("LINE,TIME", "Request by a modem line: dtr,150ms.", _G, fixed=True)] = None
    serial: Annotated[str | None, Setting("BAUD,FORMAT", "Serial settings, such as 9600,8N1.", LINK)] = None
    dtr: Annotated[bool | None, Setting("", "The level of DTR.", LINK)] = None
    rts: Annotated[bool | None, Setting("", "The level of RTS.", LINK)] = None
    backend: Annotated[str | None, Setting("LIBRARY", "The VISA library: @py, @ivi or a path.", LINK)] = None
    timeout: Annotated[float | None, Setting("SECONDS", "How long to wait for a reply. Default: by NPLC.", LINK)] = None

    def check(self) -> None:
        """Refuse numbers that no instrument could take."""
        for name in ("range", "nplc", "timeout"):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, int | float) and 0 < value < math.inf):
                raise InputError(f"--{name} must be a number above zero, not {value!r}.")
        for name, least, most in (("delay", 0, 3600), ("junction", -20, 80)):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, int | float) and least <= value <= most):
                raise InputError(f"--{name} must be a number from {least} to {most}, not {value!r}.")
        if (self.timeout or 0) > _LONGEST_TIMEOUT:
            raise InputError(f"--timeout is in seconds, and at most {_LONGEST_TIMEOUT:,}. Shorten it.")


class RequestKeywords(TypedDict, total=False):
    """`Request` as keyword arguments, for editors and type checkers, which cannot derive them. A test keeps it so."""

    model: str | None
    function: str | None
    range: float | None
    nplc: float | None
    rate: str | None
    autozero: bool | None
    input_resistance: str | None
    offset_compensation: bool | None
    trigger: str | None
    delay: float | None
    sensor: str | None
    junction: float | None
    burst: bool
    lock_keys: bool
    gauge: str | None
    unit: str | None
    channel: int | None
    push: bool
    pattern: str | None
    pulse: str | None
    serial: str | None
    dtr: bool | None
    rts: bool | None
    backend: str | None
    timeout: float | None


@dataclass(frozen=True)
class Identity:
    """Who answered. Fields are empty where the protocol has no way to ask."""

    maker: str = ""
    model: str = ""
    serial_number: str = ""
    firmware: str = ""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The settings in force, as read back from the instrument."""

    function: str  # dcv, acv, dci, aci, res2, res4, length, frequency and so on
    quantity: str  # "DC voltage"
    unit: str  # "V", "A", "ohm", "mm"
    range: float | None = None  # None under autorange
    nplc: float | None = None
    resolution: float | None = None  # one display step, where it is the same for all readings
    extra: dict[str, str | float | bool] = field(default_factory=dict)  # autozero, rate, channel, gauge
