"""The homogeneity tests, against published examples, SciPy, statsmodels and exact arithmetic."""

import math
from fractions import Fraction

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from statsmodels.stats.meta_analysis import combine_effects
from statsmodels.stats.oneway import anova_oneway

import daq

VERDICT = {"effective_means", "effective_variances"}


def compare(*groups, **options):
    """On all the readings, as the references take them."""
    return daq.compare(*groups, **{"outliers": "none", "independent": True} | options)


def with_moments(n, mean, std):
    return mean + std * stats.zscore(np.arange(n), ddof=1)


def random_groups(seed, count):
    """Of unequal length, mean and spread; with ties for odd seeds."""
    rng = np.random.default_rng([seed, count])
    groups = [
        rng.normal(5 + rng.normal() / 2, rng.uniform(0.5, 2), rng.integers(4, 8 + 5 * seed)) for _ in range(count)
    ]
    return [group.round(1) for group in groups] if seed % 2 else groups


def agree(test, reference):
    assert (test.statistic, test.p_value) == approx((reference.statistic, reference.pvalue), rel=1e-9), test.name
    assert test.passed == (reference.pvalue >= 0.05)


def test_student_on_the_nist_cars(case):
    cars = case("handbook_auto83b_t_test")
    comparison = compare(*cars.inputs["groups"])
    student, welch = comparison.tests["student"], comparison.tests["welch"]
    cars.expect(t=student.statistic, df=student.dof, t_critical=student.critical, pooled_sd=student.pooled_std)
    cars.expect(means=[result.mean for result in comparison.series], sds=[result.std for result in comparison.series])
    assert (welch.statistic, welch.dof) == approx((cars.exact["welch_t"], cars.exact["welch_df"]), rel=1e-9)
    assert (comparison.means_agree, comparison.combined) == (False, None)


def test_fisher_on_the_nist_ceramics(case):
    ceramics = case("handbook_ceramic_f_test")
    test = compare(*ceramics.inputs["groups"]).tests["fisher"]
    ceramics.expect(F=test.statistic, df=list(test.dof), p_two_sided=test.p_value)
    ceramics.expect(F_lower=test.critical_lower, F_upper=test.critical)


def test_anova_bartlett_and_levene_on_the_nist_gears(case):
    gears = case("handbook_gear")
    comparison = compare(*gears.inputs["groups"])
    anova, bartlett, levene = (comparison.tests[key] for key in ("anova", "bartlett", "levene"))
    gears.expect(anova_F=anova.statistic, anova_p=anova.p_value, F_critical=anova.critical)
    gears.expect(ss_between=9 * anova.between, ss_within=90 * anova.within, residual_sd=math.sqrt(anova.within))
    gears.expect(bartlett_T=bartlett.statistic, bartlett_p=bartlett.p_value, bartlett_critical=bartlett.critical)
    gears.expect(levene_median_W=levene.statistic, levene_p=levene.p_value)
    assert (comparison.means_agree, comparison.variances_agree) == (False, True)  # as ANOVA and Levene there


def test_the_zener_standard_of_gum_h5(case):
    zener = case("gum_h5_zener_anova")
    daily = zip(zener.inputs["daily_means_V"], zener.inputs["daily_sd_uV"], strict=True)
    days = [with_moments(5, mean, 1e-6 * std) for mean, std in daily]
    comparison = compare(*days, unit="V")
    anova = comparison.tests["anova"]
    zener.expect(
        F=anova.statistic, pooled_sd_uV=1e6 * anova.within**0.5, sd_of_daily_means_uV=1e6 * (anova.between / 5) ** 0.5
    )
    assert anova.critical == approx(zener.exact["F_095"], rel=1e-9)
    assert (comparison.means_agree, comparison.variances_agree, comparison.combined) == (False, True, None)

    pooled = compare(*days, alpha=0.025).combined
    zener.expect(mean_V=pooled.mean)
    assert (pooled.rule, 1e6 * pooled.u) == ("pooled", approx(zener.exact["u_without_day_effect_uV"], rel=1e-9))

    # The GUM gives each day the pooled scatter.
    alike = [with_moments(5, day.mean(), anova.within**0.5) for day in days]
    combined = compare(*alike, random_effects=True).combined
    zener.expect(mean_V=combined.mean, u_with_day_effect_uV=1e6 * combined.u, dof_with_day_effect=combined.dof)
    assert 1e6 * combined.tau == approx(zener.exact["between_day_sd_uV"], rel=1e-9)


def test_mandel_paule_on_the_pcb_28_comparison(case):
    pcb = case("nicob_pcb28")
    labs = zip(pcb.inputs["values"], pcb.inputs["u"], pcb.inputs["dof"], strict=True)
    groups = [with_moments(dof + 1, mean, u * math.sqrt(dof + 1)) for mean, u, dof in labs]
    combined = compare(*groups, random_effects=True).combined
    expected = [pcb.exact[f"mandel_paule_{key}"] for key in ("mean", "tau", "u")]
    assert [combined.mean, combined.tau, combined.u] == approx(expected, rel=1e-9)
    pcb.expect(dl_mean=combined.mean)


