"""Writing and reading back. These hold for every kind of database."""

import itertools

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import daq
from daq.common.batch import NO_TIME, Batch
from daq.store.check import check_store
from daq.store.records import Event, Header
from daq.store.schema import BLOCK_SIZE
from daq.store.writer import Commit, Writer
from tests.series import AWKWARD_NAME, T0, add_series

names = (f"series {number}" for number in itertools.count())


def new_writer(store, name="a"):
    return Writer.create(store, name, Header(unit="V"), {})


@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(cuts=st.lists(st.sampled_from([0, 1, 31, 33, 513, BLOCK_SIZE - 1, BLOCK_SIZE, 5000]), min_size=1, max_size=5))
def test_any_split_into_commits_gives_numpys_summaries(store, cuts):
    values = 1e6 + np.random.default_rng(1).normal(0, 0.1, sum(cuts) + 2)
    writer = new_writer(store, next(names))
    for part in np.split(values, np.cumsum(cuts)):
        writer.write(Commit(Batch.of(writer.total.n_total, part, T0, 10, 0)))
    writer.close()

    series = store.series(writer.series_id)
    assert np.array_equal(series.values(), values)
    assert (series.n, series.min, series.max) == (len(values), values.min(), values.max())
    assert series.mean == pytest.approx(values.mean(), rel=1e-15)
    assert series.std == pytest.approx(values.std(ddof=1), rel=1e-9)
    blocks = np.split(values, range(BLOCK_SIZE, len(values), BLOCK_SIZE))
    stored = series.select().blocks()
    assert stored["mean"] == pytest.approx([block.mean() for block in blocks], rel=1e-15)
    assert stored["m2"] == pytest.approx([block.var() * len(block) for block in blocks], rel=1e-8)


def test_every_column_comes_back_bit_for_bit(store):
    values = [0.1, np.nan, 1 / 3, np.inf, 5e-324, -1.5e30]
    times = [T0 + 1, T0 + 2, NO_TIME, T0 + 4, T0 + 5, T0 + 6]
    ranges = [0.1, 0.1, np.nan, 10, 10, 1e8]
    writer = new_writer(store)
    writer.write(Commit(Batch.of(0, values, times, ranges, [0, daq.Flag.OVERLOAD, daq.Flag.HOLD, 0, 16, 0])))
    writer.close()

    series = store.series("a")
    (batch,) = series.chunks()
    np.testing.assert_array_equal(batch.value, [0.1, np.nan, 1 / 3, np.nan, 5e-324, -1.5e30])
    np.testing.assert_array_equal(batch.range, ranges)
    assert batch.time_ns.tolist() == times
    assert series.values().tolist() == [0.1, 5e-324, -1.5e30]
    flat = store.sql("SELECT * FROM readings_flat ORDER BY seq")
    assert (
        [row["status"] for row in flat] == ["ok", "overload", "hold", "invalid", "ok", "ok"] == batch.status().tolist()
    )
    assert [row["value"] is None for row in flat] == [False, True, False, True, False, False]
    assert flat[2]["time"] is None


def test_the_flat_view_writes_iso_times(store):
    add_series(store, AWKWARD_NAME, [1.5, 2.5], start=T0 + 999_999_999, step=12_001)
    assert store.sql("SELECT series, seq, time, value, unit FROM readings_flat ORDER BY seq") == [
        {"series": AWKWARD_NAME, "seq": 0, "time": "2026-03-01T12:00:00.999999Z", "value": 1.5, "unit": "V"},
        {"series": AWKWARD_NAME, "seq": 1, "time": "2026-03-01T12:00:01.000012Z", "value": 2.5, "unit": "V"},
    ]


def test_a_commit_whose_confirmation_was_lost_is_not_stored_twice(store):
    writer = new_writer(store)
    before = vars(writer).copy()
    commit = Commit(Batch.of(0, [1, 2], T0, 10, 0), [Event(T0, 0, "gap", "once")])
    writer.write(commit)
    vars(writer).update(before)
    writer.write(commit)
    writer.write(Commit(Batch.of(2, [3], T0, 10, 0)))
    writer.close()
    assert store.series("a").values().tolist() == [1, 2, 3]
    assert len(store.series("a").events()) == 1
    assert not check_store(store).problems


def test_a_series_has_one_writer_and_shows_when_that_is_gone(store):
    writer = new_writer(store)
    assert store.series("a").state == "recording"
    with pytest.raises(daq.InputError, match="being recorded"):
        Writer.resume(store.series(writer.series_id))
    with pytest.raises(daq.InputError, match="being recorded"):
        store.series("a").delete()
    writer.close()
    assert store.series("a").state == "interrupted"
    assert store.find(state="interrupted")[0].name == "a"


def test_a_resumed_writer_completes_the_last_block(store):
    values = np.random.default_rng(2).normal(10, 1e-6, 3000)
    series = add_series(store, "a", values[:100])
    writer = Writer.resume(series)
    writer.write(Commit(Batch.of(100, values[100:], T0, 10, 0)))
    writer.close()
    assert store.series("a").std == pytest.approx(values.std(ddof=1), rel=1e-9)
    assert not check_store(store).problems


@pytest.mark.parametrize("name", ["", "  ", "a" * 201, "red\x1b[31m", "two\nlines", "nul\0", "\udcff"])
def test_unusable_names_are_refused(store, name):
    with pytest.raises(daq.InputError, match="name"):
        new_writer(store, name)
    assert store.find() == []


def test_a_taken_name_is_refused_or_numbered(store):
    add_series(store, "a", [1])
    with pytest.raises(daq.InputError, match="already a series named 'a'"):
        new_writer(store)
    writer = Writer.create(store, "a", Header(unit="V"), {}, numbered=True)
    writer.close()
    assert writer.name == "a-2"
