"""A series' readings reduced to what a plot can show. Every column keeps its extremes, so no spike is lost."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from daq.analysis.results import Result
from daq.common.batch import NO_TIME, Batch
from daq.common.times import PAUSE_INTERVALS
from daq.metrology.type_a.moments import Floats
from daq.store.records import Event
from daq_drivers.readings import Flag

COLUMNS = 700
_MARK_COLUMNS = 140  # marks that are any closer cover each other

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Trace:
    """Corrected readings against `x`: the seconds since `start_ns`, or where that is None the readings' numbers."""

    start_ns: int | None
    ends: tuple[float, float]
    line: tuple[Floats, Floats]  # the readings used, with NaN where the line breaks
    outliers: tuple[Floats, Floats]
    overloads: Floats
    unused: Floats  # invalid, held and withdrawn readings
    alarms: Floats
    gaps: Floats  # a row for each: from, to
    paused: float  # the share of the axis that pauses take


def has_times(batch: Batch) -> bool:
    """Whether the readings can be drawn against time: each has one, and they advance."""
    times = batch.time_ns
    return len(times) > 1 and NO_TIME < times[0] < times[-1] and bool((times[1:] >= times[:-1]).all())


def trace_of(batch: Batch, used: Mask, result: Result, events: Iterable[Event], *, timed: bool) -> Trace:
    """`used` picks the readings of the result from a batch that is not empty."""
    start_ns = int(batch.time_ns[0]) if timed else None
    x = batch.seq.astype(np.float64) if start_ns is None else (batch.time_ns - start_ns) / 1e9
    ends = float(x[0]), float(x[-1])

    def places(numbers: Iterable[int | None]) -> NDArray[np.intp]:
        found = np.searchsorted(batch.seq, [number for number in numbers if number is not None])
        return np.unique(np.minimum(found, len(batch) - 1))

    def thinned(which: Mask, columns: int) -> NDArray[np.intp]:
        index = np.flatnonzero(which)
        return index[extremes(x[index], batch.value[index], columns)]

    def marks(at: Floats) -> Floats:
        columns = np.rint((at - ends[0]) * (_MARK_COLUMNS / (ends[1] - ends[0] or 1)))
        return at[np.unique(columns, return_index=True)[1]]

    gross = np.zeros(len(batch), dtype=bool)
    gross[places(outlier.seq for outlier in result.outliers)] = True
    overloads = (batch.flags & int(Flag.OVERLOAD) != 0) & ~batch.is_withdrawn()
    after_gaps = places(event.seq for event in events if event.kind == "gap")
    raised = [event.seq for event in events if event.kind == "alarm" and not event.folded and batch.withdrawn is None]
    alarms = places([*(alarm.seq for alarm in result.stability.alarms), *raised])
    pauses, shown, rejected = _pauses(x), thinned(used, COLUMNS), thinned(gross, _MARK_COLUMNS)
    # A stretch of overloads or withdrawn readings is a gap in the line too.
    resumed = [pauses, after_gaps[_wide(x, after_gaps)], np.flatnonzero(used)[_pauses(x[used])]]
    breaks = np.unique(np.searchsorted(shown, np.concatenate(resumed)))
    correction = result.options.correction
    return Trace(
        start_ns=start_ns,
        ends=ends,
        line=(np.insert(x[shown], breaks, np.nan), np.insert(batch.value[shown] + correction, breaks, np.nan)),
        outliers=(x[rejected], batch.value[rejected] + correction),
        overloads=marks(x[overloads]),
        unused=marks(x[~(used | gross | overloads)]),
        alarms=marks(x[alarms]),
        gaps=_merged(x[np.maximum(after_gaps - 1, 0)], x[after_gaps], (ends[1] - ends[0]) / COLUMNS),
        paused=float((x[pauses] - x[pauses - 1]).sum() / (ends[1] - ends[0] or 1)),
    )


def extremes(x: Floats, y: Floats, columns: int) -> NDArray[np.intp]:
    """The indices of both ends, and of the least and greatest `y` in each of equal columns of the ascending `x`."""
    if len(x) <= 2 * columns:
        return np.arange(len(x))
    starts = np.unique(np.searchsorted(x, np.linspace(x[0], x[-1], columns, endpoint=False)))
    kept = [0, len(x) - 1]
    for start, part in zip(starts, np.split(y, starts[1:]), strict=True):
        kept += [start + part.argmin(), start + part.argmax()]
    return np.unique(kept)


def _pauses(x: Floats) -> NDArray[np.intp]:
    """The index of the reading after each pause that is wide enough to be seen."""
    waits = np.diff(x)
    wide = np.flatnonzero(waits > waits.sum() / COLUMNS)
    if not wide.size:
        return wide
    return wide[waits[wide] > PAUSE_INTERVALS * np.quantile(waits[waits > 0], 0.5, method="lower")] + 1


def _wide(x: Floats, after: NDArray[np.intp]) -> Mask:
    """Which gaps are wider than a column. To break the line at the others would only shred it."""
    return np.asarray(x[after] - x[np.maximum(after - 1, 0)] > (x[-1] - x[0]) / COLUMNS)


def _merged(starts: Floats, stops: Floats, closest: float) -> Floats:
    """Ascending spans, with those joined that a plot could not show apart."""
    if not starts.size:
        return np.empty((0, 2))
    apart = starts[1:] - stops[:-1] > closest
    return np.column_stack([starts[np.r_[True, apart]], stops[np.r_[apart, True]]])
