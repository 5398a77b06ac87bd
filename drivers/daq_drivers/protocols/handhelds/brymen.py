"""Brymen's three pictures of the display, after its BM860 and BM250 protocol sheets and real frames."""

import re
from typing import Literal

from daq_drivers.links.base import Link
from daq_drivers.model import Model
from daq_drivers.protocols.framing import Grammar
from daq_drivers.protocols.handhelds import display
from daq_drivers.protocols.handhelds.display import Dial, Display
from daq_drivers.protocols.handhelds.meter import Handheld, MeterOptions
from daq_drivers.protocols.handhelds.segments import alphabet, degrees, lit, pictured
from daq_drivers.settings import Request

_BM86X_DIGITS = alphabet("BE A0 DA F8 E4 7C 7E A8 FE FC 40 16 1E 4E F2 20 72 00", "0123456789-LCFdio ")
_BM52X_DIGITS = alphabet("AF A0 CB E9 E4 6D 6F A8 EF ED 40 07 0F 4E E3 20 63 EE 23 47 00", "0123456789-LCFdioAut ")

# (byte, bit, meaning)
_BM86X_PREFIXES = ((14, 6, -9), (15, 3, -6), (15, 2, -3), (15, 6, 3), (15, 5, 6))
_BM86X_UNITS = (
    (8, 0, display.VOLTAGE),
    (14, 7, display.CURRENT),
    (14, 5, display.CAPACITANCE),
    (14, 4, display.CONDUCTANCE),
    (15, 7, display.DUTY),
    (15, 4, display.RESISTANCE),
    (15, 1, display.DBM),
    (15, 0, display.FREQUENCY),
)
_BM52X_PREFIXES = ((14, 3, -9), (14, 7, -6), (14, 6, -3), (13, 7, 3), (13, 6, 6))
_BM52X_UNITS = (
    (6, 4, display.DBM),
    (13, 5, display.RESISTANCE),
    (13, 4, display.FREQUENCY),
    (14, 5, display.VOLTAGE),
    (14, 4, display.CURRENT),
    (14, 2, display.DUTY),
    (14, 1, display.CONDUCTANCE),
    (14, 0, display.CAPACITANCE),
)
_BM25X_PREFIXES = ((12, 0, -9), (13, 1, -6), (13, 0, -3), (11, 0, 3), (11, 1, 6))
_BM25X_UNITS = (
    (11, 2, display.DBM),
    (12, 2, display.RESISTANCE),
    (12, 1, display.FREQUENCY),
    (13, 2, display.CAPACITANCE),
    (14, 2, display.VOLTAGE),
    (14, 1, display.CURRENT),
)


def _text(patterns: bytes) -> str:
    """Bit 0 of each digit but the first is a point before it."""
    return "".join(
        "." * (byte & 1 if place else 0) + _BM86X_DIGITS.get(byte & 0xFE, "?") for place, byte in enumerate(patterns)
    )


def _refined(dial: Dial | None, *, diode: object, beeper: object, inputs: tuple[int, int]) -> Dial | None:
    if dial is display.VOLTAGE and diode:
        return display.DIODE
    if dial is display.RESISTANCE and beeper:
        return display.CONTINUITY
    if dial in (display.CELSIUS, display.FAHRENHEIT) and dial and inputs[1]:
        return display.variant(dial, "difference" if inputs[0] else "input 2")
    return dial


