"""Formulas on stored series and files: what is paired, what is shared, and what is saved."""

import math
from dataclasses import fields

import numpy as np
import pytest

import daq
from daq import Flag
from daq.analysis.formulas.derivation import FormulaKeywords
from daq.metrology.formulas.options import FormulaOptions
from tests.report.drawn import Page
from tests.series import AWKWARD_NAME, T0, add_series, start_series

DAY = 86_400 * 10**9
EXACT = {"accuracy": 0}
PENDULUM = (
    """derive "g = 4*pi^2*l / (t/10)^2" --in "l=0.47 m; limit=0.001" --in "t=13.8 13.6 13.6 13.7 13.8 13.7 13.9 s" """
)


def sem(values):
    return np.std(values, ddof=1) / math.sqrt(len(values))


def ohms_law(n=9, seed=3):
    """Volts and amperes of 100 Ω, with a fluctuation that they share."""
    random = np.random.default_rng(seed)
    current = 0.05 + random.normal(0, 1e-4, n)
    return 100 * current + random.normal(0, 1e-4, n), current + random.normal(0, 1e-6, n)


def worked(store, formula, options=None, **inputs):
    return daq.derive(formula, inputs=inputs, store=store, **{"trials": 0} | (options or {})).outputs[-1]


def codes(output):
    return [warning.code for warning in output.warnings]


def test_every_option_is_a_typed_keyword():
    assert set(FormulaKeywords.__annotations__) == {field.name for field in fields(FormulaOptions)}


def test_the_pendulum(cli, tmp_path):
    t = [13.8, 13.6, 13.6, 13.7, 13.8, 13.7, 13.9]
    g, relative = 4 * math.pi**2 * 0.47 / (np.mean(t) / 10) ** 2, (2 * sem(t) / np.mean(t), 0.001 / 3**0.5 / 0.47)
    (found,) = cli(PENDULUM + "--json").json["outputs"]
    assert (found["value"], found["result"]["u"]) == pytest.approx((g, g * math.hypot(*relative)))
    assert [line["input"] for line in found["budget"]] == ["t", "l"]
    assert found["monte_carlo"]["agrees"]
    assert cli(PENDULUM + "--explain --tolerance 9.0..9.5", status=1).out.startswith("g = (9.84 ± 0.15) m/s²\n")
    assert not list(tmp_path.iterdir())


def test_a_series_brings_its_terms_corrections_and_withdrawals(store, cli):
    series = add_series(store, "volts", [5.01, 4.99, 7.0, 5.02, 4.98], options={"accuracy": "0.1%", "outliers": "none"})
    series.correct(0.25, uncertainty=0.01)
    cli("withdraw volts --reading 2 --reason slip")
    (line,), own = worked(store, "2*U", U="volts").budget, series.refresh().analyze()
    assert line.value == pytest.approx(5.25)
    assert (line.u, line.dof) == pytest.approx((own.result.u, own.result.dof))
    assert worked(store, "U", U="volts; accuracy=0.3; u=0.4").result.u == pytest.approx(
        math.hypot(own.type_a.u, 0.3 / 3**0.5, 0.4, 0.005)
    )


def test_a_series_used_twice_is_one_quantity(store):
    series = add_series(store, "volts", ohms_law()[0], options={"accuracy": 0.01})
    assert worked(store, "a - b", a="volts", b=series).result.u == 0
    assert worked(store, "a + b", a="volts", b="id:1").result.u == pytest.approx(2 * series.analyze().result.u)
    with pytest.raises(daq.InputError, match="overlap"):
        worked(store, "a - b", a="volts", b="volts; since=2026-03-01T12:00:04Z")


@pytest.mark.parametrize(("later", "paired"), [(0, True), (10**8, True), (4 * 10**8, False), (DAY, False)])
def test_series_are_paired_by_their_times(store, later, paired):
    volts, amps = ohms_law()
    add_series(store, "volts", volts, options=EXACT)
    add_series(store, "amps", amps, unit="A", start=T0 + later, options=EXACT)
    found = worked(store, "U/I", U="volts", I="amps")
    apart = 100 * math.hypot(sem(volts) / 5, sem(amps) / 0.05)
    assert found.result.u == pytest.approx(sem(volts / amps) if paired else apart, rel=0.01)
    assert ("not-paired" in codes(found)) == (later == 4 * 10**8)
    assert worked(store, "U/I", {"paired": "U,I"}, U="volts", I="amps").result.dof == pytest.approx(8)


