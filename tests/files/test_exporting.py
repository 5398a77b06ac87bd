import csv
import json
import os
import select
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import daq
from daq.common.batch import Batch
from daq.files import exporting
from tests.series import AWKWARD_NAME, T0, add_series

EXACT = ["out.csv", "out.csv --decimal-comma", "out.jsonl", "out.parquet"]
EVERY = [*EXACT, "out.xlsx"]
ENDINGS = ["csv", "jsonl", "parquet", "xlsx"]


def whole(series):
    return Batch.join(list(series.chunks()))


def copies(cli, names, output):
    """Export, and import into another store."""
    cli(f"export -o {output}", *names)
    cli("import --db copy.db", output.split()[0])
    return daq.Store("copy.db")


@pytest.mark.parametrize("output", EVERY)
def test_every_column_comes_back(cli, store, output):
    rng = np.random.default_rng(1)
    values = rng.standard_normal(300) * 10.0 ** rng.integers(-30, 30, 300)
    values[:6] = [np.nan, 0.1 + 0.2, 1.002, 998, 5e-324, 1e16]
    flags = [daq.Flag.OVERLOAD, *rng.choice([0, 0, 0, 4, 8, 16, 96], 299)]
    ranges = rng.choice([0.1, 10, np.nan], 300)
    sent = whole(add_series(store, "a", values, step=1_000_000_007, ranges=ranges, flags=flags))
    with copies(cli, ["a"], output) as other:
        back = whole(other.series("a"))
    for column in ("seq", "time_ns", "range", "flags"):
        assert getattr(back, column).tobytes() == getattr(sent, column).tobytes()
    if output in EXACT:
        assert back.value.tobytes() == sent.value.tobytes()
    else:
        np.testing.assert_allclose(back.value, sent.value, rtol=1e-15)


@pytest.mark.parametrize("output", EVERY)
def test_a_recording_gives_the_same_result_afterwards(cli, store, output):
    with daq.connect("sim:hp-34401a,value=10,noise=2e-5,seed=1", range=10) as meter:
        series = daq.record(meter, store, count=30, name="ref", tag={"lot": "7; ż"}, confidence=0.99)
    series.correct(1e-4, uncertainty=2e-5)
    for _ in range(8):  # more metadata than one cell of a spreadsheet holds
        series.note('a "long", note\n' * 600)
    with copies(cli, ["ref"], output) as other:
        copy = other.series("ref")
        assert copy.analyze().to_dict() == series.analyze().to_dict() == daq.analyze(output.split()[0]).to_dict()
        assert copy.running().result == series.refresh().running().result
        assert (copy.tags, copy.identity, copy.settings) == (series.tags, series.identity, series.settings)
        assert copy.events() == series.events()


@pytest.mark.parametrize("output", EVERY)
def test_several_series_with_awkward_names(cli, store, output):
    names = [AWKWARD_NAME, "=1+1", "a|1|2", ' "Ż", #1 ', "<r>_x0041_</r>", "mean", "12.5"]
    for index, name in enumerate(names):
        add_series(store, name, [1.5, 2.5, 2.0][: index % 4], unit=["V", "mm", ""][index % 3])
    with copies(cli, range(1, len(names) + 1), output) as other:
        described = [[(one.name, one.unit, one.n, one.mean) for one in each.find()] for each in (store, other)]
    assert described[0] == described[1]


def test_other_programs_read_the_exports(store, tmp_path):
    series = add_series(store, "a", [10.0, np.nan, 5.0], ranges=10, flags=[0, 1, 0], options={"accuracy": "1% + 0.01"})
    for ending in ENDINGS:
        assert daq.export(series, tmp_path / f"a.{ending}") == 3
    daq.export(series, tmp_path / "de.csv", decimal_comma=True)
    for frame in (
        pd.read_csv(tmp_path / "a.csv"),
        pd.read_csv(tmp_path / "de.csv", sep=";", decimal=","),
        pd.read_json(tmp_path / "a.jsonl", lines=True),
        pd.read_parquet(tmp_path / "a.parquet"),
        pd.read_excel(tmp_path / "a.xlsx", engine="openpyxl"),
    ):
        np.testing.assert_allclose(
            frame[["value", "range", "limit"]], [[10, 10, 0.11], [np.nan, 10, np.nan], [5, 10, 0.06]]
        )
        assert frame.status.tolist() == ["ok", "overload", "ok"]
        assert pd.Timestamp(frame.time[0]).value == T0
    assert (tmp_path / "de.csv").read_bytes().startswith(b"\xef\xbb\xbfseries;seq;")
    assert json.loads(pd.read_csv(tmp_path / "a.csv").metadata[0])["header"]["options"]["accuracy"] == "1% + 0.01"


