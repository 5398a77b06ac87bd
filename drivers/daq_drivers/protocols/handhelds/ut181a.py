"""The UNI-T UT181A: AB CD, a 16-bit length, the payload and a sum, all with their low byte first.

Only its stream is ever started and stopped. Other commands can delete saved readings.
"""

import math
import re
import struct
from decimal import Decimal

from daq_drivers.links.base import Link
from daq_drivers.model import Model
from daq_drivers.protocols.framing import Grammar, with_length
from daq_drivers.protocols.handhelds import display
from daq_drivers.protocols.handhelds.display import Dial, Display
from daq_drivers.protocols.handhelds.meter import Handheld, MeterOptions, Refusal
from daq_drivers.protocols.neighbours import Layout
from daq_drivers.readings import Flag
from daq_drivers.settings import Request

_START, _STOP = bytes.fromhex("ABCD040005010A00"), bytes.fromhex("ABCD040005000900")
_LONGEST = 96
_READING = 2
_NORMAL, _RELATIVE, _MIN_MAX, _PEAK = 0, 1, 2, 4
_NO_NUMBER = (0, Flag.OVERLOAD, Flag.OVERLOAD, Flag.INVALID)
_UNITS = {
    **{"v" + kind: dial for kind, dial in (("dc", display.DCV), ("ac", display.ACV), ("ac+dc", display.ACDCV))},
    **{"a" + kind: dial for kind, dial in (("dc", display.DCI), ("ac", display.ACI), ("ac+dc", display.ACDCI))},
    "v": display.VOLTAGE,
    "a": display.CURRENT,
    "~": display.RESISTANCE,
    "f": display.CAPACITANCE,
    "hz": display.FREQUENCY,
    "%": display.DUTY,
    "°c": display.CELSIUS,
    "°f": display.FAHRENHEIT,
    "dbm": display.DBM,
    "dbv": display.DBV,
}
_POSITIONS = {0x52: display.CONTINUITY, 0x53: display.CONDUCTANCE, 0x61: display.DIODE, 0x73: display.PULSE_WIDTH}
CHATTER = Refusal("no reading")


def _dial(mode: int, unit: str) -> tuple[Dial | None, int]:
    prefix = unit[:1] if len(unit) > 1 and unit[0] in "pnumkM" else ""
    dial = _POSITIONS.get(mode >> 8) or _UNITS.get(unit.removeprefix(prefix).lower())
    if dial in (display.CELSIUS, display.FAHRENHEIT) and dial and (view := mode >> 4 & 15) > 1:
        dial = display.variant(dial, f"view {view}")  # the second input, or a difference
    return dial, display.PREFIXES[prefix]


def _decode(frame: re.Match[bytes]) -> Display | Refusal | None:
    payload = frame[0][4:-2]
    if sum(frame[0][2:-2]) != int.from_bytes(frame[0][-2:], "little"):
        return None
    if payload[0] != _READING:
        return CHATTER
    layout = payload[1] >> 4 & 7 if len(payload) > 1 else None
    unit_at = 38 if layout == _MIN_MAX else 11
    if layout not in (_NORMAL, _RELATIVE, _MIN_MAX, _PEAK) or len(payload) < unit_at + 8:
        return None
    keys, state, mode, _, number, precision = struct.unpack_from("<BBHBfB", payload, 1)
    dial, power = _dial(mode, payload[unit_at : unit_at + 8].partition(b"\0")[0].decode("latin-1"))
    flags = display.flags_of(hold=keys & 0x80 or layout == _PEAK, relative=layout == _RELATIVE, invalid=state & 8)
    if dial is None or not math.isfinite(number):
        return Display(dial, None, flags | Flag.INVALID)
    # The float has more digits than the display, and looks like a number even on overload.
    return display.shown(dial, Decimal(f"{number:.{precision >> 4}f}"), power, flags | _NO_NUMBER[precision & 3])


GRAMMAR = Grammar(with_length(b"\xab\xcd", range(3, _LONGEST), 2), _decode, longest=_LONGEST + 4)


class Ut181a(Handheld):
    layout = Layout.CHECKED
    unknown = ("low battery",)

    def __init__(self, link: Link, model: Model, request: Request) -> None:
        super().__init__(link, model, request, GRAMMAR, model.options_as(MeterOptions))

    def first_frame(self) -> Display | Refusal:
        self.link.write(_START)
        return super().first_frame()

    def is_answer(self, frame: Display | Refusal) -> bool:
        return frame is not CHATTER

    def resynchronise(self) -> bool:
        return True  # after a power cycle the stream must be started again

    def release(self) -> None:
        self.link.write(_STOP)
