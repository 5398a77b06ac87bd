"""How far the mean of correlated points can stray by chance. The monitor and the stability tests share this."""

import numpy as np
from numpy.typing import ArrayLike

from daq.metrology.checks.quantisation import Floats
from daq.metrology.type_a.moments import pieces


def allow_for_correlation(
    correlation: ArrayLike, n: ArrayLike, fitted: int, most: float = 0.9999
) -> tuple[Floats, Floats]:
    """The factor on the variance of a mean, and its degrees of freedom, for first-order autoregressive noise.

    The lag-1 correlation of n residuals of a fit with `fitted` parameters is too low on average, and uncertain.
    It is raised by its bias and by one standard error, since an underestimate is what causes false alarms,
    but not above `most`.
    """
    r, count = np.maximum(correlation, 0.0), np.asarray(n, dtype=np.float64)
    r = np.minimum(r + fitted * (1 + 2 * r) / count + np.sqrt(np.abs(1 - r * r) / count), most)
    return (1 + r) / (1 - r), np.maximum((count - fitted) * (1 - r * r) / (1 + r * r), 1.0)


def sum_of_squares(terms: Floats) -> float:
    """Not by BLAS, whose threads stall on a busy machine."""
    return float(np.einsum("i,i", terms, terms))


def successive_squares(values: Floats) -> float:
    """Σ(xᵢ₊₁ − xᵢ)²."""
    return sum(sum_of_squares(np.diff(values[piece])) for piece in pieces(values.size, overlap=1))
