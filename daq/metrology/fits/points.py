"""The points of a fit. They are read a chunk at a time, and more than once, so their number does not bound memory."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from daq.metrology.type_a.moments import Floats

_GAPS = 20  # a gap counts from one part in so many of the span
_QUARTILE = 0.6745  # the median magnitude of a standard normal variable


@dataclass(frozen=True, eq=False)
class Points:
    """In the order taken. `u` is the standard uncertainty of each y; `scale` numbers the range that it was read on."""

    x: Floats
    y: Floats
    u: Floats | None = None
    scale: NDArray[np.int64] | None = None


Chunks = Callable[[], Iterable[Points]]


@dataclass
class Extent:
    """What a first pass tells of the points. `distinct` counts values of x only as far as a fit can need them."""

    n: int = 0
    first_x: float = math.nan
    first_y: float = math.nan
    low: float = math.inf
    high: float = -math.inf
    distinct: set[float] = field(default_factory=set)
    in_order: bool = True  # x never turns back
    _last: float = math.nan
    _directions: set[float] = field(default_factory=set)
    _gaps: list[tuple[float, float]] = field(default_factory=list)  # length and end
    _sums: Floats = field(default_factory=lambda: np.zeros(3))  # of x less the first, its square, and its noise²

    @classmethod
    def of(cls, chunks: Chunks, most_distinct: int) -> "Extent":
        extent = cls()
        for points in chunks():
            if points.x.size:
                extent._add(points, most_distinct)
        return extent

    def breaks(self) -> list[float]:
        """Where x goes on after each long gap, if such gaps take up most of its span."""
        span = self.high - self.low
        long = [(length, end) for length, end in self._gaps if length * _GAPS >= span]
        return sorted(end for _, end in long) if sum(length for length, _ in long) > span / 2 else []

    def noise_share(self) -> float:
        """The part of the variance of x that is scatter from one point to the next, and not a real change."""
        total, squares, noise = self._sums
        return float(noise / (squares - total * total / self.n))

    def _add(self, points: Points, most_distinct: int) -> None:
        x = points.x
        if not self.n:
            self.first_x, self.first_y, self._last = float(x[0]), float(points.y[0]), float(x[0])
        self.n += x.size
        self.low, self.high = min(self.low, float(x.min())), max(self.high, float(x.max()))
        if len(self.distinct) < most_distinct:
            self.distinct.update(np.unique(x)[:most_distinct].tolist())
        steps = np.diff(x, prepend=self._last)
        self._last = float(x[-1])
        self._directions |= set(np.sign([steps.min(), steps.max()]).tolist()) - {0.0}
        self.in_order = len(self._directions) < 2
        longest = np.argpartition(steps, -min(_GAPS, x.size))[-_GAPS:]
        self._gaps = sorted([*self._gaps, *zip(steps[longest].tolist(), x[longest].tolist(), strict=True)])[-_GAPS:]
        # Second differences are blind to a ramp, and their median to steps. Those of white noise have 6 σ².
        noise = (np.median(np.abs(np.diff(x, 2))) / _QUARTILE) ** 2 / 6 if x.size > 2 else 0.0
        shifted = x - self.first_x
        self._sums += shifted.sum(), (shifted * shifted).sum(), noise * x.size


def stretch_means(chunks: Chunks, breaks: list[float]) -> Points:
    """One point for each stretch between the breaks."""
    sums = np.zeros((3, len(breaks) + 1))
    scales = np.zeros(len(breaks) + 1, dtype=np.int64)
    for points in chunks():
        stretch = np.searchsorted(breaks, points.x, side="right")
        sums += [np.bincount(stretch, weights, scales.size) for weights in (None, points.x, points.y)]
        scales[stretch] = 0 if points.scale is None else points.scale
    return Points(sums[1] / sums[0], sums[2] / sums[0], scale=scales)
