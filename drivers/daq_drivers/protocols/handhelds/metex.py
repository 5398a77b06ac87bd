"""Metex frames: mode (2), number (7), unit (4), CR. Number and unit can touch, so they are cut by position."""

import re
from decimal import Decimal
from typing import Literal

from daq_drivers.links.base import Link
from daq_drivers.model import Model
from daq_drivers.protocols.framing import Grammar
from daq_drivers.protocols.handhelds import display
from daq_drivers.protocols.handhelds.display import Dial, Display
from daq_drivers.protocols.handhelds.meter import Handheld, MeterOptions
from daq_drivers.protocols.neighbours import Layout
from daq_drivers.readings import Flag
from daq_drivers.settings import Request

# Blanks for a mode count only at the start of a line, or a doubled byte would shift the fields.
_FRAME = rb"(DC|AC|OH|CA|DI|FR|TE|HF|LO|DB|dB|WT|CO|MN|MX|AG|(?<![ -~])  )([ -~]{7})([ -~]{4})\r"
_NUMBER = re.compile(r" *([+-]?) *(?:(\d+\.?\d*|\.\d+)|\.?O\.?L\.?) *")
_UNIT = re.compile(r"([pnumKkM]?)((?i:V|A|Ohm|F|Hz|W))")
_PREFIXED = {
    "V": display.VOLTAGE,
    "A": display.CURRENT,
    "OHM": display.RESISTANCE,
    "F": display.CAPACITANCE,
    "HZ": display.FREQUENCY,
    "W": display.POWER,
}
_PLAIN = {"C": display.CELSIUS, "F": display.FAHRENHEIT, "DB": display.DB, "DBM": display.DBM}
_UNITLESS = {"HF": display.HFE, "CO": display.POWER_FACTOR}
# The units that a mode can show. The others allow any.
_FITTING = {
    **dict.fromkeys(("DB", "dB"), ("dB", "dBm")),
    "OH": ("ohm",),
    "CA": ("F",),
    "DI": ("V",),
    "FR": ("Hz",),
    "TE": ("degC", "degF"),
    "WT": ("W",),
    **dict.fromkeys(_UNITLESS, ("",)),
}


def grammar(displays: int) -> Grammar[Display]:
    """A meter with several displays answers with a frame for each. The first is the main display."""
    shape = re.compile(_FRAME + rb"(?:[\n\0]{0,2}[ -~]{13}\r){%d}" % (displays - 1))
    return Grammar(shape, _decode, longest=16 * displays, seven_bit=True)


def _decode(frame: re.Match[bytes]) -> Display | None:
    mode, text, unit = (field.decode() for field in frame.groups())
    if mode == "LO":
        return Display(display.LOGIC, None, Flag.INVALID)
    number = _NUMBER.fullmatch(text)
    dial, power = _unit(mode, unit.strip())
    if number is None or dial is None or dial.unit not in _FITTING.get(mode, (dial.unit,)):
        return None
    flags = display.flags_of(overload=not number[2], hold=mode in ("MN", "MX", "AG"))
    dial = display.coupled(dial, ac=mode == "AC", dc=mode == "DC")
    if not number[2]:
        return Display(dial, None, flags)
    end = len(text.rstrip()) + ("." not in text)  # a number without a point leaves a blank in its place
    return display.shown(dial, Decimal(number[1] + number[2]), power, flags)._replace(width=end)


def _unit(mode: str, unit: str) -> tuple[Dial | None, int]:
    if not unit:
        return _UNITLESS.get(mode), 0
    if unit.upper() in _PLAIN:  # a lone F is Fahrenheit
        return _PLAIN[unit.upper()], 0
    match = _UNIT.fullmatch(unit)
    if match is None:
        return None, 0
    dial = display.DIODE if mode == "DI" and match[2] == "V" else _PREFIXED[match[2].upper()]
    return dial, display.PREFIXES[match[1]]


class _Options(MeterOptions):
    displays: Literal[1, 2, 3, 4] = 1


class Metex(Handheld):
    long_names = True
    polled = True
    layout = Layout.PADDED
    unknown = ("hold", "REL", "low battery")

    def __init__(self, link: Link, model: Model, request: Request) -> None:
        options = model.options_as(_Options)
        super().__init__(link, model, request, grammar(options.displays), options)

    def ask(self) -> None:
        self.receiver.send(b"D")
