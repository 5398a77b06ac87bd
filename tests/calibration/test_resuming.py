"""Real runs against served twins, with an operator who makes mistakes."""

import re
import signal

import pytest
from pytest import approx

import daq
from daq.metrology.inputs.tolerance import parse_value
from tests.bench.benches import write
from tests.calibration.runs import verdicts


def shortened(text, before):
    """The procedure without its steps from the prompt with these words on."""
    return text[: text.rindex("[[steps]]", 0, text.index(before))]


@pytest.fixture
def bench(cli, tmp_path, daq_sim, monkeypatch):
    """A handheld's first two ranges. `slips` has what the operator does instead, by a prompt's words."""
    dut, ref = daq_sim("uni-t-ut61e", noise=0), daq_sim("hp-34401a")
    text = shortened(daq.procedure("uni-t-ut61e", reference="hp-34401a"), "22 V range")
    text = re.sub(r".*(_-|_1\.1V).*\n", "", text).replace("count = 5", "count = 2")
    path = write(tmp_path, text.replace("/dev/ttyUSB0", dut.tcp_address).replace("GPIB0::23::INSTR", ref.tcp_address))

    def run(flags="", slips=(), status=0):
        asked = []

        def ask(_, step, values, interrupted):
            asked.append(text := step.text.format(**values))
            wanted = {}
            if found := re.search(r"voltage, (.*) range", text):
                wanted = {"range": parse_value(found[1], "V")}
            elif "Apply" in text:
                wanted = {"value": parse_value(values["level"], "V"), "function": "dcv"}
            wanted |= next((slip for words, slip in dict(slips).items() if words in text), {})
            dut.set(**wanted)
            ref.set(**{key: value for key, value in wanted.items() if key == "value"})
            return "7"

        monkeypatch.setattr("daq.bench.prompts.Operator.ask", ask)
        cli(f"run --name job {flags}", path, status=status)
        return asked

    return run


@pytest.mark.parametrize(
    ("slips", "status", "spoilt", "reason"),
    [
        ({"1.98 V": {"value": 0}}, 1, ["dcv_2.2V_1.98V"], "reference-level"),
        ({"2.2 V range": {"range": 22}}, 1, ["dcv_2.2V_220mV", "dcv_2.2V_1.98V"], "other-range"),
        ({"1.98 V": {"function": "acv"}}, 2, ["dcv_2.2V_1.98V"], None),
    ],
    ids=["source off", "wrong range", "wrong dial"],
)
def test_a_slip_gives_no_pass_and_resuming_repeats_only_that(cli, store, bench, slips, status, spoilt, reason):
    bench(slips=slips, status=status)
    points = cli("certificate job --json", status=1).json["points"]
    assert {one["label"]: one["reason"] for one in points if one["verdict"] != "pass"} == dict.fromkeys(spoilt, reason)
    readings = sum(series.n_total for series in store.find())
    asked = bench("--resume")
    assert not any("220 mV range" in text for text in asked) and sum("Apply" in text for text in asked) == len(spoilt)
    found = cli("certificate job --json").json
    assert list(verdicts(found).values()) == ["pass"] * 4 and found["points"][3]["reference"] == approx(1.98, rel=1e-3)
    assert sum(series.n_total for series in store.find()) == readings + 4 * len(spoilt)
    assert any("measured again" in note for note in found["points"][3]["notes"]) == bool(reason)
    assert (found["serial_number"], found["standards"][0]["serial_number"]) == ("7", "")


def test_a_failed_point_is_not_tried_again(cli, handheld):
    handheld(bias=0.0015, status=1)
    assert "stored" not in cli("run hh.toml --sim --name job --resume", status=1).err


@pytest.mark.parametrize("name", ["SIGTERM", "SIGQUIT"])
def test_a_signal_leaves_the_calibrator_in_standby(installed, tmp_path, daq_sim, name):
    calibrator, dmm = daq_sim("generic-source"), daq_sim("hp-34401a")
    text = daq.procedure("hp-34401a").replace("GPIB0::4::INSTR", calibrator.tcp_address)
    text = text.replace("GPIB0::22::INSTR", dmm.tcp_address).replace('accuracy = ""', 'accuracy = "1 ppm"')
    head, _, rest = text.partition("\n[[steps]]")
    rest = re.sub(r"\[\[steps]]\nprompt.*\n(section.*\n)?", "", rest[rest.index("# ---- DC voltage") :])
    running = installed.start(f"run {write(tmp_path, head, chr(10), rest.replace('5s', '5h'))}")
    assert any("Waiting" in line for line in running.stderr)
    assert calibrator.commands[-3:] == ["OPER", "*OPC?", "OPER?"]
    running.send_signal(getattr(signal, name))
    installed.finish(running, 130)
    assert calibrator.commands[-2:] == ["STBY", "OPER?"]
