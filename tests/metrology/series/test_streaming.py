"""The running result against the full one."""

import json
import math
import pickle
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from benchmarks.signals import autoregressive as noise
from daq.metrology import Digest, MetrologyError, Options, StreamingAnalyzer, analyze, analyze_digest
from daq.metrology.inputs.options import METHODS
from daq.metrology.type_a.moments import Moments

METER = {
    "accuracy": "35 ppm + 5 ppm range + 1 digit",
    "outliers": "none",
    "correction": 1e-4,
    "tolerance": "9..10.0005",
}


def streamed(values, cuts, options=None, ranges=None, defer=False):
    analyzer = StreamingAnalyzer(options or Options(), unit="V")
    for part in np.array_split(np.arange(len(values)), cuts):
        analyzer.update(values[part], None if ranges is None else ranges[part], defer=defer)
    return analyzer


def figures(result):
    type_a, statement = result.type_a, result.result
    own = (result.n, result.n_total, result.mean, result.std, result.min, result.max)
    return (*own, type_a.u, type_a.dof, type_a.n_eff, result.type_b.limit, statement.u, statement.expanded)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("n", "lag1"), [(2, 0), (40, 0), (1000, 0.8), (8192, 0.5), (30_000, 0), (30_000, 0.6)])
def test_the_running_result_equals_the_full_one(method, n, lag1):
    rng = np.random.default_rng(n)
    values, ranges = (10 + 2e-5 * noise(rng, n, lag1)).round(6), rng.choice([10.0, 100.0], n)
    options = Options(method=method, **METER)
    full = analyze(values, options, unit="V", ranges=ranges)
    analyzer = streamed(values, np.sort(rng.integers(0, n, 12)), options, ranges)
    stored = Digest.from_dict(json.loads(json.dumps(analyzer.digest().to_dict(), allow_nan=False)))
    for running in (analyzer.result(), analyze_digest(stored, options, unit="V")):
        assert figures(running) == approx(figures(full), rel=1e-9, abs=0)
        assert (running.result.text, running.conformity.verdict) == (full.result.text, full.conformity.verdict)


@pytest.mark.parametrize("lag1", [0.98, 0.999])
@pytest.mark.parametrize("n", [10_000, 200_000])
def test_a_long_correlation_is_estimated_from_block_means(n, lag1):
    values = 10 + 1e-6 * noise(np.random.default_rng(2), n, lag1)
    running, full = streamed(values, 7).result(), analyze(values, Options(outliers="none"))
    assert (running.mean, running.std) == approx((full.mean, full.std), rel=1e-12)
    assert running.type_a.u == approx(full.type_a.u, rel=0.01)


@pytest.mark.parametrize(("batches", "defer"), [(3, False), (400, False), (2500, True), (2, True)])
def test_the_split_into_batches_changes_nothing(batches, defer):
    values = 10 + 1e-5 * (noise(np.random.default_rng(4), 25_000, 0.5) + 3 * (np.arange(25_000) > 12_000))
    whole = streamed(values, 1, Options(accuracy=4e-4))
    split = streamed(values, batches, Options(accuracy=4e-4), defer=defer)
    assert figures(split.result()) == approx(figures(whole.result()), rel=1e-9, abs=0)
    assert [(a.seq, a.kind) for a in split.alarms] == [(a.seq, a.kind) for a in whole.alarms] != []


@pytest.mark.parametrize("n", [30, 4096, 25_000])
def test_the_clock_that_cuts_the_batches_moves_no_last_digit(n):
    rng = np.random.default_rng(n)
    values, ranges = 10 + 2e-5 * rng.standard_normal(n), rng.choice([10.0, 100.0, np.nan], n)
    values[rng.integers(0, n, 3)] = np.nan

    def summed(cuts):
        digest = streamed(values, cuts, ranges=ranges).digest()
        return digest.moments, set(digest.ranges)

    for _ in range(10):
        assert summed(np.sort(rng.integers(0, n, 5))) == summed(1)
    assert summed(1)[0].std == approx(np.nanstd(values, ddof=1), rel=1e-9)


def test_a_deferred_alarm_is_returned_once_with_its_share_of_the_limit():
    values = np.random.default_rng(5).standard_normal(1000) + 5 * (np.arange(1000) >= 600)
    analyzer, reused = StreamingAnalyzer(Options(accuracy=10)), np.empty(10)
    for batch in values.reshape(-1, 10):
        reused[:] = batch
        assert analyzer.update(reused, defer=True) == []
    assert analyzer.digest().moments.mean == approx(values.mean())
    (alarm,) = analyzer.update([])
    assert (alarm.seq, alarm.share_of_limit) == (approx(600, abs=5), approx(0.5, abs=0.1))
    assert analyzer.update([]) == []
    assert analyzer.result().stability.stable is False


def test_what_is_not_a_number_is_counted_as_in_the_full_analysis():
    values, options = np.array([math.nan, 1.0, 9.9e37, 1.1, -math.inf, 1.3]), Options(accuracy=0.5)
    running, full = streamed(values, 6, options).result(), analyze(values, options, unit="V")
    assert figures(running) == approx(figures(full))
    assert running.cautions == full.cautions


def test_before_the_first_reading():
    analyzer = StreamingAnalyzer()
    assert analyzer.update([]) == []
    assert analyze_digest(Digest.from_dict(analyzer.digest().to_dict())) == analyzer.result()
    assert (analyzer.result().n, analyzer.result().result) == (0, None)


def test_a_refused_batch_leaves_no_trace():
    analyzer = StreamingAnalyzer()
    with pytest.raises(MetrologyError, match="differ in length"):
        analyzer.update([1.0, 2.0, 3.0], [10, 10])
    analyzer.update([5.0])
    assert (analyzer.result().n_total, analyzer.result().mean) == (1, 5)


def test_work_and_memory_do_not_grow_with_the_series():
    """Work is counted as calls, and memory as all that the analyzer can reach."""
    rng, analyzer, measured = np.random.default_rng(6), StreamingAnalyzer(), []
    for batches in (10, 290):
        for _ in range(batches):
            analyzer.update(rng.standard_normal(10_000))
        calls, previous = [], sys.getprofile()
        sys.setprofile(lambda *_, calls=calls: calls.append(1))
        try:
            analyzer.update(rng.standard_normal(10_000))
            analyzer.digest()
        finally:
            sys.setprofile(previous)
        measured.append((len(calls), len(pickle.dumps(analyzer))))
    (early_calls, early_bytes), (late_calls, late_bytes) = measured
    assert late_calls < 1.5 * early_calls
    assert late_bytes < 1.25 * early_bytes < 1e6


@given(st.lists(st.lists(st.floats(-1e3, 1e3), max_size=8), min_size=1, max_size=6), st.sampled_from([0, 1e9]))
def test_moments_merge_in_any_grouping(groups, offset):
    groups = [np.array(group) + offset for group in groups]
    merged, whole = Moments(), Moments.of(np.concatenate(groups))
    for group in groups:
        merged = merged.merge(Moments.of(group))
    assert (merged.n, merged.min, merged.max) == (whole.n, whole.min, whole.max)
    assert (merged.mean, merged.m2) == approx((whole.mean, whole.m2), rel=1e-12, abs=1e-12)
