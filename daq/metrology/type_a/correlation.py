"""How many independent readings a correlated series is worth.

Zięba and Ramza, Metrology and Measurement Systems 18 (2011), doi 10.2478/v10178-011-0052-x (cited second-hand).
"""

import math
from dataclasses import dataclass

import numpy as np

from daq.metrology.type_a.moments import Floats, Moments

MIN_READINGS = 30
SIGNIFICANT = 1.96  # r₁·√n of independent readings exceeds this in 2.5 % of series
_DIRECT_LAGS = 48  # up to here, a product for each lag is cheaper than one FFT
_BLOCKS = 8192
_RUNNING_LAGS = 64


@dataclass(frozen=True)
class EffectiveSize:
    """`lag1` is None where it was not examined; `lags` is the number of lags summed, 0 for independent readings."""

    n_eff: float
    dof: float
    lag1: float | None = None
    lags: int = 0

    @classmethod
    def independent(cls, n: int, lag1: float | None = None) -> "EffectiveSize":
        return cls(float(n), float(max(n - 1, 0)), lag1)

    @classmethod
    def correlated(cls, n: int, r: Floats) -> "EffectiveSize":
        """`r` holds the autocorrelations from lag 1 up to the last before the first that is not positive."""
        weights = 1 - np.arange(1, r.size + 1) / n
        n_eff = n / (1 + 2 * float((weights * r).sum()))
        dof = n / (1 + 2 * float((r * r).sum())) - 1
        return cls(n_eff, max(dof, 1.0), float(r[0]), r.size)

    def variance_of_mean(self, n: int, m2: float) -> float:
        """u_A² from Σ(x − mean)² of two or more readings; it is s²/n where n_eff = n."""
        return m2 / (n * (self.n_eff - 1))


def is_correlated(lag1: float, n: int) -> bool:
    """Whether a lag-1 correlation is significantly positive."""
    return n >= MIN_READINGS and lag1 * math.sqrt(n) > SIGNIFICANT


def effective_size(values: Floats, independent: bool = False) -> EffectiveSize:
    """Zięba's n_eff and degrees of freedom where finite readings are correlated; otherwise n and n − 1."""
    n = len(values)
    if independent or n < MIN_READINGS:
        return EffectiveSize.independent(n)
    deviations = values - values.mean()
    deviations -= deviations.mean()
    m2 = lagged_product(deviations, 0)
    if m2 == 0:
        return EffectiveSize.independent(n)
    lag1 = lagged_product(deviations, 1) / m2
    if not is_correlated(lag1, n):
        return EffectiveSize.independent(n, lag1)
    return EffectiveSize.correlated(n, _positive_lags(deviations) / m2)


def lagged_product(x: Floats, lag: int) -> float:
    """Σ x[i]·x[i + lag]. Not by BLAS, whose threads stall on a busy machine."""
    return float(np.einsum("i,i", x[: x.size - lag], x[lag:]))


def _positive_lags(deviations: Floats) -> Floats:
    """The lagged products from lag 1 up to the last before the first that is not positive."""
    products: list[float] = []
    for lag in range(1, min(_DIRECT_LAGS, deviations.size) + 1):
        product = lagged_product(deviations, lag)
        if product <= 0:
            return np.array(products)
        products.append(product)

    from scipy import fft

    size = fft.next_fast_len(2 * deviations.size, real=True)
    power = np.abs(fft.rfft(deviations, size)) ** 2
    every: Floats = fft.irfft(power, size)[1 : deviations.size]
    # The products of deviations from their mean sum to less than zero, so there is a first negative one.
    return every[: int(np.argmax(every <= 0))]


class RunningCorrelation:
    """`effective_size` of a stream, in bounded memory.

    It is exact for the first 8192 readings, and after them where the correlation ends within 64 lags. A longer one is
    estimated from the means of blocks, which double in length whenever their store is full.
    """

    def __init__(self) -> None:
        self._origin = 0.0  # the first reading; all sums are of differences from it
        self._n = 0
        self._head, self._tail = np.empty(0), np.zeros(_RUNNING_LAGS)
        self._products = np.zeros(_RUNNING_LAGS)  # from the longest lag down to 1
        self._sums = np.zeros(_BLOCKS)
        self._length = 1

    def update(self, values: Floats) -> None:
        if not self._n:
            self._origin = float(values[0])
        for start in range(0, values.size, _BLOCKS):  # BLAS does not start threads for so few
            self._add(values[start : start + _BLOCKS] - self._origin)

    def size(self, moments: Moments) -> EffectiveSize:
        """`moments` are those of the same readings."""
        n = self._n
        if self._length == 1:
            return effective_size(self._sums[:n])
        mean, lags = (moments.mean - self._origin) + moments.mean_low, np.arange(1, _RUNNING_LAGS + 1)
        ends = np.cumsum(self._head + self._tail[::-1])
        r = (self._products[::-1] + mean * ends - (n + lags) * mean * mean) / (moments.m2 or math.inf)
        if not is_correlated(float(r[0]), n):
            return EffectiveSize.independent(n)
        if r.min() <= 0:
            return EffectiveSize.correlated(n, r[: np.argmax(r <= 0)])
        at_least = EffectiveSize.correlated(n, r)
        means = self._sums[: n // self._length] / self._length
        blocks = effective_size(means)
        variance = blocks.variance_of_mean(means.size, Moments.of(means).m2)
        if variance <= at_least.variance_of_mean(n, moments.m2):
            return at_least
        return EffectiveSize(1 + moments.m2 / (n * variance), blocks.dof)

    def _add(self, x: Floats) -> None:
        joined = np.concatenate((self._tail, x))
        self._products += np.correlate(joined[:-1], x)
        self._tail = joined[-_RUNNING_LAGS:].copy()
        if self._n < _RUNNING_LAGS:
            self._head = np.concatenate((self._head, x[: _RUNNING_LAGS - self._n]))
        while self._n + x.size > self._length * _BLOCKS:
            self._sums = np.append(self._sums[::2] + self._sums[1::2], np.zeros(_BLOCKS // 2))
            self._length *= 2
        block, filled = divmod(self._n, self._length)
        starts = np.arange(-filled, x.size, self._length)
        starts[0] = 0
        self._sums[block : block + starts.size] += np.add.reduceat(x, starts)
        self._n += x.size
