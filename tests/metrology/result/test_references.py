"""Seeded random cases against SciPy, statsmodels, GTC and exact arithmetic."""

import itertools
import math
from fractions import Fraction

import GTC
import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, special, stats
from statsmodels.stats.weightstats import DescrStatsW

import daq
from benchmarks.signals import autoregressive as noise
from daq.metrology import StreamingAnalyzer

RAW = {"outliers": "none", "independent": True}
NODES, WEIGHTS = special.roots_legendre(1000)
GTC_SHAPES = {
    "rectangular": GTC.type_b.uniform,
    "triangular": GTC.type_b.triangular,
    "arcsine": GTC.type_b.arcsine,
    "normal": lambda limit: limit / 3,
    "k=2.5": lambda limit: limit / 2.5,
}


def close(expected, rel=1e-9):
    return approx(expected, rel=rel, abs=0)


def random_series(seed):
    rng = np.random.default_rng(seed)
    scale = 10 ** rng.uniform(-6, 3)
    return rng, scale, scale * (rng.uniform(-1000, 1000) + rng.standard_normal(rng.integers(2, 60)))


@pytest.mark.parametrize("seed", range(25))
def test_type_a_against_scipy_and_statsmodels(seed):
    rng, _, values = random_series(seed)
    p = rng.uniform(0.5, 0.999)
    result = daq.analyze(values, confidence=p, **RAW)
    assert (result.mean, result.std, result.type_a.u) == close((values.mean(), stats.tstd(values), stats.sem(values)))
    assert (result.min, result.max, result.type_a.dof) == (values.min(), values.max(), values.size - 1)
    low, high = DescrStatsW(values).tconfint_mean(1 - p)
    assert result.result.expanded == close((high - low) / 2)


@pytest.mark.parametrize("seed", range(25))
def test_gum_budget_against_gtc(seed):
    rng, scale, values = random_series(seed)
    p, reliability, correction = rng.uniform(0.6, 0.999), rng.uniform(0.1, 0.5), scale * rng.normal()
    terms = [(scale * rng.uniform(0.05, 2), str(rng.choice(list(GTC_SHAPES)))) for _ in range(rng.integers(1, 5))]
    texts = [f"{limit!r},{shape}" for limit, shape in terms]
    options = {"accuracy": texts[0], "term": [f"t{place}={text}" for place, text in enumerate(texts[1:])]}
    result = daq.analyze(values, confidence=p, type_b_reliability=reliability, correction=correction, **options, **RAW)

    errors = [GTC.ureal(0, GTC_SHAPES[shape](limit), 0.5 / reliability**2) for limit, shape in terms]
    expected = GTC.type_a.estimate(values.tolist()) + correction + sum(errors)
    statement = result.result
    assert (result.mean, statement.u, statement.dof) == close((expected.x, expected.u, expected.df))
    assert (result.type_b.u, result.type_b.dof) == close((sum(errors).u, sum(errors).df))
    assert statement.expanded == close(GTC.reporting.k_factor(expected.df, 100 * p) * expected.u)


@pytest.mark.parametrize("seed", range(10))
def test_classical_gost_and_conformity_against_scipy(seed):
    rng, scale, values = random_series(seed)
    n, limit, sem = values.size, scale * rng.uniform(0.1, 2), stats.sem(values)
    t, u_b = stats.t.ppf(0.975, n - 1), limit / math.sqrt(3)
    classical = daq.analyze(values, accuracy=limit, method="classical", **RAW).result
    assert classical.expanded == close(limit + (t if n <= 30 else stats.norm.ppf(0.975)) * sem)
    gost = daq.analyze(values, accuracy=limit, method="gost", **RAW).result
    assert gost.expanded == close((t * sem + limit) / (sem + u_b) * math.hypot(sem, u_b))

    low, high = values.mean() + limit * rng.uniform([-2, 0], [0, 2])
    law = stats.t((n - 1) * (1 + (u_b / sem) ** 2) ** 2, values.mean(), math.hypot(sem, u_b))
    # From the summary: a chance slope among the readings would withhold the verdict and its probability.
    summary = {"n": n, "mean": values.mean(), "sem": sem}
    found = daq.analyze(summary=summary, accuracy=limit, tolerance=(low, high)).conformity
    assert found.probability == close(law.cdf(high) - law.cdf(low))
    of_readings = daq.analyze(values, accuracy=limit, tolerance=(low, high), **RAW).conformity
    assert of_readings.probability == (None if of_readings.reason == "shift-or-drift" else close(found.probability))


def test_short_or_alternating_series_count_in_full():
    assert daq.analyze(np.arange(29.0)).type_a.n_eff == 29
    assert daq.analyze(noise(np.random.default_rng(1), 500, -0.6), outliers="none").type_a.n_eff == 500


