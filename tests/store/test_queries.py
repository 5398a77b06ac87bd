"""Finding, reading and annotating series. These hold for every kind of database."""

from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest

import daq
from daq.store import overview
from tests.series import AWKWARD_NAME, T0, add_series

DAY = 86_400 * 10**9


@pytest.fixture
def three(store):
    add_series(store, "Ref-Monday", [1, 2], tags={"operator": "ann", "lot": "7"}, model="hp-34401a")
    add_series(store, "ref-tuesday", [3], start=T0 + DAY, tags={"operator": "bob"}, serial_number="MY1")
    add_series(store, AWKWARD_NAME, [4], start=T0 + 2 * DAY, tags={AWKWARD_NAME: "100%"})
    return store


@pytest.mark.parametrize(
    ("question", "expected"),
    [
        ({}, [1, 2, 3]),
        ({"name": "REF"}, [1, 2]),
        ({"name": "ref-*day"}, [1, 2]),
        ({"name": "*[bold]"}, [3]),
        ({"name": "%"}, []),
        ({"tag": {"operator": "ann", "lot": "7"}}, [1]),
        ({"tag": {"operator": ""}}, [1, 2]),
        ({"tag": {AWKWARD_NAME: "100%"}}, [3]),
        ({"model": "HP-34401A"}, [1]),
        ({"serial_number": "MY1"}, [2]),
        ({"state": "failed"}, []),
        ({"since": "2026-03-02T00:00Z"}, [2, 3]),
        ({"since": "2026-03-01T13:00:01+01:00", "until": datetime(2026, 3, 2, 12, tzinfo=UTC)}, [1]),
        ({"until": "1s"}, [1, 2, 3]),
        ({"limit": 2, "newest_first": True}, [3, 2]),
        ({"after": 2, "newest_first": True}, [1]),
        ({"name": "ref", "after": 1, "limit": 1}, [2]),
    ],
)
def test_find(three, question, expected):
    assert [series.id for series in three.find(**question)] == expected


def test_a_name_wins_over_an_id(three):
    numbered = add_series(three, "1", [5])
    assert [three.series(key).id for key in ("1", 1, "2", numbered.uuid)] == [4, 1, 2, 4]
    for unknown in ("nothing", "9" * 30, 99):
        with pytest.raises(daq.InputError, match="daq list"):
            three.series(unknown)


def test_windows_chunks_and_frames(store):
    values = np.arange(7000.0)
    series = add_series(store, "a", values)
    window = {"since": "2026-03-01T12:30:00Z", "until": "2026-03-01T13:30:00Z"}
    assert np.array_equal(series.values(**window), values[1800:5400])
    assert series.values(since="2027-01-01").size == 0
    assert [len(chunk) for chunk in series.chunks(3000)] == [3000, 3000, 1000]
    assert series.analyze(**window).mean == values[1800:5400].mean()

    frame = series.to_pandas()
    assert frame.time[60] == pd.Timestamp("2026-03-01T12:01:00Z")
    expected = frame.set_index("time").value.resample("10min").agg(["count", "mean", "std", "min", "max"])
    resampled = series.resample("10m")
    assert list(resampled.index) == list(expected.index)
    np.testing.assert_allclose(resampled.to_numpy(), expected.to_numpy(), rtol=1e-12)


@pytest.mark.parametrize("most_read", [10**6, 100], ids=["from readings", "from blocks"])
def test_an_overview_keeps_spikes(store, monkeypatch, most_read):
    monkeypatch.setattr(overview, "MOST_READ", most_read)
    values = np.ones(20_000)
    values[[777, 14_001, 9]] = 50, -50, np.nan
    thinned = overview.overview(add_series(store, "a", values).select(), 4)
    assert len(thinned.seq) == 4
    assert (thinned.max[0], thinned.min[2], thinned.max[1], thinned.n.sum()) == (50, -50, 1, 19_999)
    assert np.average(thinned.mean, weights=thinned.n) == pytest.approx(np.nanmean(values))


def test_a_correction_joins_the_budget_and_leaves_the_readings(store):
    series = add_series(store, "a", [10.0, 10.2, 10.1], options={"accuracy": "0.3", "term": ["leads=0.06"]})
    series.correct(-0.1, uncertainty=0.2, k=2, reason="certificate")
    series.correct(0.02)
    for result in (series.analyze(), series.running()):
        assert result.mean == pytest.approx(10.02)
        assert result.type_b.u == pytest.approx(np.sqrt(0.3**2 / 3 + 0.06**2 / 3 + 0.1**2))
    assert series.analyze(term=["leads=0.6", "heat=0.3"]).type_b.limit == pytest.approx(0.3 + 0.6 + 0.3 + 0.2)
    assert series.values().tolist() == [10.0, 10.2, 10.1]


def test_tags_notes_and_renaming(three):
    series = three.series("Ref-Monday").tag({"lot": None, "room": "B2", "operator": "eve"}).rename("first")
    series.note("two\nlines")
    assert (series.name, series.tags) == ("first", {"operator": "eve", "room": "B2"})
    assert [(event.kind, event.message) for event in series.events()] == [("note", "two\nlines")]
    with pytest.raises(daq.InputError, match="already"):
        series.rename("ref-tuesday")


def test_deleting_leaves_nothing_and_never_frees_the_id(three):
    series = three.series(3)
    series.delete()
    for table in ("readings", "blocks", "events", "tags"):
        assert three.sql(f"SELECT * FROM {table} WHERE series_id = 3") == []
    assert add_series(three, "new", [1]).id == 4
    with pytest.raises(daq.StoreError, match="deleted"):
        series.values()
    with pytest.raises(daq.InputError, match="deleted"):
        series.note("too late")


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM readings",
        "DROP TABLE tags",
        "WITH x AS (SELECT 1) UPDATE series SET unit = 'A'",
        "SELECT 1; DELETE FROM readings",
        "COMMIT; DELETE FROM readings",
        "ATTACH 'other.db' AS other",
        "VACUUM INTO 'other.db'",
        "PRAGMA user_version = 3",
        "SELECT nonsense FROM nowhere",
    ],
)
def test_sql_only_reads(three, statement, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(daq.InputError):
        three.sql(statement)
    assert three.sql("SELECT count(*) AS n FROM readings_flat WHERE unit LIKE 'V%'") == [{"n": 4}]
    assert not (tmp_path / "other.db").exists()
