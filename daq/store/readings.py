"""Reads a series' readings back as arrays: by key, a chunk at a time, so that no read holds the store for long."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import sqlalchemy as sa
from numpy.typing import NDArray

from daq.common.batch import NO_TIME, Batch
from daq.common.errors import StoreError
from daq.metrology.type_a.moments import Moments
from daq.store import schema
from daq.store.database import Database
from daq.store.editing import exists
from daq.store.withdrawals import merged

CHUNK = 100_000


@dataclass(frozen=True)
class Selection:
    """The readings of a series with `start <= seq < stop`, and `since_ns <= time < until_ns` where those are given."""

    database: Database
    series_id: int
    start: int
    stop: int
    since_ns: int | None = None
    until_ns: int | None = None
    withdrawn: Sequence[tuple[int, int]] = ()  # they are handed out, and marked

    def chunks(self, size: int = CHUNK, times: bool = True) -> Iterator[Batch]:
        """Leaving out the times, which analysis does not need, saves a third of the time."""
        start, stop = self.span()
        for first in range(start, stop, size):
            with self.database.reading() as connection:
                batch = self.database.select_readings(
                    connection, self.series_id, first, min(first + size, stop), times or self._has_window
                )
                if not len(batch) and not exists(connection, self.series_id):  # a part must not pass for the whole
                    raise StoreError("The series was deleted while it was being read. See `daq list`.")
            if self._has_window:
                batch = batch[self._in_window(batch.time_ns)]
            if len(batch):
                yield batch.marking(self.withdrawn)

    def batch(self, times: bool = True) -> Batch:
        return Batch.join(list(self.chunks(times=times)))

    def values(self) -> NDArray[np.float64]:
        """The observations alone."""
        return np.concatenate([np.empty(0), *(batch.observed().value for batch in self.chunks(times=False))])

    def blocks(self) -> NDArray[np.void]:
        """The summaries of the blocks that the selection touches, as a structured array."""
        block = schema.blocks.c
        counts, statistics = ("first_seq", "n_total", "n"), ("mean", "m2", "min", "max")
        times = [sa.func.coalesce(column, NO_TIME) for column in (block.first_ns, block.last_ns)]
        query = sa.select(*block[(*counts, *statistics)], *times).where(*self._touched()).order_by(block.first_seq)
        dtype = [*((n, "i8") for n in counts), *((n, "f8") for n in statistics), ("first_ns", "i8"), ("last_ns", "i8")]
        with self.database.reading() as connection:
            blocks = self.database.fetch_array(connection, query, np.dtype(dtype))
        if self.withdrawn:
            self._take_out_withdrawn(blocks)
        return blocks

    def runs(self) -> list[tuple[int, int]]:
        """Which readings it has, each run as `start <= seq < stop`. Times that go back can make several of a window."""
        if not self._has_window:
            return merged([(self.start, self.stop)])
        return merged(run for batch in self.chunks() for run in batch.runs())

    def span(self) -> tuple[int, int]:
        """`start` and `stop`, narrowed to the blocks that the time window touches."""
        if not self._has_window:
            return self.start, self.stop
        first = schema.blocks.c.first_seq
        with self.database.reading() as connection:
            low, high = connection.execute(
                sa.select(sa.func.min(first), sa.func.max(first)).where(*self._touched())
            ).one()
        return (0, 0) if low is None else (max(self.start, low), min(self.stop, high + schema.BLOCK_SIZE))

    def _take_out_withdrawn(self, blocks: NDArray[np.void]) -> None:
        """Only the blocks that a withdrawal cuts through are read."""
        starts, edges = blocks["first_seq"], np.ravel(self.withdrawn)
        stops = starts + blocks["n_total"]
        before, after = (np.searchsorted(edges, seq, side="right") for seq in (starts, stops - 1))
        for index in np.flatnonzero((before != after) | (before % 2 == 1)).tolist():
            moments = Moments()
            if before[index] != after[index]:
                block = replace(self, start=int(starts[index]), stop=int(stops[index]), since_ns=None, until_ns=None)
                moments = Moments.of(block.values())
            blocks["n"][index] = moments.n
            for name in ("mean", "m2", "min", "max"):
                blocks[name][index] = getattr(moments, name) if moments.n else np.nan

    @property
    def _has_window(self) -> bool:
        return self.since_ns is not None or self.until_ns is not None

    def _in_window(self, time_ns: NDArray[np.int64]) -> NDArray[np.bool_]:
        inside = time_ns > NO_TIME if self.since_ns is None else time_ns >= self.since_ns
        return inside if self.until_ns is None else inside & (time_ns < self.until_ns)

    def _touched(self) -> Iterator[sa.ColumnElement[bool]]:
        block = schema.blocks.c
        yield block.series_id == self.series_id
        yield block.first_seq.between(self.start - schema.BLOCK_SIZE + 1, self.stop - 1)
        if self.since_ns is not None:
            yield block.last_ns >= self.since_ns
        if self.until_ns is not None:
            yield block.first_ns < self.until_ns
