"""Tests of means and variances that assume normal readings (NIST/SEMATECH e-Handbook, 1.3.5)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from daq.metrology.checks.quantisation import Floats
from daq.metrology.checks.verdict import Test, chi_square_test, student_test
from daq.metrology.remarks import remark
from daq.metrology.result.methods import welch_satterthwaite

NO_SPREAD = remark("note/no-spread")
ONE_WITHOUT_SPREAD = remark("note/one-without-spread")


class Summary(NamedTuple):
    """A series as these tests see it."""

    n: float
    mean: float
    variance: float
    dof: float

    @classmethod
    def of(cls, values: Floats) -> "Summary":
        # From the first reading, so that equal readings have no spread at all.
        deviations = values - values[0]
        variance = float(deviations.var(ddof=1)) if values.size > 1 else 0.0
        return cls(values.size, float(values[0] + deviations.mean()), variance, values.size - 1)

    @property
    def u(self) -> float:
        return math.sqrt(self.variance / self.n)


def pooled_variance(groups: Sequence[Summary]) -> tuple[float, float]:
    """The variance within the series, and its degrees of freedom."""
    dof = sum(group.dof for group in groups)
    return math.fsum(group.dof * group.variance for group in groups) / dof if dof else 0.0, dof


def student(first: Summary, second: Summary, alpha: float) -> Test:
    name = "Student's t"
    variance, dof = pooled_variance((first, second))
    if not variance:
        return Test(name=name, remark=NO_SPREAD)
    difference, u = first.mean - second.mean, math.sqrt(variance * (1 / first.n + 1 / second.n))
    return student_test(name, difference / u, dof, alpha, difference=difference, u=u, pooled_std=math.sqrt(variance))


def welch(first: Summary, second: Summary, alpha: float) -> Test:
    name = "Welch's t"
    if not (first.dof and second.dof):
        return Test(name=name, remark=remark("note/one-reading"))
    u, dof = welch_satterthwaite([(first.u, first.dof), (second.u, second.dof)])
    if not u:
        return Test(name=name, remark=NO_SPREAD)
    difference = first.mean - second.mean
    return student_test(name, difference / u, dof, alpha, difference=difference, u=u)


def anova(groups: Sequence[Summary], alpha: float, name: str = "Fisher's F (ANOVA)") -> Test:
    """The variance between the series over that within them; only a large ratio rejects."""
    within, dof = pooled_variance(groups)
    if not within:
        return Test(name=name, remark=NO_SPREAD)
    counts, means, _, _ = np.array(groups).T
    between = float(counts @ (means - np.average(means, weights=counts)) ** 2) / (len(groups) - 1)
    return upper_f_test(name, between / within, (len(groups) - 1, dof), alpha, between=between, within=within)


def welch_anova(groups: Sequence[Summary], alpha: float) -> Test:
    """Welch's (1951) analysis of variance, which does not assume equal precision."""
    name, count = "Welch's ANOVA", len(groups)
    counts, means, variances, dofs = np.array(groups).T
    if not variances.all():
        return Test(name=name, remark=ONE_WITHOUT_SPREAD)
    weights = counts / variances
    chi2 = float(weights @ (means - np.average(means, weights=weights)) ** 2)
    correction, dof = map(float, welch_correction(weights, dofs))
    between = chi2 / (count - 1)
    return upper_f_test(name, between / correction, (count - 1, dof), alpha, between=between, within=correction)


def welch_correction(weights: Floats, dofs: Floats) -> tuple[Floats, Floats]:
    """What Welch divides the variance between the series by, and his second ν. The series run along the last axis."""
    count = weights.shape[-1]
    excess = ((1 - weights / weights.sum(axis=-1, keepdims=True)) ** 2 / dofs).sum(axis=-1) / (count**2 - 1)
    return 1 + 2 * (count - 2) * excess, 1 / (3 * excess)


def fisher(first: Summary, second: Summary, alpha: float) -> Test:
    """The first variance over the second, two-sided."""
    name, dof = "Fisher's variance ratio", (first.dof, second.dof)
    if not (first.variance and second.variance):
        return Test(name=name, remark=ONE_WITHOUT_SPREAD)
    ratio = first.variance / second.variance
    p_value = 2 * float(min(special.fdtr(*dof, ratio), special.fdtrc(*dof, ratio), 0.5))
    lower, upper = (float(special.fdtri(*dof, level)) for level in (alpha / 2, 1 - alpha / 2))
    extras = {"symbol": "F", "critical_lower": lower, "variances": [first.variance, second.variance]}
    return Test(
        name=name, statistic=ratio, dof=dof, p_value=p_value, critical=upper, passed=p_value >= alpha, extras=extras
    )


def bartlett(groups: Sequence[Summary], alpha: float) -> Test:
    name = "Bartlett's test"
    _, _, variances, dofs = np.array(groups).T
    if not variances.all():
        return Test(name=name, remark=ONE_WITHOUT_SPREAD)
    within, dof = pooled_variance(groups)
    correction = 1 + (float(np.sum(1 / dofs)) - 1 / dof) / (3 * (len(groups) - 1))
    log_sum = max(float(dofs @ np.log(within / variances)), 0.0)
    return chi_square_test(name, log_sum / correction, len(groups) - 1, alpha, log_sum=log_sum, correction=correction)


def upper_f_test(name: str, ratio: float, dof: tuple[float, float], alpha: float, **extras: float) -> Test:
    p_value = float(special.fdtrc(*dof, ratio))
    return Test(
        name=name,
        statistic=ratio,
        dof=dof,
        p_value=p_value,
        critical=float(special.fdtri(*dof, 1 - alpha)),
        passed=p_value >= alpha,
        extras={"symbol": "F", **extras},
    )
