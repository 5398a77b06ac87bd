"""UNI-T UT71 frames: five digits, range, function, coupling, signs, CR LF."""

import re
from decimal import Decimal
from functools import partial

from daq_drivers.links.base import Link
from daq_drivers.model import Model
from daq_drivers.protocols.framing import Grammar
from daq_drivers.protocols.handhelds import display
from daq_drivers.protocols.handhelds.display import Dial, Display
from daq_drivers.protocols.handhelds.meter import Handheld, MeterOptions
from daq_drivers.readings import Flag
from daq_drivers.settings import Request

# With no header, the last 11 bytes of a longer line would pass for a frame.
_SHAPE = re.compile(rb"(?<![0-?])(\d{4}[\d:]|::0<:|:<0::|:\?1::)([0-7])([0-?])([0-3])([0-24-6])\r\n")
_NO_NUMBER = {b"::0<:": Flag.OVERLOAD, b":?1::": Flag.OVERLOAD, b":<0::": Flag.INVALID}
_AC_POSITIONS = (0, 2)

# By function: the power of ten of one count on range 0, and the range codes, where they raise that power.
_FUNCTIONS: tuple[tuple[Dial, int, range | None], ...] = (
    (display.VOLTAGE, -5, None),
    (display.VOLTAGE, -5, range(1, 5)),
    (display.VOLTAGE, -5, range(1, 5)),
    (display.VOLTAGE, -5, None),
    (display.RESISTANCE, -3, range(1, 7)),
    (display.CAPACITANCE, -13, range(1, 8)),
    (display.CELSIUS, -1, None),
    (display.CURRENT, -8, range(2)),
    (display.CURRENT, -6, range(2)),
    (display.CURRENT, -3, None),
    (display.CONTINUITY, -2, None),
    (display.DIODE, -4, None),
    (display.FREQUENCY, -3, range(8)),
    (display.FAHRENHEIT, -1, None),
    (display.POWER, -1, None),
    (display.LOOP_CURRENT, -2, None),
)


def grammar(counts: int | None) -> Grammar[Display]:
    return Grammar(_SHAPE, partial(_decode, counts), seven_bit=True)


def _decode(counts: int | None, frame: re.Match[bytes]) -> Display | None:
    code, function, coupling, signs = (field[0] & 15 for field in frame.groups()[1:])
    dial, power, codes = _FUNCTIONS[function]
    if codes and code not in codes:
        return None
    power, minus = power + code * bool(codes), signs & 4
    if dial is display.FREQUENCY and minus:
        dial, power, minus = display.DUTY, -2, 0
    ac = coupling & 1 or function in _AC_POSITIONS
    dial = display.coupled(dial, ac=ac, dc=coupling & 2 or not ac)  # plain DC sets no bit
    nominal = Decimal(counts).scaleb(power) if counts else None
    if frame[1] in _NO_NUMBER:
        return Display(dial, None, _NO_NUMBER[frame[1]], range=nominal)
    digits = frame[1].rstrip(b":")  # in its fast mode the meter blanks the last digit
    number = Decimal(-int(digits) if minus else int(digits))
    return display.shown(dial, number, power + 5 - len(digits), 0)._replace(range=nominal)


class Ut71(Handheld):
    unknown = ("REL", "low battery")

    def __init__(self, link: Link, model: Model, request: Request) -> None:
        options = model.options_as(MeterOptions)
        super().__init__(link, model, request, grammar(options.counts), options)
