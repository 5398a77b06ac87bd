"""Leads the operator from spot to spot, and keeps a press from landing where it does not belong."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from queue import Empty, SimpleQueue

from daq.analysis.parts.sheets import tally
from daq.bench.front import Awaited, Cue, Front, Guide, Order, Taken
from daq.bench.parts.gauges import Gauge, Happening, News, Press
from daq.bench.parts.ledger import Ledger, Spot
from daq.common.errors import InputError, InstrumentError
from daq_drivers.readings import Flag

_TICK = 0.05
_EQUAL = 3  # times the lockout, for a value that equals the one before
_MOST_TRIES = 3  # with nobody there to mend things
_UNUSABLE = int(Flag.INVALID | Flag.HOLD)


@dataclass
class _Past:
    """What one gauge did last."""

    pressed_at: float = -math.inf
    taken: Press | None = None
    spot: Spot | None = None  # where its last press went, if anywhere
    is_lost: bool = False


class Leader:
    """`lead` returns when nothing is due, the operator has finished, or the run is interrupted."""

    def __init__(
        self,
        ledger: Ledger,
        gauges: Mapping[str, Gauge],
        happenings: SimpleQueue[Happening],
        front: Front,
        interrupted: Callable[[], bool],
    ) -> None:
        self._ledger, self._step, self._gauges = ledger, ledger.step, gauges
        self._happenings, self._front, self._interrupted = happenings, front, interrupted
        self._past = {gauge: _Past() for gauge in gauges.values()}
        self.is_over = False
        self._is_asked = self._is_held = False
        self._queried: tuple[str, str] | None = None  # the part and feature whose reading looked like another's
        self._tries = 0

    def lead(self, guide: Guide, most: int | None = None) -> None:
        """`most` ends a step whose parts are numbered as they come."""
        self._guide, shown = guide, None
        if not guide.has_keys and (keyed := [gauge.name for gauge in self._past if gauge.mode == "key"]):
            raise InputError(f"{keyed[0]} is read at a key, which needs a terminal. Run it in one, or set push = true.")
        is_attended = guide.has_keys and any(gauge.mode != "due" for gauge in self._past)
        while not (self.is_over or self._interrupted()):
            is_numbered = self._step.parts is None and not self._step.named
            if self._ledger.due is None and is_numbered and len(self._ledger.parts) < (most or math.inf):
                self._ledger.add_part()
            spot = self._ledger.due
            if spot is None and (self._step.named or not is_attended):
                self.is_over = not self._step.named
                return
            if (cue := self._cue(spot)) != shown:
                guide.cue(shown := cue)
            if spot and self._gauge(spot).mode == "due":
                self._ask(spot)
            if self._heed(spot):
                shown = None

    def pass_over(self) -> None:
        """Drop the presses that came while the operator was being asked something else."""
        for _ in range(self._happenings.qsize()):
            match self._happenings.get():
                case Press(gauge=gauge):
                    self._past[gauge].spot = None
                    self._front.warn(f"A press of {gauge.name} came before its part was named, and is passed over.")
                case News() as news:
                    self._hear(news, None)
                case Exception() as error:
                    raise error

    def take_back(self, reason: str = "Taken back by the operator.", spot: Spot | None = None) -> None:
        undone = self._ledger.take_back(reason, spot)
        if undone is None:
            self._front.tell("There is nothing to take back.")
            return
        part, feature = undone
        self._front.tell(f"Part {part.name}: {f'{feature.name} is taken back' if feature else 'no longer skipped'}.")
        self._queried = None
        if feature:
            past = self._past[self._gauges[feature.instrument]]
            past.taken = past.spot = None

    def _heed(self, spot: Spot | None) -> bool:
        """Act on the next thing that happens, and say whether anything did."""
        self._ledger.check_store()
        self._guide.poll()
        for gauge in self._past:
            gauge.pass_notices()
        try:
            happening = self._happenings.get(timeout=_TICK)
        except Empty:
            return False
        match happening:
            case Exception():
                raise happening
            case Press():
                self._press(happening, spot)
            case News():
                self._hear(happening, spot)
            case _:
                self._obey(happening, spot)
        return True

    def _gauge(self, spot: Spot) -> Gauge:
        return self._gauges[spot[1].instrument]

    def _cue(self, spot: Spot | None) -> Cue:
        done = len(self._ledger.settled)
        progress = f"{done} of {len(self._step.parts)} done" if self._step.parts else f"{done} done"
        if spot is None:
            return Cue(None, None, "", progress, "end")
        (part, feature), gauge = spot, self._gauge(spot)
        hints = [feature.nominal, gauge.name * (len(self._past) > 1), feature.prompt]
        waits: Awaited = "gauge" if self._past[gauge].is_lost else "operator" if self._is_held else gauge.mode
        return Cue(part.name, feature.name, ", ".join(filter(None, hints)), progress, waits)

    def _ask(self, spot: Spot) -> None:
        if not self._is_asked:
            self._is_asked = True
            self._gauge(spot).ask(spot[0].name, spot[1])

    def _obey(self, order: Order, spot: Spot | None) -> None:
        if order == "again":
            self.take_back()
        elif order == "finish" or (order == "go" and spot is None):
            self.is_over = True
        elif order == "skip" and spot:
            self._ledger.skip(spot[0])
            self._front.tell(f"Part {spot[0].name} is skipped: {', '.join(spot[0].missing)} not measured.")
        elif self._is_held:
            self._is_held = False
        elif spot and self._gauge(spot).mode == "key":
            self._ask(spot)

    def _hear(self, news: News, spot: Spot | None) -> None:
        gauge, past = news.gauge, self._past[news.gauge]
        if news.kind == "withdrawn":  # by the gauge's own button, which means its last press
            if past.spot:
                self.take_back("Taken back at the gauge.", past.spot)
            return
        kind = {"lost": "gap", "failed": "gap", "back": "reconnected"}.get(news.kind, news.kind)
        for feature in self._step.features:
            if self._gauges[feature.instrument] is gauge:
                self._ledger.note(feature, kind, news.message)
        (self._front.tell if news.kind == "back" else self._front.warn)(f"{gauge.name}: {news.message}")
        if news.kind == "failed":
            self._is_asked = False
            self._count_try(gauge, news.message)
        elif news.kind in ("lost", "back", "gap", "instrument-error") and gauge.mode == "button":
            past.is_lost, past.spot = news.kind == "lost" or (past.is_lost and news.kind != "back"), None
            # A press may have gone unheard, and the operator on to the next part.
            self._is_held |= spot is not None and self._gauge(spot) is gauge and self._guide.has_keys

    def _count_try(self, gauge: Gauge, problem: str) -> None:
        self._tries += 1
        if gauge.mode == "due" and self._tries >= _MOST_TRIES:
            raise InstrumentError(f"{gauge.name} gave no usable reading in {_MOST_TRIES} tries. {problem}")

    def _press(self, press: Press, spot: Spot | None) -> None:
        past = self._past[press.gauge]
        self._is_asked &= press.asked is None
        problem = self._objection(press, spot)
        past.pressed_at, past.spot = press.at, None if problem else spot
        if problem or spot is None:
            self._refuse(press, spot, problem)
            return
        (part, feature), past.taken, self._queried, self._tries = spot, press, None, 0
        cell = self._ledger.take(part, feature, press.reading)
        if self._step.blind:
            self._guide.show(Taken(part.name, feature.name))
        else:
            whole = None if part.missing else part.verdict
            self._guide.show(Taken(part.name, feature.name, cell, whole, tally(self._ledger.settled)))

    def _refuse(self, press: Press, spot: Spot | None, problem: str) -> None:
        """The value is kept as an event, so that nothing which a gauge sent is without trace."""
        own = [feature for feature in self._step.features if self._gauges[feature.instrument] is press.gauge]
        where = f" while {spot[1].name} of part {spot[0].name} was due" if spot else ""
        feature = spot[1] if spot and spot[1] in own else own[0]
        self._ledger.note(feature, "passed-over", f"{press.reading.value:.10g} came{where}. {problem}")
        self._guide.refuse(problem)
        self._count_try(press.gauge, problem)

    def _objection(self, press: Press, spot: Spot | None) -> str:
        if spot is None:
            return "Every part is measured."
        (part, feature), gauge, past = spot, press.gauge, self._past[press.gauge]
        if press.asked not in (None, (part.name, feature.name)):
            return "It was asked for another feature."
        if gauge is not self._gauge(spot):
            return f"That was {gauge.name}, and {feature.name} is measured with {feature.instrument}."
        if self._is_held and gauge.mode == "button":
            return "A press may have been lost before it."
        if press.reading.flags & _UNUSABLE:
            return "The value is held, or is no valid one. Check the display."
        if gauge.mode == "due":
            return ""
        if press.at - past.pressed_at < self._step.lockout:
            return f"A double press: it came within {self._step.lockout:g} s of the one before."
        wait = _EQUAL * self._step.lockout
        if past.taken and past.taken.reading.value == press.reading.value and press.at - past.taken.at < wait:
            return f"A double press: the same value came again within {wait:g} s."
        return self._mix_up(press, spot)

    def _mix_up(self, press: Press, spot: Spot) -> str:
        """A value that fails here and fits another feature of the same gauge is queried once."""
        part, feature = spot
        if self._queried == (part.name, feature.name) or self._ledger.graded(feature, press.reading).verdict != "fail":
            return ""
        for other in self._step.features:
            is_alike = other.instrument == feature.instrument and press.gauge.mode == "button"
            if is_alike and self._ledger.graded(other, press.reading).verdict in ("pass", "conditional pass"):
                self._queried = (part.name, feature.name)
                return f"That looks like {other.name}. The next press counts as {feature.name}, whatever it is."
        return ""
