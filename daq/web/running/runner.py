"""The one bench file that the service may run, and its present or last run."""

import logging
import secrets
import threading
from contextlib import suppress
from dataclasses import replace

from daq.analysis.stored import Store
from daq.bench.file import Bench
from daq.bench.run import Run
from daq.bench.summary import headline
from daq.bench.verdicts import Outcome, reason
from daq.common.errors import DaqError, InputError, InstrumentError
from daq.common.json import JsonObject
from daq.web.errors import Conflict
from daq.web.running.desk import Desk

STATES = ("idle", "running", "stopping", "ended")

_log = logging.getLogger(__name__)


class _Attempt:
    """One run, in a thread that the process does not exit without: it has the final commands to send."""

    def __init__(self, bench: Bench, store: Store, name: str | None, sim: bool, resume: bool) -> None:
        self.id, self.desk = secrets.token_hex(8), Desk()
        self.stopping, self.ended = threading.Event(), threading.Event()
        self._run = Run(bench, store, self.desk, name, sim, resume, person=self.desk)
        self.outcome = self._run.outcome  # to be read for more than its name only once it has ended
        self.desk.tell(f"{'Resuming' if resume else 'Starting'} the run {self.outcome.run}.")
        threading.Thread(target=self._carry_out, name="run", daemon=False).start()

    def _carry_out(self) -> None:
        try:
            for stage in (lambda: self._run.carry_out(self.stopping.is_set), self._run.judge):
                try:
                    stage()
                except Exception as error:  # the page must get a verdict, and it must be no pass
                    self.outcome.errors.append(error)
                    _log.error("%s", reason(error), exc_info=None if isinstance(error, DaqError) else error)
            _log.info("%s", headline(self.outcome))
        finally:
            self.ended.set()


class Runner:
    """The service sees to it that `start` is called only while the bench is free."""

    def __init__(self, bench: Bench, store: Store, sim: bool) -> None:
        for name, entry in bench.instruments.items():
            if entry.address.strip() == "-" and not sim:
                raise InputError(f"The readings of '{name}' are typed, which needs a terminal. Use `daq run`.")
        self._bench, self._store, self._sim = bench, store, sim
        self._as_loaded = self._on_disk()
        self._last: _Attempt | None = None

    @property
    def is_busy(self) -> bool:
        return self._last is not None and not self._last.ended.is_set()

    @property
    def outcome(self) -> Outcome | None:
        """Of the last run, once it has ended."""
        last = self._last
        return last.outcome if last and last.ended.is_set() else None

    def start(self, name: str | None, resume: bool) -> None:
        if resume and not name:
            raise InputError("To resume, give the run's name.")
        if self._on_disk() != self._as_loaded:  # or it would judge by limits that the file no longer has
            raise Conflict(f"{self._bench.path.name} has changed since the service read it. Start the service again.")
        bench = replace(self._bench, mainframes=dict.fromkeys(self._bench.mainframes))
        self._last = _Attempt(bench, self._store, name, self._sim, resume)

    def answer(self, prompt: str, answer: str) -> None:
        last = self._last
        if last is None or last.stopping.is_set():
            raise Conflict("No run is waiting for an answer, so it was not taken.")
        last.desk.answer(prompt, answer)

    def stop(self) -> None:
        """Returns at once."""
        if self._last:
            self._last.stopping.set()

    def wait(self, timeout: float | None) -> BaseException | None:
        """Wait for the end of the run, and return its failures as one, such as a source that may still be on."""
        if self._last:
            self._last.ended.wait(timeout)
        reasons = outcome.reasons if (outcome := self.outcome) else []
        return InstrumentError("\n".join(reasons)) if reasons else None

    def status(self) -> JsonObject:
        """The `Run` of the API, less its outcome."""
        last, file = self._last, self._bench.path.name
        if last is None:
            unknown = dict.fromkeys(("id", "name", "verdict"))
            return {"file": file, "state": "idle", "simulated": self._sim, "blind": False, **unknown, **Desk().status()}
        state = "ended" if last.ended.is_set() else "stopping" if last.stopping.is_set() else "running"
        return {
            "file": file,
            "state": state,
            "simulated": last.outcome.simulated,
            "blind": last.outcome.is_blind,
            "id": last.id,
            "name": last.outcome.run,
            "verdict": last.outcome.verdict if state == "ended" else None,
            **last.desk.status(),
        }

    def _on_disk(self) -> bytes | None:
        with suppress(OSError):
            return self._bench.path.read_bytes() if self._bench.path.is_file() else None
        return None
