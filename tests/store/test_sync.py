"""Forwarding a bench's store. `store` is the shared database."""

import signal

import numpy as np
import pytest

import daq
from daq.common.batch import Batch
from daq.common.errors import StoreUnavailable
from daq.store import sync
from daq.store.check import check_store
from daq.store.records import UNFINISHED
from daq.store.writer import Commit, Writer
from tests.commands import wait_until
from tests.postgres import PASSWORD
from tests.series import T0, add_series, plain_sql, start_series

ROWS = 'SELECT uuid, seq, time_ns, value, "range", flags FROM readings JOIN series ON id = series_id ORDER BY uuid, seq'


@pytest.fixture
def bench(tmp_path):
    with daq.Store(tmp_path / "bench.db") as opened:
        yield opened


def forward(source, target, name="north"):
    forwarder = sync.Forwarder(source, name)
    forwarder.forward(target)
    return forwarder.tally


def append(store, series, values):
    writer = Writer.resume(store.series(series.id))
    writer.write(Commit(Batch.of(writer.total.n_total, values, T0, 10, 0), columns={"state": "complete"}))
    writer.close()


def test_a_copy_gives_the_same_result_and_is_sent_once(bench, store):
    values = np.random.default_rng(1).normal(10, 2e-5, 5000)
    values[7] = np.nan
    series = add_series(bench, "ref", values, options={"accuracy": "0.001"}, tags={"lot": "7"})
    series.correct(0.5, uncertainty=0.002)
    assert forward(bench, store).readings == 5000
    assert forward(bench, store) == forward(store, bench) == sync.Tally()

    (copy,) = store.find()
    assert (copy.uuid, copy.origin, copy.state, copy.tags) == (series.uuid, "north", "complete", {"lot": "7"})
    assert store.sql(ROWS) == bench.sql(ROWS)
    assert copy.analyze().to_dict() == series.analyze().to_dict()
    assert copy.running().to_dict() == series.running().to_dict()


@pytest.mark.parametrize("lands", [True, False], ids=["confirmation lost", "commit lost"])
def test_a_sync_cut_off_after_any_piece_goes_on(bench, store, monkeypatch, lands):
    add_series(bench, "ref", np.arange(2500) % 2).note("once")
    monkeypatch.setattr(sync, "PIECE", 1000)
    write, calls = Writer.write, []

    def unreliable(self, commit, patience):
        calls.append(commit)
        if lands or len(calls) % 2:
            write(self, commit, patience)
        raise StoreUnavailable

    monkeypatch.setattr(Writer, "write", unreliable)
    for _ in range(3 if lands else 5):
        with pytest.raises(StoreUnavailable):
            forward(bench, store)
        assert not check_store(store).problems
    assert forward(bench, store) == sync.Tally()
    assert store.sql(ROWS) == bench.sql(ROWS)
    assert [event.message for event in store.series("ref").events()] == ["once"]


def test_changes_at_the_bench_follow_and_changes_to_the_copy_stay(bench, store):
    series = add_series(bench, "draft", [1, 2], tags={"lot": "7", "room": "A", "todo": ""})
    forwarder = sync.Forwarder(bench, "north")
    forwarder.forward(store)
    store.series("draft").tag({"approved": "ann", "room": "B"}).note("checked")
    series.tag({"lot": "8", "todo": None}).rename("final").note("warm day")
    append(bench, series, [3])
    forwarder.forward(store)
    copy = store.series("final")
    assert copy.tags == {"approved": "ann", "lot": "8", "room": "B"}
    assert [event.message for event in copy.events()] == ["checked", "warm day"]
    series.delete()
    forwarder.forward(store)
    assert store.series("final").values().tolist() == [1, 2, 3]


def test_a_name_that_another_bench_has_gets_the_benchs_name(bench, store):
    add_series(store, "ref", [1])
    add_series(bench, "ref", [2])
    forward(bench, store)
    assert {series.name: series.mean for series in store.find()} == {"ref": 1, "ref@north": 2}


def test_a_growing_series_follows_but_an_unfinished_import_waits(bench, store):
    recorders = [start_series(bench, "live", model="hp-34401a"), start_series(bench, UNFINISHED + "log")]
    for recorder in recorders:
        recorder.extend([1.0], T0)
    wait_until(lambda: all(recorder.stored for recorder in recorders))
    forward(bench, store)
    assert [(series.name, series.state) for series in store.find()] == [("live", "recording")]
    recorders[0].finish("stopped")
    recorders[1].discard()
    forward(bench, store)
    assert [(series.name, series.state) for series in store.find()] == [("live", "stopped")]


def test_a_restored_backup_never_mixes_with_the_copy(bench, store, tmp_path):
    series = add_series(bench, "ref", [1, 2])
    bench.backup(tmp_path / "backup.db")
    append(bench, series, [3])
    forward(bench, store)
    with daq.Store(tmp_path / "backup.db") as restored:
        assert forward(restored, store) == sync.Tally()
        append(restored, series, [30, 40])
        add_series(restored, "next", [5])
        (problem,) = forward(restored, store).problems.values()
    assert "other readings" in problem
    assert [each.values().tolist() for each in store.find()] == [[1, 2, 3], [5]]


def test_a_hole_at_the_bench_is_reported_and_not_papered_over(cli, bench, tmp_path):
    add_series(bench, "ref", [1, 2, 3])
    plain_sql(tmp_path / "bench.db", "DELETE FROM readings WHERE seq = 1")
    assert "daq check" in cli("sync shared.db --db bench.db --json", status=3).json["problems"][0]
    assert cli("check --db shared.db --json").json["readings"] == 0


@pytest.mark.postgres
def test_three_benches_sync_through_a_restart(installed, postgres_server, postgres, tmp_path):
    benches = [daq.Store(tmp_path / f"{number}.db") for number in range(3)]
    recorders = [start_series(each, "ref", model="hp-34401a") for each in benches]
    followers = [installed.start(f"sync --follow --interval 20ms --db {n}.db --bench b{n}", postgres) for n in range(3)]
    noise = np.random.default_rng(1).normal

    def record():
        for recorder in recorders:
            recorder.extend(noise(size=50), T0 + recorder.taken)

    with daq.Store(postgres) as shared:
        wait_until(lambda: record() or sum(series.n_total > 500 for series in shared.find()) == 3)
        postgres_server.crash()
        try:
            for follower in followers:
                record()
                assert any("Trying again" in line for line in follower.stderr)
        finally:
            postgres_server.start()
        for recorder in recorders:
            record()
            recorder.finish("complete")
        wait_until(lambda: len(shared.find(state="complete")) == 3)
        for follower in followers:
            follower.send_signal(signal.SIGTERM)
            outcome = installed.finish(follower)
            assert PASSWORD not in outcome.out + outcome.err
        expected = sorted((row for each in benches for row in each.sql(ROWS)), key=lambda row: row["uuid"])
        assert shared.sql(ROWS) == expected
        assert {series.origin for series in shared.find()} == {"b0", "b1", "b2"}
        assert not check_store(shared).problems
    for each in benches:
        each.close()
