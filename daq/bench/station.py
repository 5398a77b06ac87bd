"""One instrument through a run: its connection, and one job on it at a time."""

import threading
import time
from collections import deque
from collections.abc import Callable

from daq.acquisition.connection import Connection
from daq.acquisition.lockstep import Partner
from daq.acquisition.plan import Plan
from daq.acquisition.recording import TOLERATED_LOSS, Recording
from daq.acquisition.target import Target
from daq.bench.actions import Settle
from daq.bench.entries import request_of
from daq.bench.jobs import Job
from daq.bench.schema import Entry
from daq.bench.twins import LONGEST, MOST_READINGS, adjust
from daq.common.errors import InstrumentError
from daq.common.times import spell_seconds
from daq_drivers.errors import Cancelled, DifferentInstrument, EndOfInput, FunctionChanged
from daq_drivers.readings import NOT_OBSERVED
from daq_drivers.settings import Identity
from daq_sim import Twin

_BETWEEN_TRIES = 0.5


class Station:
    """The run's thread calls `submit`, `interrupt` and `stop`. The other methods are work for `submit`."""

    def __init__(self, name: str, entry: Entry, resource: str | Twin, *, hurry: bool = False) -> None:
        self.name, self._entry, self._resource = name, entry, resource
        self._is_instant = hurry and isinstance(resource, Twin) and not resource.realtime
        self.simulated = not isinstance(resource, str)
        self.recording: Recording | None = None
        self._meter: Connection | None = None
        self._identity: Identity | None = None
        self._is_ready = False
        self._job: Job | None = None
        self._stopped = threading.Event()

    @property
    def is_stopped(self) -> bool:
        return self._stopped.is_set()

    @property
    def twin(self) -> Twin | None:
        return self._resource if isinstance(self._resource, Twin) else None

    def submit(self, work: Callable[[], object]) -> Job:
        self._job = Job(work, after=self._job)
        return self._job

    def stop(self) -> None:
        """End the job in hand and refuse more. Returns at once."""
        self._stopped.set()
        if recording := self.recording:
            recording.stop()
        self.interrupt()

    def interrupt(self) -> None:
        """End a wait for the instrument."""
        if meter := self._meter:
            meter.link.cancel.set()

    def connect(self, entry: Entry, *, keep: bool = False) -> Connection:
        """The instrument with this entry's settings, and with nothing left over from before, unless to `keep` that."""
        if isinstance(self._resource, Twin):
            adjust(self._resource, self._entry, entry)
        request, meter = request_of(entry), self._meter
        is_set_up = self._is_ready and request == request_of(self._entry)
        self._entry = entry
        # Frames and presses of a button from before belong to no series, but piped values must stay.
        if meter and is_set_up and (keep or meter.model.kind == "bench" or meter.resource == "-"):
            return meter
        self.close()
        self._meter = meter = Connection(self._resource, request)
        meter.link.is_instant = self._is_instant
        if self._stopped.is_set():
            raise Cancelled
        meter.open()
        first, now = self._identity or meter.identity, meter.identity
        if (first.model, first.serial_number) != (now.model, now.serial_number):
            raise DifferentInstrument(
                f"{meter.resource} was {first.model} {first.serial_number} and is now {now.model} {now.serial_number}. "
                "Start a new run for it."
            )
        self._identity, self._is_ready = first, True
        return meter

    def record(self, entry: Entry, plan: Plan, target: Target, partner: Partner | None = None) -> None:
        """Record one series to its end. `self.recording` tells how that went."""
        meter = self.connect(entry)
        if partner:  # a duration must not run out while another instrument is still being opened
            partner.wait(self._stopped)
        self.recording = recording = Recording(meter, plan, target, partner=partner)
        if self.is_stopped:
            recording.stop()
        recording.wait()
        if recording.error:
            self._is_ready = False
            raise recording.error
        if (since := recording.lost_since) is not None and not (self.is_stopped and plan.ends):
            self._is_ready, lost = False, time.monotonic() - since
            if lost > TOLERATED_LOSS * recording.progress().elapsed:
                raise InstrumentError(f"It was lost for the last {spell_seconds(lost)} of the series. Check it.")

    def settle(self, step: Settle, hurry: bool) -> None:
        """Read, and keep nothing, until the last readings lie within a band. With `hurry`, time is not waited out."""
        meter, started = self.connect(step.entry), time.monotonic()
        recent: deque[float] = deque(maxlen=step.count)
        taken, trouble, within = 0, "", step.within * meter.factor_from()
        give_up = started + (min(step.give_up, LONGEST) if hurry else step.give_up)
        while time.monotonic() < give_up and not (hurry and taken > MOST_READINGS + step.count):
            meter.link.pause(0 if hurry or not taken else step.interval or 0)
            taken += 1
            try:
                reading = meter.read_fresh()
            except (FunctionChanged, EndOfInput):
                raise InstrumentError(f"{self.name} was turned to another function, or its input ended.") from None
            except DifferentInstrument:
                raise
            except InstrumentError as error:
                trouble = str(error)
                recent.clear()
                meter.link.pause(_BETWEEN_TRIES)
                continue
            if reading.flags & NOT_OBSERVED:
                trouble = "It shows an overload or a held value. Check its range."
                recent.clear()
                continue
            recent.append(reading.value)
            spread = max(recent) - min(recent)
            if len(recent) == step.count and spread <= within + 1e-12 * abs(reading.value):
                return
            trouble = f"The last readings span {spread:.3g} {meter.settings.unit}. Raise within or give_up."
        raise InstrumentError(
            f"{self.name} did not settle within {step.within:g} in {spell_seconds(step.give_up)}. {trouble}"
        )

    def close(self) -> None:
        self._is_ready = False
        if self._meter:
            self._meter.close()
