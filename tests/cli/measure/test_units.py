"""Bare numbers follow --unit, and a result can be had in any unit of its quantity."""

import pytest
from pytest import approx

import daq

INCHES = "0.5001\n0.4999\n0.5000\n0.5002\n"
BARE = "--unit inch --accuracy 0.001 --tolerance 0.498..0.502 --term anvil=0.0002,k=2 --correction 0.0001 --json"
METER = "sim:hp-34401a,value=0.5,noise=1e-5,seed=1"


def figures(document, factor=1):
    conformity = document["conformity"]
    found = (document["mean"], document["result"]["expanded"], conformity["lower"], conformity["upper"])
    return [figure * factor for figure in found]


def test_typed_inches_are_judged_in_inches(installed, cli, tmp_path):
    (tmp_path / "inches.txt").write_text(INCHES)
    recorded, analysed = (
        installed(f"record - --name a {BARE}", stdin=INCHES).json,
        cli(f"analyze inches.txt {BARE}").json,
    )
    assert (recorded["unit"], recorded["conformity"]["verdict"]) == ("mm", "pass")
    assert figures(recorded) == approx(figures(analysed, 25.4), rel=1e-9)
    assert figures(analysed)[2:] == [0.498, 0.502]
    for how in ("", "--running"):
        assert figures(cli(f"show a --unit inch --json {how}").json) == approx(figures(analysed), rel=1e-9)
    assert "against 0.4995 to 0.5 in" in cli("show a --unit inch --tolerance 0.4995..0.5", status=1).out


@pytest.mark.parametrize("unit", ["mV", "мВ"])
def test_a_meter_takes_its_numbers_in_a_prefixed_unit(cli, unit):
    volts = cli(f"record {METER} --name v --range 1 --count 50 --tolerance 0.5±0.001 --json").json
    said = cli(f"record {METER} --name mv --unit {unit} --range 1000 --count 50 --tolerance 500±1").out
    assert "PASS against 499 to 501 mV" in said
    assert figures(cli("show mv --json").json) == approx(figures(volts), rel=1e-12)
    assert figures(cli(f"show v --unit {unit} --json").json) == approx(figures(volts, 1000), rel=1e-9)
    assert cli(f"compare v mv --unit {unit} --json").json["unit"] == "mV"
    assert "cannot be reached" in cli(f"record {METER} --unit {unit} --until-u 0.001", status=2).err


def test_reports_exports_and_python_follow_too(cli, tmp_path):
    cli(f"record {METER} --name v --count 20")
    cli("report v --unit mV --tolerance 499..501 -o v.html")
    assert "499 to 501 mV" in (tmp_path / "v.html").read_text(encoding="utf-8")
    cli("export v -o v.csv")
    assert cli("analyze v.csv --unit mV --tolerance 499..501 --json").json["mean"] == approx(500, abs=0.1)
    with daq.Store() as store:
        assert daq.analyze(store.series("v"), unit="µV").mean == approx(5e5, abs=100)
    assert "Cannot convert" in cli("show v --unit mm", status=2).err


def test_a_bench_file_in_inches(cli, tmp_path):
    (tmp_path / "bench.toml").write_text(
        """
        [instruments.gauge]
        address = "sim:generic-line,value=12.7,noise=0"
        unit = "inch"
        accuracy = 0.001
        count = 5
        [[steps]]
        repeat = [0.5]
        as = "size"
        steps = [{record = "gauge", tolerance = "{size}±0.5%"}]
    """,
        encoding="utf-8",
    )
    result = cli("run bench.toml --name a --json").json["series"][0]["result"]
    assert (result["type_b"]["limit"], result["conformity"]["upper"]) == approx((0.0254, 12.7635))
    cli("run bench.toml --name a --resume")
