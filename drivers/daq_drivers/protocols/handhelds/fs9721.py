"""Fortune FS9721 frames: a picture of the LCD in 14 bytes, whose high nibbles count from 1."""

import re
from decimal import Decimal
from functools import partial
from typing import Literal

from daq_drivers.links.base import Link
from daq_drivers.model import Model
from daq_drivers.protocols.framing import Grammar
from daq_drivers.protocols.handhelds import display
from daq_drivers.protocols.handhelds.display import Dial, Display
from daq_drivers.protocols.handhelds.meter import Handheld, MeterOptions
from daq_drivers.settings import Request

_SHAPE = re.compile(b"".join(rb"[\x%x0-\x%xf]" % (place, place) for place in range(1, 15)))
_SEGMENTS = dict(zip(b"\x7d\x05\x5b\x1f\x27\x3e\x7e\x15\x7f\x3f\x68\x00", "0123456789L ", strict=True))
_NUMBER = re.compile(r" *\d+(\.\d+)?")
# (byte, bit, meaning)
_PREFIXES = ((9, 8, -6), (9, 4, -9), (9, 2, 3), (10, 8, -3), (10, 2, 6))
_UNITS = (
    (10, 4, display.DUTY),
    (11, 8, display.CAPACITANCE),
    (11, 4, display.RESISTANCE),
    (12, 8, display.CURRENT),
    (12, 4, display.VOLTAGE),
    (12, 2, display.FREQUENCY),
)


def grammar(
    celsius_bit: int | None, fahrenheit_bit: int | None = None, hold_bits: tuple[int, ...] = ()
) -> Grammar[Display]:
    """The last byte's bits differ by model. They can light °C, °F, or maximum and minimum."""
    scales = ((celsius_bit, display.CELSIUS), (fahrenheit_bit, display.FAHRENHEIT))
    degrees = {1 << bit: dial for bit, dial in scales if bit is not None}
    return Grammar(_SHAPE, partial(_decode, degrees, sum(1 << bit for bit in set(hold_bits))))


def _decode(degrees: dict[int, Dial], hold_mask: int, match: re.Match[bytes]) -> Display | None:
    frame = match[0]
    dial = _dial(frame, degrees)
    powers = [power for byte, bit, power in _PREFIXES if frame[byte] & bit]
    text = _digits(frame)
    overload = text.replace(".", "") == " 0L "
    if overload:
        text = text.replace(" ", "0").replace("L", "0")
    if dial is None or len(powers) > 1 or not _NUMBER.fullmatch(text):
        return None
    held = frame[11] & 1 or frame[13] & hold_mask
    flags = display.flags_of(overload=overload, hold=held, relative=frame[11] & 2, low_battery=frame[12] & 1)
    return display.shown(dial, -Decimal(text) if frame[1] & 8 else Decimal(text), sum(powers), flags)


def _digits(frame: bytes) -> str:
    text = ""
    for byte in (1, 3, 5, 7):
        point = "." if byte > 1 and frame[byte] & 8 else ""
        text += point + _SEGMENTS.get((frame[byte] & 7) << 4 | frame[byte + 1] & 15, "?")
    return text


def _dial(frame: bytes, degrees: dict[int, Dial]) -> Dial | None:
    lit = [dial for byte, bit, dial in _UNITS if frame[byte] & bit]
    dial = display.only(lit or [dial for mask, dial in degrees.items() if frame[13] & mask])
    if dial is display.VOLTAGE and frame[9] & 1:
        return display.DIODE
    if dial is display.RESISTANCE and frame[10] & 1:
        return display.CONTINUITY
    return dial and display.coupled(dial, ac=frame[0] & 8, dc=frame[0] & 4)


class _Options(MeterOptions):
    celsius_bit: Literal[0, 1, 2, 3] | None = None
    fahrenheit_bit: Literal[0, 1, 2, 3] | None = None
    hold_bits: tuple[Literal[0, 1, 2, 3], ...] = ()


class Fs9721(Handheld):
    long_names = True

    def __init__(self, link: Link, model: Model, request: Request) -> None:
        options = model.options_as(_Options)
        frames = grammar(options.celsius_bit, options.fahrenheit_bit, options.hold_bits)
        super().__init__(link, model, request, frames, options)
