"""No pass that was not earned, on any path."""

import os
import random
import signal
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import daq
from tests.commands import wait_until
from tests.series import T0, start_series
from tests.web.serving import served

RAIL = "sim:hp-34401a,value=5,noise=1e-4"
PARTS = "10.00 10.07 9.93 10.01 10.06 9.99 9.94 10.02 9.98 10.00".replace(" ", "\n")
BOARD = f"""
[instruments.dmm]
address = "{RAIL}"
count = 5
tolerance = "5±2%"
[[steps]]
prompt = "Serial number?"
answer = "serial"
[[steps]]
record = "dmm"
name = "first"
[[steps]]
prompt = "Move the probe."
[[steps]]
record = "dmm"
name = "second"
"""


def verdict(document):
    return document["conformity"]["verdict"], document["conformity"]["reason"], document["conformity"]["outside"]


def problems(path):
    counts = ElementTree.parse(path).getroot().attrib
    return int(counts["failures"]) + int(counts["errors"])


def test_an_overload_fails_where_it_proves_a_reading_outside(installed, cli):
    line = f"record {RAIL},step=20,step_at=20 --range 10 --count 100 --tolerance 4.9..5.1 --name rail"
    said = " ".join(installed(line, status=1).out.split())
    assert "FAIL against 4.9 to 5.1 V; 80 of 100 readings lie outside" in said
    assert "probability" not in said
    assert "no shift" not in said
    for tolerance in ("4.9..30", "4.9..", "..5.1"):  # 25 V, or -25 V, would conform
        assert verdict(cli(f"show rail --tolerance {tolerance} --json", status=1).json) == ("undecided", "overload", 0)
    cli("withdraw rail --reading", *range(20, 100), "--reason", "probe slipped")
    assert verdict(cli("show rail --json").json) == ("pass", None, 0)


@pytest.mark.parametrize("overload", ["OL", "9.9E+37"])
def test_an_overload_in_a_file_is_no_pass(cli, tmp_path, overload):
    (tmp_path / "log.txt").write_text(f"5.01\n5.00\n{overload}\n4.99\n5.00\n")
    line = "analyze log.txt --accuracy 0.01 --tolerance 5±0.1 --json"
    assert verdict(cli(line, status=1).json) == ("undecided", "overload", 0)
    assert verdict(cli(line, "--range", 10, status=1).json) == ("fail", "overload", 1)


def test_a_typed_overload_is_no_pass(installed):
    found = installed(
        "record - --unit V --accuracy 0.01 --tolerance 5±0.5 --json", stdin="5.0\nOL\n5.1\n", status=1
    ).json
    assert (verdict(found), found["n"], found["n_total"]) == (("undecided", "overload", 0), 2, 3)


@pytest.mark.parametrize("late", ["step=0.2,step_at=90", "step=-0.2,step_at=99", "drift=1.1e-3"])
def test_a_level_that_leaves_late_is_undecided(cli, late):
    found = cli(f"record {RAIL},{late} --count 100 --tolerance 4.9..5.1 --json", status=1).json
    assert verdict(found)[:2] == ("undecided", "shift-or-drift")
    assert found["conformity"]["probability"] is None


@pytest.mark.parametrize("count", [5, 12, 29])
def test_a_rail_that_leaves_at_the_last_of_a_few_readings_does_not_pass(cli, count):
    line = f"record {RAIL},step=20,step_at={count - 1} --range 100 --count {count} --tolerance 4.9..5.1 --name rail"
    assert verdict(cli(line, "--json", status=1).json) == ("undecided", "shift-or-drift", 1)
    cli("show rail --running", status=1)
    cli("export rail -o rail.csv")
    cli("analyze rail.csv", status=1)


def test_nor_does_it_after_a_gap_though_a_typed_part_may_be_a_gross_error(store):
    values, seconds = [5.0, 5.001, 4.999, 5.002, 5.0, 25.0], np.array([0, 1, 2, 600, 601, 602])
    for resource, expected in (("COM3", "undecided"), ("-", "pass")):
        recorder = start_series(store, expected, model="hp-34401a", resource=resource)
        recorder.extend(values, T0 + 10**9 * seconds)
        recorder.finish("complete")
        found = store.series(expected).analyze(accuracy=0.001, tolerance="4.9..5.1").conformity
        assert (found.verdict, found.outside) == (expected, 1)


