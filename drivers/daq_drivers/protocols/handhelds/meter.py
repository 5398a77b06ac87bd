"""What all handhelds share: following the dial, and turning a display into a reading."""

import math
from collections import deque
from collections.abc import Collection
from dataclasses import replace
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
from daq_drivers.protocols.handhelds.display import CELSIUS, CURRENT, LONG_NAMES, VOLTAGE, Dial, Display
from daq_drivers.protocols.neighbours import Layout, Neighbours, Shape
from daq_drivers.readings import NOT_OBSERVED, Flag, Reading
from daq_drivers.sensors import Sensor
from daq_drivers.settings import Request, Settings

_MOST_UNSETTLED = 20  # displays in a row that show no function, or a different one each
_OVERRANGE = 1.1
_USUAL_SENSOR = "type-k"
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

    takes = frozenset({"function", "sensor"})
    layout = Layout.FIXED
    long_names = False  # whether its series say `capacitance` for `cap` and so on, unless the short name is asked for

    def __init__(
        self, link: Link, model: Model, request: Request, grammar: Grammar[Display | Refusal], options: MeterOptions
    ) -> None:
        super().__init__(link, model, request, grammar, options)
        self._counts = options.counts
        self._sensor = Sensor.parse(request.sensor or _USUAL_SENSOR)
        self._dial: Dial | None = None
        self._queue: deque[Display] = deque()
        self._step: Decimal | None = None
        self._digits: tuple[int, ...] = ()  # of the last reading
        self._warned = 0
        self.neighbours = Neighbours(self.shape_of, self.layout, self.notify, pushed=False)

    def configure(self) -> Settings:
        self._queue.clear()
        self.receiver.restart(at_line_start=True)
        self.neighbours.forget_waiting()
        first = [self.settled(self.accepted(self.first_frame()))]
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
        accuracy = self.model.accuracy or Accuracy()
        function = self._name_among(accuracy.functions(), self._dial) if self._dial else self.settings.function
        table = accuracy.at(replace(self.settings, function=function), self.model.name)
        if self._dial == CELSIUS:
            table["probe"] = self._sensor.limits(self.settings)
        elif self._dial and self._dial.function.startswith("temp"):
            table["caveats"] = [*table["caveats"], "The probe's own limit is not included. Add it with --term."]
        return table

    def names_of(self, dial: Dial) -> tuple[str, ...]:
        """What `--function` may call it."""
        return dial.function, LONG_NAMES.get(dial.function, dial.function)

    def settled(self, shown: Display) -> Display:
        """The first display from this one on that is meant for a series."""
        return shown

    def next_display(self) -> Display:
        return self.neighbours.next(self.next_update)

    def next_update(self) -> Display:
        """The next display, before it is compared with its neighbours."""
        shown = self.accepted(self.next_frame())
        if self.receiver.after_junk and shown.step != self._step:
            # The pieces of two damaged frames can join into a valid one, most likely on another range.
            shown = self.accepted(self.next_frame())
        shown = self.settled(shown)
        self._step = shown.step
        return shown

    def shape_of(self, shown: Display) -> Shape | None:
        if shown.value is None or shown.step is None or shown.flags & NOT_OBSERVED:
            return None
        return Shape(shown.value, shown.step, shown.width, shown.dial, shown.unsure)

    def accepted(self, frame: Display | Refusal) -> Display:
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
                self._queue += (again,) if self._may_be_stale(shown, again) else (shown, again)
                self.settings = self._turn_to(shown.dial)
                raise FunctionChanged
            self.notify("gap", f"Dropped a lone reading of {shown.dial.quantity}: a damaged frame, or the dial moved.")
            shown = again
        raise BadReply(f"{self.link.address} shows another function in every frame. Check the dial and the cable.")

    def _may_be_stale(self, first: Display, second: Display) -> bool:
        """A function's first frame can date from between the dial's positions: the old digits, or on no real range."""
        if first.value is None:
            return False
        old_digits = first.value.as_tuple().digits == self._digits and first.value != second.value
        return old_digits or first.step != second.step

    def _belongs(self, shown: Display) -> bool:
        if shown.dial in (VOLTAGE, CURRENT) and shown.flags & Flag.HOLD:  # min, max and peak displays omit AC and DC
            return self._dial is not None and shown.dial is not None and shown.dial.unit == self._dial.unit
        return shown.dial == self._dial

    def _turn_to(self, dial: Dial) -> Settings:
        if dial != self._dial:
            self._dial, self._warned = dial, 0
        short, long, *_ = self.names_of(dial)
        is_long = self.request.function == long or (self.long_names and self.request.function != short)
        settings = Settings(function=long if is_long else short, quantity=dial.quantity, unit=dial.unit)
        return replace(settings, extra={"sensor": str(self._sensor)}) if dial == CELSIUS else settings

    def _name_among(self, names: Collection[str], dial: Dial) -> str:
        """A model file may use either name."""
        long = LONG_NAMES.get(dial.function)
        return long if long and long in names else dial.function

    def _check_request(self, dial: Dial, nominal: float) -> None:
        function, wanted = self.request.function, self.request.range
        if function and function not in self.names_of(dial):
            raise InputError(
                f"The meter's dial is on {dial.quantity} ({dial.function}), not {function}. "
                "Turn the dial, or leave out --function."
            )
        if self.request.sensor and dial != CELSIUS:
            raise InputError(
                f"--sensor is for one temperature in °C, and the meter shows {dial.quantity} in {dial.unit}."
            )
        if wanted and not math.isnan(nominal) and not math.isclose(wanted, nominal):
            self.notify("warning", f"The meter is on its {nominal:g} {dial.unit} range. Only its RANGE key can set it.")

    def _reading(self, shown: Display) -> Reading:
        if new := shown.flags & ~self._warned:
            self._warned |= new
            for flag, message in _WARNINGS.items():
                if new & flag:
                    self.notify("warning", message)
        self._digits = () if shown.value is None else shown.value.as_tuple().digits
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
        named = self.model.functions.get(self._name_among(self.model.functions, shown.dial), ())
        if named and named[-1] <= full_scale / 10 and abs(float(shown.value or 0)) <= _OVERRANGE * named[-1]:
            return named[-1]  # a top range with fewer counts
        return max((nominal for nominal in named if full_scale / 10 < nominal <= full_scale), default=full_scale)