def test_a_short_last_chunk_has_the_same_limit(store, tmp_path, monkeypatch):
    monkeypatch.setattr(exporting, "_CHUNK", 4)
    series = add_series(store, "a", [1.01, 1.02, 1.03, 1.01, 1.0], options={"accuracy": "2 digits"})
    daq.export(series, tmp_path / "a.csv")
    assert pd.read_csv(tmp_path / "a.csv").limit.tolist() == pytest.approx([0.02] * 5)


def test_formulas_stay_text(store, tmp_path):
    series = add_series(store, "=1+1", [-1.5], unit="@x")
    daq.export(series, tmp_path / "a.xlsx")
    daq.export(series, tmp_path / "a.csv")
    cell = openpyxl.load_workbook(tmp_path / "a.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    (row,) = csv.DictReader((tmp_path / "a.csv").read_text().splitlines())
    assert (row["series"], row["unit"], row["value"]) == ("'=1+1", "'@x", "-1.5")


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_failed_export_leaves_the_old_file(store, tmp_path, ending):
    def full(fraction):
        raise OSError(28, "No space left on device")

    (folder := tmp_path / "out").mkdir()
    (target := folder / f"a.{ending}").write_text("old")
    with pytest.raises(daq.InputError, match="No space left"):
        daq.export(add_series(store, "a", [1.5]), target, progress=full)
    assert (list(folder.iterdir()), target.read_text()) == ([target], "old")


def test_a_store_is_never_overwritten(cli):
    for name in ("own.csv", "other.csv"):
        with daq.Store(name) as store:
            add_series(store, "a", [1.5])
    os.link("own.csv", "alias.csv")
    for target in ("own.csv", "alias.csv", "other.csv"):
        assert "is a store" in cli(f"export a --db own.csv -o {target}", status=2).err
        assert Path(target).read_bytes().startswith(b"SQLite")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("a -o a.doc", ".csv, .jsonl"),
        ("a -o a.xlsx --decimal-comma", "is for .csv"),
        ("a -o nowhere/a.csv", "folder exists"),
        ("a b -o a.csv", "no series 'b'"),
        ("a -o a.xlsx", "Use .csv or .parquet"),
    ],
)
def test_refusals(cli, store, monkeypatch, line, message):
    monkeypatch.setattr(exporting, "SHEET_ROWS", 3)
    add_series(store, "a", [1.5, 1.6, 1.7])
    assert message in cli(f"export {line}", status=2).err
    assert not list(Path().glob("a.*"))


def test_an_export_that_was_changed_does_not_pass_for_whole(cli, store):
    add_series(store, "a", [1.5, 1.6, 1.7, 1.25])
    cli("export a -o a.csv")
    text = Path("a.csv").read_text()
    Path("short.csv").write_text("".join(text.splitlines(keepends=True)[:-1]))
    assert "had 4 readings" in str(cli("analyze short.csv --json").json["warnings"])
    Path("cut.csv").write_text(text[: text.index("1.25") + 3])
    assert "line 5 is cut short" in cli("import cut.csv --name b", status=2).err
    Path("bad.csv").write_text(text.replace('""state""', '""stat""'))
    assert "metadata of this export is damaged" in cli("import bad.csv --name b", status=2).err
    pd.read_csv("a.csv").drop(columns="metadata").to_csv("bare.csv", index=False)
    assert "without its metadata" in str(cli("analyze bare.csv --json").json["warnings"])


def test_an_export_keeps_its_metadata_through_a_spreadsheet(cli, store):
    series = add_series(store, "a", [1.5, 1.6, 1.7, 1.25], options={"accuracy": "1%"})
    series.correct(0.25)
    cli("export a -o a.csv")
    table = pd.read_csv("a.csv").iloc[:, ::-1].assign(remark="ok").to_csv(sep=";", decimal=",")
    Path("b.csv").write_text(f"Lab 3\n\n{table}Mean;;;;;;;1,5125\n", encoding="utf-16")
    assert daq.analyze("b.csv").result == series.analyze().result


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pty")
def test_a_terminal_is_shown_a_progress_bar(cli, store, monkeypatch):
    add_series(store, "a", [1.5, 1.6])
    assert "%" not in cli("export a -o a.csv").err
    screen, device = os.openpty()
    with os.fdopen(device, "w", encoding="utf-8") as terminal, monkeypatch.context() as patch:
        patch.setenv("TERM", "xterm")
        patch.setattr("sys.stderr", terminal)
        for line, title in [("export a -o a.csv", b"Exporting"), ("import a.csv --name b", b"Importing")]:
            cli(line)
            shown = b""
            while b"100%" not in shown.partition(title)[2] and select.select([screen], [], [], 20)[0]:
                shown += os.read(screen, 65536)
            assert b"100%" in shown.partition(title)[2]
    os.close(screen)
