"""Awkward syncs: from a restored backup, and into a database that is not UTF-8."""

import pytest

import daq
from daq.store.sync import Forwarder
from tests.series import add_series


def forward(source, target):
    forwarder = Forwarder(source, "north")
    forwarder.forward(target)
    return forwarder.tally


@pytest.fixture
def restored(tmp_path):
    """A bench's store, and its backup."""
    with daq.Store(tmp_path / "bench.db") as bench:
        add_series(bench, "ref", [1.0, 2.0]).note("before")
        bench.backup(tmp_path / "backup.db")
        with daq.Store(tmp_path / "backup.db") as backup:
            yield bench, backup


def test_a_correction_made_after_a_restore_reaches_the_copy(restored, store):
    lost, backup = restored
    lost.series("ref").note("lost at the bench")
    forward(lost, store)
    backup.series("ref").correct(0.5)
    assert not forward(backup, store).problems
    assert not forward(backup, store).series
    copy = store.series("ref")
    assert [event.message for event in copy.events()] == ["before", "lost at the bench", "+0.5 V"]
    assert copy.analyze().mean == 2


def test_a_correction_entered_again_after_a_restore_never_counts_twice(restored, store):
    lost, backup = restored
    lost.series("ref").correct(0.5)
    forward(lost, store)
    assert not forward(backup, store).problems
    backup.series("ref").correct(0.5)
    (problem,) = forward(backup, store).problems.values()
    assert "correction +0.5 V" in problem
    assert (store.series("ref").analyze().mean, store.series("ref").state) == (2, "complete")
    store.series("ref").withdraw(correction=1, reason="entered again")
    assert not forward(backup, store).problems
    assert store.series("ref").analyze().mean == 2


@pytest.mark.postgres
def test_a_name_that_latin_1_lacks_holds_up_no_other_series(cli, postgres, tmp_path):
    import psycopg

    with psycopg.connect(postgres, autocommit=True) as connection:
        connection.execute("CREATE DATABASE latin TEMPLATE template0 ENCODING 'LATIN1'")
    url = f"{postgres.rpartition('/')[0]}/latin"
    with daq.Store(tmp_path / "daq.db") as source:
        add_series(source, "10 kΩ", [1])
        add_series(source, "größer", [2]).note("σ is 3 µV")
    (problem,) = cli("sync --json", url, status=3).json["problems"]
    assert "'10 kΩ' was not forwarded" in problem
    assert [event["message"] for event in cli("show größer --json --db", url).json["events"]] == ["\\u03c3 is 3 µV"]
    cli("rename '10 kΩ' 10k")
    assert cli("sync --json", url).json["series"] == 1
