"""The Bluetooth meters sold as Aneng, Zoyi and BSIDE: a scrambled picture of the display in each notification."""

import re

from daq_drivers.links.base import Link
from daq_drivers.model import Model
from daq_drivers.protocols.framing import Grammar
from daq_drivers.protocols.handhelds import display
from daq_drivers.protocols.handhelds.display import Dial, Display
from daq_drivers.protocols.handhelds.meter import Handheld, MeterOptions
from daq_drivers.protocols.handhelds.segments import alphabet, lit, pictured
from daq_drivers.settings import Request

_KEY = bytes.fromhex("41 21 73 55 A2 C1 32 71 66 AA 3B")
_DIGITS = alphabet("EB 0A AD 8F 4E C7 E7 8A EF CF 61 04 EE 23 65 27 E5 E4 00", "0123456789L-AutoEF ")
_V, _A, _OHM, _F, _HZ = display.VOLTAGE, display.CURRENT, display.RESISTANCE, display.CAPACITANCE, display.FREQUENCY

# By the frame's type: (byte, bit, meaning).
_UNITS: dict[int, tuple[tuple[int, int, Dial], ...]] = {
    3: (
        *((7, 6, display.CELSIUS), (7, 5, display.FAHRENHEIT), (8, 4, _F), (8, 2, display.DUTY)),
        *((9, 7, _A), (9, 4, _V), (9, 1, _OHM), (9, 0, _HZ)),
    ),
    2: (
        (8, 6, _A),
        (8, 4, _F),
        (8, 1, _V),
        (9, 7, display.CELSIUS),
        (9, 6, display.FAHRENHEIT),
        (9, 5, _HZ),
        (9, 0, _OHM),
    ),
}
_PREFIXES = {
    3: ((8, 7, -9), (8, 6, -3), (8, 5, -6), (9, 5, -3), (9, 3, 6), (9, 2, 3), (10, 3, -3), (10, 2, -6)),
    2: ((8, 7, -6), (8, 0, -9), (9, 3, 6), (9, 2, -3), (9, 1, 3)),
}
_SIGNS = {
    3: ((3, 1, "rel"), (7, 7, "diode"), (7, 4, "hold"), (8, 3, "ac"), (8, 1, "hold"), (8, 0, "hold"), (9, 6, "dc")),
    2: ((3, 1, "hold"), (8, 5, "diode"), (8, 3, "ac"), (8, 2, "dc")),
}


def _decode(match: re.Match[bytes]) -> Display | None:
    frame = bytes(byte ^ key for byte, key in zip(match[0], _KEY, strict=False))
    kind = frame[2]
    signs, dial = lit(frame, _SIGNS[kind]), display.only(lit(frame, _UNITS[kind]))
    text = "".join(
        "." * (byte > 3 and frame[byte] >> 4 & 1) + _DIGITS.get(frame[byte] & 0xE0 | frame[byte + 1] & 15, "?")
        for byte in range(3, 7)
    )
    if dial is _V and "diode" in signs:
        dial = display.DIODE
    elif dial is _OHM and frame[3] & 8:
        dial = display.CONTINUITY
    dial = dial and display.coupled(dial, ac="ac" in signs, dc="dc" in signs)
    flags = display.flags_of(hold="hold" in signs, relative="rel" in signs, low_battery=frame[3] & 1)
    return pictured(text, frame[3] & 0x10, dial, lit(frame, _PREFIXES[kind]), flags)


# Types 3 and 2. Types 1 and 4 have other maps.
GRAMMAR = Grammar(re.compile(rb"\x1b\x84(?:\x70.{8}|\x71.{7})", re.DOTALL), _decode, is_message=True)


class Aneng(Handheld):
    def __init__(self, link: Link, model: Model, request: Request) -> None:
        super().__init__(link, model, request, GRAMMAR, model.options_as(MeterOptions))
