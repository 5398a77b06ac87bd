"""How readings are spaced in time, summed up in constant memory."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_NO_TIME = np.iinfo(np.int64).min  # NumPy's NaT
_GAP_OCTAVES = 3  # an interval this many doublings above the median is a gap
_JITTER, _JITTER_NS = 0.25, 1e9


@dataclass(frozen=True)
class Spacing:
    """`period` is the usual interval in seconds, gaps apart. An instrument gives `paced` readings, `steady` if even.

    `dof` is (ΣΔt)²/ΣΔt²: the number of independent steps in which a random walk shows itself. It is n − 1 for even
    spacing, and 1 for two sittings far apart.
    """

    period: float | None = None
    dof: float = math.inf
    steady: bool = False
    paced: bool = False


UNTIMED = Spacing()


class Intervals:
    """Gathers the intervals between times in nanoseconds. `paced` is False for readings that a person took."""

    def __init__(self, *, paced: bool = False) -> None:
        self._paced = paced
        self._last: int | None = None
        self._counts, self._totals = np.zeros(66), np.zeros(66)  # by octave
        self._squares = 0.0

    def update(self, time_ns: NDArray[np.int64]) -> None:
        time_ns = time_ns[time_ns != _NO_TIME]
        if not time_ns.size:
            return
        times = time_ns if self._last is None else np.append(self._last, time_ns)
        self._last, intervals = int(time_ns[-1]), np.abs(np.diff(times).astype(np.float64))
        octaves = np.frexp(intervals)[1]
        self._counts += np.bincount(octaves, minlength=self._counts.size)
        self._totals += np.bincount(octaves, intervals, self._totals.size)
        self._squares += float(np.einsum("i,i", intervals, intervals))

    def spacing(self) -> Spacing:
        count, total = float(self._counts.sum()), float(self._totals.sum())
        if not total:
            return Spacing(steady=self._paced, paced=self._paced)
        positive = np.cumsum(self._counts[1:])  # a coarse clock gives several readings one time
        usual = slice(int(positive.searchsorted(positive[-1] / 2)) + 2 + _GAP_OCTAVES)
        period = float(self._totals[usual].sum() / self._counts[usual].sum()) / 1e9
        deviation = math.sqrt(max(self._squares / count - (total / count) ** 2, 0.0))
        # A computer's own hesitations are no gaps, and must not make one seeded series give two results.
        even = deviation <= max(_JITTER * total / count, _JITTER_NS / math.sqrt(count))
        return Spacing(period, math.inf if even else total**2 / self._squares, self._paced and even, self._paced)