@pytest.mark.parametrize(
    ("shape", "law"),
    [
        ("rectangular", stats.uniform(-1, 2)),
        ("triangular", stats.triang(0.5, -1, 2)),
        ("arcsine", stats.arcsine(-1, 2)),
        ("normal", stats.norm(0, 1 / 3)),
    ],
)
@pytest.mark.parametrize(("n", "sem", "p"), [(2, 0.05, 0.95), (5, 0.5, 0.99), (40, 20, 0.9), (1000, 0.01, 0.95)])
def test_convolution_against_quadrature(shape, law, n, sem, p):
    summary = {"n": n, "mean": 0, "sem": sem}
    width = daq.analyze(summary=summary, accuracy=f"1,{shape}", method="convolution", confidence=p).result.expanded
    errors, near = law.ppf((NODES + 1) / 2), np.array([[1 - 1e-5], [1 + 1e-5]])
    less, more = 1 - stats.t.sf((width * near - errors) / sem, n - 1) @ WEIGHTS
    assert less < p < more
    alone = daq.analyze([0.0], accuracy=f"1,{shape}", method="convolution", confidence=p).result.expanded
    assert alone == close(law.ppf((1 + p) / 2), 1e-4 if shape == "arcsine" else 1e-6)


def exact_cdf(x, limits):
    """Of a sum of uniform errors, by the closed form in rational numbers, which cannot cancel."""
    limits, total = [Fraction(limit) for limit in limits], 0
    for signs in itertools.product((1, -1), repeat=len(limits)):
        corner = Fraction(x) + sum(sign * limit for sign, limit in zip(signs, limits, strict=True))
        total += math.prod(signs) * max(corner, 0) ** len(limits)
    return float(total / math.factorial(len(limits)) / math.prod(2 * limit for limit in limits))


@pytest.mark.parametrize("values", [[1, 2], [1, 30, 1000], [9, 10, 11, 12], [1e-3, 1e-3, 1, 1, 2, 2, 3]])
def test_composition_of_unequal_limits_against_the_closed_form(values):
    statement = daq.analyze(values, accuracy="10%", method="composition", outliers="none").result
    limits, shape = [0.1 * value / len(values) for value in values], statement.composition
    width = optimize.brentq(lambda x: exact_cdf(x, limits) - 0.975, 0, sum(limits), xtol=1e-12)
    assert statement.expanded == close(width, 1e-6)
    expected = [exact_cdf(value - np.mean(values), limits) for value in shape.values[::10]]
    assert shape.probabilities[::10] == approx(expected, abs=1e-6)
    if len(values) <= 3:  # beyond that, integrating the closed form is slow
        moment = integrate.quad(lambda x: 8 * x**3 * (1 - exact_cdf(x, limits)), 0, sum(limits), epsabs=0)[0]
        assert shape.kurtosis == close(moment / shape.std**4, 1e-6)


@pytest.mark.parametrize("n", [12, 60, 500])
def test_composition_of_many_readings_against_irwin_hall(n):
    statement = daq.analyze(summary={"n": n, "mean": 5, "std": 0.1}, accuracy=1, method="composition").result
    assert stats.irwinhall(n).cdf(n * (1 + statement.expanded) / 2) == approx(0.975, abs=1e-7)


@pytest.mark.parametrize("n", [10**6, 10**14])
def test_composition_tends_to_normal(n):
    statement = daq.analyze(summary={"n": n, "mean": 5, "std": 0.1}, accuracy=1, method="composition").result
    assert statement.expanded == close(stats.norm.ppf(0.975) / math.sqrt(3 * n), 1e-6)


def test_composition_of_many_different_limits():
    values = np.random.default_rng(1).uniform(1, 100, 20_000)
    statement = daq.analyze(values, accuracy="1%", method="composition").result
    assert statement.u == close(math.sqrt(np.sum((values / 100) ** 2) / 3) / values.size)
    assert statement.k == close(stats.norm.ppf(0.975), 1e-4)


@pytest.mark.parametrize(("offset", "spread"), [(1e6, 0.1), (1e8, 0.1), (1e10, 0.1), (1e12, 0.1), (10, 1e-9)])
def test_a_large_offset_costs_no_more_digits_than_in_scipy(offset, spread):
    values = offset + spread * np.random.default_rng(3).standard_normal(1000)
    exact = [Fraction(value) for value in values]
    mean = sum(exact) / len(exact)
    std = math.sqrt(sum((value - mean) ** 2 for value in exact) / (len(exact) - 1))
    running = StreamingAnalyzer()
    for batch in values.reshape(-1, 10):
        running.update(batch)
    for result in (daq.analyze(values, **RAW), running.result()):
        assert result.mean == float(mean)
        assert abs(result.std - std) <= math.sqrt(10) * max(abs(stats.tstd(values) - std), math.ulp(std))