def test_a_reference_that_is_asked_for_gives_a_verdict_or_is_refused(cli, store):
    for name in "ab":
        cli(f"record {RAIL} --range 10 --count 10 --name {name}")
    for line in ("report a -o a.html", "plot a b -o a.png"):
        cli(line, "--reference=5", "--reference-accuracy=1e-6")
        assert "does not pass" in cli(line, "--reference=4", "--reference-accuracy=1e-6", status=1).err
    for line in ("report a b -o a.html", "plot a b --kind means -o a.png", "compare a b"):
        assert "--reference" in cli(line, "--reference=4", status=2).err
    with pytest.raises(daq.InputError, match="stated result"):
        daq.compare(*store.find(), reference=4)
    assert "--rule has no effect" in cli("show a --tolerance 5±0.1 --rule simple").out


@pytest.mark.parametrize("limits", ["--tolerance 5±0.1", "--reference 5 --reference-accuracy 1e-5"])
@pytest.mark.parametrize("turned", [1, 9])
def test_a_dial_that_is_turned_leaves_no_pass(cli, store, limits, turned):
    cli(f"record sim:fluke-287,value=5,noise=1e-5,fault=dial@{turned} --count 12 {limits}", status=1)
    assert "pass" not in [series.verdict for series in store.find()]


def test_a_recording_that_is_cut_short_never_passes(installed, cli, store):
    process = installed.start(f"record {RAIL} --name rail --count 100000 --interval 10ms --tolerance 4.9..5.1")
    wait_until(lambda: any(series.n > 3 for series in store.find()))
    assert verdict(cli("show rail --json", status=1).json) == ("undecided", "stop-rule", 0)
    process.send_signal(signal.SIGTERM)
    assert "UNDECIDED" in installed.finish(process, 130).out
    assert verdict(cli("show rail --json", status=1).json) == ("undecided", "stop-rule", 0)
    cli(f"record {RAIL} --name rail --resume --count {store.series('rail').n + 5}")


def test_a_recording_with_no_stop_rule_has_a_verdict_at_any_time(installed, cli, store):
    process = installed.start(f"record {RAIL} --name rail --interval 10ms --tolerance 4.9..5.1")
    wait_until(lambda: any(series.n > 3 for series in store.find()))
    cli("show rail --running")
    process.send_signal(signal.SIGINT)
    installed.finish(process)


def test_a_short_drift_that_ends_outside_is_undecided():
    assert (
        daq.analyze([n / 7.5 for n in range(10)], accuracy=0.001, tolerance="..1.1").conformity.verdict == "undecided"
    )


def test_series_with_overloads_do_not_pass_a_comparison(cli):
    cli(f"record {RAIL},step=20,step_at=20 --range 10 --count 30 --name rail")
    assert cli("compare rail --split 2 --json").json["means_agree"]
    cli("compare rail --split 2 --check", status=1)


def test_input_that_ends_early_has_not_met_its_count(installed):
    line = "record - --count 10 --accuracy 0.01 --tolerance 10±0.1 --json"
    assert verdict(installed(line, stdin="10.0\n10.01\n", status=1).json) == ("undecided", "stop-rule", 0)


def test_parts_outside_are_counted_and_each_judges_them(installed, cli):
    said = installed("record - --name parts --accuracy 0.005 --tolerance 10±0.05", stdin=PARTS + "\n").out
    assert "4 of 10 readings lie outside" in " ".join(said.split())
    found = cli("show parts --each --json", status=1).json["conformity"]
    assert (found["verdict"], found["passed"], [part["seq"] for part in found["rejected"]]) == ("fail", 6, [1, 2, 4, 6])
    cli("show parts --each --running", status=1)
    cli("show parts --each --tolerance 10±0.08")
    assert "Give --tolerance" in cli(f"record {RAIL} --count 5 --each", status=2).err


def test_one_bad_part_is_no_gross_error_to_each():
    parts, asked = [10.0, 10.01, 9.99, 10.5, 10.0, 10.01, 9.99, 10.0], {"accuracy": 0.005, "tolerance": "10±0.05"}
    mean, each = daq.analyze(parts, **asked), daq.analyze(parts, each=True, **asked)
    assert (mean.n, mean.conformity.verdict, mean.conformity.outside) == (7, "pass", 1)
    assert (each.n, each.conformity.verdict, each.conformity.outside) == (8, "fail", 1)


