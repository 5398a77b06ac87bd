"""Control charts, capability and gauge studies against published cases."""

import json

import numpy as np
import pytest

import daq
from daq.metrology.inspection import constants


@pytest.fixture
def case(outside_data):
    def load(name):
        found = json.loads((outside_data / "cases" / f"{name}.json").read_text(encoding="utf-8"))

        def agrees(**ours):
            for key, value in ours.items():
                off = np.abs(np.subtract(value, found["published"][key]))
                assert (off <= np.array(found["abs_tolerance"][key]) * 1.001).all(), (key, value)

        return found["inputs"], agrees, found.get("derived_not_published")

    return load


def test_chart_constants(case):
    given, agrees, _ = case("chart_constants")
    agrees(**{name: [getattr(constants, name)(n) for n in given["n"]] for name in ("d2", "d3", "c4")})


def test_individuals_chart(case):
    given, agrees, _ = case("handbook_individuals")
    found = daq.capability(given["values"])
    agrees(
        centre=found.chart.centre, lower=found.chart.lower, upper=found.chart.upper, mr_bar=found.spread_chart.centre
    )
    assert (found.chart.kind, found.chart.signals, found.cpk) == ("individuals", (), None)


def test_piston_rings(case):
    given, agrees, derived = case("qcc_pistonrings")
    rings, asked = np.ravel(given["subgroups"]), {"subgroup": 5, "tolerance": "74±0.05"}
    found = daq.capability(rings[:125], dof="n-1", **asked)
    level, spread = found.chart, found.spread_chart
    agrees(centre=level.centre, xbar_limits=[level.lower, level.upper], r_bar=spread.centre, r_upper=spread.upper)
    agrees(sigma_within=found.std_within, Cp=[found.cp, *found.intervals.cp], Cpk=[found.cpk, *found.intervals.cpk])
    assert [found.pp, *found.intervals.pp] == pytest.approx(derived["Pp"])
    assert [found.ppk, *found.intervals.ppk] == pytest.approx(derived["Ppk"])
    assert found.steady

    tight = daq.capability(rings[:125], subgroup=5, tolerance="73.99..74.01", dof="n-1")
    agrees(tight_Cp=[tight.cp, *tight.intervals.cp], tight_Cpk=[tight.cpk, *tight.intervals.cpk])
    by_s = daq.capability(rings[:125], spread="s", **asked)
    agrees(s_bar=by_s.spread_chart.centre, s_upper=by_s.spread_chart.upper, sigma_from_s=by_s.std_within)
    assert by_s.intervals.cp[0] < by_s.cp * 0.87  # fewer degrees of freedom than n − 1, as in Minitab
    assert daq.capability(rings[:125], **asked).intervals.cpk == pytest.approx(derived["Cpk_with_90_dof"][1:], abs=1e-3)
    one_sided = daq.capability(rings[:125], subgroup=5, tolerance="73.95..")
    agrees(Cpl=one_sided.cpk)
    assert (one_sided.cp, one_sided.pp) == (None, None)

    later = daq.capability(rings, baseline=25, rules=[1], **asked)
    agrees(xbar_limits=[later.chart.lower, later.chart.upper])
    assert [signal.index + 1 for signal in later.chart.signals] == derived["subgroups_beyond_xbar_limits"]
    assert not later.steady


def test_type_1(case):
    given, agrees, _ = case("type1_jasp")
    asked = {"reference": given["reference"], "tolerance": (0, given["tolerance_width"])}
    found = daq.study(given["values"], **asked)
    agrees(mean=found.mean, s=found.std, Cg=found.cg, Cgk=found.cgk, t_bias=found.t_bias, p_bias=found.p_bias)
    assert (found.verdict, found.reason) == ("fail", "scatter")
    other = daq.study(given["values"], sigmas=4, share=0.15, **asked)
    agrees(alternative_Cg=other.cg, alternative_Cgk=other.cgk)
    assert "Cg = 0.15·T/4s" in str(other)


def test_bias(case):
    given, agrees, _ = case("aiag_bias_linearity")
    found = daq.study(given["bias_values"], reference=given["bias_reference"], tolerance="6±10")
    agrees(bias=found.bias, s=found.std, bias_interval=found.bias_interval)
    assert (found.verdict, found.reason) == ("undecided", "few-readings")


def test_aiag_crossed_study(case):
    given, agrees, _ = case("aiag_grr")
    found = daq.study(given["values"])
    agrees(ss=[row.ss for row in found.anova], p_interaction=found.anova[2].p, anova_ndc=found.ndc)
    agrees(
        anova_percent_grr=found.percent_grr, anova_contribution_grr=100 * found.variances.grr / found.variances.total
    )
    assert (found.verdict, found.basis, found.pooled) == ("marginal", "variation", True)


def test_paper_helicopters(case):
    given, agrees, _ = case("sixsigma_grr")
    found = daq.study(given["values"], tolerance=(given["lower"], given["upper"]))
    agrees(ss=[row.ss for row in found.anova], F_part_full_model=found.anova[0].f, p_interaction=found.anova[2].p)
    agrees(**{f"var_{name}": getattr(found.variances, name) for name in ("repeatability", "operator", "part", "grr")})
    agrees(percent_grr=found.percent_grr, percent_tolerance=found.percent_tolerance, ndc=found.ndc)
    assert found.verdict == "fail"
