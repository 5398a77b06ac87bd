"""Weighs the shapes of noise on a series' slowest cosine components, and takes an interval from their mixture.

Inference from such components follows Müller (J. Bus. Econ. Stat. 32, 2014; cited from memory). The mixture is ours.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from daq.metrology.type_a.blocks import BlockSums, Spectrum
from daq.metrology.type_a.moments import Floats, Moments
from daq.metrology.type_a.shapes import FAMILY, PRIOR, shapes

FEWEST = 10  # below this many readings nothing can be learnt of their noise
_FEWEST_FAST = 16  # components above the slow ones, for the F test
_MOST_EVIDENCE = 700.0  # its exponential is still a float


class Fit(NamedTuple):
    """A standard uncertainty and its degrees of freedom, which enter Welch–Satterthwaite like any other."""

    u: float
    dof: float


@dataclass(frozen=True, eq=False)
class Mixture:
    """For each shape: its log-likelihood less that of white noise, and the variance that it gives the estimate.

    `plain` is the figure for independent readings, and `p_slow` the p-value of the slow components' mean square over
    that of all the others. `dofs` are those of each shape's variance.
    """

    log_likelihood: Floats
    variances: Floats
    dofs: Floats
    plain: Fit
    p_slow: float

    @classmethod
    def of(cls, spectrum: Spectrum, walk_dof: float = math.inf) -> "Mixture":
        """For the mean of readings that are not all equal. `walk_dof` is their spacing's, where that is uneven."""
        n, squares, cosines = spectrum
        q, shape = cosines.size, shapes(n, cosines.size)
        scales = np.maximum((cosines**2 / shape.g).mean(axis=1), 1e-30 * squares / n / shape.g[:, -1])
        likelihood = -(shape.log_determinant + q * np.log(scales)) / 2
        dofs = np.where(FAMILY == "walk", min(q, walk_dof), float(q))
        plain = Fit(math.sqrt(squares / (n * (n - 1))), n - 1)
        p_slow = p_of_slow(q * float(scales[0]), q, squares, n - 1)
        return cls(likelihood - likelihood[0], scales * shape.h / n, dofs, plain, p_slow)

    @property
    def evidence(self) -> float:
        return evidence_of(self.log_likelihood)

    @property
    def evident(self) -> bool:
        """Enough to give up s/√n."""
        return self.evidence > 1 or self.p_slow < 0.025

    @property
    def established(self) -> bool:
        """Enough to say that the readings wander."""
        return self.evidence > 10 or self.p_slow < 0.001

    @property
    def family(self) -> str:
        """The likeliest kind of noise that is not white."""
        weights = weights_of(self.log_likelihood)
        return str(max(np.unique(FAMILY[1:]), key=lambda name: weights[name == FAMILY].sum()))

    def half_width(self, confidence: float) -> float:
        return half_width_of(weights_of(self.log_likelihood), np.sqrt(self.variances), self.dofs, confidence)

    def fit(self) -> Fit:
        """The Student interval that matches the mixture at 68 % and at 95 %. Never narrower than the plain one."""
        wide, (u, most) = self.half_width(0.95), self.plain
        if wide <= u * special.stdtrit(most, 0.975):
            return self.plain
        ratio = wide / max(self.half_width(0.6827), u)
        dof = most if ratio <= special.stdtrit(most, 0.975) else max(float(special.stdtridf(0.975, ratio)), 2.0)
        return Fit(wide / float(special.stdtrit(dof, 0.975)), dof)


def mixture_of(values: Floats, walk_dof: float = math.inf) -> Mixture | None:
    """Of finite readings in time order. None for too few, or equal ones."""
    return mixture_from(BlockSums.of(values), Moments.of(values).m2, walk_dof)


def mixture_from(blocks: BlockSums, squares: float, walk_dof: float = math.inf) -> Mixture | None:
    """The same from their block sums and Σ(x − x̄)²."""
    return Mixture.of(blocks.spectrum(squares), walk_dof) if blocks.n >= FEWEST and squares else None


def half_width_of(weights: Floats, scales: Floats, dofs: Floats, confidence: float) -> float:
    """Where weighted Student distributions together hold this probability, by bisection between their own."""
    own = np.log(-scales * special.stdtrit(dofs, (1 - confidence) / 2))
    low, high = float(own.min()), float(own.max())
    while high - low > 1e-9:
        middle = (low + high) / 2
        outside = 2 * float(weights @ special.stdtr(dofs, -math.exp(middle) / scales))
        low, high = (middle, high) if outside > 1 - confidence else (low, middle)
    return math.exp(high)


def weights_of(log_likelihood: Floats) -> Floats:
    """The shapes' posterior probabilities."""
    weights = PRIOR * np.exp(log_likelihood - log_likelihood.max())
    return np.asarray(weights / weights.sum())


def evidence_of(log_likelihood: Floats) -> float:
    """The Bayes factor B of the shapes that are not white against white noise."""
    return float(PRIOR[1:] @ np.exp(np.minimum(log_likelihood[1:], _MOST_EVIDENCE)) / PRIOR[1:].sum())


def p_of_slow(slow: float, slow_dof: int, squares: float, dof: int) -> float:
    """Fisher's F of the slow components' part of a sum of squares against the rest."""
    fast, fast_dof = squares - slow, dof - slow_dof
    if fast_dof < _FEWEST_FAST:
        return 1.0
    return float(special.fdtrc(slow_dof, fast_dof, slow / slow_dof / (fast / fast_dof))) if fast > 0 else 0.0
