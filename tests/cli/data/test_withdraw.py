"""`daq withdraw`, windows of time, and names that look like ids."""

import csv
import time

import numpy as np
import pytest

import daq
from tests.series import T0, add_series, start_series

SHAFT = [12.50, 12.51, 21.50, 12.49, 12.50, 12.52]
WINDOW = "--since 2026-03-01T12:00:20Z --until 2026-03-01T12:00:30Z"


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_a_mistyped_reading_and_a_wrong_correction_are_out_of_everything(cli, store, ending):
    add_series(store, "shaft", SHAFT, unit="mm", options={"outliers": "none"}).correct(3)
    assert "1 of 6" in cli("withdraw shaft --reading 2 --reason mistyped").out
    cli("withdraw shaft --correction 1 --reason 'another caliper'")
    cli(f"export shaft -o shaft.{ending}")
    cli(f"import shaft.{ending} --name again")
    cli("sync copy.db")
    shown = [f"show {what}" for what in ("shaft", "shaft --running", "again", "again --running", "shaft --db copy.db")]
    found = [cli(f"{line} --json").json for line in (*shown, f"analyze shaft.{ending}")] + cli("list --json").json
    assert [(each["n"], each["n_total"], round(each["mean"], 9)) for each in found] == [(5, 6, 12.504)] * 8
    text = cli("show shaft").out
    assert "correction 1 (withdrawn): +3 mm" in text
    assert "withdrawal: Reading 2: mistyped" in text
    assert "complete, 1 withdrawn" in cli("list").out
    cli("withdraw again --reading 2 --undo")
    cli("withdraw again --correction 1 --undo")
    assert cli("show again --json").json["mean"] == pytest.approx(np.mean(SHAFT) + 3)


def test_readings_are_named_singly_in_runs_or_as_the_last(cli, store):
    add_series(store, "a", np.arange(10.0))
    assert cli("withdraw a --reading 0..2 5 last --reason x --json").json["series"]["n_withdrawn"] == 5
    assert store.series("a").values().tolist() == [3, 4, 6, 7, 8]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--reading 6 --reason x", "no reading 6"),
        ("--reading 0..999999999999 --reason x", "no reading 999999999999"),
        ("--reading 3..1 --reason x", "names no reading"),
        ("--reading 1", "needs a reason"),
        ("--reason x", "Give one of"),
        ("--reading 1 --correction 1 --reason x", "Give one of"),
        ("--reading 0 --reason x", "withdrawn already"),
        ("--reading 1 --undo", "not withdrawn"),
        ("--correction 1 --reason x", "it has none"),
        ("--since 2030-01-01 --reason x", "It runs from 2026-03-01T12:00:00Z"),
        ("--until 1h --reason warming up", "in quotes"),
    ],
)
def test_what_cannot_be_withdrawn_changes_nothing(cli, store, line, message):
    series = add_series(store, "a", SHAFT).withdraw(reading=0, reason="first")
    assert message in cli(f"withdraw a {line}", status=2).err
    assert len(series.events()) == 1


@pytest.fixture
def eventful(store):
    recorder = start_series(store, "ref", options={"accuracy": "0.1", "outliers": "none"})
    recorder.note("warning", "Overdue.")
    for start, words in ((0, "Early."), (15, "Inside."), (25, "Late."), (35, "Last.")):
        seq = np.arange(start, min(start + 15, 40) if not start else min(start + 10, 40))
        recorder.extend(seq * 1.0, T0 + seq * 10**9)
        recorder.note("instrument-error", words)
    recorder.finish("complete")
    series = store.series("ref").withdraw(reading=[3, 19, 20, 27], reason="spike")
    series.correct(100)
    return series


def test_a_window_shows_its_own_times_and_events(cli, eventful):
    text = cli(f"show ref {WINDOW}").out
    assert "2026-03-01T12:00:20.000000Z to 2026-03-01T12:00:29.000000Z" in text
    assert "10 of 40 readings" in text
    assert "warning: Overdue." in text
    assert "reading 0" not in text
    found = cli(f"show ref {WINDOW} --json").json
    assert [event["message"] for event in found["events"] if event["kind"] == "instrument-error"] == ["Inside."]
    assert (found["n"], found["window"]["started"]) == (8, "2026-03-01T12:00:20.000000Z")


def test_an_empty_window_is_not_blamed_on_the_instrument(cli, eventful):
    (warning,) = [w for w in cli("show ref --since 2030-01-01 --json").json["warnings"] if w["code"] == "no-readings"]
    assert "It runs from 2026-03-01T12:00:00Z to 2026-03-01T12:00:39Z" in warning["message"]
    assert "It runs from" in cli("export ref --since 2030-01-01 -o none.csv", status=2).err
    assert "Swap them" in cli("show ref --since 1h --until 2h", status=2).err


@pytest.mark.parametrize("ending", ["csv", "jsonl", "parquet", "xlsx"])
def test_an_exported_window_gives_the_windows_result(cli, eventful, tmp_path, ending):
    cli(f"export ref {WINDOW} -o part.{ending}")
    cli(f"import part.{ending} --name part")
    expected = 100 + np.mean([21, 22, 23, 24, 25, 26, 28, 29])
    for line in (f"analyze part.{ending}", "show part", "show part --running", f"show ref {WINDOW}"):
        found = cli(f"{line} --json").json
        assert (found["n_total"], found["mean"], found["type_b"]["limit"]) == (10, expected, 0.1)
        assert "edited" not in str(found["warnings"])
    if ending == "csv":
        rows = list(csv.DictReader((tmp_path / "part.csv").read_text().splitlines()))
        assert [row["seq"] for row in rows if row["status"] == "withdrawn"] == ["20", "27"]


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="the time zone cannot be set here")
def test_list_gives_the_time_and_the_count_that_show_gives(installed, cli, store):
    values = np.r_[np.random.default_rng(1).normal(10, 0.01, 1008), np.nan, 12]
    add_series(store, "ref", values, flags=np.where(np.isnan(values), daq.Flag.OVERLOAD, 0))
    row = installed("list", env={"TZ": "Asia/Tokyo"}).out.splitlines()[-1].split()
    assert (row[2], row[-1]) == ("1010", "2026-03-01T12:00Z")
    text = cli(f"show ref --since {row[-1]}").out
    assert "n = 1008 of 1010" in text
    assert "left out: 1 gross error, 1 unusable" in text


def test_a_number_that_fits_two_series_is_refused(cli, store):
    add_series(store, "first", [1.0])
    add_series(store, "1", [2.0])
    for line in ("delete 1 --yes", "show 1", "compare 1 2", "export 1 -o a.csv", "tag 1 a=b", "plot 1 -o a.svg"):
        assert "name:1 or id:1" in cli(line, status=2).err
    assert [cli(f"show {key} --json").json["mean"] for key in ("id:1", "name:1", "2")] == [1, 2, 2]
    assert (store.series(1).name, store.series("1").id) == ("first", 2)
    assert "no series '2'" in cli("record sim:hp-34401a --name 2 --resume --count 1", status=2).err
    cli("delete id:1 --yes")
    assert cli("show 1 --json").json["mean"] == 2


def test_delete_keeps_what_a_derived_quantity_needs(cli, store):
    spare, volts = add_series(store, "spare", [1.0]), add_series(store, "U", [2.0])
    store.documents.save("derived", "P", {}, [volts.uuid])
    assert "--force" in cli("delete spare U --yes", status=2).err
    assert spare.refresh()
    assert "Deleted 'P'" in cli("delete U --yes --force").err
    assert not store.documents.find()