def _bm86x(match: re.Match[bytes]) -> Display | None:
    frame = match[0]
    text, units = degrees(_text(frame[3:8]) + _BM86X_DIGITS.get(frame[8] & 0xFE, "?"))
    dial = display.only(units + lit(frame, _BM86X_UNITS))
    diode = _text(frame[10:14]).replace(".", "") == "diod"
    dial = _refined(dial, diode=diode, beeper=frame[10] & 1, inputs=(frame[2] & 2, frame[2] & 8))
    dial = dial and display.coupled(dial, ac=frame[2] & 1, dc=frame[1] & 0x10)
    if dial is display.ACV and frame[2] & 0x40:
        dial = display.LOW_PASS
    extreme = frame[1] >> 5 not in (0, 7)  # maximum, minimum and average together stand for the live value
    flags = display.flags_of(hold=frame[1] & 8 or extreme, relative=frame[3] & 1, low_battery=frame[9] & 0x80)
    powers = [] if dial is display.DBM else lit(frame, _BM86X_PREFIXES)
    return pictured(text.removesuffix(" "), frame[2] & 0x80, dial, powers, flags)


def _bm52x(match: re.Match[bytes]) -> Display | None:
    frame = match[0]
    characters = [_BM52X_DIGITS.get(byte & 0xEF, "?") for byte in frame[3:12]]
    points = ["." * (byte >> 4 & 1) for byte in frame[3:6]] + [""]
    text, units = degrees("".join(map(str.__add__, characters, points)))
    dial = display.only(units + lit(frame, _BM52X_UNITS))
    diode = "".join(characters[5:]) == "diod"
    dial = _refined(dial, diode=diode, beeper=frame[7] & 1, inputs=(frame[2] & 1, frame[2] & 8))
    dial = dial and display.coupled(dial, ac=frame[1] & 0x10, dc=frame[1] & 0x20)
    if dial and frame[2] & 0x10:  # the meter picks the function itself, and loads the input
        dial = display.variant(dial, "low impedance")
    flags = display.flags_of(hold=frame[20] & 0x80 or frame[1] & 0x0F, relative=frame[2] & 0x40)
    return pictured(text, frame[2] & 0x80, dial, [] if frame[6] & 0x10 else lit(frame, _BM52X_PREFIXES), flags)


def _bm25x(match: re.Match[bytes]) -> Display | None:
    frame = match[0]
    text, units = degrees(_text(bytes((frame[byte + 1] & 15) << 4 | frame[byte] & 15 for byte in (3, 5, 7, 9))))
    dial = _refined(display.only(units + lit(frame, _BM25X_UNITS)), diode=not frame[1] & 6, beeper=0, inputs=(0, 0))
    dial = dial and display.coupled(dial, ac=frame[1] & 2, dc=frame[1] & 4)
    extreme = (frame[13] ^ frame[14]) & 8  # maximum and minimum together stand for the live value
    flags = display.flags_of(hold=frame[11] & 8 or extreme, relative=frame[1] & 1)
    return pictured(text, frame[3] & 1, dial, [] if dial is display.DBM else lit(frame, _BM25X_PREFIXES), flags)


def grammar(series: int) -> Grammar[Display]:
    """A reply through the BU-86X. It has no header, so it must begin with the first byte after the request."""
    shape = re.compile(rb"(?<=\A.).{16}\x%x{4}.{4}" % series, re.DOTALL)
    return Grammar(shape, _bm86x if series == 0x86 else _bm52x)


BM25X = Grammar(re.compile(rb"\x02" + b"".join(rb"[\x%x0-\x%xf]" % (place, place) for place in range(1, 15))), _bm25x)


class _Options(MeterOptions):
    series: Literal[0x52, 0x82, 0x86]


class Brymen(Handheld):
    """The BM52x, BM82x and BM86x. Each answers only the request with its own number."""

    polled = True

    def __init__(self, link: Link, model: Model, request: Request) -> None:
        options = model.options_as(_Options)
        super().__init__(link, model, request, grammar(options.series), options)
        self._request = bytes([0, options.series, 0x66])
        self.unknown = () if options.series == 0x86 else ("low battery",)

    def ask(self) -> None:
        self.link.write(self._request)


class Bm25x(Handheld):
    unknown = ("low input impedance", "low battery")

    def __init__(self, link: Link, model: Model, request: Request) -> None:
        super().__init__(link, model, request, BM25X, model.options_as(MeterOptions))
