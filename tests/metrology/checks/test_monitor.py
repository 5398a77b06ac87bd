"""The monitor as a recording uses it."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from benchmarks.checks import alarms_in, good_series
from daq.metrology import Alarm, MetrologyError, StreamingAnalyzer
from daq.metrology.checks.watch import MOST_ALARMS, Watch
from daq.text.checks import describe_alarm


def noise(n, seed=0):
    return np.random.default_rng(seed).normal(size=n)


def eventful(seed):
    """Settling, a step, a wider stretch and a drift."""
    t = np.arange(6000)
    return (
        noise(6000, seed) * (1 + 2 * (t // 1000 == 3)) + 9 * np.exp(-t / 30) + 3 * (t > 1500) + (t - 4700).clip(0) / 50
    )


def in_batches(values, cuts):
    watch, batches = Watch(), np.split(np.arange(values.size), sorted(cuts))
    raised = [alarm for batch in batches for alarm in watch.update(values[batch], batch)]
    assert [alarm for alarm in raised if not alarm.wander] == watch.announced
    return raised


@settings(max_examples=25)
@given(st.integers(0, 1000), st.lists(st.integers(0, 6000), max_size=30), st.sampled_from([0, 12]))
def test_alarms_do_not_depend_on_the_batches(seed, cuts, decimals):
    values = eventful(seed).round(decimals)
    whole = alarms_in(values)
    assert len(whole) >= 3
    assert in_batches(values, cuts) == whole


@pytest.mark.parametrize("size", [1, 10, 33])
def test_small_batches_give_the_same_alarms(size):
    assert in_batches(eventful(1), range(0, 6000, size)) == alarms_in(eventful(1))


def test_a_long_stream_gives_the_same_alarms_in_any_batches():
    values = noise(300_000) + 0.05 * (np.arange(300_000) > 200_000)
    (alarm,) = alarms_in(values)
    assert in_batches(values, range(0, 300_000, 7001)) == [alarm]
    assert 200_000 < alarm.detected_at < 250_000
    assert alarm.size == approx(0.05, abs=0.03)


@pytest.mark.parametrize("slope", [1e-3, 1e-2, 1e-1])
def test_a_drift_that_goes_on_is_reported_once(slope):
    for seed in range(10):
        found = alarms_in(noise(20_000, seed) + slope * np.arange(-2000, 18_000).clip(0))
        kinds = [alarm.kind for alarm in found if not alarm.wander]
        assert kinds[-1] == "drift"
        assert kinds[:-1] == ["shift"] * (len(kinds) - 1)  # its beginning looks like one
        assert len(kinds) <= 4


def test_memory_does_not_grow_with_the_stream():
    monitor, rng, sizes = Watch(), np.random.default_rng(1), []
    for start in range(0, 5_000_000, 50_000):
        monitor.update(rng.normal(size=50_000), start + np.arange(50_000))
        sizes.append(len(pickle.dumps(monitor)))
    assert max(sizes) < 12_000 + 8 * 8192  # the block sums have a fixed size


def test_endless_alarms_keep_the_first_and_the_latest():
    monitor = Watch()
    raised = monitor.update(noise(40_000) + 30 * (np.arange(40_000) // 250 % 2), np.arange(40_000))
    raised = [alarm for alarm in raised if not alarm.wander]
    assert len(raised) > MOST_ALARMS
    assert monitor.announced == [*raised[:50], *raised[-50:]]


@pytest.mark.parametrize(("offset", "scale"), [(0, 1), (10, 1e-9), (-1e12, 0.1), (0, 1e50), (0, 1e-50)])
def test_each_change_is_told_once_with_its_place_and_size(offset, scale):
    t = np.arange(8000)
    values = noise(8000, 4) * (1 + 2 * (t >= 4000)) - 6 * (t >= 2000) + (t - 6000).clip(0)
    shift, spread, drift = alarms_in(offset + scale * values)
    assert (shift.kind, shift.seq, shift.size / scale) == ("shift", 2000, approx(-6, abs=0.5))
    assert (spread.kind, spread.seq, spread.size / scale) == ("spread", approx(4000, abs=32), approx(2, abs=0.8))
    assert (drift.kind, drift.seq) == ("drift", approx(6000, abs=32))
    assert drift.size / scale == approx(drift.detected_at - 6000, rel=0.3)


def test_alarms_use_the_readings_own_numbers():
    values = noise(1000) + 8 * (np.arange(1000) >= 700)
    values[100:150] = np.nan
    assert [alarm.seq for alarm in StreamingAnalyzer().update(values)] == [700]
    assert [alarm.seq for alarm in StreamingAnalyzer().update(values, seq=5000 + 2 * np.arange(1000))] == [6400]


def test_a_lone_spike_is_no_alarm_and_does_not_hide_a_later_step():
    values = noise(3000) + 1.5 * (np.arange(3000) >= 2000)
    values[[0, 500, 501, 1200]] = 1e6
    (alarm,) = alarms_in(values)
    assert (alarm.kind, alarm.seq) == ("shift", approx(2000, abs=15))


@pytest.mark.filterwarnings("error")
def test_a_display_that_stands_still():
    assert alarms_in(np.ones(0)) == alarms_in(np.ones(1)) == alarms_in(np.full(5000, 12.34)) == []
    (alarm,) = alarms_in(np.repeat([12.34, 12.50], 1000))
    assert (alarm.kind, alarm.seq, alarm.size) == ("shift", 1000, approx(0.16))


def test_a_shift_of_one_display_step_is_found_under_flicker():
    values = good_series(np.random.default_rng(3), 3000, steps=0.3)
    values[2000:] = (values[2000:] + 0.01).round(2)
    (alarm,) = alarms_in(values)
    assert (alarm.seq, alarm.size) == (approx(2000, abs=10), approx(0.01, rel=0.2))


def test_independent_takes_slow_noise_for_change():
    values = good_series(np.random.default_rng(1), 20_000, correlation=0.97)
    assert alarms_in(values) == []
    assert alarms_in(values, independent=True)


def test_bad_input_is_refused():
    with pytest.raises(MetrologyError, match="between 0 and 1"):
        Watch(alpha=5)


def test_alarms_in_words():
    assert describe_alarm(Alarm(40, "shift", -2e-5, 95, 0.05), "V") == (
        "The mean shifted by -20.0 µV (5 % of the error limit) near reading 40"
    )
    assert describe_alarm(Alarm(40, "drift", 0.02, 95), "mm") == "The mean drifted by +0.0200 mm from reading 40 to 95"
    assert (
        describe_alarm(
            Alarm(40, "spread", 1.5),
        )
        == "The standard deviation changed by +1.50 near reading 40"
    )
