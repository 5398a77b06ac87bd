"""Passes readings through the streaming analyzer into the store, and commits on a timer."""

import math
import threading
import time
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from daq.acquisition.clock import Clock
from daq.acquisition.running import Running
from daq.analysis.results import Result
from daq.common.batch import Batch
from daq.common.errors import StoreError, StoreUnavailable
from daq.common.json import JsonObject
from daq.common.times import spell_seconds
from daq.metrology.checks.alarm import Alarm
from daq.store.records import Event, Header, check_text
from daq.store.withdrawals import within
from daq.store.writer import Commit, Writer
from daq_drivers.readings import Reading

COMMIT_PERIOD = 0.2
BUFFER = 1_000_000  # readings held while the store is locked or full
PATIENCE = 60.0  # seconds to go on trying such a store at the end

_BRIEF = 1.0  # another program's commit is over within so many seconds, and is no trouble worth telling
_BACKLOG = 50_000  # with a healthy store, a producer this far ahead waits
_DIGEST_PERIOD, _UNDIGESTED = 1.0, 0.02  # the stored digest lags by so many seconds, and at most such a share
_LONGEST_DIGEST_PERIOD, _DIGEST_SHARE = 5.0, 0.01  # a digest that took long, waiting included, comes less often
_HEED_PERIOD, _IDLE_HEED = 1.0, 4.0  # seconds between looks at what was withdrawn; more while no reading comes
_SINGLES = 8192
_ROW = np.dtype([("time_ns", "i8"), ("value", "f8"), ("range", "f8"), ("flags", "i8")])

# Many threads that compute at once would keep the interpreter from the workers, which then miss their slots.
_one_at_a_time = threading.Lock()

Listener = Callable[[tuple[str, Event]], None]


