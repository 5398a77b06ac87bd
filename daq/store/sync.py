"""Forwards one store's series to another.

A copy keeps its UUID, and notes what has been forwarded in the same transaction as the readings. So the target alone
knows where to go on, and a sync that is cut off anywhere neither repeats nor skips anything.
"""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from graphlib import TopologicalSorter

import numpy as np
import sqlalchemy as sa

from daq.common.batch import Batch
from daq.common.errors import InputError, NotFound
from daq.common.json import JsonObject
from daq.store import editing, schema
from daq.store.database import PATIENCE
from daq.store.documents import Document
from daq.store.records import LONGEST_NAME, UNFINISHED, check_text
from daq.store.series import StoredSeries, settle
from daq.store.store import S, SeriesStore
from daq.store.sync_events import unsent
from daq.store.writer import Commit, Writer

PIECE = 100_000  # readings in one transaction


@dataclass
class Tally:
    """The series that were brought up to date, the readings sent, and why any series was not."""

    series: set[str] = field(default_factory=set)
    readings: int = 0
    problems: dict[str, str] = field(default_factory=dict)


class Forwarder:
    """Forwards `source` as the bench of this name. Call `forward` again for what has come since."""

    def __init__(self, source: SeriesStore[S], bench: str) -> None:
        self._source, self._bench = source, check_text(bench, "bench name", LONGEST_NAME // 4)
        self._done: dict[str, object] = {}  # spares the target any question about a series at rest
        self.tally = Tally()

    def forward(self, target: SeriesStore[S]) -> None:
        for series, events in self._candidates():
            now = (series.name, series.tags, series.state, series.n_total, events)
            self._try(series.uuid, series.name, now, partial(self._forward, series, target))
        for document in _needed_first(self._source.documents.find()):
            copy = replace(document, origin=document.origin or self._bench)
            send = partial(target.documents.accept, copy, self._names(document))
            self._try(document.uuid, document.name, document.changed_ns, send)

    def _try(self, uuid: str, name: str, now: object, send: Callable[[], None]) -> None:
        """What is wrong with one must not hold up the others."""
        if self._done.get(uuid) == now:
            return
        try:
            send()
        except InputError as error:
            self.tally.problems[uuid] = f"'{name}' was not forwarded. {error}"
        else:
            self.tally.problems.pop(uuid, None)
            self._done[uuid] = now

    def _candidates(self) -> Iterator[tuple[StoredSeries, object]]:
        """Each with what changes whenever its events do."""
        event = schema.events.c
        found = self._source.find()
        query = sa.select(event.series_id, sa.func.count(), sa.func.max(event.time_ns)).group_by(event.series_id)
        with self._source._database.reading() as connection:
            events = {series_id: rest for series_id, *rest in connection.execute(query)}
        for series in found:
            if series.n_total and not series.name.startswith(UNFINISHED):  # the others may yet be discarded
                yield series, events.get(series.id)

    def _forward(self, series: StoredSeries, target: SeriesStore[S]) -> None:
        try:
            copy = target.series(series.uuid)
        except NotFound:
            writer = self._create(series, target)
        else:
            if not _is_behind(copy, series):
                return
            writer = Writer.resume(copy, state=None)
        with closing(writer):
            copy = target.series(writer.series_id)  # as it is now that nobody else can append
            before = copy._row["forwarded"]
            events, noted = unsent(series, copy, before)
            self._relabel(copy, series, before)
            # The digest describes the whole series, so it comes last.
            columns: JsonObject = {"forwarded": {"name": series.name, "tags": series.tags, **noted}}
            if copy.n_total <= series.n_total:
                columns |= {"resolutions": series.resolutions, "digest": None, "state": "recording"}
            parts = series.parts()
            for batch in _pieces(series, copy.n_total):
                start, stop = writer.total.n_total, writer.total.n_total + len(batch)
                if stop == series.n_total:
                    columns |= {"digest": series.digest, "state": series.state}
                its_parts = {seq: part for seq, part in parts.items() if start <= seq < stop}
                writer.write(Commit(batch, events, columns, its_parts), PATIENCE)
                events = []
                self.tally.readings += len(batch)
            if writer.total.n_total < series.n_total:
                raise InputError(f"Its reading {writer.total.n_total} or a later one is missing. Run `daq check`.")
        if copy.withdrawn != series.withdrawn:  # something may have been withdrawn in the copy alone
            settle(copy.refresh())
        self.tally.series.add(series.uuid)

    def _create(self, series: StoredSeries, target: SeriesStore[S]) -> Writer:
        columns = {
            "uuid": series.uuid,
            "created_ns": series._row["created_ns"],
            "origin": series.origin or self._bench,
            "forwarded": {"name": series.name, "tags": series.tags, "events": 0},
        }
        return Writer.create(target, self._names(series), series.header, series.tags, columns=columns)

    def _relabel(self, copy: StoredSeries, series: StoredSeries, before: JsonObject) -> None:
        """Pass on only what changed at the bench, so that changes made to the copy stay."""
        tags = {key: series.tags.get(key) for key, _ in series.tags.items() ^ before["tags"].items()}
        if tags:
            copy.tag(tags)
        if series.name != before["name"]:
            with copy._database.writing() as connection:
                editing.rename(copy._database, connection, copy.id, self._names(series))

    def _names(self, series: StoredSeries | Document) -> Iterator[str]:
        bench = series.origin or self._bench
        yield series.name
        yield from editing.numbered(f"{series.name[: LONGEST_NAME - len(bench) - 1]}@{bench}")


def _pieces(series: StoredSeries, start: int) -> Iterator[Batch]:
    """The readings from `start` up to any hole; one empty piece if there are none."""
    if start >= series.n_total:
        yield Batch.join([])
    for batch in replace(series.select(start=start), withdrawn=()).chunks(PIECE):
        if batch.seq[0] != start or batch.seq[-1] != start + len(batch) - 1:
            return
        yield batch
        start += len(batch)


def _is_behind(copy: StoredSeries, series: StoredSeries) -> bool:
    before = copy._row["forwarded"]
    if before is None:  # the original itself
        return False
    last = min(copy.n_total, series.n_total) - 1
    ours, theirs = (each.select(start=last, stop=last + 1).batch() for each in (series, copy))
    if not (np.array_equal(ours.time_ns, theirs.time_ns) and np.array_equal(ours.value, theirs.value, equal_nan=True)):
        raise InputError(
            f"Its copy '{copy.name}' has other readings, as when a restored backup is resumed. "
            "Export the copy if you need it, and delete it."
        )
    if copy.n_total < series.n_total or unsent(series, copy, before)[0]:
        return True
    ours_now, theirs_now = (series.name, series.tags, series.state), (before["name"], before["tags"], copy.state)
    return copy.n_total == series.n_total and ours_now != theirs_now


def _needed_first(documents: list[Document]) -> list[Document]:
    by_uuid = {document.uuid: document for document in documents}
    order = TopologicalSorter({document.uuid: document.needs for document in documents}).static_order()
    return [by_uuid[uuid] for uuid in order if uuid in by_uuid]
