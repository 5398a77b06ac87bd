"""A series thinned for the dashboard's trend: corrected like its figures, and in pieces where it paused."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from daq.analysis.stored import Series
from daq.common.times import PAUSE_INTERVALS
from daq.store.overview import overview

_COLUMNS = 500  # a pause that is narrower than one of these cannot be seen
_PARTS = 16


class _Run(NamedTuple):
    """Consecutive readings that make one point."""

    seq: int
    time_ns: int | None
    mean: float | None
    min: float | None
    max: float | None


def trend(series: Series, start: int, stop: int, points: int, correction: float) -> dict[str, list[float | None]]:
    """About `points` points. No line leads to those in `breaks`, and no point holds readings from both sides of one."""
    runs = _runs(series, start, stop - 1, points) + _runs(series, max(stop - 1, start), stop, 1)
    pieces = list(_Pauses(series, runs).split(runs)) if _is_timed(runs) else [(run, False) for run in runs]
    columns: dict[str, list[float | None]] = {key: [getattr(run, key) for run, _ in pieces] for key in _Run._fields}
    for key in ("mean", "min", "max"):
        columns[key] = [None if value is None else value + correction for value in columns[key]]
    return columns | {"breaks": [index + 1 for index, (_, pauses) in enumerate(pieces) if pauses]}


def _runs(series: Series, start: int, stop: int, points: int) -> list[_Run]:
    columns = overview(series.select(start=start, stop=stop), points).to_dict()
    return list(map(_Run._make, zip(*(columns[key] for key in _Run._fields), strict=True)))


def _is_timed(runs: list[_Run]) -> bool:
    times = [run.time_ns for run in runs if run.time_ns is not None]
    return len(times) == len(runs) > 1 and times == sorted(times) and times[0] < times[-1]


def _between(run: _Run, following: _Run) -> tuple[int, int]:
    """The readings and the nanoseconds from one to the other."""
    return following.seq - run.seq, (following.time_ns or 0) - (run.time_ns or 0)


class _Pauses:
    def __init__(self, series: Series, runs: list[_Run]) -> None:
        self._series = series
        self._narrowest = _between(runs[0], runs[-1])[1] / _COLUMNS
        paces = [wait / count for count, wait in map(_between, runs, runs[1:]) if wait]
        self._usual = float(np.quantile(paces, 0.5, method="lower"))
        self._gaps = [event.seq or 0 for event in series.events() if event.kind == "gap"]

    def split(self, runs: list[_Run]) -> Iterator[tuple[_Run, bool]]:
        """Each run, and whether a pause follows it. A run that may hold one is cut up until the pause is found."""
        for run, following in pairwise(runs):
            count, wait = _between(run, following)
            excess = wait - count * self._usual
            if excess <= self._narrowest or not (
                excess > (PAUSE_INTERVALS - 1) * self._usual or self._lost(run, count)
            ):
                yield run, False
            elif count == 1:
                yield run, True
            else:
                parts = _runs(self._series, run.seq, following.seq, _PARTS)
                yield from list(self.split([*parts, following]))[:-1] if _is_timed(parts) else [(run, True)]
        yield runs[-1], False

    def _lost(self, run: _Run, count: int) -> bool:
        return any(run.seq < seq <= run.seq + count for seq in self._gaps)
