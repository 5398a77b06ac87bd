"""Listing, annotating and querying stored series from the command line."""

import csv
import io

import pytest

from tests.series import AWKWARD_NAME, add_series


@pytest.fixture
def two(store):
    add_series(store, "ref", [10.0, 10.2, 10.1], tags={"lot": "7"}, options={"accuracy": "0.3"})
    add_series(store, "other", [1.0, 3.0])
    return store


def test_list_filters_and_makes_no_store(cli, tmp_path):
    assert cli("list --json").json == []
    assert "no store at typo.db" in cli("list --db typo.db", status=2).err
    assert list(tmp_path.iterdir()) == []
    cli("record sim:hp-34401a --count 2 --name a --tag lot=7")
    cli("record sim:keithley-2000 --count 2 --name b")
    questions = {
        "--tag lot=7": "a",
        "--tag lot": "a",
        "--model keithley-2000": "b",
        "--since 2h": "ab",
        "--until 2h": "",
    }
    for flags, names in questions.items():
        assert "".join(series["name"] for series in cli(f"list {flags} --json").json) == names
    assert "is not a time" in cli("list --since yesterdayish", status=2).err


def test_show_takes_a_window(cli, two):
    assert cli("show ref --since 2026-03-01T12:00:01Z --json").json["mean"] == pytest.approx(10.15)
    assert "daq list" in cli("show nothing", status=2).err


def test_annotations_show_with_the_result(cli, two):
    assert cli("tag ref operator=ann --remove lot").out == "operator=ann\n"
    cli("note ref window left open")
    cli("correct ref -0.1 --uncertainty 0.02 --reason 'certificate 4711'")
    cli("rename 1 monday")
    shown = cli("show monday").out
    for text in ("(10.00 ±", "operator=ann", "window left open", "-0.1 V (U = 0.02, k = 2): certificate 4711"):
        assert text in shown
    assert two.series("monday").values().tolist() == [10.0, 10.2, 10.1]


@pytest.mark.parametrize(("answer", "status", "left"), [("y\n", 0, 1), ("\n", 1, 2), ("no\n", 1, 2), ("", 2, 2)])
def test_delete_asks_first(cli, two, monkeypatch, answer, status, left):
    monkeypatch.setattr("sys.stdin", io.StringIO(answer))
    assert "Delete 'ref' (3 readings) for good?" in cli("delete ref", status=status).err
    assert len(two.find()) == left


def test_delete_removes_nothing_if_one_name_is_wrong(cli, two):
    cli("delete ref nothing --yes", status=2)
    assert len(two.find()) == 2


def test_sql_as_table_csv_and_json(cli, two):
    query = "SELECT series, avg(value) AS mean, '=1+1' AS text, NULL AS empty FROM readings_flat WHERE series = 'other'"
    assert cli("sql --json", query).json == [{"series": "other", "mean": 2.0, "text": "=1+1", "empty": None}]
    assert list(csv.reader(io.StringIO(cli("sql --csv", query).out)))[1] == ["other", "2.0", "'=1+1", ""]
    assert cli("sql", query).out.splitlines()[1].split()[:2] == ["other", "2.0"]
    assert "only reads" in cli("sql 'DELETE FROM readings'", status=2).err
    assert cli("sql 'SELECT 1 WHERE 0' --json").json == []


def test_an_awkward_name_is_shown_as_typed(cli, store):
    name = AWKWARD_NAME
    assert name in cli("record sim:hp-34401a --count 20 --name", name, "--tag", f"{name}={name}").out
    cli("note", name, name)
    for line in (
        ["list"],
        ["show", name],
        ["tag", name],
        ["compare --split 2", name],
        ["sql", "SELECT name FROM series"],
    ):
        assert name in cli(*line).out
    assert name in cli("delete --yes", name).err


def test_control_characters_in_the_store_are_shown_and_not_obeyed(cli, two):
    assert cli("sql", "SELECT char(27) || '[2J' AS text").out.splitlines()[1] == r"\x1b[2J"
