"""[derived.NAME]: instruments in step, verdicts, and mistakes in the file."""

from xml.etree import ElementTree

import numpy as np
import pytest

import daq
from daq_sim import Twin
from tests.bench.benches import meter, source, steps, write
from tests.commands import wait_until


def meters(volts="value=5,noise=1e-4", amps="value=0.05,noise=1e-6", rules="count = 40", amps_rules=None):
    return (
        f'[instruments.volts]\naddress = "sim:keysight-34465a,{volts}"\nrange = 10\n{rules}\n'
        f'[instruments.amps]\naddress = "sim:keysight-34461a,{amps}"\n'
        f'function = "dci"\nrange = 0.1\n{amps_rules or rules}\n'
    )


def table(*lines, name="R", formula="volts / amps"):
    return "\n".join([f"[derived.{name}]", f'formula = "{formula}"', "trials = 10000", *lines, ""])


def outcomes(document):
    return {each["label"]: each["verdict"] for each in document["derived"]}


def test_verdicts_junit_and_what_is_saved(cli, tmp_path):
    power = table(
        'inputs = { I = "amps", r = "0.5 ohm; u=0.01" }',
        'unit = "mW"',
        "tolerance = [0, 200]",
        name="P",
        formula="I^2 * (R - r)",
    )
    write(tmp_path, meters(), table('tolerance = "100±1%"'), power)
    document = cli("run bench.toml --name a --junit a.xml --json", status=1).json
    assert outcomes(document) == {"R": "pass", "P": "fail"}
    assert document["derived"][1]["result"]["outputs"][0]["value"] == pytest.approx(248.75, abs=0.01)
    cases = {case.get("name"): case for case in ElementTree.parse(tmp_path / "a.xml").iter("testcase")}
    assert [cases[name].find("failure") is None for name in "RP"] == [True, False]
    assert cli("show a-P --json", status=1).json == document["derived"][1]["result"]
    assert "R: Paired: volts, amps, with" in cli("run bench.toml", status=1).out


def test_a_slow_and_a_fast_meter_are_read_in_step(cli, tmp_path, store):
    write(tmp_path, meters(volts="value=5,realtime=1", rules="count = 25\nnplc = 1\noutliers = 'none'"), table())
    done = cli("run bench.toml --name a")
    slow, fast = (next(store.series(name).chunks()).time_ns for name in ("a-volts", "a-amps"))
    assert (fast[1:] > slow[:-1]).all()
    assert (slow[1:] > fast[:-1]).all()
    assert daq.derive("a-R", store=store).paired[0].lag == pytest.approx(np.median(np.abs(slow - fast)) / 1e9)
    assert "R = (" in done.err  # the running result


def test_the_pairs_hold_across_a_lost_link(cli, tmp_path):
    write(tmp_path, meters(amps="value=0.05,noise=1e-6,fault=drop@10", rules='count = 60\ninterval = "10ms"'), table())
    (found,) = cli("run bench.toml --name a --json").json["derived"]
    (paired,) = found["result"]["paired"]
    assert 10 < paired["n"] < 60
    with daq.Store(tmp_path / "daq.db") as store:
        volts, amps = (next(store.series(name).chunks()).time_ns for name in ("a-volts", "a-amps"))
    by_number = np.median(np.abs(volts - amps)) / 1e9
    assert paired["lag"] < by_number / 4


def test_a_dead_instrument_holds_up_no_other_and_passes_nothing(cli, tmp_path):
    dead = meter("amps", (tmp_path / "absent").as_posix(), 'function = "dci"', "count = 5")
    write(tmp_path, meters().partition("[instruments.amps]")[0], dead, table('tolerance = "0.."'))
    document = cli("run bench.toml --json", status=None).json
    assert [each["verdict"] for each in document["series"]] == ["done", "error"]
    assert (outcomes(document), document["verdict"]) == ({"R": "not run"}, "error")


def test_a_stopped_run_passes_nothing_and_resumes_in_step(cli, installed, tmp_path, store):
    write(tmp_path, meters(rules="count = 150\ninterval = '20ms'\noutliers = 'none'"), table('tolerance = "100±1%"'))
    process = installed.start("run bench.toml --name a --json")
    wait_until(lambda: store.documents.find("derived"))
    process.terminate()
    assert outcomes(installed.finish(process, 130).json) == {"R": "stopped"}
    cli("show a-R", status=1)
    (found,) = cli("run bench.toml --name a --resume --json").json["derived"]
    assert (found["verdict"], found["result"]["paired"][0]["n"] >= 149) == ("pass", True)


