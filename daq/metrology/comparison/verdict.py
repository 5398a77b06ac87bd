"""One verdict for a set of series: they differ if p_means < 0.8 α or p_precision < 0.2 α. Nothing overrides it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from daq.metrology.checks.quantisation import Floats
from daq.metrology.checks.verdict import Test
from daq.metrology.comparison import parametric
from daq.metrology.comparison.combination import random_parts
from daq.metrology.comparison.means import Budgets, MeansTest, Pooled, Unequal, Wandering
from daq.metrology.comparison.members import Member
from daq.metrology.comparison.parametric import NO_SPREAD, ONE_WITHOUT_SPREAD, Summary
from daq.metrology.remarks import remark
from daq.metrology.type_a.mixture import FEWEST, evidence_of

MEANS_SHARE = 0.8
_FISHER_BELOW, _LIKE_LENGTHS, _MOST_CORRELATION = 30, 1.5, 0.9


class Verdict(NamedTuple):
    """`basis` is independent, correlated or stated. `errors` is None where the means are not testable."""

    basis: str
    means: Test
    precision: Test
    errors: MeansTest | None
    means_level: float


def judge_series(members: Sequence[Member], alpha: float) -> Verdict:
    errors: MeansTest
    if any(member.stated for member in members):  # there is no scatter to compare, so the means get the whole level
        errors = Budgets(members, random_parts(members))
        return Verdict("stated", errors.test(alpha), Test("precision", remark=remark("note/stated")), errors, alpha)
    level, correlated = MEANS_SHARE * alpha, _correlated(members)
    basis, precision = "correlated" if correlated else "independent", _precision(members, alpha - level, correlated)
    if not any(member.judged_summary.variance for member in members):
        return Verdict(basis, Test("means", remark=NO_SPREAD), precision, None, level)
    groups = [_floored(member) for member in members]
    lengths = [group.n for group in groups]
    alike = precision.passed is not False and max(lengths) <= _LIKE_LENGTHS * min(lengths)
    if correlated:
        errors = Wandering(members)
    elif alike or not all(group.dof and group.variance for group in groups):
        errors = Pooled(groups)
    else:
        errors = Unequal(groups)
    return Verdict(basis, errors.test(level), precision, errors, level)


def _correlated(members: Sequence[Member]) -> bool:
    """By one shape of noise for all, or by any one series at a level shared among them."""
    if any(member.result.options.independent or member.judged.size < FEWEST for member in members):
        return False
    mixtures, count = [member.mixture for member in members if member.mixture], len(members)
    together = bool(mixtures) and evidence_of(np.sum([mixture.log_likelihood for mixture in mixtures], axis=0)) > 1
    return together or any(mixture.evidence > count or mixture.p_slow < 0.025 / count for mixture in mixtures)


def _floored(member: Member) -> Summary:
    return member.judged_summary._replace(variance=max(member.judged_summary.variance, member.least_variance))


def _precision(members: Sequence[Member], level: float, correlated: bool) -> Test:
    summaries = [member.judged_summary for member in members]
    if not all(summary.variance for summary in summaries):
        return Test("precision", remark=ONE_WITHOUT_SPREAD)
    if correlated:
        return _levene([np.abs(np.diff(m.judged)) for m in members], level, "Levene's test of successive differences")
    fine = all(s.n < _FISHER_BELOW and s.variance > m.step**2 / 4 for s, m in zip(summaries, members, strict=True))
    if len(members) == 2 and fine:
        return parametric.fisher(summaries[0], summaries[1], level)
    return _levene([np.abs(m.judged - np.median(m.judged)) for m in members], level, "Levene's test")


def _levene(distances: Sequence[Floats], level: float, name: str) -> Test:
    """ANOVA of the distances, with F multiplied by (1 − ρ)/(1 + ρ) for their pooled lag-1 correlation ρ."""
    groups = [Summary.of(one) for one in distances]
    if all(math.sqrt(group.variance) <= 1e-6 * group.mean for group in groups):
        return Test(name, p_value=1.0, passed=True, remark=remark("note/no-distances"))
    deviations = [one - group.mean for one, group in zip(distances, groups, strict=True)]
    products = sum(float(np.einsum("i,i", one[1:], one[:-1])) for one in deviations)
    rho = min(max(products / sum(group.variance * group.dof for group in groups), 0.0), _MOST_CORRELATION)
    inflated = [group._replace(variance=group.variance * (1 + rho) / (1 - rho)) for group in groups]
    test = parametric.anova(inflated, level, name)
    return replace(test, extras={**test.extras, "rho": rho})
