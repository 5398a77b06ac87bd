"""Tests of means and variances that do not assume normal readings. Equal readings share their mean rank."""

import math
from collections.abc import Sequence

import numpy as np

from daq.metrology.checks.quantisation import Floats
from daq.metrology.checks.verdict import Test, chi_square_test
from daq.metrology.comparison.parametric import ONE_WITHOUT_SPREAD, Summary, anova
from daq.metrology.remarks import remark

_ALL_EQUAL = remark("note/all-equal")
# The rank sum's exact distribution is used without ties, up to these lengths of the shorter and the longer series.
_EXACT_UP_TO = (8, 1000)


def wilcoxon(first: Floats, second: Floats, alpha: float) -> Test:
    """The rank-sum test. The statistic is Mann and Whitney's U of the first series."""
    name = "Wilcoxon rank sum"
    if _all_equal((first, second)):
        return Test(name=name, remark=_ALL_EQUAL)
    u, p_value = _mann_whitney(first, second)
    return _u_test(name, u, p_value, alpha, rank_sum=u + first.size * (first.size + 1) / 2)


def siegel_tukey(first: Floats, second: Floats, alpha: float) -> Test:
    """The rank-sum test on ranks dealt from both ends inward. The statistic is the smaller U."""
    from scipy import special

    name, pairs, n = "Siegel–Tukey test", first.size * second.size, first.size + second.size
    if _all_equal((first,)) or _all_equal((second,)):
        return Test(name=name, remark=ONE_WITHOUT_SPREAD)
    ranks = np.arange(1, n + 1)
    from_below = ranks % 4 < 2  # 1, then 4 and 5, then 8 and 9
    dealt = np.concatenate((ranks[from_below], ranks[~from_below][::-1])) - (n + 1) / 2
    distinct, counts = np.unique(np.concatenate((first, second)), return_counts=True)
    shared = np.add.reduceat(dealt, np.cumsum(counts) - counts) / counts
    if not shared.any():
        return Test(name=name, remark=remark("note/equally-far"))
    own = shared[distinct.searchsorted(np.sort(first))]
    excess = float(own.sum())
    if _exact(first, second):
        p_value = _mann_whitney(own, shared[distinct.searchsorted(second)])[1]
    else:  # ranking shared ranks anew would change their sum
        variance = float(np.sum(counts * shared**2)) * pairs / (n * (n - 1))
        p_value = min(2 * float(special.ndtr((0.5 - abs(excess)) / math.sqrt(variance))), 1.0)
    return _u_test(name, pairs / 2 - abs(excess), p_value, alpha, rank_sum=excess + first.size * (n + 1) / 2)


def kruskal(groups: Sequence[Floats], alpha: float) -> Test:
    from scipy import stats

    name = "Kruskal–Wallis test"
    if _all_equal(groups):
        return Test(name=name, remark=_ALL_EQUAL)
    # Sorted runs are ranked several times faster.
    statistic = float(stats.kruskal(*map(np.sort, groups)).statistic)
    return chi_square_test(name, max(statistic, 0.0), len(groups) - 1, alpha, symbol="H")


def levene(groups: Sequence[Floats], alpha: float) -> Test:
    """Analysis of variance of the distances from each series' median (Brown and Forsythe)."""
    name = "Levene's test"
    if any(_all_equal((group,)) for group in groups):
        return Test(name=name, remark=ONE_WITHOUT_SPREAD)
    summaries = [Summary.of(np.abs(group - np.median(group))) for group in groups]
    if all(math.sqrt(summary.variance) <= 1e-6 * summary.mean for summary in summaries):
        return Test(name=name, remark=remark("note/each-equally-far"))
    return anova(summaries, alpha, name)


def _all_equal(groups: Sequence[Floats]) -> bool:
    return not any((group != groups[0][0]).any() for group in groups)


def _exact(first: Floats, second: Floats) -> bool:
    short, long = sorted((first.size, second.size))
    few = short <= _EXACT_UP_TO[0] and long <= _EXACT_UP_TO[1]
    return few and np.union1d(first, second).size == short + long


def _mann_whitney(first: Floats, second: Floats) -> tuple[float, float]:
    from scipy import stats

    found = stats.mannwhitneyu(
        np.sort(first), np.sort(second), method="exact" if _exact(first, second) else "asymptotic"
    )
    return float(found.statistic), float(found.pvalue)


def _u_test(name: str, u: float, p_value: float, alpha: float, *, rank_sum: float) -> Test:
    return Test(name, u, p_value=p_value, passed=p_value >= alpha, extras={"symbol": "U", "rank_sum": rank_sum})
