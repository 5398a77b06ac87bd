from datetime import date

import pytest
from pytest import approx

import daq
from daq.files.dcc import read_dcc

USING = """
[instruments.dmm]
address = "ADDRESS"
model = "uni-t-ut61e"
function = "dcv"
range = 2.2
count = 3
certificate = { file = "job.xml", at = 2 }
sim = { value = 2, bias = 0.0015, noise = 0 }
"""


@pytest.fixture
def using(cli, handheld, tmp_path):
    """The handheld that was calibrated as found and as left, now in use with its certificate."""
    handheld("before", 0.004, 1), handheld(bias=0.0015, status=1)
    cli("certificate job --as-found before -o job.xml", status=1)

    def run(old="", new="", flags="--sim", status=0):
        text = USING.replace(old, new).replace("ADDRESS", str(tmp_path / "no-port"))
        (tmp_path / "use.toml").write_text(text, encoding="utf-8")
        return cli(f"run use.toml --json {flags}", status=status)

    return run


def test_our_own_certificate_takes_the_bias_out(using, store):
    (series,) = using().json["series"]
    point = daq.certificate("job", store).points[1].calibration
    assert series["result"]["mean"] == approx(2, abs=1e-5)
    assert series["result"]["type_b"]["u"] == approx(point.u, rel=1e-3)
    assert any("is a draft" in caution["message"] for caution in series["result"]["warnings"])


def test_no_correction_is_taken_from_another_point_or_from_a_simulation(using):
    for old, new in (("at = 2", "at = 1"), ("range = 2.2", "range = 22"), ('"dcv"', '"acv"')):
        assert "has no point" in using(old, new, status=2).err
    assert "Say which" in using(", at = 2", "", status=2).err
    assert "Give the range" in using("range = 2.2", "", status=2).err
    assert "SIMULATED data" in using(flags="", status=2).err


@pytest.mark.parametrize("name", ["temperature_3.3.0.xml", "temperature_adjustment_3.1.1.xml"])
def test_ptbs_examples(outside_data, name):
    found = read_dcc(outside_data / "dcc" / "examples" / name)
    assert found.correction(100, "degC", "temp", None, None) == (100.06, -0.089, 0.061, 2)
    assert found.correction(593, "K", None, None, None).correction == 0.084
    assert found.due == date(1959, 10, 22) or "adjustment" in name


def test_a_standards_certificate_corrects_the_reference(cli, tmp_path, outside_data):
    (tmp_path / "b.toml").write_text(
        f"""[instruments.dmm]
        address = "sim:hp-34401a,value=8.996"
        count = 5
        model = "hp-34401a"
        reference = 9
        reference_certificate = '{outside_data / "dcc" / "examples" / "multimeter_minimal_3.3.0.xml"}'
        """,
        encoding="utf-8",
    )
    found = cli("run b.toml --json", status=1).json["series"][0]["result"]["calibration"]
    assert (found["reference"], found["u"]) == approx((8.996, 0.000305), rel=1e-3)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("<dcc:digital", '<!DOCTYPE a [<!ENTITY b "c">]><dcc:digital', "entities"),
        ("0.00100 0.00400", "0.00100 -0.00400", "not the measured values less"),
        ("1.001 9.004 ", "1.001 ", "differ in length"),
        ("0.00058 ", "nan ", "finite"),
        ("</dcc:results>", "", "not valid XML"),
        ("<dcc:items>", "<dcc:items>" + " " * 10**7, "larger than 10 MB"),
    ],
    ids=lambda text: text[:12],
)
def test_a_faulty_file_is_refused(outside_data, tmp_path, old, new, words):
    text = (outside_data / "dcc" / "examples" / "multimeter_minimal_3.3.0.xml").read_text(encoding="utf-8")
    (tmp_path / "c.xml").write_text(text.replace(old, new, 1), encoding="utf-8")
    with pytest.raises(daq.InputError, match=words):
        read_dcc(tmp_path / "c.xml")
