"""Which tests decide, how series are combined, and what is said about it."""

import itertools
import json
import math
import re

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import daq
from benchmarks import checks
from daq.analysis.results import compare_samples as compare
from daq.metrology import Options, Sample
from daq.text.comparison.printout import as_text
from daq.text.comparison.working import explain
from daq.text.result.printout import Page


def noise(n, seed, mean=10.0, std=1.0):
    """The normal quantiles in random order: just this mean and standard deviation, and no gross error by chance."""
    quantiles = stats.zscore(stats.norm.ppf((np.arange(n) + 0.5) / n), ddof=1)
    return mean + std * np.random.default_rng(seed).permutation(quantiles)


def codes(comparison):
    return [caution.code for caution in comparison.warnings]


def deciders_of(comparison):
    return [comparison.tests[key].name for key in comparison.decided_by.values()]


def headline(comparison):
    return str(comparison).splitlines()[0]


def meters(limits, means, instruments, **options):
    described = enumerate(zip(limits, means, instruments, strict=True))
    return [
        Sample(noise(20, seed, mean, 0.01), Options(accuracy=limit, **options), unit="V", instrument=instrument)
        for seed, (limit, mean, instrument) in described
    ]


def test_series_that_agree_are_pooled():
    a, b = noise(14, 1), noise(18, 2, 10.3)
    comparison, together = daq.compare(a, b, unit="V", independent=True), np.append(a, b)
    combined = comparison.combined
    assert (comparison.verdict, deciders_of(comparison)) == ("agree", ["Student's t", "Fisher's variance ratio"])
    assert (combined.rule, combined.n, combined.dof) == ("pooled", 32, approx(31))
    expected = together.mean(), stats.sem(together), stats.t.isf(0.025, 31) * stats.sem(together)
    assert (combined.mean, combined.u, combined.expanded) == approx(expected, rel=1e-9)
    assert headline(comparison) == "Means and precision agree: (10.17 ± 0.36) V"


@pytest.mark.parametrize(
    ("count", "deciders"), [(2, ["Welch's t", "Fisher's variance ratio"]), (3, ["Welch's ANOVA", "Levene's test"])]
)
def test_series_of_unequal_precision_are_weighted(count, deciders):
    groups = [noise(20, 1, 10, 1), noise(15, 2, 10.5, 5), noise(9, 4, 9.8, 2)][:count]
    comparison, weights = daq.compare(*groups, independent=True), np.array([stats.sem(group) ** -2 for group in groups])
    assert deciders_of(comparison) == deciders
    assert comparison.combined.rule == "weighted"
    expected = np.average([group.mean() for group in groups], weights=weights), weights.sum() ** -0.5
    assert (comparison.combined.mean, comparison.combined.u) == approx(expected, rel=1e-9)
    assert headline(comparison).startswith("The means agree, the precision DIFFERS: (")


def test_series_whose_means_differ_get_offsets_and_no_result():
    a, b = noise(20, 1), noise(15, 2, 12)
    comparison = daq.compare(a, b, accuracy=5, independent=True)
    assert (comparison.means_agree, comparison.combined, codes(comparison)) == (False, None, ["means-differ"])
    offset, interval = comparison.offsets[1], stats.ttest_ind(b, a).confidence_interval(0.96)
    assert (offset.offset - offset.expanded, offset.offset + offset.expanded) == approx(tuple(interval), rel=1e-9)
    assert offset.e_n is None
    assert headline(comparison) == "The means DIFFER: the series are not combined"
    assert compare([Sample(a), Sample(b, Options(correction=-offset.offset))]).combined.mean == approx(10)


def test_the_verdict_on_correlated_series_allows_for_it():
    rng = np.random.default_rng(2)
    a, b = (checks.good_series(rng, 1000, correlation=0.9) for _ in range(2))
    b += a.mean() - b.mean() + 0.15
    comparison = daq.compare(a, b, outliers="none")
    assert comparison.tests["student"].statistic == approx(stats.ttest_ind(a, b).statistic, rel=1e-9)
    assert (comparison.tests["student"].passed, comparison.means_agree) == (False, True)
    u = math.hypot(*(result.type_a.u for result in comparison.series))
    assert comparison.offsets[1].u == approx(u, rel=1e-9)
    assert comparison.combined.type_a.u == approx(daq.analyze(np.append(a, b), outliers="none").type_a.u)
    assert "Student" in comparison.explain()
    assert "Student" not in str(comparison)
    assert daq.compare(a, b, independent=True).means_agree is False


