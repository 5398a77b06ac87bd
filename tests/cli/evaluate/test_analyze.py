"""`daq analyze`, and how results are printed."""

import re
import subprocess
import sys

import pytest
from pytest import approx

import daq

SHAFT = "analyze --summary n=20,mean=3.78,sem=0.03 --unit mm --accuracy 0.02"
READINGS = [1.71, 1.73, 1.72, 1.72, 1.74]


@pytest.fixture
def files(tmp_path):
    (tmp_path / "a.txt").write_text("\n".join(map(str, READINGS)))
    (tmp_path / "b.csv").write_text("trial,length\n" + "".join(f"{n},{x + 0.1:.2f}\n" for n, x in enumerate(READINGS)))


def test_a_summary(cli):
    statement = cli(SHAFT, "--confidence=0.99", "--type-b-reliability=0.1", "--json").json["result"]
    assert (statement["text"], statement["dof"]) == ("(3.780 ± 0.090) mm", approx(24.8395, abs=1e-4))
    assert cli(f"{SHAFT} --confidence 0.99 --method classical").out.startswith("(3.78 ± 0.11) mm\n  p = 99 %, k = 2.86")


def test_a_file_gives_what_python_gives(cli, files, tmp_path):
    document = cli("analyze a.txt --unit cm --accuracy '0.1 mm' --term 'force=5 um,normal' --correction -0.01 --json")
    options = {"unit": "cm", "accuracy": "0.1 mm", "term": ["force=5 um,normal"], "correction": -0.01}
    assert document.json == daq.analyze(READINGS, name="a", **options).to_dict()
    assert document.json == daq.analyze(tmp_path / "a.txt", **options).to_dict()
    assert cli("analyze b.csv --column length --json").json["mean"] == approx(1.824)


@pytest.mark.parametrize(
    ("tolerance", "verdict", "status"),
    [("3.6..4", "PASS", 0), ("..3.8", "CONDITIONAL PASS", 1), ("3.8..", "CONDITIONAL FAIL", 1), ("-1..3", "FAIL", 1)],
)
def test_the_exit_status_is_0_only_for_a_pass(cli, tolerance, verdict, status):
    assert f"Conformity: {verdict} against" in cli(f"{SHAFT} --tolerance {tolerance}", status=status).out
    assert (
        cli(f"{SHAFT} --tolerance {tolerance} --json", status=status).json["conformity"]["verdict"] == verdict.lower()
    )


def test_explain_follows_the_result_but_stays_out_of_json(cli):
    assert "u = Δ / √3 = 0.02 / √3 = 0.011547 mm" in cli(f"{SHAFT} --explain").out.removeprefix(cli(SHAFT).out)
    assert cli(f"{SHAFT} --explain --json").json["n"] == 20


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("analyze", "either a FILE"),
        ("analyze a.txt --summary n=1,mean=1", "either a FILE"),
        ("analyze missing.txt", "missing.txt"),
        ("analyze --summary n=20,mean=3,780,sem=0.03", "Write n=20"),
        ("analyze --summary n=20,mean=3.78,mean=4,sem=0.03", "twice"),
        ("analyze --summary n=20,mean=3.78", "std="),
        ("analyze --summary n=20,mean=nan,std=1", "finite"),
        (f"{SHAFT} --column 2", "--column is for a file"),
        (f"{SHAFT} --confidence 95", "such as 0.95"),
        ("analyze a.txt --accuracy '1% + 1%'", "ambiguous"),
        ("analyze a.txt --accuracy '1 mm'", "--unit"),
    ],
)
def test_bad_input(cli, files, line, message):
    outcome = cli(line, status=2)
    assert (outcome.out, message in outcome.err) == ("", True), outcome.err


@pytest.mark.parametrize("columns", [50, 80, 120])
@pytest.mark.parametrize(
    "line", [f"{SHAFT} --term 'the anvil and the spindle are not parallel=1 um'", "compare a.txt b.csv"]
)
def test_the_printout_follows_the_terminal_s_width(cli, files, monkeypatch, line, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    assert min(columns, 100) - 20 < max(map(len, cli(f"{line} --explain").out.splitlines())) <= columns


def test_standard_input_on_an_ascii_terminal(installed):
    line = "analyze - --unit ohm --accuracy '10 mohm' --explain"
    out = installed(line, stdin="1.71 1.73 1.72\n", env={"PYTHONIOENCODING": "ascii", "COLUMNS": "80"}).out
    assert out.startswith("stdin: (1.720 +/- 0.019) ohm\n")  # 2.306 × 0.01 × √(2/3)
    table = out.partition("Budget\n")[2].partition("\n\n")[0].splitlines()
    assert len(table) == 4
    assert len(set(map(len, table))) == 1
    assert max(map(len, out.splitlines())) <= 80
    assert not re.search(r"[?\\]", out)


@pytest.mark.parametrize(("line", "bold"), [(SHAFT, 1), ("compare a.txt b.csv", 2)])
def test_a_terminal_gets_the_statement_or_the_whole_verdict_in_bold(cli, files, monkeypatch, line, bold):
    for name, value in {"COLUMNS": "40", "TERM": "xterm"}.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    lines = cli(line).out.splitlines()
    assert [place for place, text in enumerate(lines) if "\x1b[1m" in text] == list(range(bold))


def test_an_ordinary_analysis_loads_no_slow_library():
    script = (
        "import sys, numpy, daq\n"
        "values = numpy.random.default_rng(1).normal(25, 0.02, 500).round(2)\n"
        "str(daq.analyze(values, unit='mm', accuracy='0.001 in', method='convolution', tolerance='2.4..2.6 cm'))\n"
        "print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "scipy.special" in loaded
    assert not {"scipy.stats", "scipy.signal", "scipy.optimize", "pint", "sqlalchemy", "pandas"} & set(loaded)
