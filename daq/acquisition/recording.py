"""A recording in its own thread: start it, watch it, stop it."""

import threading
import time
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Unpack

from daq.acquisition.connection import Connection
from daq.acquisition.lockstep import Partner
from daq.acquisition.plan import Plan
from daq.acquisition.recorder import Recorder
from daq.acquisition.target import Target, first_recorder, next_recorder
from daq.acquisition.worker import Worker
from daq.analysis.results import Result
from daq.analysis.series import running_result
from daq.analysis.stored import Series, Store
from daq.common.errors import InputError, InstrumentError, StoreError
from daq.common.times import Duration
from daq.metrology.inputs.options import KeywordsWithUnit, Options
from daq.metrology.result.conformity import needs_readings, withheld
from daq.options.keywords import make_options
from daq.store.records import Event
from daq_drivers.errors import Cancelled, EndOfInput
from daq_drivers.readings import Reading

TOLERATED_LOSS = 0.1  # the share of a series, at its end, for which its instrument may be gone
MOST_ANALYSED = 1_000_000  # a longer recording ends with its running result, so that its memory stays flat


@dataclass(frozen=True)
class Progress:
    """A recording at one moment. `stored` readings of the present series are on the disk."""

    series_id: int
    name: str
    unit: str
    state: str  # recording, reconnecting, or how it ended
    taken: int
    stored: int
    elapsed: float
    rate: float
    done: float | None  # from 0 to 1, where the end can be foreseen
    last: Reading | None
    recent: list[float]
    result: Result


class Recording:
    """Starts on construction, which raises if the series cannot be opened. The meter is its own until it has ended."""

    def __init__(
        self, meter: Connection, plan: Plan, target: Target, *, on_request: bool = False, partner: Partner | None = None
    ) -> None:
        if on_request and (meter.pushed or meter.request.burst or plan.interval):
            raise InputError("--on-key does not go with --interval, --burst or readings that come at a button.")
        if plan.interval and (meter.request.burst or meter.pushed):
            paced_by = "--burst" if meter.request.burst else "readings that come at a button"
            raise InputError(f"--interval does not go with {paced_by}. Leave it out.")
        plan = plan.but(until_u=plan.until_u and plan.until_u * meter.factor_from(target.options.unit))
        target = replace(target, open_ended=not plan.ends)
        self.meter, self.plan, self._target = meter, plan, target
        self.error: BaseException | None = None
        self._events: deque[tuple[str, Event]] = deque(maxlen=1000)
        self._outcome: str | None = None
        self._ended: float | None = None
        self._stopped = self._met = False
        self._finished = threading.Event()
        self._cancelling = threading.Lock()
        if plan.interval:  # the first running result would load it in mid-run, and hold up the schedule
            import_module("scipy.special")
        self._first = first_recorder(meter, target, self._events.append)
        self._open: Recorder | None = self._first
        self._series_ids = [self._first.writer.series_id]
        self._worker = Worker(meter, plan, self._first, self._turn_dial)
        self._worker.requests = threading.Semaphore(0) if on_request else None
        self._worker.partner = None if meter.pushed else partner  # nobody can tell a button when to be pressed
        if partner and meter.pushed:
            partner.leave()
        self.on_request, self.resumed_at = on_request, self._first.taken
        self.each = bool(self._first.header.options.get("each"))
        threading.Thread(target=self._run, name=f"read {self._first.writer.name}", daemon=True).start()

    @property
    def lost_since(self) -> float | None:
        """When, on `time.monotonic`, an instrument that is not back yet was lost."""
        return self._worker.lost_since

    def stop(self) -> None:
        """End the series cleanly. Returns at once; any thread may call it."""
        self._stopped = True
        self._cancel()

    def ask(self) -> None:
        """Have one reading taken, if this recording waits for that."""
        if self._worker.requests:
            self._worker.requests.release()

    def withdraw_last(self) -> None:
        """Take back the last reading that still stands. It no longer counts towards the plan's count."""
        if self._ended is None:
            self._worker.recorder.withdraw_last("Taken back at the keyboard.")

    def wait(self, timeout: float | None = None) -> bool:
        """Whether it has ended. If it failed, `error` says how."""
        return self._finished.wait(timeout)

    def series(self) -> list[Series]:
        """The series recorded: more than one if the dial was turned, none if no reading came."""
        return [self._target.store.series(series_id) for series_id in self._series_ids]

    def take_events(self) -> list[tuple[str, Event]]:
        """The events since the last call with their series' names, for one watcher."""
        return [self._events.popleft() for _ in range(len(self._events))]

    def progress(self) -> Progress:
        worker, plan = self._worker, self.plan
        recorder = worker.recorder
        result = recorder.result()
        if result.conformity and (self._outcome or "complete" * (not plan.ends)) != "complete":
            result = replace(result, conformity=withheld(result.conformity, "stop-rule"))
        elapsed = (self._ended or time.monotonic()) - worker.started
        counted = worker.taken - recorder.to_repeat
        shares = [done / whole for done, whole in ((counted, plan.count), (elapsed, plan.duration)) if whole]
        return Progress(
            series_id=recorder.writer.series_id,
            name=recorder.writer.name,
            unit=recorder.header.unit,
            state=self._outcome or ("recording" if worker.lost_since is None else "reconnecting"),
            taken=worker.taken,
            stored=recorder.stored,
            elapsed=elapsed,
            rate=(worker.taken - self.resumed_at) / max(elapsed, 1e-9),
            done=min(max(shares), 1.0) if shares else None,
            last=recorder.last,
            recent=list(recorder.recent),
            result=result,
        )

    def _cancel(self) -> None:
        with self._cancelling:
            if self._ended is None:
                self.meter.link.cancel.set()

    def _run(self) -> None:
        timer = threading.Timer(min(self.plan.duration or 0, threading.TIMEOUT_MAX), self._cancel)
        timer.daemon = True
        if self.plan.duration:
            timer.start()
        try:
            self._worker.run()
            self._met = not self._worker.gave_up
        except Cancelled:  # by `stop`, or else because the time is up
            lost = time.monotonic() - (self.lost_since or time.monotonic())
            self._met = not self._stopped and lost <= TOLERATED_LOSS * (time.monotonic() - self._worker.started)
        except EndOfInput:
            pass
        except Exception as error:  # kept for the thread that waits
            self.error = error
        timer.cancel()
        if self._worker.partner:
            self._worker.partner.leave()
        with self._cancelling:
            self._ended = time.monotonic()
            self.meter.link.cancel.clear()
        try:
            self._conclude()
        except Exception as error:
            self.error, self._outcome = error, "failed"
        self._finished.set()

    def _conclude(self) -> None:
        # After a turn of the dial, the stop rule was met by several series together, and by none alone.
        shared = len(self._series_ids) > 1 and self._open and self._open.header.has_limits
        cut_short = self.plan.ends and (shared or not self._met)
        outcome = "failed" if self.error else "stopped" if cut_short else "complete"
        if self._open and (skipped := self._worker.skipped):
            self._open.note("skipped", f"Slots with no reading, as one was late: {skipped}. Lengthen --interval.")
        if self._open and (floor := self._worker.under_floor):
            self._open.note("warning", f"--until-u was not reached. {floor} Raise it, or steady the set-up.")
        if self._open and self.error and not isinstance(self.error, StoreError):
            self._open.note("failure", str(self.error))
        self._close_series(outcome)
        if self._first.header.has_limits:
            with suppress(StoreError):
                for series in self.series():
                    series.judged()
        self._outcome = outcome

    def _close_series(self, state: str) -> None:
        recorder, self._open = self._open, None
        if recorder is None:
            return
        if recorder.taken:
            recorder.finish(state, patient=lambda: not self._stopped)
        else:
            self._series_ids.remove(recorder.writer.series_id)
            recorder.discard()

    def _turn_dial(self) -> Recorder:
        if self._open:
            turned = f"The dial was turned to {self.meter.settings.quantity}, so a new series follows. See `daq list`."
            self._open.note("dial", turned)
        self._close_series("stopped" if self.plan.ends else "complete")
        self._open = next_recorder(self.meter, self._target, self._first, self._events.append)
        self._series_ids.append(self._open.writer.series_id)
        return self._open


