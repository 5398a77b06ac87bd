"""Textbook examples, with the figures that SciPy gives for them."""

import math

import pytest
from pytest import approx

import daq
from daq.metrology.result.rounding import spread_text, statement_text

SHAFT = {"summary": {"n": 20, "mean": 3.78, "sem": 0.03}, "unit": "mm", "accuracy": 0.02, "confidence": 0.99}
OVEN = [253, 255, 257]


def printed(figure):
    """Equal to a figure in every digit that it shows."""
    return approx(float(figure), abs=0.51 * 10 ** -len(figure.partition(".")[2]))


def codes(result):
    return [caution.code for caution in result.warnings]


def test_classical_from_a_summary():
    statement = daq.analyze(**SHAFT, method="classical").result
    assert (statement.k, statement.expanded) == (printed("2.860935"), printed("0.105828"))
    assert statement.text == "(3.78 ± 0.11) mm"


def test_gum_with_an_unsure_type_b():
    result = daq.analyze(**SHAFT, type_b_reliability=0.1)
    statement = result.result
    assert (result.type_b.u, result.type_b.dof) == (printed("0.011547"), 50)
    assert (statement.u, statement.dof) == (printed("0.0321455"), printed("24.8395"))
    assert (statement.k, statement.expanded) == (printed("2.788906"), printed("0.089651"))
    assert statement.text == "(3.780 ± 0.090) mm"
    assert daq.analyze(**SHAFT, type_b_reliability=0.1, digits=1).result.text == "(3.78 ± 0.09) mm"


@pytest.mark.parametrize(("p", "width"), [(0.90, "0.020870"), (0.95, "0.024157"), (0.99, "0.033476")])
def test_classical_from_five_readings(p, width):
    result = daq.analyze([1.71, 1.73, 1.72, 1.72, 1.74], unit="cm", accuracy=0.01, method="classical", confidence=p)
    assert (result.mean, result.result.expanded) == (approx(1.724), printed(width))


def test_classical_from_eleven_readings():
    readings = [12.5, 12.3, 12.6, 12.5, 12.3, 12.5, 12.7, 12.3, 12.7, 12.4, 12.3]
    result = daq.analyze(readings, unit="mm", accuracy=0.1, method="classical", confidence=0.99)
    assert (result.mean, result.result.expanded) == (printed("12.463636"), printed("0.249709"))
    assert result.result.text == "(12.46 ± 0.25) mm"


@pytest.mark.parametrize(("n", "k"), [(30, "2.045230"), (31, "1.959964")])
def test_classical_turns_to_the_normal_quantile_above_thirty(n, k):
    assert daq.analyze(summary={"n": n, "mean": 1, "std": 1}, method="classical").result.k == printed(k)


@pytest.mark.parametrize(
    ("n", "width"), [(5, "0.0091716"), (10, "0.0055765"), (15, "0.0043749"), (20, "0.0037195"), (26, "0.0032226")]
)
def test_the_interval_shrinks_with_n(n, width):
    assert daq.analyze(summary={"n": n, "mean": 1, "std": 0.00962}, confidence=0.9).result.expanded == printed(width)


def test_a_fixed_factor_sets_the_confidence():
    result = daq.analyze([9.74, 10.03, 10.03, 9.89, 9.74, 9.89, 9.60], unit="m/s²", k=2)
    assert (result.type_a.u, result.result.text) == (printed("0.060665"), "(9.85 ± 0.12) m/s²")
    assert result.result.confidence == printed("0.9076")  # P(|t| < 2) at ν = 6


@pytest.mark.parametrize("method", ["gum", "classical", "gost", "convolution"])
@pytest.mark.parametrize(("p", "width"), [(0.95, "4.968275"), (0.99, "11.460222"), (0.998, "25.781143")])
def test_type_a_alone(method, p, width):
    result = daq.analyze(OVEN, unit="°C", confidence=p, method=method)
    assert result.result.expanded == printed(width)
    assert (result.type_b, codes(result)) == (None, ["no-accuracy"])


@pytest.mark.parametrize(
    ("limit", "p", "std", "width"),
    [(5, 0.95, "1.666667", "3.228902"), (5, 0.90, "1.666667", "2.768557"), (2.55, 0.95, "0.850000", "1.646740")],
)
def test_composition(limit, p, std, width):
    result = daq.analyze(OVEN, accuracy=limit, confidence=p, method="composition")
    shape = result.result.composition
    assert result.result.expanded == printed(width)
    assert (shape.lower, shape.upper, shape.std) == (approx(255 - limit), approx(255 + limit), printed(std))
    assert (shape.median, shape.mode, shape.skewness, shape.kurtosis) == approx((255, 255, 0, 2.6))
    assert codes(result) == ["composition"]


def test_composition_warns_of_scatter_that_it_ignores():
    assert "scatter" in codes(daq.analyze(OVEN, accuracy=1, method="composition"))


def test_few_readings_point_to_composition():
    (caution,) = daq.analyze(OVEN, accuracy=2.55).warnings
    assert "--method composition" in caution.message
    assert not daq.analyze(OVEN, accuracy=5).warnings
    assert not daq.analyze([*OVEN, 254, 256], accuracy=0.1).warnings


def test_one_rectangular_term_by_each_method():
    widths = {"gum": 1.959964 / math.sqrt(3), "convolution": 0.95, "composition": 0.95, "classical": 1, "gost": 1}
    for method, width in widths.items():
        assert daq.analyze([7.0], accuracy=1, method=method).result.expanded == approx(width, abs=1e-6)


