"""From a mean, a type A part and type B terms to the expanded result, by each method."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from daq.metrology.inputs.distributions import parse_distribution
from daq.metrology.inputs.options import Options
from daq.metrology.result.convolution import ErrorSum, Part, student_cdf, student_factor
from daq.metrology.result.records import Composition, GostBounds, Statement
from daq.metrology.result.rounding import statement_text
from daq.metrology.type_a.evaluation import TypeA
from daq.metrology.type_b.records import Term, TypeB

LAST_STUDENT_DOF = 29  # the classical method takes the normal quantile above n = 30
_CURVE_POINTS = 101


def welch_satterthwaite(parts: Iterable[tuple[float, float]]) -> tuple[float, float]:
    """The combined u of independent (u, ν) pairs and its effective ν, not truncated (GUM G.4.1)."""
    pairs = [(u, dof) for u, dof in parts if u]
    total = math.hypot(*(u for u, _ in pairs))
    inverse = sum((u / total) ** 4 / dof for u, dof in pairs)
    return total, 1 / inverse if inverse else math.inf


def combine_terms(terms: Sequence[Term]) -> TypeB | None:
    """The type B part of a budget; None without terms."""
    if not terms:
        return None
    u, dof = welch_satterthwaite((term.u, term.dof) for term in terms)
    return TypeB(math.fsum(term.limit for term in terms), u, dof, tuple(terms))


@dataclass(frozen=True)
class Budget:
    """A mean with its sources of uncertainty, of which at least one is not zero.

    `composition` needs `reading_errors`: the independent errors into which the first term, the instrument's limit, is
    split. Without them the result is by `gum`.
    """

    mean: float
    type_a: TypeA
    terms: Sequence[Term]
    options: Options
    unit: str = ""
    n: int = 0
    reading_errors: Sequence[Part] = ()

    @property
    def method(self) -> str:
        return "gum" if self.options.method == "composition" and not self.reading_errors else self.options.method

    def statement(self) -> Statement:
        """The expanded result, with its text."""
        return _METHODS[self.method](self)

    def error_cdf(self) -> Callable[[float], float]:
        """The distribution function of the result's error, as the method sees it."""
        if self.method == "convolution":
            return _convolved(self).cdf
        if self.method == "composition":
            return ErrorSum(_composed(self)).cdf
        u, dof = _combined(self)
        return lambda x: student_cdf(x / u, dof)


def _random(budget: Budget) -> tuple[float, float]:
    return budget.type_a.u or 0.0, budget.type_a.dof or math.inf


def _combined(budget: Budget) -> tuple[float, float]:
    return welch_satterthwaite([_random(budget), *((term.u, term.dof) for term in budget.terms)])


def coverage_factor(options: Options, dof: float) -> tuple[float, float]:
    """k and the confidence; a given k sets the confidence, so that the two never contradict each other."""
    if options.k is None:
        return student_factor(options.confidence, dof), options.confidence
    return options.k, 1 - 2 * student_cdf(-options.k, dof)


def _text(budget: Budget, half_width: float) -> str:
    digits = budget.options.digits or (None if budget.method == "gost" else 2)
    return statement_text(budget.mean, half_width, budget.unit, digits)


def _gum(budget: Budget) -> Statement:
    u, dof = _combined(budget)
    k, confidence = coverage_factor(budget.options, dof)
    return Statement("gum", confidence, u, dof, k, k * u, _text(budget, k * u))


def _classical(budget: Budget) -> Statement:
    u_a, dof = _random(budget)
    # Few effective degrees of freedom need Student's factor, however long the series.
    k, confidence = coverage_factor(budget.options, dof if dof <= LAST_STUDENT_DOF else math.inf)
    width = math.fsum(term.limit for term in budget.terms) + k * u_a
    factor = None if budget.type_a.u is None else k
    return Statement("classical", confidence, _combined(budget)[0], dof, factor, width, _text(budget, width))


def _gost(budget: Budget) -> Statement:
    """GOST R 8.736-2011, clauses 7 to 9."""
    confidence = budget.options.confidence
    s_mean, dof = _random(budget)
    epsilon = student_factor(confidence, dof) * s_mean
    theta, s_theta = _systematic_bound([term.limit for term in budget.terms if term.limit], confidence)
    u = math.hypot(s_theta, s_mean)
    k = (epsilon + theta) / (s_mean + s_theta)
    bounds = GostBounds(theta, s_theta, epsilon, s_mean, budget.n)
    return Statement("gost", confidence, u, dof, k, k * u, _text(budget, k * u), gost=bounds)


def _systematic_bound(limits: Sequence[float], confidence: float) -> tuple[float, float]:
    """Θ and S_Θ of the non-excluded systematic errors."""
    total, root = math.fsum(limits), math.hypot(*limits)
    if len(limits) < 3:
        return total, total / math.sqrt(3)
    if confidence == 0.95:
        theta = 1.1 * root
    elif confidence == 0.99 and len(limits) > 4:
        theta = 1.4 * root
    else:  # The standard reads k from a graph of this composition of uniform distributions.
        theta = ErrorSum([Part("rectangular", limit / math.sqrt(3)) for limit in limits]).half_width(confidence)
    return min(theta, total), root / math.sqrt(3)


def _parts(terms: Sequence[Term]) -> list[Part]:
    return [Part(parse_distribution(term.distribution).shape, term.u) for term in terms]


def _convolved(budget: Budget) -> ErrorSum:
    return ErrorSum(_parts(budget.terms), *_random(budget))


def _convolution(budget: Budget) -> Statement:
    confidence = budget.options.confidence
    u, dof = _combined(budget)
    width = _convolved(budget).half_width(confidence)
    return Statement("convolution", confidence, u, dof, width / u, width, _text(budget, width))


def _composed(budget: Budget) -> list[Part]:
    """Extra terms are shared by the readings, and so enter whole."""
    return [*budget.reading_errors, *_parts(budget.terms[1:])]


def _composition(budget: Budget) -> Statement:
    """Dąbek's distribution of the mean of readings that are each uniform within their own limit."""
    mean, confidence, parts = budget.mean, budget.options.confidence, _composed(budget)
    errors = ErrorSum(parts)
    u = math.hypot(*(part.u * math.sqrt(part.copies) for part in parts))
    excess = sum(parse_distribution(p.shape).excess_kurtosis * p.copies * (p.u / u) ** 4 for p in parts)
    limit = math.fsum(term.limit for term in budget.terms)
    offsets = np.linspace(-1, 1, _CURVE_POINTS) * min(errors.reach, 5 * u)
    shape = Composition(
        lower=mean - limit,
        upper=mean + limit,
        std=u,
        median=mean,
        mode=mean,
        skewness=0.0,  # a sum of symmetric errors is symmetric
        kurtosis=3 + excess,
        values=tuple((mean + offsets).tolist()),
        probabilities=tuple(errors.cdf(offset) for offset in offsets),
    )
    width = errors.half_width(confidence)
    return Statement("composition", confidence, u, None, width / u, width, _text(budget, width), composition=shape)


_METHODS = {
    "gum": _gum,
    "classical": _classical,
    "gost": _gost,
    "convolution": _convolution,
    "composition": _composition,
}
