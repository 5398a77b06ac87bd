"""What a step has measured so far: each reading goes into its feature's series, under its part's name."""

import math
from collections.abc import Callable
from random import Random

from daq.acquisition.connection import Connection
from daq.acquisition.recorder import Recorder
from daq.acquisition.target import Target, first_recorder
from daq.analysis.parts.rows import Cell, Grader, Part
from daq.analysis.parts.sheets import Sheet, is_on_record
from daq.bench.actions import Feature, Inspect
from daq.common.batch import Batch
from daq.common.errors import DaqError
from daq.store.records import Event
from daq_drivers.readings import Reading

Spot = tuple[Part, Feature]


class Ledger:
    """Starts from the sheet that the store has. What is due is always the first spot that has no reading."""

    def __init__(self, step: Inspect, sheet: Sheet, chance: Random, warn: Callable[[str], None]) -> None:
        self.step, self.parts, self._warn = step, list(sheet.parts), warn
        self.recorders: dict[str, Recorder] = {}
        self._graders: dict[str, Grader] = {}
        self._skipped: set[str] = set()
        self._first: Part | None = None  # one that the operator has named goes before those left half done
        if step.shuffle:
            chance.shuffle(self.parts)
            self.parts.sort(key=lambda part: (bool(part.missing), not part.is_begun))
        taken = [(cell, part, each) for part in self.parts for each in step.features if (cell := part.cells[each.name])]
        taken.sort(key=lambda each: each[0].time or "")
        self._history: list[tuple[Part, Feature | None]] = [(part, feature) for _, part, feature in taken]

    def open(self, feature: Feature, target: Target, meter: Connection) -> None:
        def heed(named: tuple[str, Event]) -> None:
            if named[1].kind == "store":
                self._warn(named[1].message)

        self.recorders[feature.name] = recorder = first_recorder(meter, target, heed)
        series = target.store.series(recorder.writer.series_id)
        self._graders[feature.name] = Grader(series.header, series.resolutions, series.tags, series.events())

    @property
    def due(self) -> Spot | None:
        for part in [self._first, *self.parts] if self._first else self.parts:
            if part.name not in self._skipped and (missing := part.missing):
                return part, next(feature for feature in self.step.features if feature.name == missing[0])
        return None

    @property
    def settled(self) -> list[Part]:
        """The parts that have been put down."""
        return [part for part in self._on_record if part.name in self._skipped or not part.missing]

    @property
    def is_whole(self) -> bool:
        return not any(part.missing for part in self._on_record)

    @property
    def _on_record(self) -> list[Part]:
        return [part for part in self.parts if self.step.parts or is_on_record(part)]

    def add_part(self, name: str | None = None) -> Part:
        """The part of this name, which may be there already. By default the one with the next number."""
        if name is None:
            name = str(max((int(part.name) for part in self.parts if part.name.isdecimal()), default=0) + 1)
        part = next((part for part in self.parts if part.name == name), None)
        if part is None:
            self.parts.append(part := Part(name, dict.fromkeys(feature.name for feature in self.step.features)))
        if self.step.named:
            self._skipped.discard(name)
            self._first = part
        return part

    def graded(self, feature: Feature, reading: Reading, time_ns: int = 0) -> Cell:
        """What the reading would be for this feature. Nothing is stored."""
        grader, seq = self._graders[feature.name], self.recorders[feature.name].taken
        steps, on = dict(grader.resolutions), None if math.isnan(reading.range) else reading.range
        if reading.resolution and reading.resolution < steps.get(on, math.inf):
            grader.resolutions = list((steps | {on: reading.resolution}).items())
        return grader.cell(Batch.of(seq, [reading.value], time_ns, reading.range, reading.flags))

    def take(self, part: Part, feature: Feature, reading: Reading) -> Cell:
        recorder = self.recorders[feature.name]
        part.cells[feature.name] = cell = self.graded(feature, reading, time_ns := recorder.clock.now())
        recorder.begin_part(part.name)
        recorder.add(time_ns, reading)
        self._history.append((part, feature))
        return cell

    def skip(self, part: Part) -> None:
        self._skipped.add(part.name)
        self._history.append((part, None))

    def take_back(self, reason: str, spot: Spot | None = None) -> tuple[Part, Feature | None] | None:
        """Undo the last reading or skip, or the reading at this spot. Gives what was undone."""
        at = [n for n, done in enumerate(self._history) if spot is None or (done[0] is spot[0] and done[1] is spot[1])]
        if not at:
            return None
        part, feature = self._history.pop(at[-1])
        self._skipped.discard(part.name)
        self._first = part
        if feature and (cell := part.cells[feature.name]):
            self.recorders[feature.name].note("withdrawn", f"{reason} It was {cell.text}.", seq=cell.seq)
            part.cells[feature.name] = None
            part.taken_back.append((feature.name, cell))
        return part, feature

    def note(self, feature: Feature, kind: str, message: str) -> None:
        self.recorders[feature.name].note(kind, message)

    def check_store(self) -> None:
        for recorder in self.recorders.values():
            if recorder.error:
                raise recorder.error

    def close(self, state: str, patient: Callable[[], bool]) -> dict[str, DaqError]:
        """End every series, whatever becomes of the others. Gives the errors by feature."""
        errors = {}
        for name, recorder in self.recorders.items():
            try:
                if recorder.taken:
                    recorder.finish(state, patient)
                else:
                    recorder.discard()
            except DaqError as error:
                errors[name] = error
        return errors