def test_siegel_tukey_example(case):
    example = case("siegel_tukey_wikipedia")
    test = compare(example.inputs["A"], example.inputs["B"]).tests["siegel_tukey"]
    example.expect(U_B=test.statistic, p_one_sided_exact=test.p_value / 2)
    assert test.rank_sum == example.exact["rank_sum_A"]


@pytest.mark.parametrize("seed", range(12))
def test_two_random_series_agree_with_scipy(seed):
    a, b = random_groups(seed, 2)
    tests = compare(a, b).tests
    assert set(tests) - VERDICT == {
        "student",
        "welch",
        "anova",
        "wilcoxon",
        "fisher",
        "bartlett",
        "siegel_tukey",
        "levene",
    }
    agree(tests["student"], stats.ttest_ind(a, b))
    agree(tests["welch"], stats.ttest_ind(a, b, equal_var=False))
    agree(tests["anova"], stats.f_oneway(a, b))
    agree(tests["wilcoxon"], stats.mannwhitneyu(a, b))
    agree(tests["bartlett"], stats.bartlett(a, b))
    agree(tests["levene"], stats.levene(a, b))
    assert tests["wilcoxon"].statistic == (np.sign(a[:, None] - b) + 1).sum() / 2
    ratio, f = a.var(ddof=1) / b.var(ddof=1), stats.f(a.size - 1, b.size - 1)
    expected = ratio, 2 * min(f.cdf(ratio), f.sf(ratio)), f.isf(0.025)
    assert (tests["fisher"].statistic, tests["fisher"].p_value, tests["fisher"].critical) == approx(expected, rel=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_siegel_tukey_follows_its_definition(seed):
    a, b = random_groups(seed, 2)
    both = np.append(a, b)
    waiting, ranks = np.argsort(both).tolist(), np.empty(both.size)
    for rank in range(1, both.size + 1):
        ranks[waiting.pop(-(rank // 2 % 2))] = rank
    ranks = np.array([ranks[both == value].mean() for value in both])
    test = compare(a, b).tests["siegel_tukey"]
    assert test.rank_sum == approx(ranks[: a.size].sum(), rel=1e-9)
    if np.unique(both).size == both.size:
        assert test.p_value == approx(stats.mannwhitneyu(ranks[: a.size], ranks[a.size :]).pvalue, rel=1e-9)
    else:
        # Over all ways of dealing the ranks, their sum has the variance of a sample drawn without replacement.
        std = math.sqrt(a.size * ranks.var() * b.size / (both.size - 1))
        z = (abs(test.rank_sum - a.size * ranks.mean()) - 0.5) / std
        assert test.p_value == approx(min(2 * stats.norm.sf(z), 1), rel=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_several_random_series_agree_with_scipy_and_statsmodels(seed):
    groups = random_groups(seed, 3 + seed % 4)
    comparison = compare(*groups, random_effects=True)
    tests = comparison.tests
    assert set(tests) - VERDICT == {"anova", "welch_anova", "kruskal", "bartlett", "levene"}
    agree(tests["anova"], stats.f_oneway(*groups))
    agree(tests["welch_anova"], anova_oneway(groups, use_var="unequal"))
    agree(tests["kruskal"], stats.kruskal(*groups))
    agree(tests["bartlett"], stats.bartlett(*groups))
    agree(tests["levene"], stats.levene(*groups))
    means, variances = np.array([(group.mean(), stats.sem(group) ** 2) for group in groups]).T
    # statsmodels falls back to τ = 0 if rounding takes its iteration past the root, so it must stop short of it.
    combined, rough = comparison.combined, combine_effects(means, variances, method_re="pm")
    assert combined.tau**2 == approx(rough.tau2, rel=1e-4)
    at_root = combine_effects(means, variances + combined.tau**2, method_re="pm")
    assert (combined.mean, combined.u) == approx((at_root.mean_effect_fe, at_root.sd_eff_w_fe), rel=1e-9)
    assert combined.tau == 0 or at_root.q == approx(len(groups) - 1, rel=1e-9)


def exact_f(groups):
    groups = [[Fraction(value) for value in group] for group in groups]
    n, means = sum(map(len, groups)), [sum(group) / len(group) for group in groups]
    grand = sum(map(sum, groups)) / n
    between = sum(len(group) * (mean - grand) ** 2 for group, mean in zip(groups, means, strict=True))
    within = sum((value - mean) ** 2 for group, mean in zip(groups, means, strict=True) for value in group)
    return between / (len(groups) - 1) / (within / (n - len(groups)))


@pytest.mark.parametrize("correction", [0, 0.123])
@pytest.mark.parametrize("offset", [1e6, 1e8, 1e10, 1e12])
def test_f_keeps_its_digits_on_a_large_offset(offset, correction):
    rng = np.random.default_rng(1)
    groups = [offset + shift + 0.1 * rng.normal(size=50) for shift in (0, 0.05, -0.02)]
    exact = exact_f(groups)
    ours, scipys = compare(*groups, correction=correction).tests["anova"].statistic, stats.f_oneway(*groups).statistic
    error, allowed = (float(abs(Fraction(f) / exact - 1)) for f in (ours, scipys))
    assert error < 1e-14
    assert error <= math.sqrt(10) * max(allowed, np.finfo(float).eps)
