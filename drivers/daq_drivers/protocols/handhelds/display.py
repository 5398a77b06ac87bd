"""What a handheld's display shows, whatever the protocol."""

from decimal import Decimal
from typing import NamedTuple

from daq_drivers.readings import Flag


class Dial(NamedTuple):
    """A measuring function. A series has one."""

    function: str
    quantity: str
    unit: str


DCV = Dial("dcv", "DC voltage", "V")
ACV = Dial("acv", "AC voltage", "V")
ACDCV = Dial("acdcv", "AC+DC voltage", "V")
LOW_PASS = Dial("acv-low-pass", "AC voltage, low-pass filtered", "V")
VOLTAGE = Dial("voltage", "voltage", "V")
DCI = Dial("dci", "DC current", "A")
ACI = Dial("aci", "AC current", "A")
ACDCI = Dial("acdci", "AC+DC current", "A")
CURRENT = Dial("current", "current", "A")
LOOP_CURRENT = Dial("loop", "loop current", "%")
RESISTANCE = Dial("res2", "resistance", "ohm")
CONTINUITY = Dial("continuity", "continuity resistance", "ohm")
CONDUCTANCE = Dial("conductance", "conductance", "S")
DIODE = Dial("diode", "diode voltage", "V")
CAPACITANCE = Dial("cap", "capacitance", "F")
FREQUENCY = Dial("freq", "frequency", "Hz")
DUTY = Dial("duty", "duty cycle", "%")
PULSE_WIDTH = Dial("pulse-width", "pulse width", "s")
CELSIUS = Dial("temp", "temperature", "degC")
FAHRENHEIT = Dial("temp", "temperature", "degF")
POWER = Dial("power", "power", "W")
DBM = Dial("level", "level", "dBm")
DBV = Dial("level", "level", "dBV")
DB = Dial("level", "level", "dB")
POWER_FACTOR = Dial("power-factor", "power factor", "")
CREST_FACTOR = Dial("crest-factor", "crest factor", "")
HFE = Dial("hfe", "transistor gain", "")
LOGIC = Dial("logic", "logic level", "")

LONG_NAMES = {"cap": "capacitance", "freq": "frequency", "temp": "temperature"}
PREFIXES = {"p": -12, "n": -9, "u": -6, "m": -3, "": 0, "k": 3, "K": 3, "M": 6}

_COUPLED = {
    (VOLTAGE, False, True): DCV,
    (VOLTAGE, True, False): ACV,
    (VOLTAGE, True, True): ACDCV,
    (CURRENT, False, True): DCI,
    (CURRENT, True, False): ACI,
    (CURRENT, True, True): ACDCI,
}


class Display(NamedTuple):
    """One display update, in base units. The value's last digit is one count."""

    dial: Dial | None  # None while the meter shows no function, as between two dial positions
    value: Decimal | None
    flags: int = 0
    step: Decimal | None = None
    range: Decimal | None = None  # only where the frame states it
    stamp: str | None = None  # the meter's own time of the update
    width: int = 0  # how the number is written, as a Shape has it
    unsure: bool = False  # the meter also sends such a frame while its dial turns


def coupled(dial: Dial, *, ac: object, dc: object) -> Dial:
    """A voltage or current with its AC and DC signs. Other functions ignore them."""
    return _COUPLED.get((dial, bool(ac), bool(dc)), dial)


def variant(dial: Dial, remark: str) -> Dial:
    """A function of its own, so that it shares neither a series nor an accuracy table with the plain one."""
    return Dial(f"{dial.function}-{remark.lower().replace(' ', '-')}", f"{dial.quantity}, {remark}", dial.unit)


def flags_of(**signs: object) -> int:
    """The flags whose lower-case names are given a true value."""
    return sum(Flag[name.upper()].value for name, lit in signs.items() if lit)


def shown(dial: Dial, number: Decimal, power: int, flags: int) -> Display:
    """The display of `number` × 10^`power`. The digits under an overload or underload are not a value."""
    value = number.scaleb(power)
    step = Decimal(1).scaleb(int(value.as_tuple().exponent))
    return Display(dial, None if flags & (Flag.OVERLOAD | Flag.INVALID) else value, flags, step)


def written(dial: Dial, text: str, power: int) -> Display:
    """The display of a number that is sent as text of no fixed length."""
    mantissa = text.upper().partition("E")[0]
    return shown(dial, Decimal(text), power, 0)._replace(width=len(mantissa.lstrip("+-").partition(".")[0]))


def only(lit: list[Dial]) -> Dial | None:
    """The one unit that is lit. None or several mean a damaged frame, or the segment test at switch-on."""
    return lit[0] if len(lit) == 1 else None