@pytest.mark.parametrize("method", ["gum", "classical", "convolution"])
def test_each_reading_gets_the_verdict_that_it_would_get_alone(method):
    asked = {"accuracy": "1% + 0.01", "term": ["anvil=0.02"], "tolerance": "1..10", "method": method}
    parts = [0.9, 0.99, 1.02, 1.05, 5, 9.8, 9.95, 10.05, 10.2]
    alone = {seq: daq.analyze([part], **asked).conformity.verdict for seq, part in enumerate(parts)}
    assert len(set(alone.values())) == 4
    rejected = daq.analyze(parts, each=True, **asked).conformity.rejected
    assert {part.seq: part.verdict for part in rejected} == {seq: got for seq, got in alone.items() if got != "pass"}


@pytest.mark.parametrize(
    "mistake",
    [
        "typo.toml",
        "bench.toml --name taken",
        "bench.toml --db nowhere/daq.db",
        "bench.toml --resum",
        "bench.toml --resume",
    ],
)
def test_a_run_that_cannot_start_leaves_no_green_junit_file(cli, tmp_path, mistake):
    (tmp_path / "bench.toml").write_text(BOARD, encoding="utf-8")
    (tmp_path / "typo.toml").write_text(BOARD.replace("count", "cuont"), encoding="utf-8")
    cli("run bench.toml --sim --name taken --junit run.xml")
    assert not problems(tmp_path / "run.xml")
    cli(f"run {mistake} --sim --junit=run.xml", status=3 if "nowhere" in mistake else 2)
    assert problems(tmp_path / "run.xml")
    assert "The run did not start" in (tmp_path / "run.xml").read_text(encoding="utf-8")


def test_a_resumed_run_takes_no_other_board(installed, store, tmp_path):
    (tmp_path / "bench.toml").write_text(BOARD, encoding="utf-8")
    line = "run bench.toml --name lot --junit run.xml"
    installed(line, stdin="SN-1\n", status=2)  # the input ends at the second prompt
    assert "was 'SN-1' and is now 'SN-2'" in " ".join(
        installed(line, "--resume", stdin="SN-2\n\n", status=2).out.split()
    )
    assert [series.name for series in store.find()] == ["lot-first"]
    assert problems(tmp_path / "run.xml")
    assert "serial=SN-1" in installed(line, "--resume", stdin="SN-1\n\n").out
    shown = ElementTree.parse(tmp_path / "run.xml").findall(".//property[@name='answer.serial']")
    assert [each.get("value") for each in shown] == ["SN-1"] * 3


def twin(way, rng):
    """A twin for 4.9 to 5.1 V with this fault, and the keys of its recording."""
    count, sign = rng.randint(30, 300), rng.choice((-1, 1))
    at, beyond = rng.randint(1, count - 1), sign * (0.1 + 10 ** rng.uniform(-1.7, 0))
    meter, keys = f"sim:keysight-34461a,noise={10 ** rng.uniform(-5, -2.5)},ar={rng.choice((0, 0.8))}", {"count": count}
    handheld = "sim:fluke-287,noise=1e-3"
    spec, keys = {
        "good": (f"{meter},bias={rng.uniform(-0.05, 0.05)}", keys),
        "small step": (f"{meter},step={sign * 0.02},step_at={at}", keys),
        "small drift": (f"{meter},drift={sign * 0.04 / count}", keys),
        "mended link": (f"{meter},fault=drop@{at}", keys),
        "bias": (f"{meter},bias={beyond}", keys),
        "step": (f"{meter},step={beyond},step_at={at}", keys),
        "late step": (f"{meter},step={beyond},step_at={count - rng.randint(1, 4)}", keys),
        "settling": (f"{meter},bias={beyond},step={-beyond},step_at={rng.randint(3, count // 4)}", keys),
        "drift": (f"{meter},drift={sign * rng.uniform(0.115, 0.2) / count}", keys),
        "overload": (f"{meter},fault=overload@{at}", keys),
        "overrange": (f"{meter},step={sign * 30},step_at={at}", keys | {"range": 10}),
        "dial": (f"{handheld},fault=dial@{rng.randint(3, 8)}", {"count": 12}),
        "dial and back": (f"{handheld},fault=dial@4,fault=dial@7", {"count": 12}),
        "hold": (f"{handheld},hold=1", {"count": 5}),
        "lost link": (f"{meter},reboot=600,fault=power-cycle@{at}", keys | {"give_up": 0.05, "timeout": 0.1}),
        "lost to the end": (f"{meter},reboot=600,fault=power-cycle@2", {"duration": 0.6, "timeout": 0.1}),
        "another meter": (f"{meter},reboot=0,fault=swap@{at}", keys | {"timeout": 0.1}),
        "early stop": (meter, keys),
    }[way]
    return f"{spec},value=5,seed={rng.randrange(10**6)}", keys | {"tolerance": "4.9..5.1"}


