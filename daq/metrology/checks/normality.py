"""Normality: the composite criterion and Pearson's χ² (GOST R 8.736), allowing for the display step."""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from daq.metrology.checks.quantisation import Floats, bin_edges, count_between
from daq.metrology.checks.verdict import Test, chi_square_test
from daq.metrology.remarks import remark
from daq.metrology.type_a.moments import LONG, Moments

_FEWEST, _PEARSON_FROM = 11, 50
_FEWEST_EXPECTED = 5
_MOST_CORRELATION = 0.2
_TOO_COARSE = remark("note/coarse")

# Bounds of Geary's ratio d at n = 11, 16, ... 51, for the level q1.
_Q1 = 0.02
_D_SIZES = range(11, 52, 5)
_D_BOUNDS = (
    (0.6675, 0.6829, 0.6950, 0.7040, 0.7110, 0.7167, 0.7216, 0.7256, 0.7291),
    (0.9359, 0.9137, 0.9001, 0.8901, 0.8826, 0.8769, 0.8722, 0.8682, 0.8648),
)
# Up to n readings: how many may lie beyond the normal quantile of P, and P at each of the levels q2.
_Q2 = (0.01, 0.02, 0.05)
_TAILS = (
    (14, 1, (0.99, 0.98, 0.97)),
    (20, 1, (0.99, 0.99, 0.98)),
    (22, 2, (0.98, 0.97, 0.96)),
    (23, 2, (0.98, 0.98, 0.96)),
    (27, 2, (0.98, 0.98, 0.97)),
    (35, 2, (0.99, 0.98, 0.98)),
    (49, 2, (0.99, 0.99, 0.98)),
)


def check_normality(values: Floats, *, alpha: float, step: float | None, correlated: bool = False) -> Test | None:
    """Test finite readings from which gross errors are gone. None for ten readings or fewer.

    The level is held within 2 to 10 %. Correlated readings are thinned first, as both tests need independence.
    """
    n = len(values)
    if n < _FEWEST:
        return None
    stride = _stride(values) if correlated else 1
    used = values[::stride]
    if used.size < _FEWEST:
        return Test(name=_name(n), remark=remark("note/few-independent"))
    if used.min() == used.max():
        return Test(name=_name(used.size), remark=_TOO_COARSE)
    # A reading as the origin keeps the grid, and the digits on a large offset.
    some = used[:: used.size // LONG + 1]
    origin, level = float(np.partition(some, some.size // 2)[some.size // 2]), min(max(alpha, 0.02), 0.10)
    if used.size < _PEARSON_FROM:
        test = _composite(used - origin, level, step or 0.0)
    else:
        test = _pearson(used, origin, level, step or 0.0)
    if stride > 1 and test.passed is not None:
        return replace(test, remark=remark("note/thinned", stride=stride))
    return test


def _stride(values: Floats) -> int:
    """Doubles until the readings that it picks are no longer alike."""
    stride = 1
    while (picked := values[::stride][:LONG]).size >= _FEWEST:
        if np.mean(np.diff(picked) ** 2) >= 2 * (1 - _MOST_CORRELATION) * picked.var():
            break
        stride *= 2
    return stride


def skewness_of(values: Floats) -> float:
    deviations = values[:: values.size // LONG + 1] - values.mean()
    return float(np.mean((deviations / (deviations.std() or 1.0)) ** 3))


def _name(n: int) -> str:
    return "composite criterion" if n < _PEARSON_FROM else "Pearson's χ²"


def _composite(values: Floats, alpha: float, step: float) -> Test:
    """Both parts must pass: Geary's ratio d within its bounds, and few enough readings in the tails."""
    n, std = values.size, float(values.std(ddof=1))
    if std < 0.75 * step or np.unique(values).size < 4:
        return Test(name=_name(n), remark=_TOO_COARSE)
    column = sum(round(_Q1 + q2, 2) <= alpha for q2 in _Q2[1:])  # the two parts share the level
    distances = np.abs(values - values.mean())
    blur = step if step > std / 3 else 0.0
    d = _geary_ratio(distances, blur)
    lower, upper = (float(np.interp(n, _D_SIZES, bounds)) for bounds in _D_BOUNDS)
    allowed, coverage = next((allowed, by_level[column]) for most, allowed, by_level in _TAILS if n <= most)
    z = float(special.ndtri((1 + coverage) / 2))
    beyond = int(np.count_nonzero(distances - blur / 2 > z * std))
    tails = {"z": z, "beyond": beyond, "allowed_beyond": allowed}
    return Test(
        name=_name(n),
        statistic=d,
        critical=upper,
        passed=lower < d <= upper and beyond <= allowed,
        remark=remark("note/tails", beyond=beyond, z=z, allowed=allowed) if beyond > allowed else None,
        extras={"symbol": "d", "critical_lower": lower, "n": n, "q1": _Q1, "q2": _Q2[column], **tails},
    )


def _geary_ratio(distances: Floats, step: float) -> float:
    """Mean absolute over root-mean-square deviation, with each reading spread evenly over its display step."""
    absolute = np.where(distances < step / 2, step / 4 + distances**2 / step, distances) if step else distances
    return float(absolute.mean() / math.sqrt(np.mean(distances**2) + step**2 / 12))


def _pearson(values: Floats, origin: float, alpha: float, step: float) -> Test:
    moments = Moments.of(values)
    n, mean, variance = moments.n, (moments.mean - origin) + moments.mean_low, moments.m2 / (moments.n - 1)
    if variance < step**2 / 6:
        return Test(name=_name(n), remark=_TOO_COARSE)
    std = math.sqrt(variance - step**2 / 12)  # Sheppard's correction
    low, high = max(moments.min - origin, mean - 4 * std), min(moments.max - origin, mean + 4 * std)
    edges = bin_edges(round(low / step) * step if step else low, high, n, step)[1:-1]
    edges = edges[_well_filled(n * special.ndtr((edges - mean) / std), n)]
    dof = edges.size - 2
    if dof < 1:
        return Test(name=_name(n), remark=_TOO_COARSE)
    z = (edges - mean) / std
    observed, expected = count_between(values, edges, origin), n * np.diff(special.ndtr(z), prepend=0, append=1)
    statistic = _chi_square((observed - expected) / np.sqrt(expected), z, expected)
    counts = {"observed": observed.tolist(), "expected": expected.tolist()}
    return chi_square_test(_name(n), statistic, dof, alpha, "χ²", n=n, level=alpha, **counts)


def _well_filled(expected_below: Floats, n: int) -> list[int]:
    """The edges to keep so that no bin expects fewer than five readings."""
    kept, filled = [], 0.0
    for index, below in enumerate(expected_below.tolist()):
        if min(below - filled, n - below) >= _FEWEST_EXPECTED:
            kept.append(index)
            filled = below
    return kept


def _chi_square(residuals: Floats, z: Floats, expected: Floats) -> float:
    """Pearson's sum, less what refitting the mean and s to the bins would remove (Dzhaparidze and Nikulin).

    With the mean and s of the ungrouped readings the plain sum exceeds χ² with bins − 3 degrees of freedom too often.
    """
    density = np.exp(-(z**2) / 2)
    slopes = np.diff([density, z * density], prepend=0, append=0).T / np.sqrt(expected)[:, None]
    rest = residuals - slopes @ np.linalg.lstsq(slopes, residuals)[0]
    return float(rest @ rest)
