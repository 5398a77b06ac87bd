import pytest
from pytest import approx

import daq
from tests.calibration.runs import DETAILS, HANDHELD, verdicts


def test_a_known_bias_fails_at_exactly_the_points_where_it_should(cli, handheld):
    """The UT61E's limit is 0.1 % + 2 digits: 0.7 mV at 0.5 V, 2.2 mV at 2 V and 22 mV at 20 V."""
    document = cli("certificate --json", handheld(bias=0.0015, status=1), status=1).json
    assert verdicts(document) == {"0.5V": "fail", "2V": "pass", "-2V": "pass", "20V": "pass"}
    assert [point["limit"] for point in document["points"]] == approx([0.0007, 0.0022, 0.0022, 0.022], rel=1e-3)
    assert all(abs(point["error"] - 0.0015) <= point["expanded"] for point in document["points"])
    assert (document["verdict"], document["draft"], document["simulated"]) == ("fail", True, True)
    assert document["standards"][0]["certificate"] == "K-1" and "customer" in document["missing"]


def test_the_reference_meters_limit_is_in_the_budget_and_the_devices_is_not(store, handheld):
    terms = {term.name: term.limit for term in store.series(f"{handheld()}-2V").analyze().type_b.terms}
    assert terms["reference: HP 34401A"] == approx(2 * 35e-6 + 10 * 5e-6, rel=1e-3)
    assert terms["resolution"] == 5e-5 and not any("UT61E" in name for name in terms)


@pytest.mark.parametrize("gone", ["job-2V", "job-2V-ref"])
def test_a_run_that_lacks_a_series_does_not_pass(cli, handheld, gone):
    cli("certificate", handheld())
    cli("delete --yes", gone)
    ran = cli("certificate job", status=1)
    assert "INCOMPLETE. 1 of 4 points were not measured" in ran.out


def test_points_that_were_never_begun_are_stated(cli, handheld):
    dead = HANDHELD.replace(
        "[[steps]]\nrepeat", '[[steps]]\nsettle = "ref"\nwithin = 0\ngive_up = "0.01s"\ncount = 900\n[[steps]]\nrepeat'
    )
    document = cli("certificate --json", handheld(text=dead, status=3), status=1).json
    assert set(verdicts(document).values()) == {"not measured"} and not document["complete"]
    cli("certificate job -o job.pdf -o job.html", status=1)
    assert "DCC needs one" in cli("certificate job -o job.xml", status=2).err


def test_without_its_plan_a_run_does_not_pass(store, handheld):
    store.documents.delete(store.documents.get("run", handheld()))
    assert daq.certificate("job", store).verdict == "undecided"


def test_withdrawals_and_an_overdue_reference_are_stated(cli, handheld):
    handheld(text=HANDHELD.replace("2999", "2001"))
    cli("withdraw job-2V --reading 1 --reason 'lead slipped'")
    text = " ".join(cli("certificate job").out.split())
    for words in ("WITHDRAWN READINGS", "lead slipped", "OVERDUE REFERENCE", "UNVERIFIED LIMITS", "SIMULATED DATA"):
        assert words in text


def test_as_found_stands_above_as_left(cli, handheld):
    handheld("before", 0.0015, 1), handheld("after")
    lines = [line.split() for line in cli("certificate after --as-found before").out.splitlines() if "2.2 V" in line]
    assert [(line[2], line[-2]) for line in lines[:2]] == [("found", "fail"), ("left", "pass")]
    assert "Swap" in cli("certificate before --as-found after", status=2).err


@pytest.mark.parametrize("target", ["sqlite", pytest.param("postgres", marks=pytest.mark.postgres)])
def test_a_synced_copy_gives_the_same_certificate(cli, handheld, request, target):
    copy = "copy.db" if target == "sqlite" else request.getfixturevalue("postgres")
    handheld(bias=0.0015, status=1)
    cli("withdraw job-2V-ref --reading 1 --reason bumped")
    cli("rename job-20V-ref other")
    cli("sync --bench b7", copy)
    here = cli("certificate job --json", status=1).json
    assert cli("certificate job --json --db", copy, status=1).json == here and here["complete"]


def test_single_recordings_make_a_run(cli):
    for value in (1, 9):
        line = (
            f"record sim:hp-34401a,value={value} --range 10 --count 5 --tag run=own --name p{value} --reference {value}"
        )
        cli(line, "--reference-accuracy", "2 ppm")
    assert verdicts(cli("certificate own --json").json) == {"p1": "pass", "p9": "pass"}
    cli("record sim:keithley-2000 --count 3 --tag run=own --reference 1 --reference-accuracy 0", status=0)
    assert "several devices" in cli("certificate own", status=2).err


def test_an_overload_fails_only_where_it_proves_the_error(cli):
    for name, reference in (("wrong", 0.5), ("small", 5)):
        line = f"record sim:hp-34401a,value=5 --range 1 --count 3 --tag run=o --name {name} --reference {reference}"
        cli(line, "--reference-accuracy", "0", status=1)
    assert verdicts(cli("certificate o --json", status=1).json) == {"wrong": "fail", "small": "undecided"}


@pytest.mark.parametrize(
    ("details", "words"),
    [
        ({"custmer": "x"}, "Did you mean customer"),
        ({"issued": "soon"}, "date like"),
        ({"country": "Germany"}, "two capital"),
        ({"item": "a\x1b[2J"}, "control character"),
        ({"number": 1.5}, "text in quotes"),
    ],
)
def test_bad_details_are_refused(store, details, words):
    with pytest.raises(daq.InputError, match=words):
        daq.certificate("job", store, details=details)


def test_details_cannot_relabel_a_device(store, handheld):
    handheld(text=HANDHELD.replace("count = 5", 'count = 5\ntags = { serial_number = "X2" }'))
    with pytest.raises(daq.InputError, match="serial number X1"):
        daq.certificate("job", store, details=DETAILS)
