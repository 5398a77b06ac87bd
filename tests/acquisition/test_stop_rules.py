"""Counts, durations, --until-u, the schedule and the clock."""

import itertools
import time

import numpy as np
import pytest
from scipy import stats

import daq
from daq.acquisition.plan import Schedule
from daq.common.times import to_seconds
from tests.commands import wait_until
from tests.series import start_series

METER = "sim:hp-34401a,value=10,noise=2e-3,seed=1"


def test_until_u_stops_about_where_the_formula_says(store):
    with daq.connect(METER, range=10) as meter:
        series = daq.record(meter, store, until_u=5e-4, k=2, independent=True)
    values = series.values()

    def expanded(n):
        return 2 * np.hypot(stats.sem(values[:n]), (35e-6 * values[:n].mean() + 5e-5) / np.sqrt(3))

    assert expanded(len(values)) <= 5e-4 < expanded(int(len(values) * 0.9))


def test_until_u_waits_for_the_minimum_count(cli):
    assert cli(f"record {METER} --until-u 1 --json").json["n"] == 10
    assert cli(f"record {METER} --until-u 1 --min-count 25 --json").json["n_total"] == 25


def test_until_u_below_type_b_is_refused_at_once(cli):
    assert "type B alone gives ± 0.000453 V" in cli(f"record {METER} --range 10 --until-u 1e-4", status=2).err
    assert cli("list --json").json == []


def test_the_first_rule_met_ends_it(cli):
    assert cli(f"record {METER} --count 7 --duration 1h --until-u 0.0005 --json").json["n"] == 7
    assert cli(f"record {METER},realtime=1 --nplc 1 --count 100000 --duration 500ms --json").json["n"] < 100


def test_no_reading_is_taken_before_its_slot(store):
    with daq.connect(METER) as meter:
        before = time.time_ns()
        (batch,) = daq.record(meter, store, interval="20ms", duration="400ms").chunks()
    assert 1 <= len(batch) <= 20
    assert (batch.time_ns - before >= 20e6 * batch.seq - 1e6).all()


def test_the_schedule_does_not_creep_and_skips_what_it_missed():
    schedule, now = Schedule(1000.0, 0.1), 1000.0
    for _ in range(864_000):  # a day, each reading 30 ms late
        offset, missed = schedule.advance(now)
        assert not missed
        now = 1000 + offset + 0.03
    assert offset == pytest.approx(86_399.9, abs=1e-9)
    assert schedule.advance(now + 0.5) == (pytest.approx(86_400.4), 4)


def test_times_ignore_a_wall_clock_that_is_set_back(store, monkeypatch):
    recorder = start_series(store, "a")
    recorder.extend([1.0], recorder.clock.now())
    true_time = time.time_ns
    monkeypatch.setattr(time, "time_ns", lambda: true_time() - 3600 * 10**9)
    (event,) = wait_until(store.series("a").events)
    recorder.extend([2.0], recorder.clock.now())
    recorder.finish("complete")
    assert (event.kind, "-3600.0 s" in event.message) == ("clock", True)
    (batch,) = store.series("a").chunks()
    assert 0 < batch.time_ns[1] - batch.time_ns[0] < 600e9


def test_a_series_resumed_after_the_clock_went_back_keeps_its_order(cli, store, monkeypatch):
    cli(f"record {METER} --count 5 --name a")
    true_time = time.time_ns
    monkeypatch.setattr(time, "time_ns", lambda: true_time() - 3600 * 10**9)
    cli(f"record {METER} --count 10 --name a --resume")
    (batch,) = store.series("a").chunks()
    assert all(earlier < later for earlier, later in itertools.pairwise(batch.time_ns))


@pytest.mark.parametrize(
    ("text", "seconds"), [("90", 90), ("250ms", 0.25), ("10m", 600), ("1h30m", 5400), ("2 D", 172_800), (".5 s", 0.5)]
)
def test_durations(text, seconds):
    assert to_seconds(text) == seconds


@pytest.mark.parametrize("text", ["", "soon", "0", "-5s", "nan", "inf", "1h30", "5 months", "9" * 400])
def test_unusable_durations(text):
    with pytest.raises(daq.InputError, match="like 250ms"):
        to_seconds(text)
