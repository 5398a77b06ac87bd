"""Taking readings and corrections back, and putting them back again."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import daq
from daq.store import overview, withdrawals
from daq.store.check import check_store
from daq.store.sync import Forwarder
from tests.commands import wait_until
from tests.series import T0, add_series, start_series

WARM = "2026-03-01T12:50:00Z"  # 3000 readings after T0


def warming_up():
    values = np.random.default_rng(1).normal(10, 1e-3, 7000)
    values[:3000] += 0.5
    values[5000] = 99
    return values


def assert_only(series, kept):
    """Every figure of the series is that of `kept`."""
    for found in (series, series.running(), series.analyze(outliers="none")):
        assert found.n == len(kept)
        assert (found.mean, found.std) == pytest.approx((kept.mean(), kept.std(ddof=1)), rel=1e-9)
        assert (found.min, found.max) == (kept.min(), kept.max())
    assert np.array_equal(series.values(), kept)
    assert series.resample("1d")["n"].sum() == (series.to_pandas()["status"] == "ok").sum() == len(kept)


def test_withdrawn_readings_are_out_of_every_figure_and_come_back(store, monkeypatch):
    values = warming_up()
    series = add_series(store, "ref", values)
    assert series.running().stability.alarms
    series = series.withdraw(until=WARM, reason="warming up").withdraw(reading=5000, reason="touched the leads")
    kept = np.delete(values, 5000)[3000:]
    assert_only(series, kept)
    assert (series.n_total, series.n_withdrawn, series.running().stability.alarms) == (7000, 3001, ())
    counts = store.sql("SELECT status, count(*) AS n FROM readings_flat GROUP BY 1 ORDER BY 1")
    assert counts == [{"status": "ok", "n": 3999}, {"status": "withdrawn", "n": 3001}]
    for most_read in (10**6, 10):  # from the readings, and from the blocks' summaries
        monkeypatch.setattr(overview, "MOST_READ", most_read)
        drawn = overview.overview(series.select(), 50)
        assert (drawn.n.sum(), np.nanmax(drawn.max)) == (3999, kept.max())
    assert not check_store(store).problems

    series = series.withdraw(until=WARM, undo=True).withdraw(reading=[5000], undo=True)
    assert_only(series, values)
    trail = [(event.kind, event.message) for event in series.events() if event.kind != "alarm"]
    assert trail == [
        ("withdrawal", "Readings 0 to 2999: warming up"),
        ("withdrawal", "Reading 5000: touched the leads"),
        ("restored", "Readings 0 to 2999"),
        ("restored", "Reading 5000"),
    ]


def test_undoing_a_warm_up_leaves_a_mistyped_reading_out(store):
    series = add_series(store, "a", [1, 50, 3, 4]).withdraw(reading=1, reason="mistyped")
    series = series.withdraw(reading=range(3), reason="warm-up").withdraw(reading=range(3), undo=True)
    assert series.values().tolist() == [1, 3, 4]
    assert series.withdraw(reading=range(4), reason="all").running().result is None


def test_a_withdrawn_overload_is_no_longer_warned_of(store):
    series = add_series(store, "a", [1.0, np.nan, 1.1], flags=[0, daq.Flag.OVERLOAD, 0])
    series = series.withdraw(reading=1, reason="probe slipped")
    for result in (series.analyze(tolerance="0..9"), series.running(tolerance="0..9")):
        codes = {warning.code for warning in result.warnings}
        assert "withdrawn" in codes
        assert not codes & {"overload", "left-out", "not-numbers"}
        assert result.conformity.verdict == "pass"


def test_a_copy_leaves_out_the_same_although_it_counts_corrections_otherwise(store, tmp_path):
    with daq.Store(tmp_path / "bench.db") as bench:
        series = add_series(bench, "ref", [1.0, 2.0, 30.0, 3.0])
        Forwarder(bench, "north").forward(store)
        store.series("ref").correct(100)
        series.correct(10, uncertainty=5)
        series.correct(0.5)
        series.withdraw(correction=1, reason="wrong certificate").withdraw(reading=2, reason="mistyped")
        Forwarder(bench, "north").forward(store)
        here, copy = series.refresh(), store.series("ref")
        assert (here.analyze().mean, here.running().mean, here.mean) == (2.5, 2.5, 2)
        assert (copy.analyze().mean, copy.running().mean, copy.mean) == (102.5, 102.5, 2)
        assert here.analyze().result.u < 1 < here.withdraw(correction=1, undo=True).analyze().result.u
        copy.withdraw(reading=0, reason="seen at the office")
        series.note("more")
        Forwarder(bench, "north").forward(store)
        assert copy.refresh().running(outliers="none").n == 2


def test_a_recorder_hears_of_what_another_program_withdraws(store):
    recorder = start_series(store, "live", options={"accuracy": "0.1", "tolerance": "-20..20"})
    recorder.extend([50.0, 1.0, 2.0], T0)
    wait_until(lambda: recorder.stored == 3)
    assert store.series("live").withdraw(reading=0, reason="warm-up").running().mean == 1.5
    wait_until(lambda: recorder.result().n == 2)
    assert (recorder.result().n_total, recorder.result().conformity.verdict) == (3, "pass")
    recorder.extend([3.0, 70.0], T0)
    assert recorder.withdraw_last("Mistyped.") == 4
    recorder.finish("complete")
    assert_only(store.series("live"), np.array([1.0, 2.0, 3.0]))
    assert store.sql("SELECT digest ->> 'without' AS w FROM series")[0]["w"].replace(" ", "") == "[[0,0],[4,4]]"


spans = st.sets(st.integers(0, 30)).map(lambda seqs: (seqs, withdrawals.merged((n, n + 1) for n in seqs)))


@given(spans, spans)
def test_runs_subtract_as_sets_do(first, second):
    rest = withdrawals.without(first[1], second[1])
    assert [n for run in rest for n in range(*run)] == sorted(first[0] - second[0])
