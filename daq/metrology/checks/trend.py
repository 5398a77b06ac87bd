"""Tests for a progressing influence in a finished series: a slope, a step and settling."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from daq.metrology.checks.noise import allow_for_correlation, successive_squares, sum_of_squares
from daq.metrology.checks.quantisation import Floats
from daq.metrology.checks.verdict import Test, student_test
from daq.metrology.inputs.sample import Readings
from daq.metrology.remarks import remark
from daq.metrology.type_a.moments import Moments, pieces

# Below this many readings correlation cannot be told from drift, and readings are taken as independent.
CORRELATION_FROM = 30
_MOST_POINTS = 128


class _Noise(NamedTuple):
    """n times the variance of a mean of n residuals, its degrees of freedom, and whether they are correlated."""

    variance: float
    dof: float
    correlated: bool


@dataclass(frozen=True)
class Trend:
    """The tests of finite readings with these moments and this display step. They work a piece at a time."""

    readings: Readings
    moments: Moments
    alpha: float
    step: float
    independent: bool

    def slope(self) -> Test:
        """The least-squares slope per reading against its uncertainty, from the noise about the line."""
        name, n, seq = "slope", self.moments.n, self.readings.seq
        if n < 3 or not self.moments.m2 or seq.min() == seq.max():
            return Test(name=name, remark=remark("note/few-or-equal", fewest=3))
        middle, spread, product = float(seq.mean()), 0.0, 0.0
        for piece in pieces(n):
            times = seq[piece].astype(np.float64) - middle
            spread += sum_of_squares(times)
            product += float(np.einsum("i,i", times, self._deviations(piece)))
        gradient = product / spread
        variance, dof, correlated = self._noise(lambda piece: gradient * (seq[piece] - middle), 2)
        u, change = math.sqrt(variance / spread), gradient * float(seq.max() - seq.min())
        return student_test(
            name, gradient / u, dof, self.alpha, slope=gradient, u=u, change=change, correlated=correlated
        )

    def likeliest_step(self) -> Test:
        """Student's t at the split that explains most, with the level shared among the splits (Bonferroni)."""
        name, n = "step", self.moments.n
        if n < 6 or not self.moments.m2:
            return Test(name=name, remark=remark("note/few-or-equal", fewest=6))
        split, early = self._best_split()
        weight = split * (n - split) / n
        size, levels = -early / weight, (early / split, -early / (n - split))
        variance, dof, correlated = self._noise(lambda p: np.where(np.arange(p.start, p.stop) < split, *levels), 3)
        u, seq = math.sqrt(variance / weight), int(self.readings.seq[split])
        # Three or four readings on the neighbouring digit are a likelier accident than Student's t supposes.
        t = math.copysign(max(abs(size) - self.step / math.sqrt(weight) / 2, 0.0), size) / u
        return student_test(name, t, dof, self.alpha, n - 5, seq=seq, size=size, u=u, correlated=correlated)

    def settling(self) -> Test:
        """The mean of the first readings against the scatter of the second half; the last likewise, if they stray more.

        This finds a curve, such as a warm-up, whose misfit the slope and step tests would take for correlated noise.
        """
        name, n, values = "settling", self.moments.n, self.readings.values
        if n < CORRELATION_FROM or not self.moments.m2:
            return Test(name=name, remark=remark("note/few-or-equal", fewest=CORRELATION_FROM))
        count, tests = max(2, n // 32), []
        for end, edge, rest in (
            ("first", values[:count], values[n // 2 :]),
            ("last", values[-count:], values[: n - n // 2]),
        ):
            half = Moments.of(rest)
            size = Moments.of(edge).offset_from(half)
            r = min(max(_lag_one(half.m2, successive_squares(rest)), 0.0), _most_correlation(half.n))
            variance = max(half.m2 / (half.n - 1), self._least_variance(2 * self.step))
            # However slow the noise, the mean of a few readings strays no more than one reading does.
            u = math.sqrt(variance * (1 + 2 / half.n / (1 - r)))
            dof = (half.n - 1) * (1 - r * r) / (1 + r * r)
            tests.append(student_test(name, size / u, dof, self.alpha, 2, end=end, count=count, size=size, u=u))
        return min(tests, key=lambda test: test.p_value or 0.0)

    def _deviations(self, piece: slice) -> Floats:
        return (self.readings.values[piece] - self.moments.mean) - self.moments.mean_low

    def _best_split(self) -> tuple[int, float]:
        """How many readings come before it, at least three from either end, and the sum of their deviations."""
        n, total, best = self.moments.n, 0.0, (-1.0, 3, 0.0)
        for piece in pieces(n - 3):
            sums, before = total + np.cumsum(self._deviations(piece)), np.arange(piece.start + 1.0, piece.stop + 1)
            explained = sums * sums / (before * (n - before))
            explained[: max(2 - piece.start, 0)] = -1
            at, total = int(explained.argmax()), float(sums[-1])
            if explained[at] > best[0]:
                best = float(explained[at]), piece.start + at + 1, float(sums[at])
        return best[1:]

    def _least_variance(self, step: float) -> float:
        """An exact line or step still has the rounding of the display, or of the arithmetic."""
        return max(step**2 / 12, 1e-30 * self.moments.m2 / self.moments.n)

    def _noise(self, fitted_at: Callable[[slice], Floats], fitted: int) -> _Noise:
        n, length = self.moments.n, math.ceil(self.moments.n / _MOST_POINTS)
        squares, jumps, last, sums = 0.0, 0.0, None, np.zeros(_MOST_POINTS + 1)
        for piece in pieces(n):
            residuals = self._deviations(piece) - fitted_at(piece)
            squares += sum_of_squares(residuals)
            jumps += successive_squares(residuals) + (0.0 if last is None else (float(residuals[0]) - last) ** 2)
            last, (first, filled) = float(residuals[-1]), divmod(piece.start, length)
            starts = np.maximum(np.arange(-filled, residuals.size, length), 0)
            sums[first : first + starts.size] += np.add.reduceat(residuals, starts)
        plain = _Noise(max(squares / (n - 2), self._least_variance(self.step)), n - 2, False)
        if self.independent or n < CORRELATION_FROM:
            return plain
        # Averages of neighbours bring out slow noise that the lag-1 correlation of single readings hides.
        points = sums[: n // length] / length
        correlation = _lag_one(sum_of_squares(points), successive_squares(points))
        if _lag_one(squares, jumps) < 1 / math.sqrt(n) and correlation < 2 / math.sqrt(points.size):
            return plain
        inflation, dof = allow_for_correlation(correlation, points.size, fitted, _most_correlation(points.size))
        variance = length * sum_of_squares(points) / (points.size - 2) * float(inflation)
        return _Noise(max(variance, plain.variance), float(dof), True)


def _most_correlation(n: int) -> float:
    """That of a straight line. Smoother residuals would otherwise explain away any curve, however steep."""
    return 1 - 3 / n


def _lag_one(squares: float, successive: float) -> float:
    return 1 - successive / (2 * squares) if squares else 0.0