def test_a_shared_drift_cancels_and_a_drift_of_the_result_widens_it(store):
    volts, amps = ohms_law(400)
    drift = np.linspace(1, 1.05, 400)
    for name, values, unit in (
        ("both", volts * drift, "V"),
        ("amps", amps * drift, "A"),
        ("one", volts * drift**1.1, "V"),
    ):
        add_series(store, name, values, unit=unit, options=EXACT)
    assert worked(store, "U/I", U="both", I="amps").result.u == pytest.approx(sem(volts / amps), rel=0.1)
    assert worked(store, "U/I", U="one", I="amps").result.u > 3 * sem(volts * drift**0.1 / amps)


@pytest.mark.parametrize(
    ("formula", "correlate", "u"),
    [("a - b", None, 2**0.5), ("a + b", None, 2), ("a - b", "a,b=0.92", 0.4), ("a + b", "a,b=0", 2**0.5)],
)
def test_one_meters_error_is_never_cancelled_in_silence(store, formula, correlate, u):
    meter = {"model": "hp-34401a", "serial_number": "7", "options": {"accuracy": "1, k=1"}}
    for day, (name, range_) in enumerate((("a", 10), ("b", 10), ("c", 100))):
        add_series(store, name, [5.0, 5.0], start=T0 + day * DAY, ranges=range_, **meter)
    found = worked(store, formula, {"correlate": correlate, "trials": 100_000}, a="a", b="b")
    assert (found.result.u, found.monte_carlo.u) == pytest.approx((u, u), rel=0.01)
    assert ("same-meter" in codes(found)) == (correlate is None)
    across_ranges = worked(store, formula, a="a", b="c")
    assert (across_ranges.result.u, codes(across_ranges)) == (pytest.approx(2**0.5), [])


@pytest.mark.parametrize(
    ("fault", "reason"), [(None, None), ("overload", "overload"), ("stopped", "stop-rule"), ("step", "shift-or-drift")]
)
def test_what_spoils_an_input_spoils_the_verdict(store, fault, reason):
    (volts, amps), flags = ohms_law(200), np.zeros(200, dtype=int)
    if fault == "overload":
        volts[7], flags[7] = np.nan, Flag.OVERLOAD
    volts[190:] *= 1.02 if fault == "step" else 1
    recorder = start_series(store, "volts", options=EXACT)
    recorder.extend(volts, T0 + 10**9 * np.arange(200), 10, flags)
    recorder.finish("stopped" if fault == "stopped" else "complete")
    add_series(store, "amps", amps, unit="A", options=EXACT)
    found = worked(store, "U/I", {"tolerance": "100±1%"}, U="volts", I="amps").conformity
    assert (found.verdict, found.reason) == ("undecided" if fault else "pass", reason)


@pytest.fixture
def log(tmp_path):
    """A file with one empty cell, and the ratios of its whole rows."""
    volts, amps = np.round(ohms_law(12), 8)
    rows = [
        f"{n};{u if n != 3 else ''};{1000 * i:.5f}".replace(".", ",")
        for n, (u, i) in enumerate(zip(volts, amps, strict=True))
    ]
    (tmp_path / "log.csv").write_text("\n".join(["Index;U (V);I (mA)", *rows]), encoding="utf-8")
    return np.delete(volts / amps, 3)


@pytest.mark.parametrize(
    "sources", ["--file log.csv", "--in U=log.csv#U --in I=log.csv#3", "--file log.csv --in 'I=#3; accuracy=0'"]
)
def test_a_files_columns_are_paired_row_by_row(cli, log, sources):
    found = cli(f"derive 'R = U/I' {sources} --trials 0 --json").json
    (output,) = found["outputs"]
    assert (output["value"], output["unit"]) == (pytest.approx(log.mean(), rel=1e-6), "ohm")
    assert (output["result"]["u"], output["result"]["dof"]) == pytest.approx((sem(log), 10), rel=0.01)
    assert found["paired"][0]["n"] == 11


def test_a_heading_that_names_an_input_is_no_unit(cli, tmp_path):
    (tmp_path / "log.csv").write_text("m,V,s (mm)\n1.0,2.0,3\n1.1,2.1,3\n1.2,2.3,4\n")
    for keys, units in (("", ["", "", "mm"]), ("--in 'm=; unit=mg' --in 'V=; unit=cm3'", ["mg", "cm3", "mm"])):
        found = cli(f"derive 'm / V / s' --file log.csv {keys} --trials 0 --json").json
        assert [used["unit"] for used in found["inputs"]] == units
        assert found["inputs"][0]["value"] == pytest.approx(1.1)


