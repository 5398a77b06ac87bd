"""The one test of the means, and the offsets' intervals that follow from it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np
from scipy import special

from daq.metrology.checks.verdict import Test, student_test
from daq.metrology.comparison import parametric
from daq.metrology.comparison.members import Member, shared_errors
from daq.metrology.comparison.parametric import Summary, pooled_variance
from daq.metrology.result.convolution import student_factor
from daq.metrology.result.methods import welch_satterthwaite
from daq.metrology.type_a.mixture import Fit, half_width_of, weights_of
from daq.metrology.type_a.shapes import PRIOR

_OWN_FITS = 0.25  # the weight of each series' own fit, beside one shape for all
_MANY_DOF = 1e9


class Interval(NamedTuple):
    """Of the difference between two means: the test passes within ± `expanded`."""

    u: float
    dof: float
    expanded: float


class MeansTest(Protocol):
    def test(self, level: float) -> Test: ...
    def interval(self, first: int, second: int, level: float) -> Interval: ...


def _student(parts: Sequence[tuple[float, float]], level: float) -> Interval:
    u, dof = welch_satterthwaite(parts)
    return Interval(u, dof, u * student_factor(1 - level, dof))


@dataclass(frozen=True)
class Pooled:
    """Student's t or ANOVA, for independent readings of equal precision."""

    groups: Sequence[Summary]

    def test(self, level: float) -> Test:
        if len(self.groups) == 2:
            return parametric.student(self.groups[0], self.groups[1], level)
        return parametric.anova(self.groups, level)

    def interval(self, first: int, second: int, level: float) -> Interval:
        variance, dof = pooled_variance(self.groups)
        return _student([(math.sqrt(variance * (1 / self.groups[first].n + 1 / self.groups[second].n)), dof)], level)


@dataclass(frozen=True)
class Unequal:
    """Welch's t or ANOVA, for independent readings."""

    groups: Sequence[Summary]

    def test(self, level: float) -> Test:
        if len(self.groups) == 2:
            return parametric.welch(self.groups[0], self.groups[1], level)
        return parametric.welch_anova(self.groups, level)

    def interval(self, first: int, second: int, level: float) -> Interval:
        return _student([(self.groups[index].u, self.groups[index].dof) for index in (first, second)], level)


class Wandering:
    """Welch's test under each shape of noise and under the series' own fits; the p-values are averaged by weight."""

    def __init__(self, members: Sequence[Member]) -> None:
        self._means = np.array([member.judged_summary.mean for member in members])
        likelihood = np.zeros(PRIOR.size)
        variances, self._dofs = np.zeros((2, PRIOR.size + 1, len(members)))
        for column, member in enumerate(members):
            self._dofs[:, column] = member.judged.size - 1
            if mixture := member.mixture:
                likelihood += mixture.log_likelihood
                u, dof = mixture.fit()
                variances[:, column], self._dofs[:, column] = [*mixture.variances, u * u], [*mixture.dofs, dof]
        least = [member.least_variance / member.judged.size for member in members]
        self._variances = np.maximum(np.maximum(variances, least), 1e-30 * variances.max())
        self._weights = np.append((1 - _OWN_FITS) * weights_of(likelihood), _OWN_FITS)

    def test(self, level: float) -> Test:
        weights = 1 / self._variances
        centres = (weights @ self._means / weights.sum(axis=1))[:, None]
        corrections, dofs = parametric.welch_correction(weights, self._dofs)
        ratios = (weights * (self._means - centres) ** 2).sum(axis=1) / (self._means.size - 1) / corrections
        p_value = min(float(self._weights @ special.fdtrc(self._means.size - 1, dofs, ratios)), 1.0)
        return Test("Welch's test for wandering noise", p_value=p_value, passed=p_value >= level)

    def interval(self, first: int, second: int, level: float) -> Interval:
        variances, dofs = self._variances[:, [first, second]], self._dofs[:, [first, second]]
        total = variances.sum(axis=1)
        u, dof = np.sqrt(total), 1 / ((variances / total[:, None]) ** 2 / dofs).sum(axis=1)
        return Interval(float(u[-1]), float(dof[-1]), half_width_of(self._weights, u, dof, 1 - level))


class Budgets:
    """With stated results among them, whole uncertainties are compared. Errors that series share count once."""

    def __init__(self, members: Sequence[Member], random: Sequence[Fit]) -> None:
        self._means, self._random = np.array([member.judged_summary.mean for member in members]), random
        shared = list(shared_errors(members).values())
        self._term_dofs = [min(term.dof for term in terms.values()) for terms in shared]
        self._terms = np.array([[t[i].u if i in t else 0.0 for t in shared] for i in range(len(members))])

    def test(self, level: float) -> Test:
        if self._means.size == 2:
            (u, dof, _), difference = self.interval(0, 1, level), float(self._means[0] - self._means[1])
            found = student_test("Welch's t", difference / u, dof, level, difference=difference, u=u)
        else:
            found = self._of_several(level)
        return replace(found, name=f"{found.name} of whole uncertainties")

    def interval(self, first: int, second: int, level: float) -> Interval:
        terms = zip(np.abs(self._terms[first] - self._terms[second]).tolist(), self._term_dofs, strict=True)
        return _student([self._random[first], self._random[second], *terms], level)

    def _of_several(self, level: float) -> Test:
        own = [
            welch_satterthwaite([random, *zip(terms.tolist(), self._term_dofs, strict=True)])
            for random, terms in zip(self._random, self._terms, strict=True)
        ]
        u, dofs = np.array(own).T
        # Generalised least squares, in units of each result's own u.
        variances = np.array([random.u for random in self._random]) ** 2
        correlation = (np.diag(variances) + self._terms @ self._terms.T) / np.outer(u, u) + 1e-14 * np.eye(u.size)
        columns = np.column_stack([np.ones(u.size), self._means - self._means[u.argmin()]]) / u[:, None]
        (ones, cross), (_, squares) = columns.T @ np.linalg.solve(correlation, columns)
        between = max(float(squares - cross * cross / ones), 0.0) / (u.size - 1)
        within, dof = map(float, parametric.welch_correction(u**-2, np.minimum(dofs, _MANY_DOF)))
        name, ratio = "Welch's ANOVA", between / within
        return parametric.upper_f_test(name, ratio, (u.size - 1, dof), level, between=between, within=within)
