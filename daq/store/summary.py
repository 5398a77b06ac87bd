"""The summary kept for each block of readings and for each whole series."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Self

import sqlalchemy as sa

from daq.common.batch import NO_TIME, Batch
from daq.metrology.type_a.moments import Moments
from daq.store.schema import BLOCK_SIZE


@dataclass(frozen=True)
class Summary:
    """How many readings, the moments of those that are observations, and the earliest and latest time."""

    n_total: int = 0
    moments: Moments = field(default_factory=Moments)
    first_ns: int | None = None
    last_ns: int | None = None

    @classmethod
    def of(cls, batch: Batch) -> Self:
        times = batch.time_ns[batch.time_ns != NO_TIME]
        span = (int(times.min()), int(times.max())) if len(times) else (None, None)
        as_stored = replace(batch, withdrawn=None)
        return cls(len(batch), Moments.of(as_stored.observed().value), *span)

    @classmethod
    def from_row(cls, row: sa.RowMapping) -> Self:
        moments = Moments(row["n"], row["mean"], row["m2"], row["min"], row["max"]) if row["n"] else Moments()
        return cls(row["n_total"], moments, row["first_ns"], row["last_ns"])

    def merge(self, other: Self) -> Self:
        times = [time for time in (self.first_ns, self.last_ns, other.first_ns, other.last_ns) if time is not None]
        moments = self.moments.merge(other.moments)
        return type(self)(self.n_total + other.n_total, moments, min(times, default=None), max(times, default=None))

    def to_row(self) -> dict[str, float | None]:
        n = self.moments.n
        statistics = {name: getattr(self.moments, name) if n else None for name in ("mean", "m2", "min", "max")}
        return {"n_total": self.n_total, "n": n, **statistics, "first_ns": self.first_ns, "last_ns": self.last_ns}


def by_block(batch: Batch) -> Iterator[tuple[int, Summary]]:
    """For each block that consecutive readings fall in, its first `seq` and the summary of their part in it."""
    if len(batch):
        first = int(batch.seq[0])
        for start in range(first - first % BLOCK_SIZE, first + len(batch), BLOCK_SIZE):
            yield start, Summary.of(batch[max(start - first, 0) : start - first + BLOCK_SIZE])
