import json
import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import daq
from daq.metrology.calibration.rules import false_accept, guard_band, worst_false_accept


@pytest.fixture
def case(outside_data):
    return lambda name: json.loads((outside_data / "cases" / f"{name}.json").read_text(encoding="utf-8"))


def agrees(found, case, key):
    return found == approx(case["published"][key], abs=np.max(case["abs_tolerance"][key]))


def point(error=0.0, u=0.1, **options):
    """An error against a limit of 1, with a normal uncertainty and nothing else."""
    given = {"reference_accuracy": f"{u}, k=1", "resolution": 1e-9, "accuracy": 1, "k": 2} | options
    return daq.analyze([100 + error], unit="V", reference=100, **given)


def test_ea_4_02_s9(case):
    s9 = case("ea402_s9_dmm")
    options = {"reference_accuracy": 0.011, "term": ["certificate=0.002, k=2"], "resolution": 0.1}
    found = daq.analyze([100.1], unit="V", reference="100 V", method="convolution", **options)
    terms = {term.name: term.u for term in found.type_b.terms}
    for key, name in (("u_reference", "certificate"), ("u_resolution", "resolution"), ("u_spec", "reference")):
        assert agrees(terms[name], s9, key)
    assert found.calibration.error == approx(0.1)
    assert agrees(found.calibration.u, s9, "u_c") and agrees(found.calibration.expanded, s9, "U")
    assert found.calibration.k == approx(s9["derived_not_published"]["k_exact"], abs=1e-3)  # 1.65 is one rectangle's


def test_ea_4_02_s10(case):
    s10 = case("ea402_s10_caliper")
    options = {"reference_accuracy": "0.8 um", "term": ["temperature=23 ppm", "mechanical=50 um"], "resolution": 0.05}
    found = daq.analyze([150.10], unit="mm", reference=150, method="convolution", **options).calibration
    assert found.error == approx(0.1) and found.verdict is None
    assert agrees(1e3 * found.u, s10, "u_c_um") and agrees(found.k, s10, "k") and agrees(found.expanded, s10, "U_mm")


def test_the_risks_of_ilac_g8(case):
    g8 = case("ilac_g8_guard_bands")
    for key, w in (("risk_w_1_5U", 1.5), ("risk_w_U", 1), ("risk_w_0_83U", 0.83), ("risk_w_0", 0)):
        assert agrees(1 - point(1 - w * 0.2).calibration.probability, g8, key)


def test_method_6(case):
    z540 = case("z540_method6")
    found = point(u=0.2, rule="method-6").calibration
    assert found.tur == approx(2.5)
    assert agrees(1 - found.guard_band, z540, "example_acceptance")
    assert agrees(found.false_accept, z540, "example_worst_false_accept")
    spread = 1 / stats.norm.ppf(0.975)
    assert agrees(false_accept(1, 1 - found.guard_band, 0.2, spread), z540, "example_false_accept")
    unguarded = [point(u=0.5 / tur, rule="simple").calibration.false_accept for tur in z540["inputs"]["TUR"]]
    assert agrees(unguarded, z540, "worst_false_accept_without_guard")
    assert guard_band("method-6", 1, 0.1) == 0


def test_published_global_risks(case):
    tables, resistors = case("false_accept_tables"), case("jcgm106_9_5_resistors")
    for name in "abc":
        given = tables["inputs"]["deaver"][name]
        assert agrees(
            false_accept(given["limit"], given["acceptance"], given["u"], 1), tables, f"deaver_{name}_false_accept"
        )
    spreads = 1 / stats.norm.ppf((1 + np.array(tables["inputs"]["rp19"]["in_tolerance"])) / 2)
    assert agrees([100 * float(false_accept(1, 1, s / 4, s)) for s in spreads], tables, "rp19_joint_percent")
    assert agrees(false_accept(0.2, 0.18, 0.04, 0.12), resistors, "false_accept")


@pytest.mark.parametrize("u", [0.001, 0.3, 5, 50])
def test_no_population_has_more_than_the_worst_risk(u):
    def risk(s):
        accepted = lambda x: stats.norm.pdf(x, 0, s) * (math.erf((1 - x) / u / 2**0.5) + math.erf((1 + x) / u / 2**0.5))  # noqa: E731
        return integrate.quad(accepted, 1, 1 + 9 * u)[0]

    assert max(map(risk, (0.5, 1, 1.5, 2.5, 4, 8, 16))) <= worst_false_accept(1, 1, u) * 1.001


@pytest.mark.parametrize(
    ("error", "simple", "guarded"),
    [
        (0.79, "pass", "pass"),
        (-0.81, "pass", "conditional pass"),
        (1.1, "fail", "conditional fail"),
        (-1.3, "fail", "fail"),
    ],
)
def test_the_rules(error, simple, guarded):
    assert (point(error, rule="simple").conformity.verdict, point(error).calibration.verdict) == (simple, guarded)


def test_a_low_confidence_buys_no_pass_and_no_tur():
    found = point(0.85, k=None, confidence=0.5).calibration
    assert (found.verdict, found.tur) == ("conditional pass", approx(1 / 0.196, rel=1e-3))


def test_a_tur_just_under_4_is_marked_and_never_shown_as_4():
    found = point(u=0.1251)
    assert "low-tur" in [caution.code for caution in found.warnings] and "TUR 3.9 (under 4)" in str(found)


def test_reading_high_does_not_widen_the_limit():
    assert point(10.5, accuracy="10%", u=0.01).calibration.verdict == "fail"


@pytest.mark.parametrize("error", [0, 5])
def test_no_verdict_rests_on_a_reference_of_unknown_accuracy(error):
    found = point(error, reference_accuracy=None).calibration
    assert (found.verdict, found.tur) == ("undecided", None)


def test_units_are_converted():
    found = daq.analyze([999.0], unit="mV", reference="1 V", reference_accuracy="100 uV", accuracy=2).calibration
    assert (found.reference, found.error, found.limit) == (1000, -1, 2)


@pytest.mark.parametrize(
    "options",
    [{"tolerance": "1..2"}, {"guard_band": 0}, {"method": "composition"}, {"reference_accuracy": "1% range"},
     {"reference_accuracy": "2 digits"}, {"reference_accuracy": "1 A"}, {"rule": "loose"}],
)  # fmt: skip
def test_what_cannot_be_meant_is_refused(options):
    with pytest.raises(daq.InputError):
        point(**options)


def test_as_a_measurement_a_point_keeps_its_instruments_limit(store):
    for seed in (1, 2):
        with daq.connect(f"sim:hp-34401a,value=1,noise=0.1,seed={seed}", range=10) as meter:
            assert daq.record(meter, store, count=3, accuracy=3, reference=1, reference_accuracy=0.01).verdict
    found = daq.compare(*store.find())
    assert [(one.calibration, one.type_b.limit) for one in found.series] == [(None, 3)] * 2