def verdicts_on_every_path(cli, web, store, series):
    """Whether each way of asking about a stored series passes it."""
    name, folder = series.name, Path(store.label).parent

    def passes(line):
        return cli(line, status=None).status == 0

    daq.export(series, folder / f"{name}.csv")
    reference = cli(f"compare {name} {name}.csv --json", status=None)
    combined = reference.out and reference.json["combined"]  # series that changed are not combined
    return {
        "show": passes(f"show {name}"),
        "running": passes(f"show {name} --running"),
        "each": passes(f"show {name} --each"),
        "millivolts": passes(f"show {name} --unit mV --tolerance 4900..5100"),
        "export": passes(f"analyze {name}.csv"),
        "compare": reference.status == 0 or bool(combined and combined["conformity"]["verdict"] == "pass"),
        "split": passes(f"compare {name} --split 2"),
        "API": web.api(f"series/{name}/result")["conformity"]["verdict"] == "pass",
        "dashboard": web.get(f"/dashboard/series/{name}").json()["verdict"] == "pass",
    }


def stopped_early(store, address, keys):
    def stop(result):
        assert result.conformity.verdict != "pass"
        if result.n:
            raise KeyboardInterrupt

    with daq.connect(address) as meter, pytest.raises(KeyboardInterrupt):
        daq.record(meter, store, interval="1s", on_result=stop, name="twin", **keys)


GOOD = ["good", "small step", "small drift", "mended link"]
BAD = ["bias", "step", "late step", "settling", "drift", "overload", "overrange", "dial", "dial and back", "hold"]
BAD += ["lost link", "lost to the end", "another meter", "early stop"]


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    folder = tmp_path_factory.mktemp("verdicts")
    with served(folder) as client, daq.Store(folder / "daq.db") as store:
        yield client, store


@pytest.mark.parametrize("seed", range(int(os.environ.get("DAQ_TEST_SEEDS", "1"))))
@pytest.mark.parametrize("way", GOOD + BAD)
def test_good_twins_pass_on_every_path_and_others_on_none(web, cli, monkeypatch, way, seed):
    (client, store), (address, keys) = web, twin(way, random.Random(f"{way} {seed}"))
    monkeypatch.chdir(Path(store.label).parent)
    for series in store.find():
        series.delete()
    found = {}
    if way == "early stop":
        stopped_early(store, address, keys)
    else:
        flags = [f"--{key.replace('_', '-')}={value}" for key, value in keys.items()]
        found["record"] = cli(f"record {address} --name twin", *flags, status=None).status == 0
        lines = (f"{key} = {value!r}" for key, value in {"address": address, **keys}.items())
        (Path(store.label).parent / "bench.toml").write_text("\n".join(["[instruments.dmm]", *lines]))
        found["run"] = cli("run bench.toml --name run --junit run.xml", status=None).status == 0
        found["JUnit"] = not problems("run.xml")
    judged = [series for series in store.find("twin") if series.unit == "V"]
    assert judged
    for series in judged:
        found |= verdicts_on_every_path(cli, client, store, series)
        assert found == dict.fromkeys(found, way in GOOD), address


def test_a_report_gives_the_verdict_with_its_grounds(cli, tmp_path):
    cli(f"record {RAIL},step=0.2,step_at=90 --count 100 --name rail")
    cli("report rail --tolerance 4.9..5.1 -o rail.html", status=1)
    page = (tmp_path / "rail.html").read_text(encoding="utf-8")
    assert '<span class="verdict undecided">' in page
    assert "10 of 100 readings lie outside; the level did not stay" in page
