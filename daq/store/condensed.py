"""Readings as an analysis and a plot need them, in about 12 bytes each where a batch takes 40."""

from collections import Counter
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from daq.common.batch import NO_TIME, Batch
from daq.metrology.type_a.spacing import Intervals
from daq.store.withdrawals import Spans, merged
from daq_drivers.readings import Flag

#: A longer series is outlined in about so many groups, some thirty to each column of a plot.
GROUPS = 20_000
_WHOLE_UP_TO = 10 * GROUPS


class Condensed:
    """Takes chunks in order, whose readings are numbered below `stop` and are at most `most`.

    `value`, `seq` and `range` are those of the readings that count. `marked` holds the others' flags and ranges,
    withdrawn ones apart. `outline` is all of a short series. Of a long one it is the readings that give its course
    in time: each group's ends, its longest and shortest waits, and its first reading of each kind that does not count.
    """

    def __init__(self, chunks: Iterable[Batch], most: int, stop: int, *, paced: bool) -> None:
        self.group = 1 if most <= _WHOLE_UP_TO else -(-most // GROUPS)
        self.n_total = self.n_withdrawn = self._n = 0
        self.flags: Counter[Flag] = Counter()
        self.value, self.range = np.empty(most), np.broadcast_to(np.nan, most)
        self.seq = np.empty(most, dtype=np.int32 if stop < 2**31 else np.int64)
        self._runs: Spans = []
        intervals, outline, marked = Intervals(paced=paced), [], [(np.empty(0, np.int64), np.empty(0))]
        for chunk in filter(len, chunks):
            kept, used = chunk.kept(), chunk.observed()
            self._count(chunk, kept)
            self._keep(used)
            intervals.update(used.time_ns)
            outline.append(chunk if self.group == 1 else chunk[_outline(chunk, self.group)])
            others = ~kept.counted()
            marked.append((kept.flags[others], kept.range[others]))
        self.value, self.seq, self.range = self.value[: self._n], self.seq[: self._n], self.range[: self._n]
        self.spacing, self.outline = intervals.spacing(), Batch.join(outline)
        self.marked = np.concatenate([flags for flags, _ in marked]), np.concatenate([ranges for _, ranges in marked])

    @classmethod
    def of(cls, batch: Batch, *, paced: bool) -> "Condensed":
        return cls([batch], len(batch), int(batch.seq.max(initial=0)), paced=paced)

    def __len__(self) -> int:
        return self.n_total

    @property
    def time_ns(self) -> NDArray[np.int64]:
        """Of the outline, which has the earliest and the latest."""
        return self.outline.time_ns

    def runs(self) -> Spans:
        return merged(self._runs)

    def drawn(self, used: NDArray[np.bool_]) -> Batch:
        """The outline, with the readings that are not `used`, and each group's extremes among those that are."""
        if self.group == 1:
            return self.outline
        picks: list[NDArray[np.intp]] = [np.flatnonzero(~used)]
        for start in range(0, self._n, self.group):
            index: NDArray[np.intp] = start + np.flatnonzero(used[start : start + self.group])
            if index.size:
                values = self.value[index]
                picks.append(index[np.array([0, values.argmin(), values.argmax(), -1])])
        index, known = np.unique(np.concatenate(picks)), self.outline
        index = index[~np.isin(self.seq[index], known.seq)]
        seq, first = self.seq[index].astype(np.int64), int(known.time_ns[0])
        times = np.full(index.size, NO_TIME)
        if (known.time_ns != NO_TIME).all():
            times = first + np.interp(seq, known.seq, known.time_ns - first).astype(np.int64)
        both = Batch.join([known, Batch(seq, times, self.value[index], self.range[index], np.zeros_like(seq))])
        return both[np.argsort(both.seq)]

    def _count(self, chunk: Batch, kept: Batch) -> None:
        self.n_total += len(chunk)
        self.n_withdrawn += len(chunk) - len(kept)
        self._runs += chunk.runs()
        for flag in Flag(int(np.bitwise_or.reduce(kept.flags)) & sum(Flag)):
            self.flags[flag] += int(np.count_nonzero(kept.flags & int(flag)))

    def _keep(self, used: Batch) -> None:
        """A range that never changes is held once."""
        if not len(used):
            return
        place = slice(self._n, self._n + len(used))
        if not self._n:
            self.range = np.broadcast_to(used.range[0], self.range.shape)
        if not (self.range.flags.writeable or np.array_equal(used.range, self.range[place], equal_nan=True)):
            self.range = self.range.copy()
        if self.range.flags.writeable:
            self.range[place] = used.range
        self.value[place], self.seq[place], self._n = used.value, used.seq, place.stop


def _outline(chunk: Batch, group: int) -> NDArray[np.intp]:
    size = len(chunk)
    starts = np.arange(0, size, group)

    def peaks(scores: NDArray[np.generic]) -> NDArray[np.intp]:
        padded = np.pad(scores, (0, starts.size * group - scores.size), mode="edge")
        return np.asarray(starts + padded.reshape(-1, group).argmax(axis=1))

    waits = np.diff(chunk.time_ns.astype(np.float64), append=float(chunk.time_ns[-1]))
    before = np.concatenate([peaks(waits), peaks(-waits)])
    unused, overloads = ~chunk.counted(), (chunk.flags & int(Flag.OVERLOAD) != 0) & ~chunk.is_withdrawn()
    picks = [starts, starts + group - 1, before, before + 1, peaks(overloads), peaks(unused & ~overloads)]
    picks.append(np.array([chunk.time_ns.argmin(), chunk.time_ns.argmax()]))
    return np.unique(np.minimum(np.concatenate(picks), size - 1))
