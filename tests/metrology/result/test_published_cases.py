"""Cases from NIST, the GUM and its supplements, EA-4/02 and UKAS M3003."""

import math

import numpy as np
import pytest
from pytest import approx

import daq
from daq.metrology import StreamingAnalyzer


@pytest.mark.parametrize("name", ["lottery", "michelso", "numacc1", "numacc2", "numacc3", "numacc4"])
def test_nist_summary_statistics(case, name):
    strd = case(f"strd_{name}")
    values = np.array(strd.inputs["values"])
    full, running = daq.analyze(values, outliers="none"), StreamingAnalyzer()
    for batch in np.array_split(values, 37):
        running.update(batch)
    for result in (full, running.result()):
        strd.expect(n=result.n, mean=result.mean, sd=result.std)
    if full.n >= 30:
        strd.expect(lag1_autocorrelation=full.type_a.lag1)


def test_gum_temperatures(case):
    gum = case("gum_4_4_3_temperature")
    result = daq.analyze(gum.inputs["values"], unit=gum.inputs["unit"])
    gum.expect(mean=result.mean, sd=result.std, u=result.type_a.u)
    assert result.unit == "°C"


def test_zhang_s_correlated_series(case):
    """Zhang's u is for a series that is known to be stationary. Ours does not know that, and must not be smaller."""
    zhang = case("zhang2006_autocorrelated")
    type_a = daq.analyze(zhang.inputs["values"], outliers="none").type_a
    theirs = zhang.data["recomputed"]
    assert type_a.plain_u == approx(theirs["u"] / theirs["ratio_to_naive_u"], rel=1e-6)
    assert type_a.u > zhang.data["published"]["u"]


def test_ea_hand_held_multimeter(case):
    ea = case("ea402_s9_dmm")
    given = ea.inputs
    result = daq.analyze(
        [given["indication"]],
        unit="V",
        correction=-given["reference"],
        accuracy=given["resolution_half_width"],
        term=[f"reference={given['reference_U']},k={given['reference_k']}", "calibrator=11 mV"],
        method="convolution",
    )
    own, reference, calibrator = (term.u for term in result.type_b.terms)
    ea.expect(error=result.mean, u_resolution=own, u_reference=reference, u_spec=calibrator)
    ea.expect(u_c=result.result.u, U=result.result.expanded)
    assert (result.result.expanded, result.result.k) == approx((ea.exact["U_exact"], ea.exact["k_exact"]), rel=1e-5)
    # The example's own factor treats the result as rectangular.
    ea.expect(k=daq.analyze([0.1], accuracy=0.05, method="convolution").result.k)


def test_ea_caliper(case):
    ea = case("ea402_s10_caliper")
    given = ea.inputs
    expansion = given["temperature_half_width_K"] * given["expansion_per_K"] * given["gauge_block_mm"]
    result = daq.analyze(
        [given["indication_mm"]],
        unit="mm",
        correction=-given["gauge_block_mm"],
        accuracy=f"{given['mechanical_half_width_um']} µm",
        term={name: f"{given[f'{name}_half_width_um']} um" for name in ("gauge", "resolution")} | {"T": expansion},
        method="convolution",
    )
    mechanical, gauge, resolution, _ = (1000 * term.u for term in result.type_b.terms)
    ea.expect(error_mm=result.mean, u_mechanical_um=mechanical, u_gauge_um=gauge, u_resolution_um=resolution)
    ea.expect(u_c_um=1000 * result.result.u, k=result.result.k, U_mm=result.result.expanded)
    assert 1000 * result.result.expanded == approx(ea.exact["U_exact_um"], rel=1e-5)


def test_jcgm_101_additive_model(case):
    jcgm = case("jcgm101_9_2_additive")

    def statement(limits, method="convolution"):
        terms = {f"x{place}": limit for place, limit in enumerate(limits[1:])}
        return daq.analyze([0.0], accuracy=limits[0], term=terms, method=method).result

    normal = statement([f"{u},k=1" for u in jcgm.inputs["normal_sd"]])
    rectangular = statement([u * math.sqrt(3) for u in jcgm.inputs["rectangular_sd"]])
    limits = [u * math.sqrt(3) for u in jcgm.inputs["dominant_rectangular_sd"]]
    for name, found in {"normal": normal, "rectangular": rectangular, "dominant": statement(limits)}.items():
        jcgm.expect(**{f"{name}_u": found.u, f"{name}_half_interval": found.expanded})
        assert found.expanded == approx(jcgm.data["recomputed"][f"{name}_half_interval"], rel=1e-6)
    jcgm.expect(dominant_gum_half_interval=statement(limits, "gum").expanded)


def test_m3003_voltmeter_with_a_dominant_resolution(case):
    ukas = case("m3003_c_dvm")
    resolution, other = ukas.inputs["rectangular_half_widths"]
    terms = {"reference": f"{ukas.inputs['reference_U']},k={ukas.inputs['reference_k']}", "other": other}
    result = daq.analyze([1001], accuracy=resolution, term=terms, method="convolution", confidence=ukas.inputs["p"])
    ukas.expect(u_c=result.result.u, k=result.result.k, U=result.result.expanded)


def test_m3003_multimeter(case):
    ukas = case("m3003_l3_dmm")
    terms = ["certificate=2.8 ppm,k=2", "repeatability=2.5 ppm,k=1", "certificate floor=0.5 µV,k=2"]
    terms += ["floor=2 µV", "thermal=1 µV", "common mode=1 µV", "resolution=0.5 µV"]
    statement = daq.analyze([ukas.inputs["reading_V"]], unit="V", accuracy="8 ppm", term=terms, k=2).result
    ukas.expect(u_c_uV=1e6 * statement.u, U_uV=1e6 * statement.expanded)


@pytest.mark.parametrize("name", ["zener", "oil"])
def test_jcgm_106_probability_of_conformance(case, name):
    jcgm = case("jcgm106_conformance")
    given = jcgm.inputs[name]
    result = daq.analyze([given["y"]], accuracy=f"{given['u']},k=1", tolerance=(given.get("lower"), given["upper"]))
    jcgm.expect(**{f"{name}_pc": result.conformity.probability})
