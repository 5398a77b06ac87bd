"""Reads one instrument to a plan, and brings it back when it is lost."""

import math
import threading
import time
from collections.abc import Callable

import numpy as np

from daq import metrology
from daq.acquisition.connection import Connection
from daq.acquisition.lockstep import Partner
from daq.acquisition.plan import Plan, Schedule
from daq.acquisition.recorder import Recorder
from daq.common.batch import IN_STEP
from daq.common.errors import InputError, InstrumentError, input_errors
from daq.common.times import spell_seconds
from daq.metrology.result.rounding import spread_text
from daq.metrology.series.target import UncertaintyTarget
from daq.options.keywords import make_options
from daq.text.checks import describe_wander
from daq_drivers.errors import DifferentInstrument, FunctionChanged
from daq_drivers.links.base import WAIT_SLICE
from daq_drivers.readings import NOT_OBSERVED, Flag, Reading

_FIRST_BACK_OFF, _LONGEST_BACK_OFF = 0.05, 10.0
_REMINDER = 600.0  # seconds between alerts that an instrument is still lost


class Worker:
    """`run` returns when the plan is met, and passes on Cancelled, EndOfInput and what cannot be recovered from."""

    def __init__(self, meter: Connection, plan: Plan, recorder: Recorder, new_series: Callable[[], Recorder]) -> None:
        self.meter, self.plan, self.recorder, self._new_series = meter, plan, recorder, new_series
        self.started = time.monotonic()
        self.taken = recorder.taken
        self.lost_since: float | None = None
        self._proven = False  # until a reading has come, a failure more likely means a wrong address than a fault
        self._failures = 0
        self._reminded = 0.0
        self._schedule = Schedule(self.started, plan.interval) if plan.interval else None
        self._target_of = (recorder.header.quantity, recorder.header.unit)
        self._next_look = 0 if plan.until_u else math.inf
        self._target = UncertaintyTarget(plan.until_u or 0.0)
        self.under_floor: str | None = None  # that the target lies there, in words
        self.gave_up = False  # on a target that lies under the noise's floor
        self.requests: threading.Semaphore | None = None  # if set, each reading waits for one
        self.partner: Partner | None = None  # if set, each reading waits for the other instruments
        self._steps_ahead: int | None = None  # of the readings' numbers, as last noted
        self.skipped = 0  # slots of the schedule that passed while a reading was under way

    def run(self) -> None:
        while True:
            try:
                if self._failures:
                    self.meter.reopen()
                (self._drain if self.meter.request.burst else self._poll)()
                return
            except FunctionChanged:
                self._recovered()
                self.recorder, self._steps_ahead = self._new_series(), None
            except DifferentInstrument:
                raise
            except InputError as error:  # a meter that identifies as another model than the one named
                if self._failures:
                    raise DifferentInstrument(str(error)) from error
                raise
            except InstrumentError as error:
                self._back_off(error)
            finally:
                self._pass_notices()

    def _poll(self) -> None:
        meter, add, now = self.meter, self.recorder.add, self.recorder.clock.now
        read = meter.read_fresh if self._schedule or self.requests or self.partner else meter.read
        count = self.plan.count or math.inf
        while self.taken < count + self.recorder.to_repeat:
            if self.requests:
                self._wait_for_request(self.requests)
            if self._schedule and not self._wait_for_slot(self._schedule):
                return
            step = self._wait_for_partners(self.partner) if self.partner else None
            reading = read()
            time_ns = now()
            if self._failures or not self._proven:
                self._recovered()
            self._pass_notices()
            if self._next_look == 0:
                self._check_reachable(reading)
            if self.partner:
                self._note_step(step, self.partner)
            add(time_ns, reading)
            self.taken += 1
            if self.taken >= self._next_look and self._is_certain_enough():
                return

    def _drain(self) -> None:
        recorder, left = self.recorder, self.plan.count and self.plan.count - self.taken
        if left is not None and left <= 0:
            return
        before = recorder.clock.now()
        for piece in self.meter.burst(left):
            if not len(piece.values):
                continue
            now = recorder.clock.now()
            self._recovered()
            self._pass_notices()
            if piece.overrun:
                recorder.note("gap", "The meter's memory overran and readings were lost. Raise --nplc to slow it.")
            if self._next_look == 0:
                self._check_reachable(Reading(float(piece.values[0]), piece.range, int(piece.flags[0])))
            times = before + np.linspace(0, now - before, len(piece.values) + 1)[1:].astype(np.int64)
            recorder.extend(piece.values, times, piece.range, piece.flags | int(Flag.INTERPOLATED))
            self.taken, before = self.taken + len(piece.values), now
            if self.taken >= self._next_look and self._is_certain_enough():
                return

    def _wait_for_request(self, requests: threading.Semaphore) -> None:
        while not requests.acquire(timeout=WAIT_SLICE):
            self.meter.link.pause(0)  # raises once the recording is cancelled

    def _wait_for_partners(self, partner: Partner) -> int | None:
        """The step's number. One that was lost reads alone until it has answered, so as to hold up no other."""
        if self._failures:
            return None
        step = partner.wait(self.meter.link.cancel)
        if self.plan.interval and not self._proven:  # so that the partners' slots fall together
            self.started = time.monotonic()
            self._schedule = Schedule(self.started, self.plan.interval)
            self._schedule.advance(self.started)
        return step

    def _note_step(self, step: int | None, partner: Partner) -> None:
        ahead = None if step is None else step - self.recorder.taken
        if ahead != self._steps_ahead:
            how = "Out of step" if step is None else "Read in step"
            self.recorder.note(IN_STEP, f"{how} with {', '.join(partner.others)}.", {"step": step})
        self._steps_ahead = ahead

    def _wait_for_slot(self, schedule: Schedule) -> bool:
        offset, missed = schedule.advance(time.monotonic())
        if self.plan.duration and offset >= self.plan.duration * (1 - 1e-9):
            return False
        if missed and not self._failures:
            if not self.skipped:
                self.recorder.note("late", "A reading took longer than --interval, so slots are skipped.")
            self.skipped += missed
        self.meter.link.pause(max(self.started + offset - time.monotonic(), 0))
        return True

    def _pass_notices(self) -> None:
        for kind, message in self.meter.take_notices():
            if kind != "withdrawn":
                self.recorder.note(kind, message)
            elif self.recorder.taken:
                self.recorder.note(kind, message, seq=self.recorder.taken - 1)

    def _back_off(self, error: InstrumentError) -> None:
        now = time.monotonic()
        if self.partner:
            self.partner.leave()
        if self._failures and not self._proven:
            raise error
        if self.lost_since is None:
            self.lost_since = self._reminded = now
            self.recorder.note("gap", str(error))
        lost = spell_seconds(now - self.lost_since)
        if self.plan.give_up and now - self.lost_since >= self.plan.give_up:
            raise InstrumentError(f"No reading for {lost}, so the recording has ended. {error}") from error
        if now - self._reminded >= _REMINDER:
            self._reminded = now
            self.recorder.note("retry", f"Still no reading after {lost} and {self._failures} tries: {error}")
        if self.recorder.error:
            raise self.recorder.error
        self.meter.link.pause(min(_FIRST_BACK_OFF * 2 ** min(self._failures, 20), _LONGEST_BACK_OFF))
        self._failures += 1

    def _recovered(self) -> None:
        if self.lost_since is not None:
            seconds = time.monotonic() - self.lost_since
            self.recorder.note("reconnected", f"Readings resumed after {spell_seconds(seconds)}.", {"seconds": seconds})
        self._proven, self._failures, self.lost_since = True, 0, None

    def _check_reachable(self, reading: Reading) -> None:
        """One reading's result is type B alone, which no number of readings can shrink."""
        if reading.flags & NOT_OBSERVED:
            return
        self._next_look = self.plan.min_count
        header = self.recorder.header
        options = make_options(header.options)
        stated = (
            options.accuracy is not None or options.resolution or options.term or (header.accuracy or {}).get("rows")
        )
        if not stated or options.method == "composition":
            return
        steps: dict[float | None, float] | None = {None: reading.resolution} if reading.resolution else None
        with input_errors():
            alone = metrology.analyze(
                [reading.value],
                options,
                unit=header.unit,
                ranges=[reading.range],
                table=header.accuracy,
                resolutions=steps,
            ).result
        if alone and self.plan.until_u and alone.expanded >= self.plan.until_u:
            raise InputError(
                f"--until-u {self.plan.until_u:g} cannot be reached: type B alone gives ± {alone.expanded:.3g} "
                f"{header.unit}, and averaging does not shrink it. Raise the target, or use a better range or meter."
            )

    def _is_certain_enough(self) -> bool:
        header = self.recorder.header
        if self._next_look == 0 or (header.quantity, header.unit) != self._target_of:
            return False
        self._next_look = self.taken + 1 + self.taken // 50  # a look costs more than a fast reading
        running = self.recorder.result()
        if running.n < self.plan.min_count:
            return False
        if self._target.is_met(running):
            self.under_floor = None
            return True
        if least := self._target.floor_above(running):
            wanted, allowed = (spread_text(u, running.unit, 2) for u in (self.plan.until_u or 0.0, least))
            told = self.under_floor
            self.under_floor = f"The target of ± {wanted} lies under the noise's floor, which allows about ± {allowed}."
            if not told:
                floor = describe_wander(running.stability.floor, (), running.unit)
                self.recorder.note("floor", f"{self.under_floor} {floor}. That may change as the series grows.")
        self.gave_up = self._target.is_hopeless(running) and not (self.plan.count or self.plan.duration)
        return self.gave_up