def test_a_drift_is_not_excused_as_correlation():
    steady, drift = noise(500, 1), np.linspace(0, 8, 500)
    comparison = daq.compare(steady, noise(500, 2) + drift)
    assert (comparison.verdict, comparison.combined) == ("differ", None)
    centred = daq.compare(steady, noise(500, 2) + drift - 4)
    assert (centred.verdict, centred.combined) == ("undecided", None)
    assert headline(centred) == "Undecided: the means agree, but a series is NOT stable"


def test_means_that_agree_too_well_get_a_note_and_still_pass():
    comparison = daq.compare(noise(10, 1), noise(10, 2), noise(10, 4, 10.001))
    anova = comparison.tests["anova"]
    assert anova.lower_bound == approx(1 / stats.f.isf(0.025, 27, 2), rel=1e-9)
    assert (anova.passed, anova.note, codes(comparison)) == (True, "the means agree too well", ["too-close"])


@pytest.mark.parametrize(
    ("instruments", "u"),
    [
        ("aa", 0.3 / math.sqrt(3)),
        ((None, None), 0.3 / math.sqrt(3)),
        ("ab", 0.3 / math.sqrt(6)),
        ("aabb", 0.3 / math.sqrt(6)),
    ],
)
def test_type_b_shrinks_only_between_instruments(instruments, u):
    count = len(instruments)
    combined = compare(meters([0.3] * count, [10, 10.002] * (count // 2), instruments)).combined
    assert combined.type_b.u == approx(u)
    assert combined.u == approx(math.hypot(u, combined.type_a.u))


def test_an_extra_term_is_shared_by_all_instruments():
    combined = compare(meters([0.3, 0.3], [10, 10.002], "ab", term="leads=0.6")).combined
    assert combined.type_b.u == approx(math.hypot(0.3 / math.sqrt(6), 0.6 / math.sqrt(3)))


def test_an_unknown_limit_among_known_ones_is_warned_of():
    assert codes(compare(meters([0.3, None], [10, 10.002], "ab"))) == ["no-accuracy"]


@pytest.mark.parametrize(("difference", "words"), [(0.2, "limits explain it"), (0.9, "limits do NOT explain it")])
def test_e_n_tells_whether_the_limits_explain_a_difference(difference, words):
    comparison = compare(meters([0.3, 0.4], [10, 10 + difference], "ab", k=2))
    assert comparison.offsets[1].e_n == approx(difference / (2 * math.sqrt(0.25 / 3 + 2 * 0.01**2 / 20)), rel=1e-9)
    assert words in " ".join(str(comparison).split())


def test_random_effects_between_instruments_count_their_limits_once():
    explained = compare(meters([0.3] * 3, [10, 10.1, 9.9], "abc"), random_effects=True).combined
    assert (explained.tau, explained.u) == (0, approx(math.sqrt((0.03 + 0.01**2 / 20) / 3)))
    wide = compare(meters([0.3] * 3, [10, 12, 8], "abc"), random_effects=True).combined
    assert (wide.mean, wide.u) == approx((10, 2 / math.sqrt(3)))


@pytest.mark.parametrize("method", ["gum", "classical", "gost", "convolution"])
def test_pooled_series_give_what_their_readings_give_together(method):
    a, b, options = noise(10, 1), noise(12, 2, 10.2), {"accuracy": 0.4, "method": method, "tolerance": "9..11"}
    combined, together = daq.compare(a, b, **options).combined, daq.analyze(np.append(a, b), **options)
    assert (combined.text, combined.expanded) == (together.result.text, approx(together.result.expanded, rel=1e-9))
    assert combined.conformity.probability == approx(together.conformity.probability, rel=1e-9)


def test_gross_errors_and_overloads_stay_out_of_the_tests():
    a, b = noise(12, 1), noise(20, 2, 10.3)
    comparison = daq.compare([*a, np.nan, 99], [9.9e37, -99, *b])
    assert comparison.tests["student"].statistic == approx(stats.ttest_ind(a, b).statistic, rel=1e-9)


@pytest.mark.parametrize(("unit", "factor"), [("cm", 0.1), ("µm", 1000), ("m", 0.001)])
def test_millimetres_compare_with_other_lengths(unit, factor):
    a, b = noise(20, 1, 12.3, 0.03).round(2), noise(25, 2, 12.31, 0.03).round(2)
    options = Options(accuracy="0.02 mm")
    same = compare([Sample(a, options, unit="mm"), Sample(b, options, unit="mm")])
    mixed = compare([Sample(a, options, unit="mm"), Sample((b * factor).round(9), options, unit=unit)])
    for key, test in same.tests.items():
        assert (mixed.tests[key].statistic or 0, mixed.tests[key].p_value) == approx(
            (test.statistic or 0, test.p_value), rel=1e-9
        )
    assert (mixed.unit, mixed.series[1].unit, mixed.warnings) == ("mm", unit, ())
    assert (mixed.combined.text, mixed.combined.u) == (same.combined.text, approx(same.combined.u, rel=1e-9))


@pytest.mark.parametrize("option", [{"accuracy": 0.02}, {"correction": 1e-5}, {"tolerance": "1..13"}])
def test_a_bare_number_for_series_in_different_units_is_warned_of(option):
    options = Options(**option)
    comparison = compare([Sample([12.3, 12.5], options, unit="mm"), Sample([1.24, 1.26], options, unit="cm")])
    assert codes(comparison) == ["mixed-units"]
    assert f"--{next(iter(option))} " in comparison.warnings[0].message


@pytest.mark.parametrize("units", [("V", "mm"), ("mm", ""), ("°C", "K")])
def test_units_that_do_not_match_are_refused(units):
    with pytest.raises(daq.InputError, match="series 2 cannot be compared with series 1"):
        compare([Sample([1, 2, 3], unit=unit) for unit in units])


def test_split_cuts_consecutive_parts():
    values = noise(26, 1)
    comparison = daq.compare(values, split=3)
    assert [result.name for result in comparison.series] == ["readings 0..8", "readings 9..17", "readings 18..25"]
    expected = stats.f_oneway(values[:9], values[9:18], values[18:]).statistic
    assert comparison.tests["anova"].statistic == approx(expected, rel=1e-9)
    assert comparison.combined.text == comparison.whole.result.text
    assert all(words in str(comparison) for words in ("Abbe's criterion", "Slope per reading", "Allan deviation"))


def test_split_looks_for_gross_errors_once_in_the_whole_series():
    values = noise(41, 1)
    values[7] = 99
    comparison = daq.compare(values, split=8)
    assert [result.n for result in comparison.series] == [5] * 8
    assert (comparison.whole.outliers[0].seq, comparison.combined.mean) == (7, approx(comparison.whole.mean))
    assert "Left out as gross errors: 1 of 41" in str(comparison)


@pytest.mark.parametrize("parts", [2, 4])
@pytest.mark.parametrize("n", [100, 1000])
@pytest.mark.parametrize(
    "change",
    [lambda t: 5 * t, lambda t: 50.0 * (t > 0.7), lambda t: 20 * np.exp(-10 * t)],
    ids=["drift", "step", "warm-up"],
)
def test_split_does_not_excuse_a_change_as_correlation(change, n, parts):
    comparison = daq.compare(noise(n, 1) + change(np.arange(n) / n), split=parts)
    assert comparison.verdict != "agree"
    assert comparison.combined is None
    assert "unstable" in codes(comparison)


def test_split_leads_with_a_change_that_the_parts_average_out():
    comparison = daq.compare(noise(2000, 1) + 5 * (abs(np.arange(2000) - 999.5) < 300), split=2)
    assert headline(comparison) == "Undecided: the means agree, but the series is NOT stable"


def test_split_warns_of_parts_too_short_for_their_correlation():
    comparison = daq.compare(checks.good_series(np.random.default_rng(1), 200, correlation=0.8), split=25)
    assert "short-parts" in codes(comparison)


@pytest.mark.parametrize(
    ("groups", "split", "message"),
    [
        ([], None, "at least two series"),
        ([[1, 2, 3]], None, "at least two series"),
        ([[1, 2], []], None, "series 2 has no usable reading"),
        ([[np.nan, 9.9e37], [1, 2]], None, "series 1 has no usable reading"),
        ([[1, 2]] * 1001, None, "at most 1000"),
        ([[1, 2], [1, 2]], 2, "Give one"),
        ([[1, 2, 3]], 2, "too few to split"),
        *(([range(10)], split, "from 2 to 5") for split in (-1, 0, 1, 2.5, 6)),
    ],
)
def test_what_cannot_be_compared_is_refused(groups, split, message):
    with pytest.raises(daq.InputError, match=message):
        compare([Sample(group) for group in groups], split=split)


DEGENERATE = [[0.0], [5.0], [0.0, 0.0], [5.0] * 12, [5.1] * 3, [5.0, 5.1], [4.9, 5.0, 5.2], [np.pi] * 2]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("random_effects", [False, True])
def test_degenerate_series_give_no_nan(random_effects):
    pairs = itertools.combinations_with_replacement(DEGENERATE, 2)
    for groups in [*pairs, DEGENERATE, *([group] * 3 for group in DEGENERATE)]:
        comparison = daq.compare(*groups, random_effects=random_effects)
        json.dumps(comparison.to_dict(), allow_nan=False)
        assert not re.search(r"\b(nan|inf|None)\b", f"{comparison} {comparison.explain()}")
        for test in comparison.tests.values():
            assert test.note if test.passed is None else 0 <= test.p_value <= 1, (groups, test)
        assert comparison.combined is None or 0 < comparison.combined.expanded < math.inf


def test_series_without_spread_are_not_testable():
    equal, unequal = daq.compare([5.01] * 4, [5.01] * 6), daq.compare([5.01] * 4, [5.03] * 6)
    assert (equal.means_agree, equal.variances_agree, unequal.means_agree) == (None, None, None)
    assert headline(equal) == "The readings are all equal: (5.010 ± 0.011)"
    assert (unequal.combined, codes(unequal)) == (None, ["not-testable"])
    one = daq.compare([5.01] * 4, [5.0, 5.02, 5.03])
    assert (one.means_agree, one.variances_agree, codes(one)) == (True, None, ["not-testable"])


@pytest.mark.parametrize("width", [40, 80])
def test_the_printout_fits_the_page(width):
    samples = meters([0.3, 0.4, 0.3], [10, 10.2, 10], "abc", tolerance="9..11")
    drifting = daq.compare(noise(2000, 1) + np.arange(2000) / 100, split=20)
    long = daq.compare(noise(9, 1, 1e12), noise(9, 2, 1e12, 0.1), unit="furlongs per fortnight")
    for comparison in (compare(samples), compare(samples[::2]), compare(samples, random_effects=True), drifting, long):
        lines = f"{as_text(comparison, Page(width))}\n{explain(comparison, Page(width))}".splitlines()
        assert max(map(len, lines)) <= width
        assert str(comparison).splitlines()[1] == ""


def test_names_stay_text():
    comparison = compare([Sample(noise(5, seed), name="<b>\x1b[31m") for seed in (1, 2)])
    assert "<b>" not in comparison._repr_html_()
    assert "\x1b" not in str(comparison) + comparison.explain()
    assert len({offset.name for offset in comparison.offsets}) == 2


def test_a_series_that_is_given_twice_is_pointed_out():
    first, second = noise(20, 1), noise(20, 2)
    assert "same-readings" in codes(daq.compare(first, second, first))
    assert "same-readings" not in codes(daq.compare(first, second))
    assert "same-readings" not in codes(daq.compare([5.0] * 3, [5.0] * 3))
