"""Decision rules for a limit of ±L, and the global risks that they leave."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from daq.metrology.type_a.moments import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)
_REACH = 8.0  # standard uncertainties, beyond which no error of measurement is expected
_SPREADS = np.geomspace(0.3, 3, 241)


def guard_band(rule: str, limit: float, u95: float) -> float:
    """What is taken off the limit: nothing, U (ILAC G8), or M·U (Dobbert 2008; method 6 of the Z540.3 handbook)."""
    if rule == "method-6":
        return u95 * max(1.04 - math.exp(0.38 * math.log(limit / u95) - 0.54), 0.0)  # M is negative above TUR 4.59
    return 0.0 if rule == "simple" else u95


def false_accept(limit: float, acceptance: float, u: float, spread: ArrayLike) -> Floats:
    """The share of all devices that are outside the limit and accepted (JCGM 106, 9.5).

    Their errors are normal about zero with the standard deviation `spread`, and are measured with the uncertainty `u`.
    """
    sigma = np.asarray(spread, dtype=np.float64)[..., np.newaxis]
    half = max(acceptance + _REACH * u - limit, 0.0) / 2 if acceptance > 0 else 0.0
    x = limit + half * (_NODES + 1)
    accepted = special.ndtr((acceptance - x) / u) - special.ndtr((-acceptance - x) / u)
    density = np.exp(-0.5 * (x / sigma) ** 2) / (sigma * math.sqrt(2 * math.pi))
    return np.asarray(2 * half * (density * accepted * _WEIGHTS).sum(axis=-1))


def worst_false_accept(limit: float, acceptance: float, u: float) -> float:
    """The largest over all spreads, since a laboratory seldom knows that of the devices it gets."""
    return float(false_accept(limit, acceptance, u, _SPREADS * max(limit, math.sqrt(limit * u))).max())
