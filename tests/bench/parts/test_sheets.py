"""What becomes of parts after they are measured: verdicts, resuming, reports and copies."""

import io
import re

import pytest

import daq

CALIPER = '[instruments.caliper]\naddress = "-"\naccuracy = 0.02\n'
DIAMETER = '[features.diameter]\nnominal = 12\ntolerance = "±0.1"\n'
LENGTH = '[features.length]\nnominal = 30\ntolerance = "+0.2-0.1"\n'


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    def run(values, flags="", step="inspect = 3", tables=CALIPER + DIAMETER + LENGTH, status=0):
        (tmp_path / "bench.toml").write_text(f"steps = [{{{step}}}]\n" * bool(step) + tables, encoding="utf-8")
        monkeypatch.setattr("sys.stdin", io.StringIO("\n".join(values.split())))
        return cli(f"run bench.toml --name lot {flags}", status=status)

    return run


def rows(document):
    parts = [part for sheet in document["sheets"] for part in sheet["parts"]]
    return [(*(cell and cell["value"] for cell in part["readings"].values()), part["verdict"]) for part in parts]


def test_a_part_is_as_bad_as_its_worst_feature_and_the_guard_band_is_the_gauges(run, store):
    document = run("12 30.1  12.09 30  12 30.21  11.8 30.19", "--json", "inspect = 4", status=1).json
    assert [row[-1] for row in rows(document)] == ["pass", "conditional pass", "conditional fail", "fail"]
    assert store.series("lot-diameter").verdict == "fail"
    assert document["sheets"][0]["parts"][0]["readings"]["length"]["guard_band"] == pytest.approx(0.02, rel=0.15)


def test_a_half_measured_part_does_not_pass_until_it_is_resumed(run):
    assert rows(run("12 30 12.01", "--json", step="", status=1).json) == [(12, 30, "pass"), (12.01, None, "undecided")]
    document = run("30.01 12.02 30.02", "--json --resume", step="").json
    assert rows(document) == [(12, 30, "pass"), (12.01, 30.01, "pass"), (12.02, 30.02, "pass")]


def test_a_reading_withdrawn_later_leaves_a_gap_that_a_resume_fills(run, cli, store):
    run("12 30  12.5 30.01  12.02 30.02", status=1)
    cli("withdraw lot-diameter --reading 1 --reason burr")
    assert [part.verdict for part in daq.parts(store, "lot").parts] == ["pass", "undecided", "pass"]
    assert "Part 2: diameter 12.50 mm (fail) was taken back" in run("12.01", "--resume").out
    cli("withdraw lot-diameter --reading 1 --undo")
    assert rows(cli("show lot --json", status=1).json)[1] == (12.5, 30.01, "fail")


def test_a_correction_moves_the_parts_and_a_deleted_series_leaves_none_passing(run, cli, store):
    run("12 30  12.07 30  12 30")
    cli("correct lot-diameter 0.06 --reason zero")
    assert rows(daq.parts(store, "lot-length").to_dict())[1] == (pytest.approx(12.13), 30, "fail")
    store.series("lot-diameter").delete()
    assert {part.verdict for part in daq.parts(store, "lot").parts} == {"undecided"}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"tables": CALIPER + LENGTH}, "its features were diameter, length"),
        ({"step": 'inspect = ["2", "3"]'}, "parts may only be added"),
        ({"tables": CALIPER + DIAMETER.replace("0.1", "1") + LENGTH}, "its tolerance was"),
        ({"step": 'record = "caliper", count = 1, name = "length"', "tables": CALIPER}, "cannot be resumed"),
    ],
)
def test_a_failure_cannot_be_edited_out_of_the_file_before_a_resume(run, changes, words):
    run("12.5 30 12", status=130)
    assert words in " ".join(run("30 12 30", "--resume", status=2, **changes).err.split())


def test_a_synced_copy_gives_the_same_report_after_a_rename_and_names_stay_text(run, cli, tmp_path, store):
    run("12 30.5  12.01", step='inspect = ["<b>7", "8"]', status=130)
    store.series("lot-length").rename("other")
    cli("sync copy.db")
    pages = []
    for db in ("daq.db", "copy.db"):
        cli(f"report lot -o page.html --db {db}")
        pages.append(re.sub(r"\d{4}-\d\d-\d\d[ T][\d:]+", "", (tmp_path / "page.html").read_text(encoding="utf-8")))
    assert pages[0] == pages[1]
    cells = [re.sub(r"<.*?>|\s+", " ", row).split() for row in re.findall(r"<tr>.*?</tr>", pages[0], re.S)]
    assert cells[-2:] == [
        ["&lt;b&gt;7", "12.00", "FAIL", "30.5", "FAIL"],
        ["8", "12.01", "not", "measured", "UNDECIDED"],
    ]


def test_a_blind_run_that_is_stopped_shows_no_value(run):
    ran = run("12.34 30.05", step="inspect = 3, blind = true", status=130)
    assert not re.search(r"12\.3|30\.0|fail", ran.out + ran.err, re.I)


def test_a_meter_changes_its_function_from_feature_to_feature_and_an_overload_fails(run):
    tables = """
        [instruments.dmm]
        address = "COM3"
        model = "hp-34401a"
        [features.rail]
        range = 10
        tolerance = "5±1%"
        [features.shunt]
        function = "res2"
        range = 100
        tolerance = "47±5%"
        sim = { value = 1e6 }
    """
    document = run("", "--sim --json", "inspect = 2", tables, status=1).json
    assert rows(document) == [(pytest.approx(5, abs=0.01), None, "fail")] * 2


def test_a_drawing_in_inches_runs_on_a_twin(run):
    tables = '[instruments.c]\naddress = "COM3"\nmodel = "mitutoyo-it-016u"\npush = true\nunit = "inch"\n'
    document = run(
        "", "--sim --json", 'inspect = "named"', tables + '[features.d]\nnominal = 0.5\ntolerance = "±0.005"'
    ).json
    assert rows(document) == [(pytest.approx(12.7, abs=0.06), "pass")] * 5


@pytest.mark.parametrize(
    ("step", "feature", "words"),
    [
        ("inspect = 2", 'nominal = 12\ntolerance = "-0.1..0.1"', "features.d.nominal: The tolerance runs from -0.1"),
        ("inspect = 2", 'nominal = 12\ntolerance = "12.1±0.2"', "features.d.nominal"),
        ("inspect = 2", 'tolerance = "±0.1"', "features.d.nominal"),
        ("inspect = 2", 'tolerance = "+0.1-0.05"', "features.d.tolerance"),
        ("inspect = 2", "count = 3", "features.d.count"),
        ("inspect = 0", "", "cannot have 0 parts"),
        ('inspect = [1, "1"]', "", "named twice"),
        ('inspect = "many"', "", "steps[1].inspect"),
        ('inspect = "numbered", shuffle = true', "", "steps[1].shuffle"),
        ('inspect = "named"', "", "could be taken for a reading"),
        ('inspect = 2, features = "e"', "", "no feature 'e'"),
        ('inspect = 2, features = "d"', "[features.e]", "features.e: No step measures it"),
        ("inspect = 2", '[features.e]\nunit = "inch"', "on the same button"),
    ],
)
def test_mistakes_are_named_by_their_key(run, step, feature, words):
    assert words in " ".join(run("", step=step, tables=f"{CALIPER}[features.d]\n{feature}", status=2).err.split())
