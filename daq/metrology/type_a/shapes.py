"""The 26 shapes of noise that a series is weighed against. The list and its priors are our own, chosen by simulation.

A shape says that the cosine component j has the variance σ²·g_j, and the mean σ²·h/n. Where noise wanders, h is the
Allan variance carried forward to the series' own length (NIST SP 1065). κ is a corner, in half cycles per series.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from daq.metrology.type_a.moments import Floats

_CORNERS = 2.0 ** np.arange(8)
_FAMILIES = (
    ("white", 1, 0.60),
    ("flicker", 8, 0.01),  # over white noise
    ("flicker", 1, 0.04),
    ("walk", 8, 0.01),  # over white noise
    ("walk", 1, 0.04),
    ("autoregressive", 7, 0.16 / 7),
)

#: The family and the prior probability of each shape. White noise comes first.
FAMILY = np.array([name for name, count, _ in _FAMILIES for _ in range(count)])
PRIOR = np.array([prior for _, count, prior in _FAMILIES for _ in range(count)])


class Shapes(NamedTuple):
    """A row of `g`, and an entry of the others, for each shape."""

    g: Floats
    h: Floats
    log_determinant: Floats


@functools.lru_cache(maxsize=16)
def shapes(n: int, q: int) -> Shapes:
    f = 2 * n / math.pi * np.sin(math.pi * np.arange(1, q + 1) / (2 * n))
    kappa, flicker, walk = _CORNERS[:, None], 2 * math.log(2), math.pi**2 / 3
    g = np.vstack([np.ones(q), 1 + kappa / f, 1 / f, 1 + (kappa / f) ** 2, 1 / f**2, 1 / (1 + (f / kappa[1:]) ** 2)])
    b = math.pi * _CORNERS[1:] / n
    log_r = -2 * np.arcsinh(b / 2)  # r = 1 + b²/2 − b·√(1 + b²/4), without its cancellation
    autoregressive = 1 - 2 * np.exp(log_r) * np.expm1(n * log_r) / (n * np.expm1(2 * log_r))
    h = np.hstack([1, 1 + flicker * _CORNERS, flicker, 1 + walk * _CORNERS**2, walk, autoregressive])
    return Shapes(g, h, np.log(g).sum(axis=1))
