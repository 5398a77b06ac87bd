"""One instrument of the bench: started and stopped by requests, and read by its own thread."""

import logging
import threading
import time
from concurrent.futures import Future
from dataclasses import asdict
from typing import TypedDict, cast

from daq.acquisition.connection import Connection
from daq.acquisition.lockstep import Partner
from daq.acquisition.plan import Plan
from daq.acquisition.recording import Progress, Recording
from daq.acquisition.target import Target
from daq.analysis.stored import Store
from daq.common.errors import DaqError, InputError, InstrumentError
from daq.common.json import JsonObject
from daq.store.records import check_tags, check_text
from daq.web.bench import Setup
from daq.web.errors import Conflict

STATES = ("idle", "connecting", "recording", "reconnecting", "stopping", "failed")

_FRESH = 0.25  # seconds that one look at a recording serves all requests: a look holds up its reader
_RETRY = 2.0
_log = logging.getLogger(__name__)


class RecordingStatus(TypedDict):
    series_id: int
    name: str
    taken: int
    stored: int
    elapsed: float
    rate: float
    done: float | None


class Status(TypedDict):
    """The `Instrument` of the API."""

    name: str
    resource: str
    model: str | None
    simulated: bool
    state: str
    error: str | None
    plan: dict[str, float | None]
    recording: RecordingStatus | None


class _Run:
    """One start of an instrument. `begun` is settled once the series is open, or cannot be."""

    def __init__(self, setup: Setup, plan: Plan, target: Target, patient: bool, partner: Partner | None) -> None:
        self._partner = partner
        self._setup, self.plan, self._target, self._patient = setup, plan, target, patient
        self.recording: Recording | None = None
        self.error: BaseException | None = None
        self.begun: Future[None] = Future()
        self.stopping, self.ended = threading.Event(), threading.Event()
        self._seen: tuple[float, Progress] | None = None
        threading.Thread(target=self._run, name=f"serve {setup.name}", daemon=True).start()

    @property
    def was_refused(self) -> bool:
        """It never began, because of what was asked, and whoever asked has been told."""
        return self.ended.is_set() and not (self.recording or self._patient) and isinstance(self.error, InputError)

    def stop(self) -> None:
        self.stopping.set()
        if self.recording:
            self.recording.stop()

    def progress(self) -> Progress | None:
        if self.recording and not self.ended.is_set() and (not self._seen or time.monotonic() > self._seen[0]):
            self._seen = (time.monotonic() + _FRESH, self.recording.progress())
        return self._seen[1] if self._seen else None

    def _run(self) -> None:
        try:
            if meter := self._open():
                with meter:
                    self._record(meter)
        except Exception as error:  # kept for the requests that ask
            self.error = error
        if self.error:
            _log.error("%s: %s", self._setup.name, self.error, exc_info=_unforeseen(self.error))
        self.ended.set()
        if not self.begun.done():
            self.begun.set_exception(self.error or Conflict(f"'{self._setup.name}' was stopped before it began."))

    def _open(self) -> Connection | None:
        while True:
            try:
                meter, self.error = self._setup.open(), None
                return meter
            except InstrumentError as error:
                if not self._patient:
                    raise
                if self.error is None:
                    _log.warning("%s: %s Trying again until it answers.", self._setup.name, error)
                self.error = error
            if self.stopping.wait(_RETRY):
                self.error = None
                return None

    def _record(self, meter: Connection) -> None:
        if self.stopping.is_set():
            return
        recording = self.recording = Recording(meter, self.plan, self._target, partner=self._partner)
        if self.stopping.is_set():  # `stop` came while the series was being opened
            recording.stop()
        self.begun.set_result(None)
        ended = False
        while not ended:
            ended = recording.wait(1.0)
            for name, event in recording.take_events():
                if event.kind != "failure":
                    _log.warning("%s: %s: %s", name, event.title, event.message)
        self.error, last = recording.error, recording.progress()
        self._seen = (0.0, last)
        _log.info("%s: %s, with %d readings stored.", last.name, last.state, last.stored)


class Controller:
    """An instrument's link is open only while it records, so other programs can use it in between."""

    def __init__(self, setup: Setup, store: Store, partner: Partner | None = None) -> None:
        self.setup, self._store, self._partner = setup, store, partner
        self._newest: _Run | None = None
        self._before: _Run | None = None

    @property
    def _run(self) -> _Run | None:
        """A name that is taken is no failure of the instrument."""
        return self._before if self._newest and self._newest.was_refused else self._newest

    @property
    def is_busy(self) -> bool:
        return self._run is not None and not self._run.ended.is_set()

    def start(self, asked: JsonObject, *, patient: bool = False) -> Future[None]:
        """Begin to record. A stop rule that is asked for replaces the file's. `patient` waits for the instrument."""
        setup, rules = self.setup, dict(asked)
        name, tags = rules.pop("name", None), check_tags(rules.pop("tags", {}))
        target = setup.target(self._store, None if name is None else check_text(name, "series name"), tags)
        plan = setup.plan
        if rules.keys() & {"count", "duration", "until_u"}:
            plan = plan.but(count=None, duration=None, until_u=None)
        self._before, self._newest = self._run, _Run(setup, plan.but(**rules), target, patient, self._partner)
        return self._newest.begun

    def stop(self) -> None:
        """Returns at once."""
        if self._run:
            self._run.stop()

    def wait(self, timeout: float | None) -> BaseException | None:
        """Wait for the end of a recording, and return its error. A mere attempt to connect is not waited out."""
        run = self._run
        if run is None:
            return None
        run.ended.wait(timeout if run.recording else 0.5)
        return run.error if run.recording else None

    def status(self) -> Status:
        setup, run = self.setup, self._run
        state = self._state(run) if run else "idle"
        progress = run.progress() if run else None
        if progress and progress.state == "reconnecting" and state == "recording":
            state = "reconnecting"
        has_series = progress is not None and (progress.taken > 0 or state not in ("idle", "failed"))
        shown = {key: getattr(progress, key, None) for key in RecordingStatus.__annotations__}
        return {
            "name": setup.name,
            "resource": setup.entry.address,
            "model": run.recording.meter.model.id if run and run.recording else setup.entry.model,
            "simulated": setup.is_simulated,
            "state": state,
            "error": str(run.error) if run and run.error else None,
            "plan": asdict(run.plan if run and not run.ended.is_set() else setup.plan),
            "recording": cast(RecordingStatus, shown) if has_series else None,
        }

    @staticmethod
    def _state(run: _Run) -> str:
        if run.ended.is_set():
            return "failed" if run.error else "idle"
        if run.stopping.is_set():
            return "stopping"
        return "recording" if run.recording else "connecting"


def _unforeseen(error: BaseException) -> BaseException | None:
    return None if isinstance(error, DaqError) else error
