"""Count, mean, squared deviations and extremes: mergeable, and accurate on a large offset."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

#: Of a longer series, what needs no exactness is taken from a part of its readings.
LONG = 1_000_000
_PIECE = 1 << 16


def pieces(n: int, overlap: int = 0) -> Iterator[slice]:
    """Cuts n readings so that work on them stays in the processor's cache, and needs no second copy of them."""
    return (slice(start, min(start + _PIECE + overlap, n)) for start in range(0, n - overlap, _PIECE))


@dataclass(frozen=True, slots=True)
class Moments:
    """A summary of finite readings. `m2` is Σ(x − mean)², and `mean_low` what rounding took from `mean`."""

    n: int = 0
    mean: float = 0.0
    m2: float = 0.0
    min: float = math.inf
    max: float = -math.inf
    mean_low: float = 0.0

    @classmethod
    def of(cls, values: ArrayLike) -> "Moments":
        """By the corrected two-pass algorithm."""
        x = np.asarray(values, dtype=np.float64)
        n = x.size
        if n == 0:
            return cls()
        if n > _PIECE:
            return functools.reduce(cls.merge, (cls.of(x[piece]) for piece in pieces(n)))
        low, high = float(x.min()), float(x.max())
        if low == high:
            return cls(n, low, 0.0, low, high)
        rough = float(x.sum()) / n
        deviations = x - rough
        rest = float(deviations.sum()) / n
        m2 = float(np.square(deviations, out=deviations).sum()) - n * rest * rest
        mean, mean_low = _two_sum(rough, rest)
        return cls(n, mean, max(m2, 0.0), low, high, mean_low)

    def merge(self, other: "Moments") -> "Moments":
        """The moments of both sets of readings together (Chan's update)."""
        if not (self.n and other.n):
            return self if self.n else other
        n = self.n + other.n
        delta = other.offset_from(self)
        mean, lost = _two_sum(self.mean, delta * other.n / n)
        mean, mean_low = _two_sum(mean, lost + self.mean_low)
        m2 = self.m2 + other.m2 + delta * delta * (self.n * other.n / n)
        return Moments(n, mean, m2, min(self.min, other.min), max(self.max, other.max), mean_low)

    def offset_from(self, other: "Moments") -> float:
        """This mean less the other's, without the digits lost in rounding either."""
        return (self.mean - other.mean) + (self.mean_low - other.mean_low)

    @property
    def std(self) -> float | None:
        """The standard deviation of one reading, with n − 1."""
        return math.sqrt(self.m2 / (self.n - 1)) if self.n > 1 else None


def lag_one(values: Floats, moments: Moments) -> float | None:
    """The autocorrelation of neighbouring readings."""
    if not moments.m2:
        return None
    parts = (values[piece] - moments.mean - moments.mean_low for piece in pieces(values.size, overlap=1))
    return math.fsum(float(np.einsum("i,i", part[1:], part[:-1])) for part in parts) / moments.m2


def _two_sum(a: float, b: float) -> tuple[float, float]:
    """The rounded sum and its exact rounding error (Knuth)."""
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)
