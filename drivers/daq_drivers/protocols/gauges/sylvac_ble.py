"""Sylvac's Bluetooth tools, after its profile specifications 292-1744-01 and 292-1806-01."""

import re
import struct
from contextlib import suppress
from decimal import Decimal

from daq_drivers.errors import ReplyTimeout
from daq_drivers.protocols.framing import Grammar
from daq_drivers.protocols.gauges import frames
from daq_drivers.protocols.gauges.frames import Frame, Length, Status
from daq_drivers.protocols.gauges.gauge import Gauge
from daq_drivers.readings import Flag
from daq_drivers.settings import Settings

_NO_VALUE = 0x7FFFFFFF
_METRE = 0x2701
_LENGTH_UNITS = (1, 2)  # mm and inch
_UNIT_WORDS = {b"MM": "mm", b"IN": "inch", b"INCH": "inch"}


def _number(frame: re.Match[bytes]) -> Frame | None:
    count, exponent, unit = struct.unpack("<ixbH3x", frame[0][:11])
    # The order of these two bytes is not certain, but only one of them has a high nibble.
    mode, shown = sorted(frame[0][11:])
    if count == _NO_VALUE:
        return Status("warning", "The gauge has no value. Check its display.", flags=Flag.INVALID)
    if unit != _METRE or shown >> 4 not in _LENGTH_UNITS:
        return Status("warning", "The gauge shows no length. Set it to mm or inches.", flags=Flag.INVALID)
    if mode & 3:
        return Status("warning", "The gauge shows a minimum, maximum or span. Leave that mode.", flags=Flag.HOLD)
    if not 1 <= shown & 15 <= 5:
        return None
    return Length(Decimal(count).scaleb(exponent + 3), "mm", step=Decimal(1).scaleb(-(shown & 15)))


# The link adds the number's presentation format (a signed 32-bit one) and the tool's display settings.
SIMPLE = Grammar(re.compile(rb".{4}\x10[\xf4-\xfd].\x27.{5}", re.DOTALL), _number, is_message=True)


class SylvacSimple(Gauge):
    """The Simple Data Service: a number in metres, whatever the display's unit."""

    takes = frozenset({"gauge", "unit", "push"})
    grammar = SIMPLE


class SylvacText(Gauge):
    """The cable's commands over Bluetooth. The tool is asked for its unit."""

    grammar = frames.OPTO_RS
    _unit: str | None = None

    def length_unit(self) -> str | None:
        return self._unit or super().length_unit()

    def configure(self) -> Settings:
        unit = None
        self.link.write(b"UNI?\r")
        deadline = self.deadline(self.timing.timeout)
        with suppress(ReplyTimeout):
            while not (unit := _UNIT_WORDS.get(self.link.read_line(deadline).strip(b"\0 ").upper())):
                pass
        if unit is None:
            self.notify("warning", f"The gauge does not name its unit, so {self.length_unit() or 'mm'} is assumed.")
        elif unit != self._unit:
            self._unit = unit
            self.watch_units()
        return super().configure()
