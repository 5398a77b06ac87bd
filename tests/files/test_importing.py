import signal
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import daq
from daq.acquisition.rescue import rescue
from daq.common.batch import Batch
from daq.files import importing
from daq.files.reading import open_readings
from daq.metrology.inputs.options import DEFAULTS
from daq.store.records import Header
from daq.store.writer import Commit, Writer
from tests.commands import wait_until
from tests.series import AWKWARD_NAME, T0, add_series, plain_sql

TABLES = ("series", "readings", "blocks", "events", "tags")
LOG = "time,U (mV),batch\n2026-03-01T12:00:00Z,1.5,a\n2026-03-01T12:00:01Z,OL,\n" + "".join(
    f"2026-03-01T12:00:0{n}Z,{value},{batch}\n" for n, value, batch in [(2, 1.7, "b"), (3, 1.6, "a"), (4, 1.4, "b")]
)


def rows_in(path):
    return sum(plain_sql(path, f"SELECT count(*) FROM {table}")[0][0] for table in TABLES)


def long_log(path, size, last=""):
    path.write_text("U (V)\n" + "1.5\n1.6\n" * (size // 2) + last)
    return path


def test_import_keeps_times_flags_options_and_the_account(cli, store):
    Path("log.csv").write_text(LOG)
    done = cli("import log.csv --accuracy 0.05 --tag lot=7 --name", AWKWARD_NAME)
    assert f"Imported '{AWKWARD_NAME}' (id 1): 5 readings, 1 of them without a usable value." in done.out
    assert "column 2 'U (mV)'" in done.err
    series = store.series(AWKWARD_NAME)
    (batch,) = series.chunks()
    assert batch.time_ns.tolist() == [T0 + n * 10**9 for n in range(5)]
    assert batch.status().tolist() == ["ok", "overload", "ok", "ok", "ok"]
    assert (series.unit, series.state, series.tags) == ("mV", "complete", {"lot": "7"})
    assert "column 2 'U (mV)'" in series.events()[0].message
    assert series.analyze().result == daq.analyze("log.csv", accuracy="0.05").result
    cli("check")


def test_groups_become_series(cli):
    Path("log.csv").write_text(LOG)
    found = cli("import log.csv --group-by batch --json").json
    assert [(one["name"], one["n_total"], one["mean"]) for one in found] == [
        ("log/a", 3, pytest.approx(1.55)),
        ("log/b", 2, pytest.approx(1.55)),
    ]


def test_a_refused_file_does_not_even_make_a_store(cli):
    Path("log.csv").write_text("U\n1.5 V\n1.6 V\n1.4 V\n100 ohm\n")
    assert "line 5" in cli("import log.csv", status=2).err
    assert "Cannot read" in cli("import nowhere.csv", status=2).err
    assert [path.name for path in Path().iterdir()] == ["log.csv"]


def test_a_name_that_is_taken_undoes_every_group(cli, store):
    add_series(store, "log/b", [1.0])
    before = rows_in("daq.db")
    Path("log.csv").write_text(LOG)
    assert "--name" in cli("import log.csv --group-by batch", status=2).err
    assert rows_in("daq.db") == before


def test_a_failure_after_many_commits_leaves_nothing(store, tmp_path):
    with pytest.raises(daq.InputError, match="line 250002"):
        daq.import_file(long_log(tmp_path / "log.csv", 250_000, "100 ohm\n"), store, tag={"a": "b"})
    assert rows_in(tmp_path / "daq.db") == 0


def test_an_interrupt_leaves_nothing(store, tmp_path):
    def interrupt(fraction):
        if plain_sql(tmp_path / "daq.db", "SELECT 1 FROM readings LIMIT 1"):
            raise KeyboardInterrupt

    with open_readings(long_log(tmp_path / "log.csv", 150_000)) as readings, pytest.raises(KeyboardInterrupt):
        importing.store_readings(readings, store, None, {}, DEFAULTS, interrupt)
    assert rows_in(tmp_path / "daq.db") == 0


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs POSIX signals")
def test_a_killed_import_is_marked_and_then_swept(installed, store, tmp_path):
    process = installed.start("import", long_log(tmp_path / "log.csv", 5_000_000))
    wait_until(lambda: plain_sql(tmp_path / "daq.db", "SELECT 1 FROM readings LIMIT 1"), limit=120)
    process.kill()
    process.wait()
    assert [(one.name, one.state) for one in store.find()] == [("(unfinished import) log", "interrupted")]
    daq.import_file(long_log(tmp_path / "log.csv", 2), store)
    assert [(one.name, one.n) for one in store.find()] == [("log", 2)]


def test_a_rescue_file_comes_back(cli, store):
    flags = [0, daq.Flag.OVERLOAD, daq.Flag.HOLD, 0, daq.Flag.INVALID]
    lost = Batch.of(700, [1 / 3, np.nan, 1.5, 1.002, np.nan], T0 + 123 * np.arange(5), [1, 1, 10, 10, np.nan], flags)
    with closing(Writer.create(store, "full", header := Header(unit="ohm"), {})) as writer:
        cli("import --name saved", rescue(Commit(lost), writer, header, [], "failed").removeprefix("are in "))
    (batch,) = store.series("saved").chunks()
    assert store.series("saved").unit == "ohm"
    assert batch.observed().value.tolist() == [1 / 3, 1.002]
    for column in ("time_ns", "range", "flags"):
        np.testing.assert_array_equal(getattr(batch, column), getattr(lost, column))


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ("SELECT * FROM readings_flat", ["copy/=a", "copy/b"]),
        ("SELECT * FROM readings_flat WHERE series = '=a'", ["copy"]),
        ("SELECT time, value, status FROM readings_flat WHERE series = '=a'", ["copy"]),
        ("SELECT * FROM readings", ["copy/1", "copy/2"]),
    ],
)
def test_the_output_of_sql_imports(cli, store, query, names):
    add_series(store, "=a", [1 / 3, np.nan, 9.0, -0.25], flags=[0, daq.Flag.OVERLOAD, daq.Flag.HOLD, 0])
    add_series(store, "b", [5.0, 6.0])
    Path("q.csv").write_text(cli("sql --csv", query).out)
    assert [one["name"] for one in cli("import q.csv --name copy --json").json] == names
    (batch,) = store.series(names[0]).chunks()
    assert batch.status().tolist() == ["ok", "overload", "hold", "ok"]
    assert batch.observed().value.tolist() == [1 / 3, -0.25]
    assert batch.time_ns.tolist() == [T0 + n * 10**9 for n in range(4)]
