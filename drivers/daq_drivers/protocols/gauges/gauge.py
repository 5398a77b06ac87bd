"""What all gauge interfaces share: requests, channels, units and the tool's range."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import ClassVar, NamedTuple

from pydantic import NonNegativeInt

from daq_drivers.accuracy import Accuracy
from daq_drivers.errors import CommandError, InputError
from daq_drivers.gauge_tools import find_gauge
from daq_drivers.limits import LimitTable
from daq_drivers.links.base import Link
from daq_drivers.model import Model
from daq_drivers.protocols.framed import Framed, Timing
from daq_drivers.protocols.framing import Grammar
from daq_drivers.protocols.gauges.frames import MM_PER_UNIT, Frame, Length, Status
from daq_drivers.protocols.gauges.units import UnitWatch
from daq_drivers.protocols.neighbours import Layout, Neighbours, Shape
from daq_drivers.readings import Flag, Reading
from daq_drivers.settings import Request, Settings

_PULSE = re.compile(r"(dtr|rts)(?:, *(\d{1,4}(?:\.\d+)?) *(ms|s))?")
_USUAL_PULSE = 0.15
_LONGEST_PULSE = 5.0
_NO_TOOL = (
    "An interface does not tell which tool is on it, so the tool's error limit is unknown. "
    "Give --gauge (such as din862-digital or din863) or --accuracy."
)


class GaugeOptions(Timing):
    request: str | None = None  # what asks for a reading; {channel} stands for the channel's number
    pulse: str | None = None  # or the modem line that does
    push: bool = False  # only a button can
    channels: tuple[NonNegativeInt, NonNegativeInt] | None = None  # the first and the last
    pattern: str | None = None


class _Pulse(NamedTuple):
    line: str
    seconds: float


class Gauge(Framed[Frame]):
    """One channel of an interface. It is polled if it has a request, and otherwise listened to."""

    takes = frozenset({"gauge", "unit", "channel", "push", "pulse"})
    unknown: Sequence[str] = ("zero setting", "hold")
    grammar: ClassVar[Grammar[Frame]]
    pads_decimals: ClassVar[bool | None] = True  # whether trailing zeros are sent; None if that has to be found out
    layout: ClassVar[Layout | None] = Layout.PADDED  # None where no byte can be lost

    def __init__(self, link: Link, model: Model, request: Request) -> None:
        options = model.options_as(GaugeOptions)
        super().__init__(link, model, request, self.grammar_for(request, options), options)
        if request.push and request.pulse:
            raise InputError("--push waits for the button and --pulse asks for readings. Give one of them.")
        self._tool = find_gauge(request.gauge) if request.gauge else None
        self.watch_units()
        self._pulse = _parse_pulse(request.pulse or options.pulse)
        self.pushed = request.push or (options.push and not request.pulse)
        self.polled = not self.pushed and bool(self._pulse or options.request)
        self._channel = self._choose_channel(options)
        self._command = (options.request or "").replace("{channel}", str(self._channel)).encode()
        self._other_channels: set[int] = set()
        self._first: Frame | None = None
        self._just_opened = False
        self._last: float | None = None
        self._complaint = ""
        self._neighbours = Neighbours(self._shape, self.layout or Layout.FIXED, self.notify, self.pushed)
        self._neighbours.on_odd_start = self._withdraw_first

    def grammar_for(self, request: Request, options: GaugeOptions) -> Grammar[Frame]:
        return self.grammar

    def length_unit(self) -> str | None:
        """The unit of a frame that names none."""
        unit = self.request.unit
        if unit is not None and unit not in MM_PER_UNIT:
            raise InputError(f"--unit {unit!r} is not a unit that a gauge displays. Give mm or inch.")
        return unit

    def watch_units(self) -> None:
        """Start to, or start afresh."""
        self._units = UnitWatch(self.length_unit(), self.pads_decimals, self.notify)

    def start_listening(self) -> None:
        self.receiver.restart(at_line_start=True, in_step=self.pushed)

    def configure(self) -> Settings:
        self._first = None
        self._just_opened = True
        self._neighbours.forget_waiting()
        if not self.polled:  # a polled gauge is not asked yet: every answer is a reading of the part
            self.start_listening()
            self._first = None if self.pushed else self._checked(self.next_frame())
        extra: dict[str, str | float | bool] = {"push": self.pushed}
        if self._tool:
            extra["gauge"] = self._tool.id
        if self._channel is not None:
            extra["channel"] = self._channel
        return Settings(function="length", quantity="length", unit="mm", extra=extra)

    def read(self) -> Reading:
        return self._read(fresh=False)

    def read_fresh(self) -> Reading:
        return self._read(fresh=True)

    def accuracy(self) -> LimitTable:
        if self._tool:
            return self._tool.accuracy().at(self.settings, self._tool.name)
        if self.model.accuracy:  # a user's model of an interface with its tool
            return self.model.accuracy.at(self.settings, self.model.name)
        return Accuracy().at(self.settings, self.model.name) | {"caveats": [_NO_TOOL]}

    def ask(self) -> None:
        if self._pulse is None:
            self.receiver.send(self._command)
            return
        idle = getattr(self.link.serial_settings, self._pulse.line)
        self.link.set_line(self._pulse.line, not idle)
        try:
            self.link.pause(self._pulse.seconds)
        finally:
            self.link.set_line(self._pulse.line, idle)

    def is_answer(self, frame: Frame) -> bool:
        if not self._is_ours(frame):
            return False
        if isinstance(frame, Length) or frame.flags or (self.polled and frame.kind):
            return True
        if frame.kind == "withdrawn":
            self._withdraw(frame)
        elif frame.kind:
            self.notify(frame.kind, frame.message)
        return False

    def _withdraw(self, status: Status) -> None:
        if self._last is not None:  # otherwise it was taken before we listened, or is withdrawn already
            self.notify(status.kind, f"{status.message} It was {self._last:.10g} mm.")
        self._last = None

    def _withdraw_first(self) -> None:
        self._withdraw(Status("withdrawn", "The first reading was not written like those after it, so it is left out."))
        self.watch_units()

    def _shape(self, frame: Frame) -> Shape | None:
        if self.layout is None or isinstance(frame, Status):
            return None
        width = frame.width
        if self.layout is Layout.TRIMMED:
            width = max(frame.number.adjusted(), 0) + 1
            if self._units.would_doubt(frame):  # it will not be counted anyway
                return None
            self._neighbours.layout = Layout.FREE if self._units.keeps_zeros else Layout.TRIMMED
        factor = MM_PER_UNIT[frame.unit or self.length_unit() or "mm"]
        step = frame.step or Decimal(1).scaleb(int(frame.number.as_tuple().exponent))
        return Shape(frame.number * factor, step * factor, width)

    def _fetch(self) -> Frame:
        first, self._first = self._first, None
        just_opened, self._just_opened = self._just_opened, False
        return first or self._checked(self.first_frame() if just_opened else self.next_frame())

    def _is_ours(self, frame: Frame) -> bool:
        if self._channel is None and isinstance(frame, Length):
            self._channel = frame.channel  # two tools must not share a series, so the first to speak has it
        if frame.channel is None or self._channel in (None, frame.channel):
            return True
        is_lost = isinstance(frame, Length) and not self.link.is_taken(frame.channel)
        if is_lost and frame.channel not in self._other_channels:
            self._other_channels.add(frame.channel)
            self.notify(
                "warning",
                f"Readings from channel {frame.channel} are passed over: this series takes channel {self._channel}. "
                "Choose with --channel.",
            )
        return False

    def _choose_channel(self, options: GaugeOptions) -> int | None:
        channel = self.request.channel
        if options.channels is None:
            if channel not in (None, 1):
                raise InputError(f"{self.model.name} has one input. Leave out --channel.")
            return None
        first, last = options.channels
        if channel is None:
            return first if self.polled and options.request else None
        if not isinstance(channel, int) or not first <= channel <= last:
            raise InputError(f"{self.model.name} has no channel {channel}. Give --channel {first} to {last}.")
        return channel

    def _checked(self, frame: Frame) -> Frame:
        if isinstance(frame, Status) and not frame.flags:
            raise CommandError(f"{self.link.address}: {frame.message}")
        return frame

    def _read(self, *, fresh: bool) -> Reading:
        if self.drop_backlog(always=fresh):
            self._first = None
            self._neighbours.forget_waiting()
        frame = self._neighbours.next(self._fetch)
        if isinstance(frame, Status):
            self._complain(frame.kind, frame.message)
            return Reading(math.nan, flags=int(frame.flags))
        millimetres, step, in_doubt = self._units.convert(frame)
        self._last = value = float(millimetres) + 0.0  # a display's -0 is 0
        if in_doubt or self._beyond_tool(millimetres):
            return Reading(value, flags=Flag.INVALID.value)
        self._complaint = ""
        return Reading(value, resolution=float(step))

    def _beyond_tool(self, millimetres: Decimal) -> bool:
        if self._tool is None or abs(millimetres) <= self._tool.reach:
            return False
        self._complain(
            "warning",
            f"Readings beyond the {self._tool.range:g} mm range of {self._tool.id} are stored but not counted. "
            "Check --gauge, --unit and the cable.",
        )
        return True

    def _complain(self, kind: str, message: str) -> None:
        """Once for each run of bad readings."""
        if message != self._complaint:
            self._complaint = message
            self.notify(kind, message)


def _parse_pulse(text: str | None) -> _Pulse | None:
    if text is None:
        return None
    if match := _PULSE.fullmatch(text.strip().lower()):
        seconds = float(match[2]) / (1000 if match[3] == "ms" else 1) if match[2] else _USUAL_PULSE
        if 0 < seconds <= _LONGEST_PULSE:
            return _Pulse(match[1], seconds)
    raise InputError(f"Cannot read --pulse {text!r}. Give dtr or rts and a time of up to 5 s, as in dtr,150ms.")
