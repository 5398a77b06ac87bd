"""`daq list` gives verdicts without analysing, and never one that is out of date."""

import subprocess
import sys
from pathlib import Path

import daq
from daq.store.series import StoredSeries


def verdicts(cli, more=""):
    return {series["name"]: series["verdict"] for series in cli(f"list --json {more}").json}


def test_the_verdict_follows_withdrawals_and_corrections(cli):
    Path("d.csv").write_text("d (mm)\n12.01\n12.02\n13.00\n11.99\n")
    cli("import d.csv --name shafts --each --tolerance 12±0.1 --accuracy 0.02")
    cli("import d.csv --name plain")
    cli("record sim:hp-34401a,value=5 --count 5 --name supply --tolerance 5±0.1")
    assert verdicts(cli) == {"shafts": "fail", "plain": None, "supply": "pass"}
    cli("withdraw shafts --reading 2 --reason burr")
    assert verdicts(cli)["shafts"] == "pass"
    cli("correct shafts 0.07")
    assert verdicts(cli)["shafts"] == cli("show shafts --json", status=1).json["conformity"]["verdict"]
    assert "CONDITIONAL PASS" in cli("list").out
    cli("check")

    listing = "import sys; from daq.cli import app; app.run(['list']); assert not {'numpy', 'scipy'} & set(sys.modules)"
    assert "PASS" in subprocess.run([sys.executable, "-c", listing], check=True, capture_output=True, text=True).stdout


def test_a_change_that_was_not_judged_leaves_no_verdict(cli, monkeypatch):
    cli("record sim:hp-34401a,value=5 --count 5 --name supply --tolerance 5±0.1")
    with monkeypatch.context() as patched:  # as when the program is killed right after the change
        patched.setattr(daq.Series, "judged", StoredSeries.judged)
        cli("correct supply 1")
    assert "see daq show" in cli("list").out
    assert verdicts(cli, "--judge") == verdicts(cli) == {"supply": "fail"}


def test_typed_parts_get_a_line_each(installed):
    told = installed("record - --unit mm --each --tolerance 12±0.1 --name a", stdin="12.01\n12.30\n", status=1).err
    assert "a: part 1: 12.01 mm PASS" in told
    assert "a: part 2: 12.30 mm FAIL, too large" in told