def test_a_sweep_gives_a_result_for_each_round(cli, tmp_path):
    rounds = '{send = "VOLT {level}"}, {send = "OUTP ON"}, {record = ["volts", "amps"], name = "{level}V"}'
    sweep = steps(f'repeat = [2, 4], as = "level", steps = [{rounds}]')
    write(
        tmp_path,
        sweep,
        source(),
        meters(volts="noise=1e-4"),
        table('tolerance = "{level}±1%"', 'inputs = { k = "20 1/A" }', formula="volts / amps / k"),
    )
    assert outcomes(cli("run bench.toml --json").json) == {"R-2V": "pass", "R-4V": "pass"}


def test_series_of_one_meter_from_two_steps_make_one_result(cli, tmp_path):
    twice = steps('record = "volts", name = "cold"', 'record = "volts", name = "hot", sim = {value = 5.5}')
    write(tmp_path, twice, meters().partition("[instruments.amps]")[0], table(name="rise", formula="hot - cold"))
    (output,) = cli("run bench.toml --json").json["derived"][0]["result"]["outputs"]
    assert (output["value"], output["warnings"][0]["code"]) == (pytest.approx(0.5, abs=1e-3), "same-meter")


def test_a_scanners_channels_are_read_in_step_and_share_its_meter(cli, tmp_path):
    head = 'address = "TCPIP::scanner.lab::5025::SOCKET"\nmodel = "keysight-34972a"\nrange = 10\ncount = 8\n'
    channels = [f"[instruments.v{n}]\n{head}channel = 10{n}\nsim = {{ value = {n + 2} }}\n" for n in (1, 2)]
    write(tmp_path, *channels, table(formula="v1 + v2"))
    found = cli("run bench.toml --sim --json").json["derived"][0]["result"]
    assert (found["paired"][0]["inputs"], found["outputs"][0]["value"]) == (["v1", "v2"], pytest.approx(7, abs=1e-3))
    assert "taken as shared" in found["outputs"][0]["warnings"][0]["message"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (meters() + table(formula="volts + amps"), "derived.R.formula: Cannot add volts (in V) and amps (in A)"),
        (meters() + table(formula="volts / amp"), "Did you mean amps?"),
        (meters() + table('unit = "W"'), "cannot be stated in 'W'"),
        (meters() + table('tolerance = "1..2 V"'), "derived.R.tolerance"),
        (meters() + table('inputs = { x = "1" }'), "No formula uses the input x"),
        (meters() + table('inputs = { I = "ampz" }', formula="volts / I"), "'ampz' is no stored series"),
        (meters() + table("tolerence = 1"), "Did you mean tolerance?"),
        (meters() + table(name="volts", formula="2 * amps"), "is the name of a series too"),
        (meters() + "[derived.R]\n", "derived.R.formula: This key is required"),
        (meters(rules="count = 5\nburst = true") + table(), "Leave out `burst`"),
        (meters(rules="interval = 1", amps_rules="interval = 2") + table(), "Give them one `interval`"),
    ],
)
def test_mistakes_are_found_before_an_instrument_is_touched(cli, tmp_path, store, text, message):
    write(tmp_path, text)
    assert message in cli("run bench.toml", status=2).err
    assert not store.find()


@pytest.mark.parametrize("shared", [0, 1e-3])
def test_the_interval_of_a_resistance_covers_the_truth(shared):
    """Each run has new meter errors within the stated limits. The shared fluctuation is ten times the meters' noise."""
    random, runs, covered = np.random.default_rng(1), 500, 0
    voltmeter, ammeter = Twin("keysight-34465a", noise=5e-4, seed=1), Twin("keysight-34461a", noise=5e-6, seed=2)
    with daq.connect(voltmeter, range=10) as volts, daq.connect(ammeter, function="dci", range=0.1) as amps:
        for _ in range(runs):
            voltmeter.set(bias=random.uniform(-2e-4, 2e-4))
            ammeter.set(bias=random.uniform(-2e-6, 2e-6))
            pairs = []
            for current in 0.05 * (1 + shared * random.normal(size=6)):
                voltmeter.set(value=100 * current)
                ammeter.set(value=current)
                pairs.append((volts.read().value, amps.read().value))
            u, i = (" ".join(map(str, column)) for column in zip(*pairs, strict=True))
            inputs = {"U": f"{u} V; accuracy=2e-4", "I": f"{i} A; accuracy=2e-6"}
            found = daq.derive("R = U / I", inputs=inputs, paired="U,I", trials=0)["R"]
            covered += abs(found.value - 100) <= found.result.expanded
    assert 0.93 <= covered / runs <= 0.97
