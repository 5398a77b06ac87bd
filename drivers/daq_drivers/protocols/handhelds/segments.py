"""Frames that are a picture of the LCD: digits as segments, and a bit for each symbol."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import TypeVar

from daq_drivers.protocols.handhelds import display
from daq_drivers.protocols.handhelds.display import Dial, Display
from daq_drivers.readings import Flag

T = TypeVar("T")

_NUMBER = re.compile(r" *\d+(\.\d+)?")
_DEGREES = {"C": display.CELSIUS, "F": display.FAHRENHEIT}


def alphabet(patterns: str, characters: str) -> dict[int, str]:
    """From segment patterns in hexadecimal to what they show."""
    return dict(zip(bytes.fromhex(patterns), characters, strict=True))


def lit(frame: bytes, symbols: Iterable[tuple[int, int, T]]) -> list[T]:
    """The meanings of those (byte, bit, meaning) that are set."""
    return [meaning for byte, bit, meaning in symbols if frame[byte] >> bit & 1]


def degrees(text: str) -> tuple[str, list[Dial]]:
    """A last digit that shows C or F is the unit."""
    return (text[:-1].rstrip("."), [_DEGREES[text[-1]]]) if text[-1] in _DEGREES else (text, [])


def pictured(text: str, minus: object, dial: Dial | None, powers: list[int], flags: int) -> Display | None:
    """`text` has a question mark for each pattern that is no character. Words and dashes are no readings."""
    if "?" in text or len(powers) > 1:
        return None
    if dial and text.replace(".", "").strip() == "0L":
        return Display(dial, None, flags | Flag.OVERLOAD)
    if dial and _NUMBER.fullmatch(text):
        return display.shown(dial, -Decimal(text) if minus else Decimal(text), sum(powers), flags)
    return Display(dial, None, flags | Flag.INVALID)
