"""`daq compare` on files and stored series."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.series import add_series

MONDAY = [12.31, 12.28, 12.30, 12.33, 12.29, 12.31, 12.27, 12.32]
TUESDAY = [12.30, 12.34, 12.31, 12.29, 12.33, 12.30, 12.32]
WORN = [12.39, 12.41, 12.37, 12.40, 12.42, 12.38]
SHAKY = [12.11, 12.48, 12.30, 12.19, 12.44, 12.35]


@pytest.fixture(autouse=True)
def _files(tmp_path):
    for name, values in {
        "monday": MONDAY,
        "tuesday": TUESDAY,
        "worn": WORN,
        "shaky": SHAKY,
        "still": [12.3] * 5,
    }.items():
        (tmp_path / f"{name}.txt").write_text("\n".join(map(str, values)))


def test_json_has_the_documented_keys(cli):
    found = cli("compare monday.txt tuesday.txt --unit mm --accuracy 0.02 --json").json
    assert {"series", "means_agree", "variances_agree", "offsets", "tests", "combined"} <= set(found)
    assert all({"statistic", "dof", "p_value", "critical", "passed"} <= set(test) for test in found["tests"].values())
    assert found["tests"]["student"]["p_value"] == approx(stats.ttest_ind(MONDAY, TUESDAY).pvalue, rel=1e-9)
    assert [series["n"] for series in found["series"]] == [8, 7]
    combined = found["combined"]
    assert (combined["rule"], combined["text"]) == ("pooled", "(12.307 ± 0.025) mm")
    assert combined["u"] == approx(np.hypot(stats.sem(MONDAY + TUESDAY), 0.02 / np.sqrt(3)))


@pytest.mark.parametrize(
    ("files", "headline", "status"),
    [
        ("monday.txt tuesday.txt", "Means and precision agree: (12.307 ± 0.011) mm", 0),
        ("monday.txt worn.txt", "The means DIFFER: the series are not combined", 1),
        ("monday.txt shaky.txt", "The means agree, the precision DIFFERS: (12.301 ± 0.017) mm", 1),
        ("monday.txt worn.txt --random-effects", "The means DIFFER; with random effects: (12.35 ± 0.60) mm", 1),
        ("still.txt still.txt", "The readings are all equal: (12.30 ± 0.11) mm", 1),
    ],
)
def test_the_verdict_leads_and_check_turns_it_into_the_exit_status(cli, files, headline, status):
    assert cli(f"compare {files} --unit mm").out.splitlines()[0] == headline
    cli(f"compare {files} --check", status=status)


def test_a_tolerance_applies_to_the_combined_result_too(cli):
    assert "Conformity: PASS" in cli("compare monday.txt tuesday.txt --tolerance 12.2..12.5").out
    assert "CONDITIONAL" in cli("compare monday.txt worn.txt --tolerance 12.2..12.5 --random-effects", status=1).out


def test_explain_puts_the_numbers_in(cli):
    out = " ".join(cli("compare monday.txt tuesday.txt --explain").out.split())
    assert f"= {np.mean(MONDAY) - np.mean(TUESDAY):.6g} /" in out
    assert "No correlation is evident in the series, so their readings are taken as independent" in out
    assert f"Student's t: passed (t = {stats.ttest_ind(MONDAY, TUESDAY).statistic:.4g}" in out
    assert all(name in out.partition("Textbook tests")[2] for name in ("Fisher", "Bartlett", "Wilcoxon", "Siegel"))


def test_a_narrow_terminal(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "44")
    assert max(map(len, cli("compare monday.txt worn.txt --explain").out.splitlines())) <= 44


def test_groups_of_one_file(cli, tmp_path):
    groups = {"first": MONDAY, "second": TUESDAY, "third": WORN}
    rows = (f"{batch},{value}" for batch, values in groups.items() for value in values)
    (tmp_path / "gears.csv").write_text("\n".join(["batch,diameter", *rows]))
    found = cli("compare gears.csv --column diameter --group-by batch --json").json
    assert found["tests"]["anova"]["statistic"] == approx(stats.f_oneway(*groups.values()).statistic, rel=1e-9)
    assert found["offsets"][2]["offset"] == approx(np.mean(WORN) - np.mean(MONDAY))


def test_stored_series_in_millimetres_and_centimetres(cli, store):
    add_series(store, "in-mm", MONDAY, unit="mm")
    add_series(store, "in-cm", np.divide(TUESDAY, 10), unit="cm")
    add_series(store, "volts", TUESDAY, unit="V")
    assert cli("compare in-mm in-cm --check --json").json["combined"]["text"] == "(12.307 ± 0.011) mm"
    assert "volts cannot be compared with in-mm" in cli("compare in-mm volts", status=2).err


def test_split_exposes_a_drift_in_a_recording(cli):
    cli("record sim:hp-34401a,value=10,noise=2e-5,drift=2e-7,seed=1 --range 10 --count 400 --name night")
    found = cli("compare night --split 4 --check --json", status=1).json
    slope = found["whole"]["stability"]["tests"]["slope"]
    assert slope["slope"] == approx(2e-7, abs=3 * slope["u"])
    assert (slope["passed"], found["combined"], len(found["series"])) == (False, None, 4)


def test_two_meters_get_e_n(cli):
    cli("record sim:hp-34401a,value=10,noise=2e-5,bias=2e-4,seed=1 --range 10 --count 20 --name old")
    cli("record sim:keysight-34461a,value=10,noise=2e-5,seed=2 --range 10 --count 20 --name new")
    found = cli("compare old new --json").json
    reach = np.hypot(*(series["result"]["expanded"] for series in found["series"]))
    assert (found["means_agree"], found["offsets"][1]["e_n"]) == (False, approx(2e-4 / reach, rel=0.1))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("monday.txt", "--split 2"),
        ("monday.txt --split 9", "from 2 to 4"),
        ("monday.txt tuesday.txt --split 2", "Give one"),
        ("monday.txt absent.txt", "absent.txt"),
    ],
)
def test_bad_input_is_refused(cli, line, message):
    outcome = cli(f"compare {line}", status=2)
    assert (message in outcome.err, outcome.out) == (True, "")
