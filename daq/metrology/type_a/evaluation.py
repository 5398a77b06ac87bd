"""Type A: s/√n where no correlation is evident, and otherwise the fit to the readings' noise."""

import math
from dataclasses import dataclass, field

from daq.metrology.plain import HIDDEN, Record
from daq.metrology.type_a.mixture import Fit, Mixture
from daq.metrology.type_a.moments import Moments

#: Below this many readings only those of a steady recording are widened: published cases rest on s/√n.
ALWAYS_FROM = 30
#: An interval that correlation widens so many times is worth a warning.
MUCH_WIDER = 1.5


@dataclass(frozen=True)
class Correlation(Record):
    """What the readings show of their noise. `u` and `dof` allow for it; they are None where none is evident.

    `evidence` is the Bayes factor against white noise and `p_slow` the p-value of the slow components. Both are None
    for a running result of an earlier release.
    """

    u: float | None = None
    dof: float | None = None
    evidence: float | None = None
    p_slow: float | None = None
    family: str | None = None

    @classmethod
    def of(cls, mixture: Mixture | None) -> "Correlation | None":
        if mixture is None:
            return None
        if not mixture.evident or (fit := mixture.fit()) == mixture.plain:
            return cls(None, None, mixture.evidence, mixture.p_slow)
        return cls(*fit, mixture.evidence, mixture.p_slow, mixture.family)

    @property
    def fit(self) -> Fit | None:
        return Fit(self.u, self.dof) if self.u and self.dof else None

    @property
    def clear(self) -> bool:
        """Enough to warn of."""
        return self.evidence is None or self.evidence > 3 or (self.p_slow or 0.0) < 0.001


@dataclass(frozen=True)
class TypeA:
    """The standard uncertainty of the mean from the readings' scatter; None below two readings.

    `n_eff` is (s/u)², and `plain_u` is s/√n where `u` is wider.
    """

    u: float | None
    dof: float | None
    n_eff: float
    plain_u: float | None = None
    correlation: Correlation | None = field(default=None, metadata=HIDDEN)
    lag1: float | None = field(default=None, metadata=HIDDEN, compare=False)

    @property
    def widened(self) -> bool:
        return self.plain_u is not None


def plain_type_a(moments: Moments, correlation: Correlation | None = None) -> TypeA:
    """GUM 4.2."""
    n = moments.n
    if n < 2:
        return TypeA(None, None, float(n))
    return TypeA(math.sqrt(moments.m2 / (n * (n - 1))), float(n - 1), float(n), None, correlation)


def widened_type_a(moments: Moments, correlation: Correlation | None) -> TypeA:
    """With the fit, if there is one."""
    plain = plain_type_a(moments, correlation)
    if not (plain.u and correlation and (fit := correlation.fit)):
        return plain
    return TypeA(fit.u, float(fit.dof), moments.n * min(plain.u / fit.u, 1.0) ** 2, plain.u, correlation)


def type_a_of(moments: Moments, correlation: Correlation | None, *, steady: bool) -> TypeA:
    return (widened_type_a if steady or moments.n >= ALWAYS_FROM else plain_type_a)(moments, correlation)
