"""Abbe's criterion for a drift."""

import functools
import math

import numpy as np

from daq.metrology.checks.noise import successive_squares
from daq.metrology.checks.quantisation import Floats
from daq.metrology.checks.verdict import Test
from daq.metrology.remarks import remark

_EXACT_UP_TO = 20
_LOG_STEP = 0.25


def abbe(values: Floats, squares: float, alpha: float, step: float) -> Test:
    """Half the mean squared successive difference over the variance, from Σ(x − x̄)². A drift takes it below 1."""
    name, n = "Abbe's criterion", values.size
    if n < 4 or not squares:
        return Test(name=name, remark=remark("note/few-or-equal", fewest=4))
    ratio, extras = successive_squares(values) / (2 * squares), {"symbol": "A"}
    if squares / (n - 1) < step**2 / 4:
        return Test(name=name, statistic=ratio, remark=remark("note/below-step"), extras=extras)
    p_value = _chance_below(ratio, n)
    return Test(name, ratio, p_value=p_value, critical=_critical(n, alpha), passed=p_value >= alpha, extras=extras)


def _chance_below(ratio: float, n: int) -> float:
    """The ratio's distribution function for n independent normal readings."""
    from scipy import special

    if n > _EXACT_UP_TO:  # a beta distribution with the ratio's exact range and variance
        reach = math.cos(math.pi / n)
        shape = (reach**2 * (n * n - 1) / (n - 2) - 1) / 2
        return float(special.betainc(shape, shape, min(max((ratio - 1 + reach) / (2 * reach), 0.0), 1.0)))
    # The chance that Σ (1 − cos(πk/n) − ratio)·z_k² is negative, by Imhof's integral over log u.
    terms = np.outer(np.exp(np.arange(-25, 25, _LOG_STEP)), 1 - np.cos(np.pi * np.arange(1, n) / n) - ratio)
    integrand = np.sin(np.arctan(terms).sum(axis=1) / 2) * np.exp(-np.log1p(terms**2).sum(axis=1) / 4)
    return min(max(0.5 - _LOG_STEP * float(integrand.sum()) / math.pi, 0.0), 1.0)


@functools.lru_cache(maxsize=64)
def _critical(n: int, alpha: float) -> float:
    """By bisection, which spares every analysis the import of scipy.optimize."""
    low, high = 0.0, 2.0
    while high - low > 1e-10:
        middle = (low + high) / 2
        low, high = (middle, high) if _chance_below(middle, n) < alpha else (low, middle)
    return low
