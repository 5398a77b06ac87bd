"""The moments of a growing series and its use of ranges, the same to the last bit however it is cut into batches."""

import numpy as np

from daq.metrology.series.digest import RangeUse
from daq.metrology.type_a.moments import Floats, Moments
from daq.metrology.type_b.indications import by_range

_PIECE = 4096

_Sums = tuple[Moments, dict[float | None, tuple[int, float]]]  # and for each range, a count and a sum of magnitudes


class Totals:
    """Rounding depends on where a sum is cut, and batches are cut by the clock. So the cuts are made here, by count."""

    def __init__(self) -> None:
        self._settled: _Sums = Moments(), {}
        self._values, self._ranges = np.empty(0), np.empty(0)  # since the last cut

    def update(self, values: Floats, ranges: Floats) -> None:
        """Take finite readings, with NaN for a range that is unknown."""
        values, ranges = np.concatenate([self._values, values]), np.concatenate([self._ranges, ranges])
        cut = values.size - values.size % _PIECE
        for start in range(0, cut, _PIECE):
            self._settled = self._with(values[start : start + _PIECE], ranges[start : start + _PIECE])
        self._values, self._ranges = values[cut:].copy(), ranges[cut:].copy()

    def so_far(self) -> tuple[Moments, tuple[RangeUse, ...]]:
        moments, sums = self._with(self._values, self._ranges) if self._values.size else self._settled
        return moments, tuple(RangeUse(range_, n, total / n) for range_, (n, total) in sums.items())

    def _with(self, values: Floats, ranges: Floats) -> _Sums:
        moments, sums = self._settled[0], dict(self._settled[1])
        for range_, index in by_range(ranges):
            n, total = sums.get(range_, (0, 0.0))
            on_range = np.abs(values[index])
            sums[range_] = n + on_range.size, total + float(on_range.sum())
        return moments.merge(Moments.of(values)), sums
