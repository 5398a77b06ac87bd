"""One verdict at its level, an offset that agrees with it, and stated results."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import daq
from benchmarks import coverage, signals


@pytest.mark.parametrize(("noise", "count", "n"), [("white", 5, 10), ("AR(1) 0.9", 2, 20), ("σ of 0.3 steps", 2, 10)])
def test_equal_series_are_rarely_said_to_differ(noise, count, n):
    assert coverage.differing(coverage.draws(noise, count * n, 80), count) <= 6 + 2.5 * math.sqrt(6 * 94 / 80)


@pytest.mark.parametrize("noise", ["white", "AR(1) 0.9", "walk", "σ of 1 steps"])
@pytest.mark.parametrize("n", [5, 100])
def test_the_means_differ_exactly_where_the_offset_s_interval_leaves_out_zero(noise, n):
    first, second = np.split(next(coverage.draws(noise, 3 * n, 1)), [n])
    offset = daq.compare(first, second).offsets[1]
    for share, agree in ((0.999, True), (-0.999, True), (1.001, False), (-1.001, False)):
        moved = daq.compare(first, second - offset.offset + share * offset.expanded)
        assert moved.means_agree is agree is (abs(moved.offsets[1].offset) <= moved.offsets[1].expanded)


def test_a_pair_that_differs_is_named_where_the_first_series_lies_between():
    pattern = np.array([-1.0, 1, 0, 1, -1])
    comparison = daq.compare(pattern, pattern + 1.3, pattern - 1.3)
    assert comparison.verdict == "differ"
    assert all(abs(offset.offset) < offset.expanded for offset in comparison.offsets[1:])
    assert "Offset of series 3 from series 2: (-2.6 ± 1.5)" in str(comparison)


def test_one_instrument_s_wander_does_not_average_out_between_its_series():
    values = signals.flicker(np.random.default_rng(1), 600)
    combined = daq.compare(*np.split(values, 2), outliers="none").combined
    assert combined.type_a.u > 3 * stats.sem(values)
    assert combined.type_a.u == approx(daq.analyze(values, outliers="none").type_a.u)


@pytest.mark.parametrize("accuracy", [None, 1000])
def test_a_step_that_widens_its_own_interval_earns_no_agreement(accuracy):
    noise = signals.white(np.random.default_rng(1), 240)
    stepped = noise[:120] + 10 * (np.arange(120) > 36)
    halves, pair = (
        daq.compare(stepped, split=2, accuracy=accuracy),
        daq.compare(stepped, noise[120:], accuracy=accuracy),
    )
    assert [(one.verdict, one.combined) for one in (halves, pair)] == [("undecided", None)] * 2
    assert ", NOT stable" in str(pair).partition("Series")[2]


def test_two_stated_results_get_welch_s_test():
    comparison = daq.compare({"value": 10.0, "u": 0.1, "dof": 9}, {"value": 10.3, "u": 0.2, "dof": 4}, unit="V")
    welch = stats.ttest_ind_from_stats(10.0, 0.1 * 10**0.5, 10, 10.3, 0.2 * 5**0.5, 5, equal_var=False)
    test = comparison.tests[comparison.decided_by["means"]]
    assert (test.statistic, test.p_value) == approx(tuple(welch))
    assert (comparison.verdict, comparison.variances_agree, comparison.warnings) == ("agree", None, ())
    assert (comparison.combined.mean, comparison.combined.u) == approx((10.06, 125**-0.5))


def test_several_stated_results_get_the_chi_square_test():
    values, u = np.array([1.0, 1.3, 0.8]), np.array([0.1, 0.1, 0.2])
    comparison = daq.compare(*({"value": x, "U": 2 * s, "k": 2} for x, s in zip(values, u, strict=True)))
    chi2 = np.sum(((values - np.average(values, weights=u**-2)) / u) ** 2)
    assert comparison.tests["effective_means"].p_value == approx(stats.chi2.sf(chi2, 2), rel=1e-6)
    assert comparison.verdict == "differ"


def test_a_series_meets_a_stated_result_with_its_type_b_which_counts_once():
    readings, certificate = [10.299, 10.301, 10.300, 10.302, 10.298], {"value": 10.0, "u": 1e-3}
    assert daq.compare(readings, certificate, accuracy=0.1).verdict == "differ"
    assert daq.compare(readings, certificate, accuracy=0.3).verdict == "agree"
    many = daq.compare(*[readings] * 6, certificate, accuracy=0.3)
    assert (many.verdict, many.series[-1].result.u) == ("agree", 1e-3)


def test_stated_results_on_the_command_line(cli):
    done = cli(
        "compare",
        "10.00012 V; U=40 uV; k=2; name=certificate",
        "value=10000.25 mV,u=2 ppm,dof=12",
        "--json",
        "--check",
        status=1,
    )
    document = done.json
    assert (done.status, document["verdict"], document["offsets"][1]["reference"]) == (1, "differ", "certificate")
    assert (document["offsets"][1]["offset"], document["offsets"][1]["u"]) == approx((13e-5, 2e-5 * 2**0.5), rel=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        "1; U=2",
        "1; u=1; U=2; k=2",
        "1,5; u=1",
        "1; u=0,5",
        "1; u=0",
        "1; u=1; dof=0",
        "1; u=1; u=2",
        "u=1",
        "1; u=1; x=2",
        "1 V; u=1 mm",
        "1±2; u=1",
        "inf; u=1",
    ],
)
def test_a_stated_result_that_can_be_read_two_ways_or_none_is_refused(cli, text):
    assert cli("compare", text, "1; u=1", status=2).err