def final_result(series: Series, unit: str | None = None) -> Result:
    """The result to show when a recording has ended."""
    if series.n_total <= MOST_ANALYSED:
        return series.analyze(unit=unit)
    advice = "This running result of a long series keeps any gross errors. Run `daq show` to leave them out."
    running = running_result(series, Options(unit=unit), [("running-result", advice)])
    return series.analyze(unit=unit) if needs_readings(running.conformity) else running


def record(
    meter: Connection,
    store: Store,
    *,
    count: int | None = None,
    duration: Duration | None = None,
    interval: Duration | None = None,
    until_u: float | None = None,
    min_count: int | None = None,
    give_up: Duration | None = None,
    name: str | None = None,
    tag: Mapping[str, str] | None = None,
    resume: bool = False,
    on_result: Callable[[Result], None] | None = None,
    **options: Unpack[KeywordsWithUnit],
) -> Series:
    """Record a series and return it. The keyword arguments are named after the flags of `daq record`.

    `on_result` is given the running result a few times a second. Ctrl-C ends the series cleanly: with a stop rule it is
    then raised again, and without one it is the way to stop.
    """
    plan = Plan.of(
        count=count, duration=duration, interval=interval, until_u=until_u, min_count=min_count, give_up=give_up
    )
    recording = Recording(meter, plan, Target(store, name, tag or {}, make_options(options), resume))
    try:
        while not recording.wait(0.25):
            if on_result:
                on_result(recording.progress().result)
    except BaseException as error:
        recording.stop()
        recording.wait()
        if not recording.error and (plan.ends or not isinstance(error, KeyboardInterrupt)):
            raise
    return recorded(recording)[0]


def recorded(recording: Recording) -> list[Series]:
    """The series of a recording that has ended well. Otherwise raises what went wrong."""
    if recording.error:
        raise recording.error
    if series := recording.series():
        return series
    raise InstrumentError(
        f"No reading came from {recording.meter.resource}, so no series was kept. Check the instrument."
    )
