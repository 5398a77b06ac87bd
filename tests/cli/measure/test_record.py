"""The main job from the command line."""

import socket

import numpy as np
import pytest
from scipy import stats

from tests.series import plain_sql

REFERENCE = "record sim:hp-34401a,value=10,noise=2e-5,seed=1 --range 10 --count 500 --name ref"


def test_a_recording_agrees_with_numpy_on_the_rows_that_sqlite_reads(installed, cli, tmp_path):
    result = installed(f"{REFERENCE} --json").json
    rows = plain_sql(tmp_path / "daq.db", "SELECT seq, value FROM readings_flat WHERE series = 'ref' ORDER BY seq")
    seq, values = np.array(rows).T
    assert seq.tolist() == list(range(500))
    assert result["mean"] == pytest.approx(values.mean(), rel=1e-15)
    assert result["std"] == pytest.approx(values.std(ddof=1), rel=1e-9)
    assert result["type_b"]["limit"] == pytest.approx(0.0004, abs=1e-9)  # 0.0035 % of 10 V + 0.0005 % of 10 V
    assert result["result"]["expanded"] == pytest.approx(stats.norm.ppf(0.975) * 0.0004 / np.sqrt(3), rel=1e-4)
    assert cli("show ref --json").json == result
    assert result["result"]["text"] in cli("show ref").out.splitlines()[0]


def test_a_caliper_takes_the_limit_of_the_tool_named(cli):
    line = "record sim:mitutoyo-it-016u,value=25.4,noise=0.01,seed=2 --count 30 --gauge din862-digital --json"
    result = cli(line).json
    assert (result["unit"], result["type_b"]["limit"]) == ("mm", 0.02)
    assert result["mean"] == pytest.approx(25.4, abs=0.006)


@pytest.mark.parametrize(
    ("line", "unit", "mean"),
    [
        ("uni-t-ut61e,value=1000 --function res2", "ohm", 1000),
        ("mitutoyo-mux-10,value=12.5 --channel 2", "mm", 12.5),
        ("mitutoyo-it-016u,value=25.4 --unit inch", "mm", 25.4),
    ],
)
def test_a_twin_is_set_up_to_suit_the_flags(cli, line, unit, mean):
    result = cli(f"record sim:{line.replace(' ', ',noise=0 ', 1)} --count 3 --json").json
    assert (result["unit"], result["mean"]) == (unit, pytest.approx(mean))


def test_piped_values_are_recorded_until_they_end(installed):
    result = installed("record - --unit mm --accuracy 0.02 --json", stdin="12.01\n12,03\r\n12.02\n").json
    assert (result["n"], result["mean"], result["series"]["state"]) == (3, pytest.approx(12.02), "complete")


def test_a_tolerance_sets_the_exit_status(cli):
    cli(f"{REFERENCE} --tolerance 9.999..10.001")
    assert cli("show ref --tolerance 10.001..10.002 --json", status=1).json["conformity"]["verdict"] == "fail"


def test_a_drift_raises_an_alarm_while_recording(cli):
    outcome = cli("record sim:hp-34401a,value=10,noise=2e-5,step=1e-4,step_at=1000,seed=1 --count 2000 --name a")
    assert "a: alarm at reading" in outcome.err
    assert cli("show a --running --json").json["stability"]["stable"] is False


@pytest.fixture
def ports():
    """A loopback port that refuses, and one that accepts but never answers."""
    with socket.socket() as closed, socket.create_server(("127.0.0.1", 0)) as silent:
        closed.bind(("127.0.0.1", 0))
        yield {"closed": closed.getsockname()[1], "silent": silent.getsockname()[1]}


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("TCPIP::127.0.0.1::{closed}::SOCKET", 3, "refused"),
        ("TCPIP::127.0.0.1::{silent}::SOCKET --timeout 0.1", 3, "127.0.0.1"),
        ("TCPIP::127.0.0.1::{silent}::SOCKET --timeout 0.1 --model hp-34401a", 3, "127.0.0.1"),
        ("TCPIP::127.0.0.1::{silent}::SOCKET --timeout 0.1 --model mitutoyo-it-016u", 3, "127.0.0.1"),
        ("/dev/no-such-port", 3, "/dev/no-such-port"),
        ("nonsense", 2, "nonsense"),
        ("sim:hp-34041a", 2, "hp-34401a"),
        ("sim:hp-34410a", 2, "agilent-34410a"),
        ("sim:hp-34401a --model agilent-34461a", 2, "keysight-34461a"),
        ("sim:hp-34401a,nosie=1", 2, "noise"),
        ("sim:hp-34401a --model hp-3440", 2, "hp-34401a"),
        ("sim:hp-34401a --function ohms", 2, "res2"),
        ("sim:hp-34401a --range 5000", 2, "1000"),
        ("sim:hp-34401a --range ten", 2, "--range"),
        ("sim:hp-34401a --count 0", 2, "--count"),
        ("sim:hp-34401a --interval soon", 2, "--interval"),
        ("sim:hp-34401a --confidence 1.5", 2, "confidence"),
        ("sim:hp-34401a --method best", 2, "gum"),
        ("sim:hp-34401a --accuracy '1 mm'", 2, "mm"),
        ("sim:hp-34401a --tag lot", 2, "KEY=VALUE"),
        ("sim:hp-34401a --cuont 5", 2, "--count"),
        ("sim:hp-34401a --name taken", 2, "already a series named 'taken'"),
        ("sim:hp-34401a --db nowhere/daq.db", 3, "cannot be opened for writing"),
        ("sim:hp-34401a --db .", 3, "cannot be opened for writing"),
    ],
)
def test_a_mistake_gives_a_short_message_and_leaves_no_series(cli, store, ports, line, status, message):
    cli("record sim:hp-34401a --count 1 --name taken")
    outcome = cli(f"record --count 5 {line.format(**ports)}", status=status)
    error = outcome.err[outcome.err.index("Error: ") :]
    assert message in error
    assert len(error.splitlines()) <= 2
    assert outcome.out == ""
    assert [series.name for series in store.find()] == ["taken"]


def test_debug_shows_the_wire_and_the_traceback(installed):
    process = installed.start("record sim:hp-34401a --range 10 --accuracy '1 mm' --debug")
    _, err = process.communicate()
    assert process.returncode == 2
    assert "*IDN?" in err
    assert "Traceback" in err
