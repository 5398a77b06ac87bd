"""The gauges of a step. Each works in its station's thread, and all that they bring goes into one queue, in order."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from queue import SimpleQueue
from random import Random
from typing import Literal

from daq.acquisition.connection import Connection
from daq.bench.actions import Feature
from daq.bench.features import has_button
from daq.bench.front import Order
from daq.bench.jobs import Job
from daq.bench.prompts import at_terminal
from daq.bench.station import Station
from daq.common.errors import InstrumentError
from daq_drivers.errors import Cancelled, DifferentInstrument, EndOfInput, FunctionChanged
from daq_drivers.links.base import WAIT_SLICE, Link
from daq_drivers.readings import Reading

_QUIET = 0.2  # seconds of silence that show an interface has nothing left from before
_BETWEEN_TRIES = 0.5


@dataclass(frozen=True)
class Press:
    """`asked` is the part and feature that it was requested for; a button's press has none."""

    gauge: "Gauge"
    reading: Reading
    at: float
    asked: tuple[str, str] | None = None


@dataclass(frozen=True)
class News:
    """`kind` is that of a driver's notice, or `lost`, `back`, or `failed` for a request that brought nothing."""

    gauge: "Gauge"
    kind: str
    message: str


Happening = Press | News | Order | Exception


class Gauge:
    """`mode` says what brings a reading: its `button`, the operator's `key`, or nothing but being `due`."""

    def __init__(
        self, station: Station, features: list[Feature], sim: bool, happenings: SimpleQueue[Happening]
    ) -> None:
        self.name, self._station, self._sim, self._put = station.name, station, sim, happenings.put
        self._entry = features[0].entry
        if len({feature.entry.gauge for feature in features}) > 1:  # no one tool's range holds for all its presses
            self._entry = self._entry.model_copy(update={"gauge": None})
        self.is_simulated = station.simulated
        self.mode: Literal["button", "key", "due"] = "key"
        self._meter: Connection | None = None
        self._measures: dict[str, tuple[str, str]] = {}
        self._in_order, self._ended = threading.Lock(), threading.Event()
        self._job: Job | None = None

    @property
    def keyboard(self) -> Link | None:
        """The link, if its readings are typed at the operator's own keyboard."""
        return self._meter.link if self._meter and self._meter.resource == "-" and self.mode == "button" else None

    def prepare(self, feature: Feature, use: Callable[[Connection], object]) -> Job:
        """Connect with the feature's settings, and have `use` look at the instrument."""

        def work() -> None:
            if (twin := self._station.twin) and has_button(feature.entry) and feature.entry.address != "-":
                twin.set(push=False)  # its own operator would not wait for a part
            self._meter = meter = self._station.connect(feature.entry, keep=self._meter is not None)
            self._measures[feature.name] = (meter.settings.quantity, meter.settings.unit)
            is_piped = meter.resource == "-" and not at_terminal()
            is_unattended = self._sim or is_piped or (meter.pushed and meter.twin)
            self.mode = "due" if is_unattended else "button" if meter.pushed else "key"
            use(meter)

        return self._submit(work)

    def clear(self) -> Job:
        """Make the button ready, with no press left from before."""
        return self._submit(lambda: self._open(keep=True))

    def listen(self) -> None:
        self._submit(partial(self._reporting, self._listen))

    def ask(self, part: str, feature: Feature) -> None:
        self._submit(partial(self._reporting, partial(self._read, part, feature)))

    def pass_notices(self) -> None:
        """Any thread may call it. A read that waits for the button would keep them back."""
        with self._in_order:
            for kind, message in self._meter.take_notices() if self._meter else ():
                self._put(News(self, kind, message))

    def end(self) -> None:
        self._ended.set()
        while self._job and not self._job.wait(WAIT_SLICE / 2):
            self._station.interrupt()
        if self._meter and self._meter.resource == "-":  # piped values must stay for the next step
            self._meter.link.cancel.clear()
        if not self._meter or self._meter.resource != "-" or self.mode == "button":
            self._station.submit(self._station.close).wait()

    def _submit(self, work: Callable[[], object]) -> Job:
        self._job = self._station.submit(work)
        return self._job

    def _reporting(self, work: Callable[[], None]) -> None:
        try:
            work()
        except Cancelled:
            return
        except EndOfInput:
            self.pass_notices()
            self._put("finish")
        except Exception as error:  # for the thread that leads the operator
            self._put(error)

    def _open(self, keep: bool) -> Connection:
        self._meter = meter = self._station.connect(self._entry, keep=keep)
        if meter.link.discard(quiet=_QUIET).strip():
            self._put(News(self, "warning", "What it sent before it was asked is passed over."))
        return meter

    def _listen(self) -> None:
        meter, failures = self._meter, 0
        while not self._ended.is_set():
            try:
                if meter is None:
                    meter = self._open(keep=False)
                    self._put(News(self, "back", "It is back."))
                    failures = 0
                reading = meter.read()
                at = time.monotonic()
                self.pass_notices()
                self._put(Press(self, reading, at))
            except DifferentInstrument:
                raise
            except InstrumentError as error:
                if not failures:
                    self._put(News(self, "lost", str(error)))
                meter, failures = None, failures + 1
                self._ended.wait(_BETWEEN_TRIES)

    def _read(self, part: str, feature: Feature) -> None:
        try:
            self._meter = meter = self._station.connect(feature.entry, keep=True)
            self._stand_in(part, feature, meter)
            reading = meter.read_fresh()
            if (meter.settings.quantity, meter.settings.unit) != self._measures[feature.name]:
                raise FunctionChanged
        except DifferentInstrument:
            raise
        except FunctionChanged:
            self._put(News(self, "failed", f"It does not show {self._measures[feature.name][0]}. Turn its dial back."))
        except InstrumentError as error:
            self._station.close()
            self._put(News(self, "failed", str(error)))
        else:
            self.pass_notices()
            self._put(Press(self, reading, time.monotonic(), (part, feature.name)))

    def _stand_in(self, part: str, feature: Feature, meter: Connection) -> None:
        """Put the part in a twin's jaws. It has the same size whoever measures it, and whenever."""
        if meter.twin is None:
            return
        centre = feature.entry.sim.get("value", feature.centre)
        if isinstance(centre, int | float):
            meter.twin.set(value=Random(f"{feature.name}/{part}").gauss(centre, feature.spread))
        if meter.pushed:
            meter.twin.press()
