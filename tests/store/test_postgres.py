"""What is particular to PostgreSQL: URLs and passwords, restarts, and the commands on a server."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import daq
from daq.store.check import check_store
from daq.store.records import Header
from daq.store.writer import Writer
from tests.commands import wait_until
from tests.postgres import PASSWORD
from tests.series import T0, add_series, start_series

pytestmark = pytest.mark.postgres


def test_the_commands_give_what_they_give_on_sqlite(cli, postgres, monkeypatch):
    record = "record sim:hp-34401a,value=10,noise=2e-5,seed=1 --range 10 --count 200 --name ref --json"
    local = cli(record).json
    monkeypatch.setenv("DAQ_DB", postgres)
    shared = cli(record).json
    for key in ("mean", "std", "type_a", "type_b", "result"):
        assert shared[key] == local[key]
    lines = [
        *("list", "show ref", "show ref --running", "compare ref --split 2", "tag ref lot=7", "note ref fine"),
        *("correct ref 0.001", "rename ref old", "export old -o old.csv", "import old.csv --name new"),
        *("report new -o new.html", "sql 'SELECT avg(seq), max(time) FROM readings_flat' --json", "delete old --yes"),
    ]
    for line in lines:
        outcome = cli(line)
        assert PASSWORD not in outcome.out + outcome.err
    assert cli("show new --json").json["mean"] == pytest.approx(local["mean"] + 0.001, abs=1e-12)
    assert cli("check --json").json == {"ok": True, "series": 1, "readings": 200, "problems": []}
    assert "pg_dump" in cli("backup copy.db", status=2).err


@pytest.mark.parametrize(
    ("change", "status", "message"),
    [
        (lambda url: url, 2, "There is no store at postgresql://daq@127.0.0.1"),
        (lambda url: url + "x", 3, "does not exist"),
        (lambda url: url.replace(PASSWORD, PASSWORD + "x"), 3, "password authentication failed"),
        (lambda url: url.replace(f":{PASSWORD}", "") + f"x?password={PASSWORD}", 3, "does not exist"),
        (lambda url: url.replace(PASSWORD, f"a@{PASSWORD}"), 2, "%40"),
        (lambda url: url.replace(PASSWORD, f"a/{PASSWORD}"), 2, "%2F"),
        (lambda url: url.replace(PASSWORD, f"%zz{PASSWORD}"), 2, "%25"),
        (lambda url: url.replace("://", ":/"), 2, "no store"),
        (lambda url: url.replace("postgresql", "mysql"), 2, "cannot be a mysql:// URL"),
    ],
)
def test_no_error_shows_the_password(cli, postgres, change, status, message):
    outcome = cli("show ref --db", change(postgres), status=status)
    assert message in outcome.err
    assert PASSWORD not in outcome.err
    assert outcome.err.count("\n") == 1


def test_a_url_in_the_wrong_place_is_masked(cli, postgres):
    for line in ("check", "analyze"):
        assert "daq:***@" in cli(line, postgres, status=2).err


def test_somebody_elses_database_is_left_alone(postgres):
    import psycopg

    with psycopg.connect(postgres, autocommit=True) as theirs:
        theirs.execute("CREATE TABLE invoices (amount int)")
        with pytest.raises(daq.StoreError, match="not a benchdaq store"):
            daq.Store(postgres)
        assert theirs.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'").fetchall() == [
            ("invoices",)
        ]


def test_many_may_create_the_store_and_want_one_name_at_once(postgres):
    def start(_):
        with daq.Store(postgres) as store:
            writer = Writer.create(store, "ref", Header(unit="V"), {}, numbered=True)
            writer.close()
            return writer.name

    with ThreadPoolExecutor(5) as pool:
        assert sorted(pool.map(start, range(5))) == ["ref", "ref-2", "ref-3", "ref-4", "ref-5"]


def test_floats_are_exact_on_a_server_that_rounds_them(postgres):
    with daq.Store(postgres + "?options=-c%20extra_float_digits%3D-5") as store:
        assert add_series(store, "a", [1 / 3]).values()[0] == 1 / 3


def test_a_recording_outlasts_a_crash_of_the_server(postgres_server, postgres):
    values = np.random.default_rng(1).normal(size=3000)
    with daq.Store(postgres) as store, daq.Store(postgres) as onlooker:
        recorder = start_series(store, "a")
        recorder.extend(values[:1000], T0)
        wait_until(lambda: recorder.stored == 1000)
        postgres_server.crash()
        try:
            recorder.extend(values[1000:2000], T0)
            wait_until(lambda: recorder._trouble)
        finally:
            postgres_server.start()
        wait_until(lambda: recorder.stored == 2000)
        assert onlooker.series("a").state == "recording"
        recorder.extend(values[2000:], T0)
        recorder.finish("complete")
        assert np.array_equal(onlooker.series("a").values(), values)
        assert not check_store(onlooker).problems
