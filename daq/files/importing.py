"""Bring a file into the store, whole or not at all."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Unpack

import numpy as np

from daq.common.batch import NO_TIME, Batch
from daq.common.errors import InputError, StoreError, input_errors
from daq.files.chunk import Chunk
from daq.files.options import FileKeywords, split_options
from daq.files.reading import FileReadings, open_readings
from daq.files.rejoining import home_of, rejoin
from daq.metrology.inputs.options import Options
from daq.metrology.inputs.units import printable
from daq.metrology.series.streaming import StreamingAnalyzer
from daq.store.database import PATIENCE
from daq.store.records import LONGEST_NAME, Event, Header, check_text
from daq.store.recount import alarm_events
from daq.store.series import settle
from daq.store.store import S, SeriesStore
from daq.store.writer import Commit, Writer, check_free, publish

# A series has this before its name until the whole file is in, so not even a power cut leaves a part that looks whole.
_UNFINISHED = "(unfinished import) "
_COMMIT_READINGS = 100_000


class _Keywords(FileKeywords, total=False):
    unit: str | None


def import_file(
    file: str | os.PathLike[str],
    store: SeriesStore[S],
    *,
    name: str | None = None,
    tag: Mapping[str, str] | None = None,
    **options: Unpack[_Keywords],
) -> list[S]:
    """Store a file's readings as one series, or one for each group. Options are named after `daq import`'s flags.

    What was understood of the file is each series' event of the kind "import".
    """
    file_options, analysis = split_options(options)
    with open_readings(file, file_options, times=True) as readings:
        return store_readings(readings, store, name, tag or {}, analysis)


def store_readings(
    readings: FileReadings,
    store: SeriesStore[S],
    name: str | None,
    tags: Mapping[str, str],
    analysis: Options,
    progress: Callable[[float], None] = lambda fraction: None,
) -> list[S]:
    """Store all of an open file, or nothing."""
    incoming: dict[str | None, _Incoming] = {}
    _sweep(store)
    try:
        for chunk in (chunks := readings.chunks()):
            if chunk.metadata and name is None and not incoming and (home := home_of(chunk.metadata, store)):
                return [rejoin(home, chunk.metadata, [chunk, *chunks], printable(readings.label)).tag(tags).judged()]
            if chunk.group not in incoming:
                wanted = _name_for(chunk, readings, name, first=not incoming)
                incoming[chunk.group] = one = _Incoming(store, wanted, chunk, readings, analysis)
                one.start(tags)
            incoming[chunk.group].add(chunk)
            if sum(one.waiting for one in incoming.values()) >= _COMMIT_READINGS:
                for one in incoming.values():
                    one.commit()
            progress(readings.fraction_read)
        _publish(store, list(incoming.values()), readings, name)
    except BaseException:
        for one in incoming.values():
            with suppress(StoreError):  # what cannot be removed now is marked unfinished, and swept later
                one.discard()
        raise
    return [settle(store.series(one.series_id)).judged() for one in incoming.values()]


def _sweep(store: SeriesStore[S]) -> None:
    """Remove what an import that was killed has left."""
    for series in store.find(_UNFINISHED, state="interrupted"):
        if series.name.startswith(_UNFINISHED):
            with suppress(InputError):  # another import has just swept it
                series.delete()


def _name_for(chunk: Chunk, readings: FileReadings, name: str | None, *, first: bool) -> str:
    if chunk.group is None:
        return printable(readings.name) if name is None else name
    if readings.named_groups and name is None:
        return chunk.group
    if readings.named_groups and first:  # renamed at the end if more series follow
        return name or ""
    return f"{name or printable(readings.name)}/{chunk.group}"


def _publish(store: SeriesStore[S], incoming: list[_Incoming], readings: FileReadings, name: str | None) -> None:
    """Give all the series their names and final states in one transaction."""
    now = time.time_ns()
    events = [Event(now, None, "warning", doubt) for doubt in readings.doubts]
    if incoming[0].exported is None:
        events.insert(
            0, Event(now, None, "import", " ".join([f"From {printable(readings.label)}.", *readings.understood]))
        )
    if readings.named_groups and name and len(incoming) > 1:
        incoming[0].name = check_text(f"{name}/{incoming[0].group}", "series name")
    for one in incoming:
        one.finish(events, readings)
    publish(store, [(one.series_id, one.name, one.state) for one in incoming])
    for one in incoming:
        one.close()


class _Incoming:
    """One series on its way in."""

    def __init__(
        self, store: SeriesStore[S], name: str, first: Chunk, readings: FileReadings, analysis: Options
    ) -> None:
        self._store, self.name, self.exported = store, check_text(name, "series name"), first.metadata
        self.group = first.group
        self._writer: Writer | None = None
        self._batches: list[Batch] = []
        self._events = list(self.exported.events) if self.exported else []
        self._resolutions = self.exported.resolutions if self.exported else []
        self.state = self.exported.state.replace("recording", "stopped") if self.exported else "complete"
        self.waiting = self.series_id = self._count = 0
        if self.exported:
            header, options = self.exported.header, self.exported.options_with(analysis)
        else:
            settings = {"column": readings.column} if readings.column else {}
            header = Header(unit=readings.unit, resource=printable(readings.label), settings=settings)
            options = readings.completed(analysis)
        self._header = replace(header, options=options.to_dict())
        with input_errors():
            options.check(header.unit, header.accuracy)
            self._analyzer = StreamingAnalyzer(
                options,
                unit=header.unit,
                name=name,
                table=header.accuracy,
                resolutions=dict(self._resolutions),
                paced=header.paced,
            )

    def start(self, tags: Mapping[str, str]) -> None:
        check_free(self._store, self.name)
        tags = {**(self.exported.tags if self.exported else {}), **tags}
        unfinished = (_UNFINISHED + self.name)[:LONGEST_NAME]
        self._writer = Writer.create(self._store, unfinished, self._header, tags, numbered=True)
        self.series_id = self._writer.series_id

    def add(self, chunk: Chunk) -> None:
        batch = chunk.batch(self._count)
        self._batches.append(batch)
        self._count += len(batch)
        self.waiting += len(batch)

    def finish(self, events: list[Event], readings: FileReadings) -> None:
        self.commit()
        if self._writer and not self.exported:
            moments = self._writer.total.moments
            self._resolutions = list(readings.resolutions(moments.min, moments.max).items())
        self._events += events
        self.commit(always=True)

    def commit(self, *, always: bool = False) -> None:
        if self._writer is None or not (self.waiting or always):
            return
        batch = Batch.join(self._batches)
        used = batch.marking(self.exported.withdrawn() if self.exported else ()).observed()
        with input_errors():
            alarms = self._analyzer.update(used.value, used.range, used.seq, time_ns=used.time_ns)
        for alarm in () if self.exported and not self.exported.seqs else alarms:  # a whole export brings its own
            when = int(batch.time_ns[np.clip(alarm.seq - batch.seq[0], 0, len(batch) - 1)])
            when = time.time_ns() if when == NO_TIME else when
            self._events += alarm_events(alarm, self._analyzer, self._header.unit, when)
        columns = {"digest": self._analyzer.digest().to_dict(), "resolutions": self._resolutions}
        parts = self.exported.parts if self.exported and always else {}
        self._writer.write(Commit(batch, self._events, columns, parts), PATIENCE)
        self._batches, self._events, self.waiting = [], [], 0

    def close(self) -> None:
        if self._writer:
            self._writer.close()
            self._writer = None

    def discard(self) -> None:
        if self._writer:
            self._writer.discard()
