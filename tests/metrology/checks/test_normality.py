"""Normality, and the display's grid that it must allow for."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import daq
from benchmarks.checks import good_series
from daq.metrology import histogram
from daq.metrology.checks.quantisation import display_step


def normality(values, **options):
    return daq.analyze(values, **{"outliers": "none", "independent": True} | options).normality


def ideal(n, distribution=stats.norm):
    """The distribution's own quantiles, in no order."""
    return np.random.default_rng(0).permutation(distribution.ppf((np.arange(n) + 0.5) / n))


def test_the_number_of_readings_chooses_the_test():
    assert normality(ideal(10)) is None
    tests = [normality(ideal(n)) for n in (11, 49, 50)]
    assert [test.name for test in tests] == ["composite criterion", "composite criterion", "Pearson's χ²"]
    assert all(test.passed for test in tests)


@pytest.mark.parametrize(
    ("n", "bounds", "allowed", "z"),
    [(16, (0.6829, 0.9137), 1, 2.58), (21, (0.6950, 0.9001), 2, 2.17), (33, (0.71328, 0.88032), 2, 2.33)],
)
def test_composite_criterion_follows_the_tables_of_gost_r_8_736(n, bounds, allowed, z):
    values = np.random.default_rng(n).normal(7, 2, n)
    test = normality(values)
    assert test.statistic == approx(np.abs(stats.zscore(values)).mean(), rel=1e-9)
    assert (test.critical_lower, test.critical) == approx(bounds)
    assert (test.allowed_beyond, test.z) == (allowed, approx(z, abs=0.005))


def test_either_part_of_the_composite_criterion_rejects():
    humps = normality(np.resize([-3, 3], 30) + 0.3 * ideal(30))
    assert (humps.passed, humps.statistic > humps.critical, humps.beyond) == (False, True, 0)
    tails = normality(np.append(ideal(45, stats.uniform(-1, 2)), [2.3, -2.3, 2.35]))
    assert (tails.passed, tails.critical_lower < tails.statistic < tails.critical, tails.beyond) == (False, True, 3)


@pytest.mark.parametrize(("alpha", "pearson", "composite"), [(0.001, 0.02, 0.03), (0.05, 0.05, 0.04), (0.3, 0.1, 0.07)])
def test_the_level_stays_between_2_and_10_percent(alpha, pearson, composite):
    short, long = normality(ideal(30), alpha=alpha), normality(ideal(300), alpha=alpha)
    assert short.q1 + short.q2 == approx(composite)
    assert long.critical == approx(stats.chi2.isf(pearson, long.dof), rel=1e-9)


@pytest.mark.parametrize("n", [50, 300, 20_000])
def test_pearson_merges_sparse_bins_and_is_near_the_plain_sum(n):
    test = normality(np.random.default_rng(n).normal(size=n))
    assert min(test.expected) >= 5
    assert (sum(test.observed), test.dof) == (n, len(test.observed) - 3)
    assert test.p_value == approx(stats.chi2.sf(test.statistic, test.dof), rel=1e-9)
    # Fitting two parameters to the bins takes away less than a χ² of two degrees of freedom.
    assert 0 <= stats.chisquare(test.observed, test.expected).statistic - test.statistic < stats.chi2.isf(0.05, 2)


@pytest.mark.parametrize("distribution", [stats.uniform, stats.laplace, stats.lognorm(0.5), stats.arcsine])
def test_other_distributions_are_rejected(distribution):
    result = daq.analyze(ideal(1000, distribution))
    assert result.normality.passed is False
    assert "NOT normal" in str(result)


@pytest.mark.parametrize("values", [[5.0] * 20, [5.0, 5.01] * 10, [5.0] * 100, [5.0, 5.01, 5.0, 4.99] * 500])
def test_too_few_distinct_values_are_not_testable(values):
    test = normality(values)
    assert (test.passed, test.statistic) == (None, None)
    assert "too few distinct values" in test.note


def test_a_large_offset_changes_nothing():
    counts = np.rint(3 * ideal(500))
    assert normality(counts + 1e12).statistic == approx(normality(counts).statistic, rel=1e-9)


def test_correlated_readings_are_thinned():
    test = normality(good_series(np.random.default_rng(1), 5000, correlation=0.9), independent=False)
    assert 150 < test.n < 400
    assert "correlated" in test.note


@pytest.mark.parametrize("step", [1, 0.01, 0.02, 0.05, 0.0005, 0.0127, 1e-7, 10 / 2**16])
@pytest.mark.parametrize("spread", [0.5, 30])
def test_the_display_step_is_found_from_the_readings(step, spread):
    counts = np.rint(3201 + spread * ideal(200))
    assert display_step([float(f"{x:.15g}") for x in counts * step]) == approx(step, rel=1e-9)


def test_the_display_step_of_a_long_series():
    values = 10 + 1e-3 * np.random.default_rng(0).normal(size=300_000)
    assert display_step(values) is None
    assert display_step(values.round(9)) == 1e-9
    assert display_step(np.rint(values * 2**20) / 2**20) == approx(2**-20)


def test_no_step_is_invented():
    assert display_step([]) is display_step([np.nan]) is display_step(ideal(1000)) is None
    assert display_step([10.01] * 20 + [10.51]) == 0.01


@pytest.mark.parametrize("steps", [0.3, 3, 40])
def test_histogram_bins_hold_equally_many_display_steps(steps):
    values = good_series(np.random.default_rng(2), 2000, steps=steps)
    edges, counts = histogram(np.append(values, np.nan))
    assert counts.tolist() == np.histogram(values, edges)[0].tolist()
    assert counts.sum() == 2000
    assert edges / 0.01 % 1 == approx(0.5)
    assert np.diff(edges) == approx(edges[1] - edges[0])


def test_histogram_of_nothing_and_of_equal_readings():
    assert histogram([])[1].size == 0
    edges, counts = histogram([np.pi] * 3)
    assert (edges[0] < np.pi < edges[-1], counts.tolist()) == (True, [3])
