"""A series thinned for a plot. Each point keeps its extremes, so no spike is lost."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from daq.common.batch import NO_TIME
from daq.store.readings import Selection

MOST_READ = 200_000  # longer stretches are drawn from the block summaries, whole blocks at the edges


@dataclass(frozen=True)
class Overview:
    """For each run of consecutive readings: its first `seq` and time, and the statistics of its `n` observations."""

    seq: NDArray[np.int64]
    time_ns: NDArray[np.int64]
    n: NDArray[np.int64]
    mean: NDArray[np.float64]
    min: NDArray[np.float64]
    max: NDArray[np.float64]

    def to_dict(self) -> dict[str, list[float | None]]:
        """Plain lists, with None for a missing time or number."""
        columns = {column.name: getattr(self, column.name).tolist() for column in fields(self)}
        return {name: [None if x != x or x == NO_TIME else x for x in column] for name, column in columns.items()}


def overview(selection: Selection, points: int) -> Overview:
    """At most `points` runs."""
    start, stop = selection.span()
    if stop - start > MOST_READ:
        blocks = selection.blocks()
        fine = Overview(*(blocks[name] for name in ("first_seq", "first_ns", "n", "mean", "min", "max")))
    else:
        batch = selection.batch()
        observed = batch.counted()
        value = np.where(observed, batch.value, np.nan)
        fine = Overview(batch.seq, batch.time_ns, observed.astype(np.int64), value, value, value)
    if len(fine.seq) <= points:
        return fine
    edges = np.arange(0, len(fine.seq), -(-len(fine.seq) // points))
    n = np.add.reduceat(fine.n, edges)
    mean = np.add.reduceat(np.nan_to_num(fine.mean) * fine.n, edges) / np.where(n > 0, n, np.nan)
    low, high = np.fmin.reduceat(fine.min, edges), np.fmax.reduceat(fine.max, edges)
    return Overview(fine.seq[edges], fine.time_ns[edges], n, mean, low, high)
