"""From format 1 to the present one, whole or not at all."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic import command, config

import daq
from daq.store import migrations, schema
from daq.store.check import check_store
from daq.store.sync import Forwarder
from tests.guest import as_guest, shut
from tests.series import plain_sql

FIXTURE = Path(__file__).with_name("format-1.db")
READINGS = 'SELECT series_id, seq, time_ns, value, "range", flags FROM readings ORDER BY 1, 2'
# It dies after the last change to the tables, with only the format's number left to write.
KILLED = """
import os, sys, sqlalchemy as sa, daq
@sa.event.listens_for(sa.Engine, "before_cursor_execute")
def die(connection, cursor, statement, *_):
    if statement.startswith("UPDATE benchdaq_format"):
        os._exit(9)
daq.Store(sys.argv[1])
"""


def engine_of(db):
    url = db.replace("postgresql:", "postgresql+psycopg:") if "://" in db else f"sqlite:///{db}"
    return sa.create_engine(url, poolclass=sa.NullPool)


@pytest.fixture
def file(tmp_path):
    """The fixture, with a reading that a gauge's own button withdrew."""
    path = str(shutil.copy(FIXTURE, tmp_path / "old.db"))
    plain_sql(path, "INSERT INTO events (series_id, time_ns, seq, kind, message) VALUES (3, 1, 2, 'withdrawn', '')")
    return path


@pytest.fixture
def server(file, postgres):
    """The same in format 1 on PostgreSQL."""
    with engine_of(postgres).begin() as target, engine_of(file).connect() as source:
        settings = config.Config(attributes={"connection": target})
        settings.set_main_option("script_location", str(Path(migrations.__file__).parent))
        command.upgrade(settings, "1")
        for table in (schema.series, schema.readings, schema.blocks, schema.events, schema.tags):
            target.execute(sa.insert(table), source.execute(sa.select(table)).mappings().all())
        target.exec_driver_sql("SELECT setval('series_id_seq', 100), setval('events_id_seq', 100)")
    return postgres


@pytest.mark.parametrize("kind", ["file", pytest.param("server", marks=pytest.mark.postgres)])
def test_a_migration_that_is_killed_changes_nothing_and_the_next_is_whole(kind, request, file):
    db, readings = request.getfixturevalue(kind), plain_sql(file, READINGS)
    assert subprocess.run([sys.executable, "-c", KILLED, db], timeout=120).returncode == 9
    with engine_of(db).connect() as connection:
        assert connection.scalar(sa.text("SELECT version_num FROM benchdaq_format")) == "1"
        assert "withdrawn" not in sa.inspect(connection).get_table_names()
        assert connection.scalar(sa.text("SELECT count(*) FROM readings_flat")) == len(readings)
    with daq.Store(db) as store:
        assert store.sql("SELECT version_num FROM benchdaq_format") == [{"version_num": schema.FORMAT}]
        assert [tuple(row.values()) for row in store.sql(READINGS)] == readings
        assert not check_store(store).problems
        assert store.sql("SELECT series, seq FROM readings_flat WHERE status = 'withdrawn'") == [
            {"series": "length", "seq": 2}
        ]
        length = store.series("length")
        assert length.n == length.running().n == length.analyze().n == 4


def test_a_copy_made_in_format_1_gets_no_event_twice(file, tmp_path):
    bench = shutil.copy(file, tmp_path / "bench.db")
    plain_sql(bench, "UPDATE series SET origin = NULL, forwarded = NULL")
    with daq.Store(bench) as source, daq.Store(file) as shared:
        source.series("far").note("new")
        Forwarder(source, "bench-2").forward(shared)
        assert [event.kind for event in shared.series("far").events()] == ["alarm", "note"]


def test_an_archive_that_cannot_be_written_is_read_as_it_is(installed, file, tmp_path):
    (tmp_path / "archive").mkdir()
    shut(path := Path(shutil.move(file, tmp_path / "archive")))
    before = path.read_bytes()
    assert installed("show length --json --db", path, **as_guest()).json["n"] == 4
    assert installed("sync copy.db --json --db", path, **as_guest()).json["series"] == 5
    assert path.read_bytes() == before


@pytest.mark.postgres
def test_other_users_of_a_server_keep_their_rights(server, tmp_path):
    with engine_of(server).begin() as connection:
        connection.exec_driver_sql("CREATE ROLE bench LOGIN PASSWORD 'bench'")
        for things in ("TABLES", "SEQUENCES"):
            connection.exec_driver_sql(f"GRANT ALL ON ALL {things} IN SCHEMA public TO bench")
        connection.exec_driver_sql("CREATE VIEW theirs AS SELECT * FROM readings_flat")
    with daq.Store(f"postgresql://bench:bench@{server.rpartition('@')[2]}") as bench:
        assert not check_store(bench).problems
        with pytest.raises(daq.StoreError, match="Have its owner"):
            bench.series("shaft").note("too early")
        daq.Store(server).close()
        shaft = bench.series("shaft").withdraw(reading=0, reason="dirt")
        bench.documents.save("derived", "radius", {}, [shaft.uuid])
        assert bench.sql("SELECT count(*) AS n FROM readings_flat WHERE status = 'withdrawn'") == [{"n": 2}]
