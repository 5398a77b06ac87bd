"""The quick form of benchmarks/coverage.py. The bounds are its own, less 2.5 standard errors of so few runs."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import daq
from benchmarks import coverage, signals
from benchmarks.coverage import spacing_of
from daq.metrology import Digest, Options, analyze_digest
from daq.metrology.series.digest import RangeUse
from daq.metrology.type_a.evaluation import Correlation
from daq.metrology.type_a.mixture import mixture_of
from daq.metrology.type_a.moments import Moments


def slack(share, runs):
    return 2.5 * math.sqrt(share * (100 - share) / runs)


def unchecked(values, spacing=coverage.RECORDED, **options):
    """The result without the checks, which take most of the time."""
    correlation = Correlation.of(mixture_of(values, spacing.dof))
    digest = Digest(Moments.of(values), (RangeUse(None, values.size, 0),), None, correlation, None, spacing)
    return analyze_digest(digest, Options(**options))


def neighbours_agree(pairs, spacing=coverage.RECORDED):
    halves = ([unchecked(half, spacing) for half in np.split(pair, 2)] for pair in pairs)
    return coverage.share(abs(a.mean - b.mean) <= math.hypot(a.result.expanded, b.result.expanded) for a, b in halves)


def test_white_noise_keeps_its_plain_interval():
    series = list(coverage.draws("white", 100, 2000))
    results = [unchecked(values) for values in series]
    assert 93 <= coverage.holding_zero(results) <= 97
    assert coverage.share(np.isclose([one.type_a.u for one in results], stats.sem(series, axis=1), rtol=1e-12)) >= 92
    assert results[0].result == daq.analyze(series[0], outliers="none").result


@pytest.mark.parametrize(("lag1", "n", "least"), [(0.5, 1000, 94.5), (0.9, 1000, 94.5), (0.9, 20, 89)])
def test_autoregressive_noise_is_covered(lag1, n, least):
    results = [unchecked(values) for values in coverage.draws(f"AR(1) {lag1}", n, 300)]
    assert coverage.holding_zero(results) >= least - slack(least, 300)
    ideal = 1.96 * signals.autoregressive_u(n, lag1)
    assert n < 1000 or np.median([one.result.expanded for one in results]) <= 1.35 * ideal


@pytest.mark.parametrize(
    ("noise", "n", "least"), [("flicker", 100, 91), ("walk", 100, 91), ("white + flicker", 1000, 95)]
)
def test_neighbouring_series_of_wandering_noise_agree(noise, n, least):
    assert neighbours_agree(coverage.draws(noise, 2 * n, 200)) >= least - slack(least, 200)


def test_the_convolution_interval_with_a_bias_within_the_limit():
    """A bias moves the interval and leaves its width, so each run serves for many."""
    rng = np.random.default_rng(1)
    results = (unchecked(x, accuracy=0.5, method="convolution") for x in coverage.draws("AR(1) 0.5", 1000, 120))
    held = [abs(result.mean + rng.uniform(-0.5, 0.5, 500)) <= result.result.expanded for result in results]
    assert 0.93 <= np.mean(held) <= 0.97


def test_neighbouring_windows_of_a_shorted_34420a_agree(outside_data):
    values = np.loadtxt(outside_data / "noise" / "hp34420a_shorted.txt.gz")
    assert coverage.neighbours_agree(values[:50_000].reshape(-1, 2000)) >= 88


def test_two_sittings_show_a_walk_only_once():
    """The step between them is one draw, however many readings pin it down."""
    rng, spacing = np.random.default_rng(1), spacing_of(np.r_[0:50, 10**5 : 10**5 + 50] * 10**9)
    pairs = [np.repeat(3 * signals.white(rng, 4), 50) + signals.white(rng, 200) for _ in range(150)]
    assert (spacing.period, spacing.dof, spacing.steady) == (approx(1), approx(1, abs=0.01), False)
    assert neighbours_agree(pairs, spacing) >= 90 > neighbours_agree(pairs)


@pytest.mark.parametrize(
    ("seconds", "steady"),
    [(range(20), True), ([0] * 20, True), ([0, 3, 4, 11, 13, 20, 21, 30, 38, 39], False), ([*range(19), 99], False)],
)
def test_a_steady_rate_is_told_from_a_person_s(seconds, steady):
    assert spacing_of(np.array(seconds) * 10**9, paced=True).steady is steady


def test_a_wider_result_shows_the_plain_one_and_says_why():
    values = 10 + 1e-6 * signals.flicker(np.random.default_rng(1), 1000)
    wide, plain = (daq.analyze(values, unit="V", outliers="none", independent=given) for given in (False, True))
    assert (plain.type_a.u, plain.type_a.dof, plain.plain_result) == (approx(stats.sem(values)), 999, None)
    assert (wide.plain_result, wide.type_a.n_eff) == (plain.result, approx((wide.std / wide.type_a.u) ** 2))
    assert f"plain GUM figure, {plain.result.text}, as the readings wander" in " ".join(str(wide).split())


def test_a_short_typed_series_keeps_its_plain_interval_and_a_recorded_one_does_not(store):
    with daq.connect("sim:hp-34401a,value=10,noise=1e-3,ar=0.95,seed=1", range=10) as meter:
        series = daq.record(meter, store, count=20, accuracy=1e-9, outliers="none")
    recorded, typed = series.analyze(), daq.analyze(series.values(), unit="V", accuracy=1e-9, outliers="none")
    assert typed.type_a.u == approx(stats.sem(series.values()))
    assert recorded.type_a.u == approx(series.running().type_a.u)
    assert recorded.type_a.u > 2 * typed.type_a.u
    (warning,) = typed.warnings
    assert f"alike; allowing for it gives {recorded.result.text}" in warning.message


def test_a_digest_of_the_first_release_keeps_its_interval():
    moments = {"n": 100, "mean": 1.0, "m2": 99.0, "min": -2.0, "max": 4.0, "mean_low": 0.0}
    stored = {"moments": moments, "n_eff": 12.0, "dof": 20.0, "ranges": [[None, 100, 1.0]], "step": None}
    type_a = analyze_digest(Digest.from_dict(stored)).type_a
    assert (type_a.u, type_a.dof) == (approx(0.3), 20)
