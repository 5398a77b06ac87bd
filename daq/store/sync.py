"""Forwards one store's series to another.

A copy keeps its UUID, and notes what has been forwarded in the same transaction as the readings. So the target alone
knows where to go on, and a sync that is cut off anywhere neither repeats nor skips anything.
"""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field

import numpy as np
import sqlalchemy as sa

from daq.common.batch import Batch
from daq.common.errors import InputError, NotFound
from daq.common.json import JsonObject
from daq.store import editing, schema
from daq.store.database import PATIENCE
from daq.store.records import LONGEST_NAME, UNFINISHED, check_text
from daq.store.series import StoredSeries
from daq.store.store import S, SeriesStore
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
        self._done: dict[str, tuple[object, ...]] = {}  # spares the target any question about a series at rest
        self.tally = Tally()

    def forward(self, target: SeriesStore[S]) -> None:
        for series, n_events in self._candidates():
            now = (series.name, series.tags, series.state, series.n_total, n_events)
            if self._done.get(series.uuid) == now:
                continue
            try:
                self._forward(series, target, n_events)
            except InputError as error:
                self.tally.problems[series.uuid] = f"'{series.name}' was not forwarded. {error}"
            else:
                self.tally.problems.pop(series.uuid, None)
                self._done[series.uuid] = now

    def _candidates(self) -> Iterator[tuple[StoredSeries, int]]:
        owner = schema.events.c.series_id
        found = self._source.find()
        with self._source._database.reading() as connection:
            counts = dict(connection.execute(sa.select(owner, sa.func.count()).group_by(owner)).all())
        for series in found:
            if series.n_total and not series.name.startswith(UNFINISHED):  # the others may yet be discarded
                yield series, counts.get(series.id, 0)

    def _forward(self, series: StoredSeries, target: SeriesStore[S], n_events: int) -> None:
        try:
            copy = target.series(series.uuid)
        except NotFound:
            writer = self._create(series, target)
        else:
            if not _is_behind(copy, series, n_events):
                return
            writer = Writer.resume(copy)
        with closing(writer):
            copy = target.series(writer.series_id)  # as it is now that nobody else can append
            before = copy._row["forwarded"]
            self._relabel(copy, series, before)
            events = series.events(after=before["events"])
            forwarded = {"name": series.name, "tags": series.tags, "events": before["events"] + len(events)}
            # The digest describes the whole series, so it comes last.
            columns: JsonObject = {"forwarded": forwarded, "resolutions": series.resolutions, "digest": None}
            for batch in _pieces(series, writer.total.n_total):
                if writer.total.n_total + len(batch) == series.n_total:
                    columns |= {"digest": series.digest, "state": series.state}
                writer.write(Commit(batch, events, columns), PATIENCE)
                events = []
                self.tally.readings += len(batch)
            if writer.total.n_total < series.n_total:
                raise InputError(f"Its reading {writer.total.n_total} or a later one is missing. Run `daq check`.")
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

    def _names(self, series: StoredSeries) -> Iterator[str]:
        bench = series.origin or self._bench
        yield series.name
        yield from editing.numbered(f"{series.name[: LONGEST_NAME - len(bench) - 1]}@{bench}")


def _pieces(series: StoredSeries, start: int) -> Iterator[Batch]:
    """The readings from `start` up to any hole; one empty piece if there are none."""
    if start == series.n_total:
        yield Batch.join([])
    for batch in series.select(start=start).chunks(PIECE):
        if batch.seq[0] != start or batch.seq[-1] != start + len(batch) - 1:
            return
        yield batch
        start += len(batch)


def _is_behind(copy: StoredSeries, series: StoredSeries, n_events: int) -> bool:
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
    if copy.n_total != series.n_total:
        return copy.n_total < series.n_total
    return copy.state != series.state or before != {"name": series.name, "tags": series.tags, "events": n_events}
