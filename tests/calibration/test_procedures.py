import re

import pytest

import daq
from daq.bench.actions import Prompt, Send
from daq.bench.ceiling import check_command
from daq.bench.file import load_bench
from daq.bench.schema import Ceiling
from daq.bench.templates import fill
from daq_drivers.links.base import Link
from tests.bench.benches import meter, source, steps, write


@pytest.mark.parametrize("model", ["hp-34401a", "fluke-287"])
def test_the_source_is_under_its_ceiling_and_in_standby_at_every_prompt(tmp_path, model):
    bench = load_bench(write(tmp_path, daq.procedure(model)))
    known_off, levels = False, {"V": [], "A": [], "OHM": []}
    for action in bench.actions:
        if isinstance(action, Prompt):
            assert known_off
        for command in (fill(c, action.place.values) for c in action.commands) if isinstance(action, Send) else ():
            known_off = (known_off and command != "OPER") or (command, action.expect) == ("OPER?", "0")
            if match := re.match(r"OUT (\S+) (\w+)", command):
                levels[match[2]].append(abs(float(match[1])))
    assert max(levels["V"]) == 30 and max(levels["A"]) <= 1
    assert [(last.commands, last.expect) for last in bench.final_commands] == [(["STBY", "OPER?"], "0")]


def test_higher_points_need_a_higher_ceiling(tmp_path):
    text = daq.procedure("uni-t-ut61e")
    with pytest.raises(daq.InputError, match="above the source's ceiling of 30 V"):
        load_bench(write(tmp_path, text.replace("# { point", "{ point")))
    raised = load_bench(write(tmp_path, daq.procedure("uni-t-ut61e", max_volts=1000, max_amps=10)))
    assert {900, -900, 9} <= {take.entry.reference for take in raised.takes}


@pytest.mark.parametrize(
    "command",
    ["OUT 31 V", "out -0.1kv, 0 hz", "OUT 1 V, 1.1 A", "STBY;OUT 100 V", "OUT 100", "OUT 20 DBM", "VOLT MAX", "*RCL 1",
     ":SOUR:VOLT:LEV 3.1e1", "CURR 1500 MA", "APPL 5,2", "VSET1:31.0", "MULT 10", "OUT _ V", "*OPC?;VOLT 99"],
)  # fmt: skip
def test_a_ceiling_refuses_what_is_or_may_be_above_it(command):
    with pytest.raises(daq.InputError):
        check_command(command, Ceiling())


@pytest.mark.parametrize("command", ["OUT 30 V, 1 KHZ", "OUT 900 MA", "OUT 10 MOHM", "CURR 1", "OUTP ON", "OUT?"])
def test_a_ceiling_lets_the_rest_through(command):
    check_command(command, Ceiling())


def test_instruments_wait_for_the_references_accuracy(cli, tmp_path, daq_sim):
    calibrator, dmm = daq_sim("generic-source"), daq_sim("uni-t-ut61e")
    text = daq.procedure("uni-t-ut61e").replace("GPIB0::4::INSTR", calibrator.tcp_address)
    path = write(tmp_path, text.replace("/dev/ttyUSB0", dmm.tcp_address))
    assert "accuracy is not filled in" in cli("run", path, status=2).err and not calibrator.commands


def test_a_run_that_breaks_off_leaves_the_calibrator_in_standby(cli, tmp_path, daq_sim, monkeypatch):
    calibrator, dmm = daq_sim("generic-source"), daq_sim("uni-t-ut61e", function="res2")
    text = daq.procedure("uni-t-ut61e").replace("GPIB0::4::INSTR", calibrator.tcp_address).replace('"5s"', '"0.01s"')
    text = text.replace("/dev/ttyUSB0", dmm.tcp_address).replace('accuracy = ""', 'accuracy = "10 ppm"')
    monkeypatch.setattr("daq.bench.prompts.Operator.ask", lambda *_: "7")
    cli("run", write(tmp_path, text), status=2)  # the dial is on ohms
    assert "OPER" in calibrator.commands and calibrator.commands[-2:] == ["STBY", "OPER?"]


@pytest.mark.parametrize("model", ["uni-t-ut61e-plus", "owon-xdm1041", "rigol-dm3058"])
@pytest.mark.parametrize("realtime", [False, True])
def test_a_simulated_run_keeps_a_slow_meters_pace_only_in_real_time(cli, tmp_path, monkeypatch, model, realtime):
    pauses = []
    monkeypatch.setattr(Link, "pause", lambda link, seconds: pauses.append(seconds))
    bench = f'[instruments.m]\nmodel = "{model}"\naddress = "COM1"\ncount = 2\nsim.realtime = {str(realtime).lower()}'
    cli("run --sim", write(tmp_path, bench))
    assert any(pauses) is realtime


def test_the_list_of_series_gives_a_points_verdict(cli):
    for name, reference, status in (("near", 5, 0), ("far", 4, 1)):
        point = f"--name {name} --reference {reference} --reference-accuracy 1e-6"
        cli("record sim:hp-34401a,value=5 --range 10 --count 5", *point.split(), status=status)
    assert [line.split()[-1] for line in cli("list").out.splitlines()] == ["verdict", "PASS", "FAIL"]


@pytest.mark.parametrize("line", ["uni-t-ut61e", "mitutoyo-it-016u --gauge mitutoyo-500-150"])
def test_a_procedure_runs_as_written(cli, tmp_path, line):
    cli("run --sim --name r", write(tmp_path, cli(f"models {line} --procedure").out))
    points = cli("certificate r --json").json["points"]
    assert all(abs(point["error"]) < point["limit"] / 2 for point in points)
    if line == "uni-t-ut61e":
        assert {point["range"] for point in points if point["unit"] == "V"} == {0.22, 2.2, 22, 220, 1000}
    else:
        assert len(points) == 15 and max(point["reference"] for point in points) >= 0.9 * 150


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ('reference = "rfe"', "Did you mean ref"),
        ('reference = "dmm"', "cannot be a reference and have one"),
        ('reference = "ref", function = "res2"', "cannot measure this at once"),
        ('reference = "ref", until_u = 1', "read in step"),
        ('reference = 1, tolerance = "0..2"', "no tolerance"),
        ("reference = 1, certificate = { uncertainty = 1 }", "reference_certificate"),
    ],
)
def test_mistakes_in_a_point(tmp_path, keys, words):
    with pytest.raises(daq.InputError, match=words):
        load_bench(write(tmp_path, steps(f'record = "dmm", count = 3, {keys}'), meter(), meter("ref"), source()))


@pytest.mark.parametrize(
    ("model", "heading"),
    [("hp-34970a", "4-wire resistance"), ("fluke-289", "2-wire resistance"), ("hp-34401a", "AC voltage")],
)
def test_a_true_twin_passes_the_points_of_a_function(cli, tmp_path, model, heading):
    head, *functions = daq.procedure(model).split("\n# ---- ")
    (steps,) = (text for text in functions if text.startswith(heading))
    assert cli("run --sim --json", write(tmp_path, head, "\n# ", steps)).json["verdict"] == "pass"


def test_equal_round_readings_do_not_make_a_meters_digit_coarse(cli):
    line = "record sim:hp-34401a,value=0.1,noise=0 --range 1 --count 5 --reference 0.1 --reference-accuracy 0 --json"
    assert cli(line).json["calibration"]["u"] == pytest.approx(1e-6 / 12**0.5)  # 6½ digits on 1 V