def test_columns_that_were_imported_one_by_one_are_paired(cli, tmp_path):
    (tmp_path / "log.csv").write_text("a,b\n" + "".join(f"{u},{i}\n" for u, i in zip(*ohms_law(), strict=True)))
    for name in "ab":
        cli(f"import log.csv --column {name} --name {name}")
    assert cli("derive a/b --in a=a --in b=b --trials 0 --json").json["paired"][0]["n"] == 9


def test_a_name_is_not_matched_with_a_part_of_a_heading(cli, tmp_path):
    (tmp_path / "log.csv").write_text("length,time\n1.0,2.0\n1.1,2.1\n1.2,2.3\n")
    assert "h" in cli("derive 'h / time' --file log.csv", status=2).err


def test_a_source_that_can_be_read_two_ways_is_refused(cli, store, tmp_path):
    for name in ("10V", "log", "5v-rail", "a;b"):
        add_series(store, name, [1.0, 2.0, 3.0])
    (tmp_path / "log").write_text("7\n8\n9\n")
    for source in ("10V", "log"):
        assert "can be read two ways" in cli(f"derive x --in x={source}", status=2).err
    for source, value in {"name:10V": 2, "+10V": 10, "./log": 8, "5v-rail": 2, "a;b": 2, "1": 1}.items():
        assert cli(f"derive x --in 'x={source}' --trials 0 --json").json["outputs"][0]["value"] == value


def test_a_saved_result_is_listed_shown_reported_synced_and_used(cli, store, tmp_path):
    volts, amps = ohms_law()
    add_series(store, "volts", volts, options={"accuracy": 0.001})
    add_series(store, "amps", amps, unit="A", options={"accuracy": 1e-5})
    line = "derive 'R = U/I - r' --in U=volts --in I=amps --in 'r=0.1 ohm; u=0.01' --tolerance 99..101 --trials 10000"
    saved = cli(line + " --json --save", AWKWARD_NAME).json
    cli(line + " --save volts", status=2)
    cli("rename volts renamed")
    assert AWKWARD_NAME in cli("list").out
    *series, listed = cli("list --json").json
    assert (listed["name"], listed["state"], set(series[0]) <= set(listed)) == (AWKWARD_NAME, "derived", True)
    assert cli("show --json", AWKWARD_NAME).json["outputs"] == saved["outputs"]
    cli("show --tolerance 1..2", AWKWARD_NAME, status=1)
    assert "is for a series" in cli("show --accuracy 1%", AWKWARD_NAME, status=2).err

    cli("report --explain -o r.html", AWKWARD_NAME)
    page = Page((tmp_path / "r.html").read_text(encoding="utf-8"))
    assert all(text in page.text for text in (AWKWARD_NAME, saved["outputs"][0]["result"]["text"], "PASS", "renamed"))
    assert "script" not in [tag for tag, _ in page.elements]

    back = worked(store, "R*I", R=AWKWARD_NAME, I="amps")
    direct = worked(store, "U - r*I", U="renamed", I="amps", r="0.1 ohm; u=0.01")
    assert (back.value, back.result.u, back.result.dof) == pytest.approx(
        (direct.value, direct.result.u, direct.result.dof)
    )
    assert sorted(line.input for line in back.budget) == ["I", "R"]
    assert sum(line.share for line in back.budget) == pytest.approx(1)

    cli("sync copy.db")
    assert cli("show --db copy.db --json", AWKWARD_NAME).json["outputs"] == saved["outputs"]
    cli("correct renamed 0.05")
    assert cli("show --json", AWKWARD_NAME, status=None).json["outputs"][0]["value"] == pytest.approx(100.9, abs=0.01)
    assert "is needed" in cli("delete amps --yes", status=2).err
    cli("delete --yes", AWKWARD_NAME)
    cli("delete amps --yes")


def test_a_saved_result_needs_its_file_no_longer(cli, log, tmp_path):
    saved = cli("derive 'R = U/I' 'P = U*I' --file log.csv --trials 0 --save both --json").json
    (tmp_path / "log.csv").unlink()
    assert cli("show both --json").json == saved
    assert "Name one, like both#P" in cli("derive x --in x=both", status=2).err
    assert cli("derive x --in x=both#R --trials 0 --json").json["outputs"][0]["result"] == saved["outputs"][0]["result"]
