"""Abbe's criterion, the slope, the Allan deviation and the verdict on a finished series."""

import json

import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import stats
from statsmodels.stats.stattools import durbin_watson

import daq
from benchmarks.checks import good_series
from daq.metrology import MetrologyError, allan_deviation
from tests.metrology.worded import analyze


def noise(n, seed=0):
    return np.random.default_rng(seed).normal(size=n)


@pytest.mark.parametrize(
    ("n", "at_1", "at_5"),
    [
        (4, 0.313, 0.390),
        (5, 0.269, 0.410),
        (7, 0.307, 0.468),
        (10, 0.376, 0.531),
        (20, 0.520, 0.650),
        (30, 0.598, 0.709),
        (60, 0.708, 0.791),
    ],
)
def test_abbe_has_the_tabulated_critical_values(n, at_1, at_5):
    found = [
        daq.analyze(noise(n), alpha=alpha, outliers="none").stability.tests["abbe"].critical for alpha in (0.01, 0.05)
    ]
    assert found == approx([at_1, at_5], abs=0.0015)


@pytest.mark.parametrize("n", [4, 12, 29, 500])
def test_abbe_and_the_slope_agree_with_statsmodels_and_scipy(n):
    values = 3 + noise(n, n) + np.arange(n) / n
    tests = daq.analyze(values, independent=True, outliers="none").stability.tests
    assert tests["abbe"].statistic == approx(durbin_watson(values - values.mean()) / 2, rel=1e-9)
    line, slope = stats.linregress(np.arange(n), values), tests["slope"]
    assert (slope.slope, slope.u, slope.p_value) == approx((line.slope, line.stderr, line.pvalue), rel=1e-9)


def test_the_slope_counts_the_readings_that_were_left_out():
    values = noise(25) + np.arange(25)
    values[5:12] = np.nan
    line = sm.OLS(values, sm.add_constant(np.arange(25)), missing="drop").fit()
    slope = daq.analyze(values).stability.tests["slope"]
    assert (slope.slope, slope.u, slope.dof) == approx((line.params[1], line.bse[1], 16), rel=1e-9)


def test_the_slope_of_correlated_readings_is_less_certain():
    rng = np.random.default_rng(1)
    slopes = [analyze(good_series(rng, 1000, correlation=0.8)).stability.tests["slope"] for _ in range(60)]
    scatter = np.std([test.slope for test in slopes])
    assert 0.8 * scatter < np.median([test.u for test in slopes]) < 1.6 * scatter


def test_allan_deviation_of_the_nine_nbs_values(case):
    nine = case("sp1065_allan_9_point")
    nine.expect(overlapping_adev=allan_deviation(nine.inputs["values"], nine.inputs["averaging_factors"])[1].tolist())


def test_allan_deviation_of_the_thousand_point_set(case):
    states = [1234567890 * pow(16807, i, 2147483647) % 2147483647 for i in range(1000)]
    deviations = allan_deviation(np.array(states) / 2147483647, [1, 10, 100])[1]
    case("sp1065_allan_1000_point").expect(overlapping_adev=deviations.tolist())


def test_allan_deviation_of_a_long_series_on_an_offset_follows_its_definition():
    values = np.rint(100 * noise(40_000))
    factors, deviations = allan_deviation(values + 1e12)
    assert factors.tolist() == [2**power for power in range(14)]
    for factor, deviation in zip(factors[:8], deviations, strict=False):
        means = np.convolve(values, np.ones(factor) / factor, "valid")
        assert deviation == approx(np.sqrt(np.mean((means[factor:] - means[:-factor]) ** 2) / 2), rel=1e-9)


def test_allan_deviation_of_too_few_readings():
    assert allan_deviation([])[1].size == allan_deviation([1.0])[1].size == 0
    with pytest.raises(MetrologyError, match="half the number of readings"):
        allan_deviation([1, 2, 3], [2])


def test_averaging_stops_helping_only_where_there_is_a_floor():
    assert analyze(noise(4096)).stability.allan.best is None
    # 1/m + (m·slope)²/2 is least at m = slope^(−2/3) = 100.
    assert analyze(noise(4096) + np.arange(4096) / 1000).stability.allan.best in (64, 128)


@pytest.mark.parametrize("n", [15, 40, 100, 2000])
@pytest.mark.parametrize("size", [8, -1000])
def test_a_drift_is_told_with_its_whole_size(n, size):
    result = daq.analyze(noise(n) + np.linspace(0, size, n))
    assert result.stability.stable is False
    assert "unstable" in [caution.code for caution in result.warnings]
    told = result.stability.findings()[0]
    assert told.startswith("The mean drifted by ")
    assert float(told.split()[4]) == approx(size, rel=0.35)


@pytest.mark.parametrize("n", [20, 50, 1000])
def test_a_step_is_told_with_its_place(n):
    stability = daq.analyze(noise(n) + 20 * (np.arange(n) >= 0.6 * n)).stability
    (told,) = stability.findings("V")
    assert told.startswith("The mean shifted by +")
    assert told.endswith(f"V near reading {round(0.6 * n)}")
    assert stability.tests["step"].size == approx(20, abs=1)


@pytest.mark.parametrize("n", [40, 90])
def test_a_warm_up_is_not_taken_for_correlated_noise(n):
    assert daq.analyze(noise(n) + 20 * np.exp(-10 * np.arange(n) / n)).stability.stable is False


def test_abbe_does_not_decide_on_correlated_readings_unless_they_are_declared_independent():
    values = good_series(np.random.default_rng(2), 500, correlation=0.8)
    stability = daq.analyze(values).stability
    assert (stability.stable, stability.tests["abbe"].passed) == (True, False)
    assert "abbe" in daq.analyze(values, independent=True).stability.failed


def test_an_alarm_gives_its_share_of_the_limit():
    (alarm,) = daq.analyze(noise(1000) + 5 * (np.arange(1000) >= 600), unit="V", accuracy=20).stability.alarms
    assert alarm.share_of_limit == approx(0.25, abs=0.02)
    assert "% of the error limit) near reading 600" in alarm.describe("V")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("n", [0, 1, 2, 3, 4, 6, 11, 30, 50, 400])
def test_series_without_noise_give_no_nan(n):
    ramp = np.arange(n, dtype=float)
    shapes = [0 * ramp, 0 * ramp + 0.1, ramp, ramp * np.pi, ramp % 2, 1.0 * (ramp > n / 2), np.pi * (ramp == 2)]
    for values in [*shapes, 1e55 * noise(n), 1e-55 * noise(n)]:
        result = analyze(values)
        json.dumps(result.to_dict(), allow_nan=False)
        assert "nan" not in f"{result} {result.explain()}".lower().split()
        for test in filter(None, (result.normality, *result.stability.tests.values())):
            assert not np.isnan([test.statistic or 0, test.p_value or 0, test.critical or 0]).any()
    assert analyze(shapes[1]).stability.stable is (True if n >= 4 else None)
    assert n < 6 or analyze(ramp).stability.stable is False
