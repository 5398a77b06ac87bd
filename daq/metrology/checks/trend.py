"""Tests for a progressing influence in a finished series: a slope, a step and settling."""

import math

import numpy as np

from daq.metrology.checks.noise import allow_for_correlation, sum_of_squares
from daq.metrology.checks.quantisation import Floats
from daq.metrology.checks.verdict import Test, student_test
from daq.metrology.remarks import remark

# Below this many readings correlation cannot be told from drift, and readings are taken as independent.
CORRELATION_FROM = 30
_MOST_POINTS = 128


def slope(deviations: Floats, seq: Floats, alpha: float, step: float, *, independent: bool) -> Test:
    """The least-squares slope per reading against its uncertainty, from the noise about the line."""
    name, n = "slope", deviations.size
    if n < 3 or not deviations.any() or seq.min() == seq.max():
        return Test(name=name, remark=remark("note/few-or-equal", fewest=3))
    times = seq - seq.mean()
    spread = sum_of_squares(times)
    gradient = float(np.einsum("i,i", times, deviations)) / spread
    variance, dof, correlated = _noise(deviations - gradient * times, deviations, step, 2, independent)
    u = math.sqrt(variance / spread)
    change = gradient * float(seq.max() - seq.min())
    return student_test(name, gradient / u, dof, alpha, slope=gradient, u=u, change=change, correlated=correlated)


def likeliest_step(deviations: Floats, seq: Floats, alpha: float, step: float, *, independent: bool) -> Test:
    """Student's t at the split that explains most, with the level shared among the splits (Bonferroni)."""
    name, n = "step", deviations.size
    if n < 6 or not deviations.any():
        return Test(name=name, remark=remark("note/few-or-equal", fewest=6))
    before = np.arange(3.0, n - 2)
    weights = before * (n - before) / n
    sums = np.cumsum(deviations)[2:-3]
    best = int(np.argmax(sums**2 / weights))
    split, size = best + 3, float(-sums[best] / weights[best])
    residuals = np.concatenate([part - part.mean() for part in (deviations[:split], deviations[split:])])
    variance, dof, correlated = _noise(residuals, deviations, step, 3, independent)
    u = math.sqrt(variance / weights[best])
    # Three or four readings on the neighbouring digit are a likelier accident than Student's t supposes.
    t = math.copysign(max(abs(size) - step / math.sqrt(weights[best]) / 2, 0.0), size) / u
    return student_test(name, t, dof, alpha, before.size, seq=int(seq[split]), size=size, u=u, correlated=correlated)


def settling(deviations: Floats, alpha: float, step: float) -> Test:
    """The mean of the first readings against the scatter of the second half; the last likewise, if they stray more.

    This finds a curve, such as a warm-up, whose misfit the slope and step tests would take for correlated noise.
    """
    name, n = "settling", deviations.size
    if n < CORRELATION_FROM or not deviations.any():
        return Test(name=name, remark=remark("note/few-or-equal", fewest=CORRELATION_FROM))
    tests = []
    for end, readings in (("first", deviations), ("last", deviations[::-1])):
        count, half = max(2, n // 32), readings[n // 2 :]
        size, rest = float(readings[:count].mean() - half.mean()), half - half.mean()
        r = min(max(_lag_one(rest), 0.0), _most_correlation(half.size))
        variance = max(sum_of_squares(rest) / (half.size - 1), _least_variance(deviations, 2 * step))
        # However slow the noise, the mean of a few readings strays no more than one reading does.
        u = math.sqrt(variance * (1 + 2 / half.size / (1 - r)))
        dof = (half.size - 1) * (1 - r * r) / (1 + r * r)
        tests.append(student_test(name, size / u, dof, alpha, 2, end=end, count=count, size=size, u=u))
    return min(tests, key=lambda test: test.p_value or 0.0)


def _least_variance(deviations: Floats, step: float) -> float:
    """An exact line or step still has the rounding of the display, or of the arithmetic."""
    return max(step**2 / 12, 1e-30 * sum_of_squares(deviations) / deviations.size)


def _noise(
    residuals: Floats, deviations: Floats, step: float, fitted: int, independent: bool
) -> tuple[float, float, bool]:
    """n times the variance of a mean of n residuals, its degrees of freedom, and whether they are correlated."""
    n = residuals.size
    variance = max(sum_of_squares(residuals) / (n - 2), _least_variance(deviations, step))
    if independent or n < CORRELATION_FROM:
        return variance, n - 2, False
    # Averages of neighbours bring out slow noise that the lag-1 correlation of single readings hides.
    length = math.ceil(n / _MOST_POINTS)
    points = residuals[: n - n % length].reshape(-1, length).mean(axis=1)
    correlation = _lag_one(points)
    if _lag_one(residuals) < 1 / math.sqrt(n) and correlation < 2 / math.sqrt(points.size):
        return variance, n - 2, False
    inflation, dof = allow_for_correlation(correlation, points.size, fitted, _most_correlation(points.size))
    return max(length * sum_of_squares(points) / (points.size - 2) * float(inflation), variance), float(dof), True


def _most_correlation(n: int) -> float:
    """That of a straight line. Smoother residuals would otherwise explain away any curve, however steep."""
    return 1 - 3 / n


def _lag_one(residuals: Floats) -> float:
    squares = sum_of_squares(residuals)
    return 1 - sum_of_squares(np.diff(residuals)) / (2 * squares) if squares else 0.0
