"""The constants of control charts, from the distributions of the range and of s for normal values (ISO 7870-2)."""

import math
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from daq.metrology.type_a.moments import Floats

_STEP = 0.05


def c4(n: int) -> float:
    """The mean of s, in units of σ."""
    return math.sqrt(2 / (n - 1)) * math.exp(math.lgamma(n / 2) - math.lgamma((n - 1) / 2))


def d2(n: int) -> float:
    """The mean range, to the three decimals of the tables, which published limits and other programs use."""
    return round(_moments(n)[0], 3)


def d3(n: int) -> float:
    """The standard deviation of the range."""
    return _moments(n)[1]


def range_cdf(widths: ArrayLike, n: int) -> Floats:
    """P(R ≤ w) = n ∫ φ(x)·(Φ(x + w) − Φ(x))ⁿ⁻¹ dx."""
    x = np.arange(-9, 9, _STEP)
    between = special.ndtr(x + np.reshape(widths, (-1, 1))) - special.ndtr(x)
    found: Floats = between ** (n - 1) @ np.exp(-(x**2) / 2) * (n * _STEP / math.sqrt(2 * math.pi))
    return found


@cache
def _moments(n: int) -> tuple[float, float]:
    nodes, weights = np.polynomial.legendre.leggauss(64)
    widths, weights = 7 * (nodes + 1), 7 * weights
    beyond = 1 - range_cdf(widths, n)
    mean = float(weights @ beyond)
    return mean, math.sqrt(float(weights @ (2 * widths * beyond)) - mean**2)
