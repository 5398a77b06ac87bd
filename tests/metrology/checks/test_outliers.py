"""Gross errors, against published examples and against the textbook procedure written out with SciPy."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import daq
from daq.metrology.checks.outliers import grubbs_critical


def left_out(values, **options):
    return [outlier.seq for outlier in daq.analyze(values, **options).outliers]


def codes(result):
    return [caution.code for caution in result.warnings]


def textbook_rounds(values, count):
    """Rosner's rounds: the position of the most distant reading, and whether it exceeds the critical value."""
    rest = dict(enumerate(values))
    for _ in range(count):
        z, n = np.abs(stats.zscore(list(rest.values()), ddof=1)), len(rest)
        t = stats.t.isf(0.05 / (2 * n), n - 2)
        position = list(rest)[z.argmax()]
        yield position, z.max(), z.max() > (n - 1) * t / np.sqrt(n * (n - 2 + t * t))
        del rest[position]


def test_grubbs_example_of_the_nist_handbook(case):
    grubbs = case("handbook_grubbs")
    result = daq.analyze(grubbs.inputs["values"])
    first = result.screening.steps[0]
    grubbs.expect(G=first.statistic, critical_one_sided=grubbs_critical(8, 0.10))
    assert first.critical == approx(grubbs.exact["critical_two_sided"], rel=1e-9)
    assert result.to_dict()["outliers"] == [{"seq": 7, "value": 245.57}]
    assert (result.n, result.n_total, result.mean) == (7, 8, approx(np.mean(grubbs.inputs["values"][:7])))


def test_rosner_example_in_which_errors_mask_one_another(case):
    rosner = case("handbook_rosner_esd")
    values = np.random.default_rng(0).permutation(rosner.inputs["values"])
    result = daq.analyze(values)
    rosner.expect(outliers=len(result.outliers), critical=grubbs_critical(range(54, 44, -1), 0.05).tolist())
    assert [step.statistic for step in result.screening.steps] == approx(rosner.data["published"]["R"][:4], abs=1e-3)
    assert sorted(outlier.value for outlier in result.outliers) == [5.34, 5.42, 6.01]
    assert left_out(values, outliers="grubbs") == []
    assert left_out(rosner.inputs["values"]) == [51, 52, 53]


@pytest.mark.parametrize(
    ("n", "at_1", "at_5"),
    [(3, 1.155, 1.155), (5, 1.764, 1.715), (10, 2.482, 2.290), (25, 3.135, 2.822), (40, 3.381, 3.036)],
)
def test_critical_values_of_gost_r_8_736(n, at_1, at_5):
    assert (grubbs_critical(n, 0.01), grubbs_critical(n, 0.05)) == approx((at_1, at_5), abs=1e-3)


@pytest.mark.parametrize("n", [3, 4, 9, 20, 24, 25, 60, 150])
def test_random_series_agree_with_the_textbook_procedure(n):
    rng, total = np.random.default_rng(n), 0
    for _ in range(12):
        values = 5 + rng.normal(size=n)
        values[rng.integers(n, size=3)] += rng.normal(size=3) * rng.choice([0, 5, 500], 3)
        positions, statistics, distant = zip(*textbook_rounds(values, max(1, n // 10)), strict=True)
        count = (*distant, False).index(False) if n < 25 else max(np.flatnonzero(distant) + 1, default=0)
        result = daq.analyze(values)
        assert [outlier.seq for outlier in result.outliers] == sorted(positions[:count])
        shown = [step.statistic for step in result.screening.steps[: len(statistics)]]
        assert shown == approx(statistics[: len(shown)], rel=1e-9)
        total += count
    assert total


def test_three_sigma_with_a_known_sigma():
    values = [9.74, 10.03, 10.03, 6.8, 9.89, 9.74, 9.89, 9.60, 9.56]
    result = daq.analyze(values, outliers="3sigma", sigma=0.3)
    assert ([outlier.value for outlier in result.outliers], result.mean) == ([6.8], approx(9.81))
    assert result.screening.steps[0].statistic == approx(3.01 / 0.3)
    assert left_out(values, outliers="3sigma", sigma=1.1) == []


def test_three_sigma_compares_a_reading_with_the_others():
    values = [1.02, 0.97, 1.00, 1.25, 1.03, 0.98]
    assert np.abs(stats.zscore(values, ddof=1)).max() < 3
    assert left_out(values, outliers="3sigma") == [3]
    assert left_out(values, outliers="none") == []


@pytest.mark.parametrize("rule", ["auto", "esd", "3sigma"])
@pytest.mark.parametrize("level", [0.0, 1.27, 32.01, -64.02, 149.99])
def test_flicker_of_the_last_digit_is_never_a_gross_error(rule, level):
    values = np.full(40, level)
    values[7] = round(level + 0.01, 2)
    assert left_out(values, outliers=rule) == left_out(values[:12], outliers=rule) == []
    values[20] = round(level + 0.08, 2)
    assert left_out(values, outliers=rule) == [20]


def test_a_known_display_step_counts_as_one_step():
    values = [10.00] * 19 + [10.05]
    assert (left_out(values), left_out(values, resolution=0.05)) == ([19], [])


def test_a_huge_error_leaves_no_rounding_behind():
    values = 10 + 1e-7 * np.random.default_rng(1).normal(size=100)
    values[[10, 70]] = 1e30, 10 + 2e-6
    assert left_out(values) == [10, 70]


def test_equal_errors_are_all_found_at_their_places():
    values = np.random.default_rng(1).normal(size=200).round(1)
    values[[3, 50, 51, 199]] = 40, -40, 40, -40
    assert left_out(values) == [3, 50, 51, 199]


@pytest.mark.parametrize(
    "change",
    [
        lambda t: 30.0 * (t >= 940),
        lambda t: 30.0 * (t < 20),
        lambda t: 30.0 * ((t >= 500) & (t < 540)),
        lambda t: np.maximum(t - 930, 0),
        lambda t: 50 * np.exp(-t / 15),
    ],
    ids=["late step", "early step", "excursion", "late drift", "warm-up"],
)
def test_a_step_or_a_drift_is_not_a_run_of_outliers(change):
    result = daq.analyze(np.random.default_rng(2).normal(size=1000) + change(np.arange(1000)))
    assert result.outliers == ()
    assert codes(result) == ["no-accuracy", "unstable"]


@pytest.mark.parametrize(("n", "errors"), [(10, 2), (19, 3), (100, 14), (100, 20), (5000, 1000)])
def test_at_most_a_tenth_is_left_out_and_more_are_warned_of(n, errors):
    values = np.random.default_rng(3).normal(size=n)
    places = np.arange(errors) * (n // errors)
    values[places] += 50
    result = daq.analyze(values)
    assert len(result.outliers) <= n // 10
    assert {outlier.seq for outlier in result.outliers} <= set(places)
    assert "many-outliers" in codes(result)


def test_gross_errors_in_a_real_log(outside_data):
    result = daq.analyze(outside_data / "logs" / "ut61e_resistance.csv", column="value")
    assert [outlier.value for outlier in result.outliers] == [2181, 15901]
