"""Alarms that are news, one statement for the rest, and warnings that matter."""

import math

import numpy as np
import pytest
from pytest import approx

import daq
from benchmarks import coverage, signals
from benchmarks.checks import alarms_in
from daq.metrology import StreamingAnalyzer


def codes(values, **options):
    return [warning.code for warning in daq.analyze(values, **options).warnings if warning.code != "no-accuracy"]


def white(n, seed=1):
    return signals.white(np.random.default_rng(seed), n)


def test_wander_gives_about_one_message():
    assert np.mean([coverage.messages(x) for x in coverage.draws("white + flicker", 50_000, 12)]) <= 1.6


def test_a_jump_on_a_walk_is_announced_once_with_its_place_and_size():
    for values in coverage.draws("walk", 3000, 10):
        values[2003:] -= 100
        (alarm,) = [alarm for alarm in alarms_in(values) if abs(alarm.seq - 2003) < 64 and not alarm.wander]
        assert (alarm.seq, alarm.size) == (2003, approx(-100, abs=15))


def test_a_drift_is_announced_once_it_outgrows_the_wander():
    for values in coverage.draws("white + flicker", 40_000, 5):
        values[10_000:] += np.linspace(0, 20, 30_000)
        assert any(alarm.detected_at > 10_000 and not alarm.wander for alarm in alarms_in(values))


def test_the_running_floor_is_the_full_one_long_after_the_blocks_outgrew_it():
    values, analyzer = (
        next(coverage.draws("white + flicker", 60_000, 1)) + signals.walk(np.random.default_rng(1), 60_000) / 2,
        StreamingAnalyzer(),
    )
    analyzer.update(values, time_ns=np.arange(values.size) * 500_000_000)
    running, full = analyzer.result().stability.floor, daq.analyze(values).stability.floor
    assert (running.readings, running.deviation) == (full.readings, approx(full.deviation, rel=0.05))
    assert running.seconds == approx(running.readings / 2)
    assert running.readings < 8


def test_real_logs(outside_data):
    reference = daq.analyze(np.loadtxt(outside_data / "noise" / "hp3458a_10v_reference.txt.gz")).stability
    (fall,) = [alarm for alarm in reference.alarms if alarm.seq == 19_748]
    assert fall.size == approx(-34.6e-6, rel=0.1)
    shorted = daq.analyze(np.loadtxt(outside_data / "noise" / "hp34420a_shorted.txt.gz"), unit="V")
    assert "Averaging stops helping after 32 readings; the floor is 300 pV" in " ".join(str(shorted).split())
    assert len(shorted.stability.folded) >= 8
    assert not [alarm for alarm in shorted.stability.alarms if alarm.kind != "spread"]


def test_of_many_alarms_the_largest_are_told():
    values = white(4000) + np.repeat([0, 10, 0, 10, 0, 10, 0, -300], 500)
    told = " ".join(str(daq.analyze(values, outliers="none")).split())
    assert "near reading 3500. There are 2 smaller changes" in told


def test_a_recording_stores_every_alarm_and_announces_the_wander_once(cli, store):
    done = cli(
        "record",
        "sim:hp-34401a,value=10,noise=1e-3,flicker=2e-4,seed=1",
        "--range",
        "10",
        "--burst",
        "--count",
        "30000",
        "--name",
        "a",
    )
    series = store.series("a")
    alarms = [event for event in series.events() if event.kind == "alarm"]
    assert sum(event.folded for event in alarms) >= 2
    assert done.err.count("a: alarm ") == sum(not event.folded for event in alarms) <= 1
    assert done.err.count("a: wander ") == 1
    assert series.running().stability.floor.deviation == approx(2e-4, rel=0.4)
    assert "within the wander" not in cli("show", "a").out


@pytest.mark.parametrize(("noise", "n"), [("white", 30), ("Student 10", 1000), ("Student 5", 100)])
def test_few_healthy_series_get_a_warning(noise, n):
    assert coverage.share(map(coverage.is_warned, coverage.draws(noise, n, 100))) <= 10


@pytest.mark.parametrize("n", [20, 200, 2000])
def test_a_step_gives_one_warning_and_none_if_the_limit_dwarfs_it(n):
    values = white(n) + 20 * (np.arange(n) > 0.6 * n)
    assert codes(values) == ["unstable"]
    assert codes(values, accuracy=1000) == []
    assert daq.analyze(values, accuracy=1000).stability.stable is False


def test_a_gross_error_is_warned_of_where_it_would_move_the_result():
    values = white(200)
    values[50] = 40
    assert (codes(values), codes(values, accuracy=100)) == (["outliers"], [])
    assert [outlier.seq for outlier in daq.analyze(values, accuracy=100).outliers] == [50]


def test_a_distribution_is_warned_of_only_if_it_shifts_the_interval():
    rng = np.random.default_rng(1)
    assert codes(rng.lognormal(size=100), outliers="none") == ["not-normal"]
    assert codes(rng.random(1000)) == []


def test_a_lucky_estimate_does_not_end_a_recording():
    target = 1.96 * signals.autoregressive_u(15, 0.9)
    results = [coverage.stopped(values, target) for values in coverage.draws("AR(1) 0.9", 400, 20)]
    assert coverage.holding_zero(results) >= 91 - 2.5 * math.sqrt(91 * 9 / 20)
    assert min(result.n for result in results) >= 30


def test_a_target_under_the_floor_is_said_to_be_and_ends_a_recording_that_nothing_else_would(store):
    with daq.connect("sim:hp-34401a,value=10,noise=1e-3,flicker=1e-3,seed=1", range=10) as meter:
        series = daq.record(meter, store, until_u=1e-4, accuracy=1e-6)
    assert series.state == "stopped"
    assert [event.kind for event in series.events()].count("floor") == 1
    assert any("lies under the noise's floor" in warning.message for warning in series.analyze().warnings)


def test_filtered_noise_only_seems_to_have_a_floor_and_reaches_its_target(store):
    target = 1.96e-3 * signals.autoregressive_u(1500, 0.9)
    with daq.connect("sim:hp-34401a,value=10,noise=1e-3,ar=0.9,seed=1", range=10) as meter:
        series = daq.record(meter, store, until_u=target, accuracy=1e-6)
    result = series.running()
    assert (series.state, result.result.expanded <= target) == ("complete", True)
    assert "floor" in [event.kind for event in series.events()]
    assert not [warning for warning in result.warnings if "--until-u" in warning.message]
