"""Cyrustek ES51922 frames (UNI-T UT61E): range, five digits, function, five bytes of signs, CR LF."""

import re
from decimal import Decimal

from daq_drivers.links.base import Link
from daq_drivers.model import Model
from daq_drivers.protocols.framing import Grammar
from daq_drivers.protocols.handhelds import display
from daq_drivers.protocols.handhelds.display import Display
from daq_drivers.protocols.handhelds.meter import Handheld, MeterOptions
from daq_drivers.settings import Request

# The power of ten of one count, by range code.
_HERTZ = (-2, -1, None, 0, 1, 2, 3, 4)
_FUNCTIONS: dict[int, tuple[display.Dial, tuple[int | None, ...]]] = {
    0x3B: (display.VOLTAGE, (-4, -3, -2, -1, -5)),
    0x3D: (display.CURRENT, (-8, -7)),
    0x3F: (display.CURRENT, (-6, -5)),
    0x30: (display.CURRENT, (-3,)),
    0x33: (display.RESISTANCE, (-2, -1, 0, 1, 2, 3, 4)),
    0x35: (display.CONTINUITY, (-2,)),
    0x31: (display.DIODE, (-4,)),
    0x36: (display.CAPACITANCE, (-12, -11, -10, -9, -8, -7, -6, -5)),
    0x32: (display.FREQUENCY, _HERTZ),
}
_MOST_COUNTS = 22580  # what the chip sends on overload


def _decode(frame: re.Match[bytes]) -> Display | None:
    code, counts = int(frame[1]), int(frame[2])
    function, status, option1, option2, option3, option4 = frame[3]
    if function not in _FUNCTIONS or counts > _MOST_COUNTS:
        return None
    dial, powers = _FUNCTIONS[function]
    if option3 & 1:  # the Hz/% key in a voltage or current position
        dial, powers = display.FREQUENCY, _HERTZ
    power = powers[code] if code < len(powers) else None
    if dial is display.FREQUENCY and status & 8:  # as real meters send it; the datasheet has this bit inverted
        dial, power = display.DUTY, -1
    if power is None:
        return None
    flags = display.flags_of(
        overload=status & 1,
        invalid=option2 & 8,
        hold=option4 & 2 or option1 & 0b1100 or option2 & 0b0110,  # hold, maximum or minimum, peak
        relative=option1 & 2,
        low_battery=status & 2,
    )
    dial = display.coupled(dial, ac=option3 & 4, dc=option3 & 8)
    return display.shown(dial, Decimal(-counts if status & 4 else counts), power, flags)


GRAMMAR = Grammar(re.compile(rb"([0-7])(\d{5})([0-?]{6})\r\n"), _decode, seven_bit=True)


class Es51922(Handheld):
    long_names = True

    def __init__(self, link: Link, model: Model, request: Request) -> None:
        super().__init__(link, model, request, GRAMMAR, model.options_as(MeterOptions))
