"""What all handhelds share: following the dial, and turning a display into a reading."""

import math
from collections import deque
from decimal import Decimal
from typing import NamedTuple

from pydantic import PositiveInt

from daq_drivers.accuracy import Accuracy
from daq_drivers.errors import BadReply, CommandError, FunctionChanged, InputError
from daq_drivers.limits import LimitTable
from daq_drivers.links.base import Link
from daq_drivers.model import Model
from daq_drivers.protocols.framed import Framed, Timing
from daq_drivers.protocols.framing import Grammar
from daq_drivers.protocols.handhelds.display import CURRENT, VOLTAGE, Dial, Display
from daq_drivers.protocols.neighbours import Layout, Neighbours, Shape
from daq_drivers.readings import Flag, Reading
from daq_drivers.settings import Request, Settings

_MOST_UNSETTLED = 20  # displays in a row that show no function, or a different one each
_RANGED_UNITS = ("V", "A", "ohm", "F")
_WARNINGS = {
    Flag.HOLD: "The meter is in hold, min/max or peak mode. These readings are stored but not counted; release it.",
    Flag.RELATIVE: "The meter is in relative mode, so readings may be differences. Turn REL off unless you mean it.",
    Flag.LOW_BATTERY: "The meter's battery is low, and its accuracy is not specified then. Replace the battery.",
}


class Refusal(NamedTuple):
    """A polled meter's answer when it will not give a reading."""

    reason: str


class MeterOptions(Timing):
    counts: PositiveInt | None = None  # of the display; one count times this is the nominal range


class Handheld(Framed[Display | Refusal]):
    """A meter whose dial we cannot turn. `--function` only checks where it stands."""

    takes = frozenset({"function"})
    layout: Layout | None = Layout.FIXED  # None where a checksum guards the frames

    def __init__(
        self, link: Link, model: Model, request: Request, grammar: Grammar[Display | Refusal], options: MeterOptions
    ) -> None:
        super().__init__(link, model, request, grammar, options)
        self._counts = options.counts
        self._dial: Dial | None = None
        self._queue: deque[Display] = deque()
        self._step: Decimal | None = None
        self._warned = 0
        self.neighbours = Neighbours(self._shape, self.layout or Layout.FIXED, self.notify, pushed=False)

    def configure(self) -> Settings:
        self._queue.clear()
        self.receiver.restart(at_line_start=True)
        self.neighbours.forget_waiting()
        first = [self._accepted(self.first_frame())]
        self._step = first[0].step
        shown = self.neighbours.next(lambda: first.pop() if first else self.next_update())
        for _ in range(_MOST_UNSETTLED):
            if shown.dial:
                break
            shown = self.next_display()
        if shown.dial is None:
            raise BadReply(f"{self.link.address} shows no measurement. Turn the dial to a function.")
        if self._dial is None:
            self._check_request(shown.dial, self._range(shown))
        if not self.polled:  # a polled meter is asked again, since the first read may be a long way off
            self._queue.append(shown)
        return self._turn_to(self._dial if self._dial and self._belongs(shown) else shown.dial)

    def read(self) -> Reading:
        return self._read(fresh=False)

    def read_fresh(self) -> Reading:
        return self._read(fresh=True)

    def accuracy(self) -> LimitTable:
        return (self.model.accuracy or Accuracy()).at(self.settings, self.model.name)

    def next_display(self) -> Display:
        return self.neighbours.next(self.next_update)

    def next_update(self) -> Display:
        """The next display, before it is compared with its neighbours."""
        shown = self._accepted(self.next_frame())
        if self.receiver.after_junk and shown.step != self._step:
            # The pieces of two damaged frames can join into a valid one, most likely on another range.
            shown = self._accepted(self.next_frame())
        self._step = shown.step
        return shown

    def _shape(self, shown: Display) -> Shape | None:
        if self.layout is None or shown.value is None or shown.step is None or shown.flags & Flag.HOLD:
            return None
        return Shape(shown.value, shown.step, shown.width, shown.dial, shown.unsure)

    def _accepted(self, frame: Display | Refusal) -> Display:
        if isinstance(frame, Refusal):
            raise CommandError(f"{self.link.address} gave no reading ({frame.reason}). Leave any menu on the meter.")
        return frame

    def _read(self, *, fresh: bool) -> Reading:
        if self.drop_backlog(always=fresh):
            self._queue.clear()
            self.neighbours.forget_waiting()
        shown = self._queue.popleft() if self._queue else self.next_display()
        for _ in range(_MOST_UNSETTLED):
            if shown.dial is None or self._belongs(shown):
                return self._reading(shown)
            # One wrong bit must not end a series, so a new function has to show twice.
            again = self.next_display()
            if again.dial == shown.dial:
                # A first frame on another range than the second may date from between the dial's positions.
                self._queue += (shown, again) if shown.step == again.step or shown.value is None else (again,)
                self.settings = self._turn_to(shown.dial)
                raise FunctionChanged
            self.notify("gap", f"Dropped a lone reading of {shown.dial.quantity}: a damaged frame, or the dial moved.")
            shown = again
        raise BadReply(f"{self.link.address} shows another function in every frame. Check the dial and the cable.")

    def _belongs(self, shown: Display) -> bool:
        if shown.dial in (VOLTAGE, CURRENT) and shown.flags & Flag.HOLD:  # min, max and peak displays omit AC and DC
            return self._dial is not None and shown.dial is not None and shown.dial.unit == self._dial.unit
        return shown.dial == self._dial

    def _turn_to(self, dial: Dial) -> Settings:
        if dial != self._dial:
            self._dial, self._warned = dial, 0
        return Settings(function=dial.function, quantity=dial.quantity, unit=dial.unit)

    def _check_request(self, dial: Dial, nominal: float) -> None:
        function, wanted = self.request.function, self.request.range
        if function and function != dial.function:
            raise InputError(
                f"The meter's dial is on {dial.quantity} ({dial.function}), not {function}. "
                "Turn the dial, or leave out --function."
            )
        if wanted and not math.isnan(nominal) and not math.isclose(wanted, nominal):
            self.notify("warning", f"The meter is on its {nominal:g} {dial.unit} range. Only its RANGE key can set it.")

    def _reading(self, shown: Display) -> Reading:
        if new := shown.flags & ~self._warned:
            self._warned |= new
            for flag, message in _WARNINGS.items():
                if new & flag:
                    self.notify("warning", message)
        value = math.nan if shown.value is None else float(shown.value) + 0.0  # a display's -0 is 0
        return Reading(value, self._range(shown), int(shown.flags), None if shown.step is None else float(shown.step))

    def _range(self, shown: Display) -> float:
        """The range by the maker's name for it: a 22000-count display in steps of 0.1 V is the 1000 V range."""
        if shown.dial is None or shown.dial.unit not in _RANGED_UNITS:
            return math.nan
        if shown.range:
            full_scale = float(shown.range)
        elif shown.step and self._counts:
            full_scale = float(shown.step * self._counts)
        else:
            return math.nan
        named = self.model.functions.get(shown.dial.function, ())
        return max((nominal for nominal in named if full_scale / 10 < nominal <= full_scale), default=full_scale)