class Recorder:
    """One thread feeds it; its own thread commits; any thread may look at it. End with `finish` or `discard`."""

    def __init__(
        self,
        writer: Writer,
        header: Header,
        *,
        resolutions: Iterable[tuple[float | None, float]] = (),
        on_event: Listener = lambda event: None,
        buffer: int = BUFFER,
    ) -> None:
        self.writer, self.header, self._on_event, self._buffer = writer, header, on_event, buffer
        self.clock = Clock(writer.total.last_ns)
        self.last: Reading | None = None
        self.error: StoreError | None = None  # set once recording cannot go on
        self._lock = threading.Condition()
        self._resolutions = dict(resolutions)
        self._last_step: tuple[float, float | None] = (math.nan, None)
        self._learn_step(math.nan, header.settings.get("resolution"))
        self._rows: list[tuple[int, float, float, int]] = []
        self._batches: list[Batch] = []
        self._events: list[Event] = []
        self._parts: dict[int, str] = {}
        self._taken_back: set[int] = set()
        self.to_repeat = 0  # readings that `withdraw_last` took back
        self._sealed = writer.total.n_total
        self._attempt: Commit | None = None
        self._trouble: tuple[float, StoreUnavailable] | None = None
        self._told_trouble = False
        self._due, self._closing = threading.Event(), False
        try:
            self._running = Running(writer, header, self._resolutions, writer.stored() if self._sealed else None)
        except BaseException:
            writer.close()
            raise
        self._next_heed, self._heeded, self._digest_is_due = 0.0, self._sealed, False
        self._digested, self._next_digest = self._sealed, 0.0
        self._thread = threading.Thread(target=self._commit_on_timer, name=f"store {writer.name}", daemon=True)
        self._thread.start()

    @property
    def taken(self) -> int:
        """Readings handed over, with those of a resumed series."""
        with self._lock:
            return self._sealed + len(self._rows)

    @property
    def stored(self) -> int:
        """Readings that are on the disk."""
        return self.writer.total.n_total

    @property
    def recent(self) -> list[float]:
        """The last readings that count."""
        with self._lock:
            return list(self._running.recent)

    def add(self, time_ns: int, reading: Reading) -> None:
        """Take one reading. This is the hot path: no lock and no NumPy."""
        value, range_, flags, step = self.last = reading
        if step is not None and (range_, step) != self._last_step:
            self._learn_step(range_, step)
        self._rows.append((time_ns, value, range_, flags))
        if len(self._rows) >= _SINGLES or self.error:
            self._keep_pace()

    def extend(self, value: ArrayLike, time_ns: ArrayLike, range: ArrayLike = math.nan, flags: ArrayLike = 0) -> None:
        """Take a batch of readings. A scalar serves for a whole column."""
        with self._lock:
            self._seal()
            batch = Batch.of(self._sealed, value, time_ns, range, flags)
            if len(batch):
                self.last = Reading(float(batch.value[-1]), float(batch.range[-1]), int(batch.flags[-1]))
                self._analyse(batch)
        self._keep_pace()

    def note(self, kind: str, message: str, data: JsonObject | None = None, seq: int | None = None) -> None:
        """Record an event, by default before the next reading."""
        with self._lock:
            self.add_event(Event(self.clock.now(), self.taken if seq is None else seq, kind, message, data))

    def add_event(self, event: Event) -> None:
        with self._lock:
            self._events.append(event)
            if event.kind == "withdrawn" and event.seq is not None:
                self._taken_back.add(event.seq)
        if not event.folded:
            self._on_event((self.writer.name, event))

    def withdraw_last(self, reason: str) -> int | None:
        """Take back the last reading that still stands, and give its `seq`."""
        with self._lock:
            for seq in reversed(range(last := self.taken)):
                if seq not in self._taken_back and not within(self._running.withdrawn, seq, seq + 1):
                    value = self.last.value if self.last and seq == last - 1 else math.nan
                    was = f" It was {f'{value:.10g} {self.header.unit}'.strip()}." if math.isfinite(value) else ""
                    self.note("withdrawn", reason + was, seq=seq)
                    self.to_repeat += 1
                    self._due.set()
                    return seq
        return None

    def begin_part(self, part: str) -> None:
        """The readings from the next one on are of this part."""
        with self._lock:
            self._parts[self.taken] = check_text(part, "part's name")

    def result(self) -> Result:
        """The running result of all readings taken."""
        with self._lock:
            self._seal()
            return self._running.result(self._sealed)

    def finish(self, state: str, patient: Callable[[], bool] = lambda: True) -> None:
        """Store the rest and the final state. If that fails, raise StoreError and say exactly what is stored."""
        self._stop_timer()
        started = time.monotonic()
        try:
            while True:
                try:
                    if self._attempt is not None and "state" not in self._attempt.columns:
                        self._commit()
                    if self._attempt is None:
                        if self._taken_back:  # first into the store, from which the last digest is made
                            self._commit()
                        self._heed_withdrawals()
                    self._commit(state=state)
                    return
                except StoreError as error:
                    patience = PATIENCE if patient() and not self.error else _BRIEF
                    if not isinstance(error, StoreUnavailable) or time.monotonic() - started >= patience:
                        raise self._give_up(error, state) from error
                    self._note_trouble(error)
                    time.sleep(COMMIT_PERIOD / 2)
        finally:
            self.writer.close()

    def discard(self) -> None:
        """Leave nothing of the series behind."""
        self._stop_timer()
        self.writer.discard()

    def _heed_withdrawals(self) -> None:
        """Analyse the series anew if anybody has withdrawn readings of it, or put them back."""
        self._next_heed, self._heeded = time.monotonic() + _HEED_PERIOD, self._sealed
        stored = self.writer.stored()
        if list(stored.withdrawn) != self._running.withdrawn:
            running = Running(self.writer, self.header, self._resolutions, stored, anew=True)
            with self._lock:
                for batch in self._batches:
                    running.take(batch)
                self._running, self._digest_is_due = running, True

    def _learn_step(self, range_: float, step: float | None) -> None:
        self._last_step = (range_, step)
        key = None if math.isnan(range_) else range_
        if step is not None and step < self._resolutions.get(key, math.inf):
            with self._lock:
                self._resolutions[key] = step

    def _seal(self) -> None:
        """Turn the single readings into a batch. `add` may append meanwhile, so take only what is there now."""
        if size := len(self._rows):
            rows = np.array(self._rows[:size], dtype=_ROW)
            del self._rows[:size]
            self._analyse(Batch.of(self._sealed, rows["value"], rows["time_ns"], rows["range"], rows["flags"]))

    def _analyse(self, batch: Batch) -> None:
        self._batches.append(batch)  # first, so that a failing analysis loses no reading
        self._sealed += len(batch)
        self._raise_alarms(self._running.take(batch))

    def _raise_alarms(self, alarms: Iterable[Alarm]) -> None:
        for alarm in alarms:
            for event in self._running.events_of(alarm, self.header.unit, self.clock.now()):
                self.add_event(event)

    def _keep_pace(self) -> None:
        with self._lock:
            self._seal()
            while self._sealed - self.stored > _BACKLOG and not (self._trouble or self.error):
                self._due.set()
                self._lock.wait()
            self._check_room()
            if self.error:
                raise self.error

    def _check_room(self) -> None:
        if self._trouble and not self.error and self.taken - self.stored >= self._buffer:
            self.error = StoreError(f"The buffer of {self._buffer} readings is full: {self._trouble[1]}")

    def _commit_on_timer(self) -> None:
        due = time.monotonic()
        while not self.error:
            # On a common beat, so that many recorders run the same code back to back.
            self._due.wait(due - due % COMMIT_PERIOD + COMMIT_PERIOD - time.monotonic())
            self._due.clear()
            if self._closing:
                return
            due = time.monotonic()
            try:
                self._commit()
                if due >= self._next_heed + _IDLE_HEED * (self._heeded == self._sealed):
                    self._heed_withdrawals()
            except StoreUnavailable as error:
                self._note_trouble(error)
            except Exception as error:  # whatever it is, the producer must hear of it and not wait for ever
                self.error = error if isinstance(error, StoreError) else StoreError(f"Storing failed: {error!r}.")
            with self._lock:
                self._check_room()
                self._lock.notify_all()

    def _commit(self, **columns: str) -> None:
        if self._attempt is None:
            self._attempt = self._next_commit(columns)
        if self._attempt is not None:
            self.writer.write(self._attempt)
            if any(event.kind == "withdrawn" for event in self._attempt.events):
                self._next_heed = 0.0
            self._attempt = None
        if self._trouble and self._told_trouble:
            self.note("store", f"The store works again after {spell_seconds(time.monotonic() - self._trouble[0])}.")
        self._trouble, self._told_trouble = None, False

    def _next_commit(self, columns: JsonObject) -> Commit | None:
        if (step := self.clock.wall_step()) is not None:
            self.note("clock", f"The computer's clock moved by {step:+.1f} s. Reading times do not follow it.")
        started = time.monotonic()
        with _one_at_a_time, self._lock:
            self._seal()
            analysis: JsonObject = {}
            if columns or self._digest_is_due or self._is_behind():
                self._raise_alarms(self._running.catch_up())
                analysis = {"digest": self._running.digest(), "resolutions": list(self._resolutions.items())}
                period = min(max((time.monotonic() - started) / _DIGEST_SHARE, _DIGEST_PERIOD), _LONGEST_DIGEST_PERIOD)
                self._digested, self._next_digest = self._sealed, started + period
            if not (self._batches or self._events or analysis):
                return None
            commit = Commit(Batch.join(self._batches), self._events, columns | analysis, self._parts)
            self._batches, self._events, self._parts, self._digest_is_due = [], [], {}, False
        return commit

    def _is_behind(self) -> bool:
        """A digest costs more than a commit, and a few more readings hardly change it."""
        new = self._sealed - self._digested
        return new > 0 and (new > _UNDIGESTED * self._sealed or time.monotonic() >= self._next_digest)

    def _note_trouble(self, error: StoreUnavailable) -> None:
        self._trouble = self._trouble or (time.monotonic(), error)
        if not self._told_trouble and time.monotonic() - self._trouble[0] >= _BRIEF:
            self._told_trouble = True
            self.note("store", f"{error} Readings are held in memory meanwhile.")

    def _stop_timer(self) -> None:
        self._closing = True
        self._due.set()
        self._thread.join()

    def _give_up(self, error: StoreError, state: str) -> StoreError:
        from daq.acquisition.rescue import rescue  # the writers of files, which a sound recording never needs

        with self._lock:
            self._seal()
            tried = self._attempt or Commit(Batch.join([]))
            batch = Batch.join([tried.batch, *self._batches])
            unsaved = Commit(batch, [*tried.events, *self._events], parts={**tried.parts, **self._parts})
        told = f"'{self.writer.name}' has {self.stored} of the {self._sealed} readings taken"
        if len(batch):
            steps = list(self._resolutions.items())
            told += f"; the other {len(batch)} {rescue(unsaved, self.writer, self.header, steps, state)}"
            told = f"When the store works again, `daq import` joins a rescue file to its series.\n{told}"
        return StoreError(f"{self.error or error}\n{told}.")