@pytest.mark.parametrize(("limit", "width"), [(0.8, "2.69"), (8, "9.06")])
def test_gost_total_bound(limit, width):
    statement = daq.analyze(summary={"n": 5, "mean": 100, "sem": 1}, accuracy=limit, method="gost").result
    bounds = statement.gost
    assert statement.expanded == printed(width)
    assert (bounds.theta, bounds.s_mean, bounds.epsilon, bounds.n) == (limit, approx(1), printed("2.776445"), 5)


@pytest.mark.parametrize(
    ("limits", "p", "k"),
    [
        ([1, 1], 0.95, "1.414214"),  # two are added
        ([1, 1, 1], 0.95, "1.100000"),
        ([1] * 5, 0.99, "1.400000"),
        ([1, 1, 1], 0.99, "1.37"),
        ([4, 1, 1], 0.99, "1.18"),
        ([2, 1, 1, 1], 0.99, "1.36"),
        ([100, 1, 1], 0.95, "1.0199"),  # never more than their sum
    ],
)
def test_gost_bound_of_systematic_errors(limits, p, k):
    terms = {f"t{place}": limit for place, limit in enumerate(limits[1:])}
    statement = daq.analyze([5.0], accuracy=limits[0], term=terms, method="gost", confidence=p).result
    assert statement.gost.theta / math.hypot(*limits) == printed(k)
    assert statement.expanded == approx(statement.gost.theta)


@pytest.mark.parametrize(
    ("mean", "width", "unit", "digits", "text"),
    [
        (10.000123, 0.0004, "V", 2, "(10.00012 ± 0.00040) V"),
        (1.2345, 0.0125, "mm", 2, "(1.235 ± 0.013) mm"),  # half up, though both floats lie below the half
        (2.5, 0.25, "", 1, "(2.5 ± 0.3)"),
        (5.4321, 0.0996, "mm", 2, "(5.43 ± 0.10) mm"),
        (5.4321, 0.096, "mm", 1, "(5.4 ± 0.1) mm"),
        (-0.001, 0.5, "V", 2, "(0.00 ± 0.50) V"),
        (-1.235, 0.11, "V", 2, "(-1.24 ± 0.11) V"),
        (123456, 1234, "ohm", 2, "(123500 ± 1200) Ω"),
        (10.0123e6, 4100, "ohm", 2, "(10.0123 ± 0.0041) MΩ"),
        (1.234e-6, 2.1e-8, "A", 2, "(1.234 ± 0.021) µA"),
        (1.234e-6, 2.1e-8, "mm", 2, "(1.234 ± 0.021)e-6 mm"),
        (1e12 + 0.25, 0.0062, "Hz", 2, "(1000000000000.2500 ± 0.0062) Hz"),
        (5.4321, 0.0349, "mm", None, "(5.432 ± 0.035) mm"),
        (5.4321, 0.045, "mm", None, "(5.43 ± 0.05) mm"),
        (5.4321, 0.0396, "mm", None, "(5.43 ± 0.04) mm"),
    ],
)
def test_rounding(mean, width, unit, digits, text):
    assert statement_text(mean, width, unit, digits) == text


def test_gost_rounds_by_its_own_rule_unless_told():
    assert daq.analyze([5.4321], accuracy=0.062, method="gost").result.text == "(5.43 ± 0.06)"
    assert daq.analyze([5.4321], accuracy=0.062, method="gost", digits=2).result.text == "(5.432 ± 0.062)"


def test_spreads_take_a_prefix_where_the_unit_does():
    texts = [spread_text(*pair) for pair in [(2.309e-4, "V"), (9.996e-4, "V"), (0.0115, "mm"), (0, "ohm")]]
    assert texts == ["231 µV", "1.00 mV", "0.0115 mm", "0 Ω"]


@pytest.mark.parametrize(
    ("reading", "band", "verdict"),
    [
        (10.0, None, "pass"),
        (10.8, None, "pass"),  # on the acceptance limit
        (10.9, None, "conditional pass"),
        (11.0, None, "conditional pass"),
        (11.1, None, "conditional fail"),
        (11.2, None, "conditional fail"),
        (11.3, None, "fail"),
        (9.1, None, "conditional pass"),
        (8.9, None, "conditional fail"),
        (8.7, None, "fail"),
        (11.0, 0, "pass"),
        (11.01, 0, "fail"),
        (11.1, -0.2, "pass"),
        (10.7, 0.5, "conditional pass"),
    ],
)
def test_the_four_verdicts(reading, band, verdict):
    result = daq.analyze([reading], accuracy="0.2, k=2", k=2, tolerance="9..11", guard_band=band)
    assert result.conformity.verdict == verdict


@pytest.mark.parametrize(("band", "risk"), [(3, 1e-6), (1.5, 0.0016), (1, 0.025), (0.83, 0.05), (0, 0.5)])
def test_false_accept_risks_are_within_those_of_ilac_g8(band, risk):
    conformity = daq.analyze([10 - band], accuracy="1, k=2", k=2, tolerance="..10", guard_band=band).conformity
    assert conformity.verdict == "pass"
    assert 1 - conformity.probability == approx(math.erfc(band * math.sqrt(2)) / 2, rel=1e-6)
    assert 1 - conformity.probability <= risk


def test_the_probability_follows_the_method_s_distribution():
    result = daq.analyze([10.0], accuracy=1, method="convolution", tolerance=(9.5, None))
    assert result.conformity.probability == approx(0.75)


def test_nothing_passes_between_overlapping_guard_bands():
    result = daq.analyze([10.0], unit="V", accuracy=1, tolerance="9500 mV..10.5 V")
    assert (result.conformity.lower, result.conformity.verdict) == (9.5, "conditional pass")
    assert codes(result) == ["guard-band"]
