"""How formulas and units are read, and what is refused."""

import math
import re

import numpy as np
import pytest
from scipy import stats

import daq


def worked(*formulas, options=None, **inputs):
    return daq.derive(*formulas, inputs=inputs, **{"trials": 0} | (options or {})).outputs[-1]


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("-x^2", -9),
        ("2^x^2", 512),
        ("x**-1 * 6", 2),
        ("12 / x / 2", 2),
        ("10 − x − 2", 5),
        ("x² × 2·π ÷ pi", 18),
        ("√(x + 1) + x⁻¹", 2 + 1 / 3),
        ("SIN(pi/2) * lg(1e3) * x", 9),
        ("(-x)^2", 9),
        pytest.param("+".join(["x"] * 500), 1500, id="longest"),
    ],
)
def test_arithmetic(formula, value):
    assert worked(formula, x="3; u=0.1").value == pytest.approx(value)


def test_any_letters_make_a_name():
    inputs = {"I": 2, "E": 3, "l": 5, "R0": 7, "Δφ_1": 11, "μ": 13, "e": 17, "lambda": 19, "ток": 23}
    assert worked("η = I*E*l*R₀*Δφ_1*µ*e*lambda*ток", **inputs).value == math.prod(inputs.values())


@pytest.mark.parametrize(
    ("formula", "inputs", "asked", "value", "unit"),
    [
        ("U/I", {"U": "5 V", "I": "2 mA"}, None, 2500, "ohm"),
        ("U/I", {"U": "5 V", "I": "2 mA"}, "kΩ", 2.5, "kohm"),
        ("U^2/R", {"U": "10 V", "R": "1 kohm"}, "mW", 100, "mW"),
        ("a + b", {"a": "1 mm", "b": "1 inch"}, None, 26.4, "mm"),
        ("pi/4*(D^2 - d^2)*h", {"D": "20 mm", "d": "1 cm", "h": "4 mm"}, None, 300 * math.pi, "mm³"),
        ("m/V", {"m": "8 g", "V": "1 cm3"}, "kg/m^3", 8000, "kg/m^3"),
        ("m/V", {"m": "2 kg", "V": "1 L"}, "g/cm³", 2, "g/cm³"),
        ("sqrt(L*C)", {"L": "1 mH", "C": "1 nF"}, None, 1e-6, "s"),
        ("a/b", {"a": "90 mW", "b": "0.1 W"}, "%", 90, "%"),
        ("a/b", {"a": "90 mV", "b": "0.1 V"}, None, 0.9, ""),
        ("a*(1 + b)", {"a": "2 V", "b": "5 %"}, None, 2.1, "V"),
        ("sin(a)", {"a": "30°"}, None, 0.5, ""),
        ("atan2(a, b)", {"a": "1 cm", "b": "10 mm"}, "deg", 45, "deg"),
        ("2*pi*n*M", {"n": "60 rpm", "M": "1 N·m"}, "W", 2 * math.pi, "W"),
        ("a - b", {"a": "3 dBm", "b": "1 dBm"}, None, 2, "dBm"),
        ("a*d", {"a": "0.004 1/K", "d": "5 K"}, None, 0.02, ""),
        ("a/b", {"a": 6, "b": 3}, "kohm", 2, "kohm"),
        ("t - t0", {"t": "25 °C", "t0": "68 °F"}, None, 5, "K"),
        ("t - t0", {"t": "25 °C", "t0": "20 °C"}, "°C", 5, "°C"),
        ("t - t0", {"t": "25 °C", "t0": "20 °C"}, "°F", 9, "°F"),
        ("(t + t0)/2", {"t": "25 °C", "t0": "20 °C"}, None, 22.5, "°C"),
        ("t + d", {"t": "25 °C", "d": "500 mK"}, "K", 298.65, "K"),
        ("t - d", {"t": "25 °C", "d": "1 Δ°C"}, None, 24, "°C"),
        ("T - t", {"T": "300 K", "t": "20 °C"}, None, 6.85, "K"),
        ("T", {"T": "300 K"}, "°C", 26.85, "°C"),
        ("R0*(1 + a*(t - t0))", {"R0": "100 Ω", "a": "3850 ppm/K", "t": "30 °C", "t0": "20 °C"}, None, 103.85, "ohm"),
        ("t0 + (R/R0 - 1)/a", {"R": "103.85 Ω", "R0": "100 Ω", "a": "0.00385 /°C", "t0": "0 °C"}, None, 10, "°C"),
    ],
)
def test_units_are_converted(formula, inputs, asked, value, unit):
    found = worked(formula, options={"unit": asked}, **inputs)
    assert (found.value, found.unit) == (pytest.approx(value), unit)


def test_sensitivities_are_in_the_units_of_the_input_and_the_result():
    found = worked("R = U/I", options={"unit": "kohm"}, U="5 V; u=10 mV", I="2 mA; U=1%; k=2")
    current, voltage = found.budget
    assert (current.input, current.sensitivity, current.u) == ("I", pytest.approx(-1.25), pytest.approx(0.01))
    assert (voltage.sensitivity, voltage.contribution) == pytest.approx((0.5, 0.005))


def test_a_later_formula_uses_an_earlier_result_with_its_correlation():
    found = daq.derive("R = U/I", "P = I^2*R", inputs={"U": "6 V; u=0.06", "I": "2 A; u=0.04"}, unit="mW", trials=0)
    assert [output.unit for output in found.outputs] == ["ohm", "mW"]
    assert (found["P"].value, found["P"].result.u) == pytest.approx((12_000, 12_000 * math.hypot(0.01, 0.02)))
    assert found.correlation[0][1] == pytest.approx((1 - 4) / (1 + 4))


@pytest.mark.parametrize(
    ("formula", "inputs", "message"),
    [
        ("U + I", {"U": "1 V", "I": "1 A"}, "Cannot add U (in V) and I (in A)"),
        ("t - 20", {"t": "25 °C"}, "t (in °C) and 20 (with no unit)"),
        ("1 + a*t", {"a": "1 1/K", "t": "25 °C"}, "depends on where the scale starts"),
        ("a + b", {"a": "1 °C", "b": "25 °C"}, "depends on where the scale starts"),
        ("t - T", {"t": "25 °C", "T": "1 K"}, "T may be a temperature or a difference"),
        ("ln(U)", {"U": "1 V"}, "needs a pure number"),
        ("U^n", {"U": "1 V", "n": "2; u=0.1"}, "fixed and simple power"),
        ("a", {"a": "1 J/kg*K"}, "can be read two ways"),
        ("a/(b - 1)", {"a": 1, "b": 1}, "a/(b - 1) divides by zero"),
        ("sqrt(a - 2)", {"a": 1}, "sqrt(a - 2) takes a root of a negative number, -1"),
        ("ln(a)", {"a": 0}, "logarithm of zero"),
        ("asin(a)", {"a": 2}, "not defined at 2"),
        ("9^9^9^a", {"a": 9}, "too large"),
        ("abs(a)", {"a": "0; u=1"}, "Use --method monte-carlo"),
        ("U / i", {"U": 1, "I": 1}, "needs i, and no input has that name. Give --in i=SOURCE. Did you mean I?"),
        ("a", {"a": 1, "b": 1}, "No formula uses the input b"),
        ("a = a + 1", {"a": 1}, "a is used before its formula"),
        ("log(a)", {"a": 1}, "Write ln"),
        ("2a", {"a": 1}, "An operator is missing at 'a'"),
        ("0,5*a", {"a": 1}, "decimal point"),
        ("(a", {"a": 1}, "A ) is missing"),
        ("y =", {}, "is missing at the end"),
        ("open(a)", {"a": 1}, "There is no function open"),
        ("a.real", {"a": 1}, "'.' has no meaning"),
        ("(" * 51 + "a" + ")" * 51, {"a": 1}, "nested 50 deep"),
        ("a+" * 500 + "a", {"a": 1}, "may have 1000 characters"),
        ("a", {"a": "1,234 V"}, "may mean 1.234 or 1234"),
        ("a", {"a": "100 000 ohm"}, "Cannot read '000'"),
        ("a", {"a": "1 ± 0.1 V"}, "say what the uncertainty is"),
        ("a", {"a": "1; U=0.1"}, "U=… with k=…"),
        ("a", {"a": "1; u=0.1; limit=1"}, "Give one of"),
        ("a", {"a": "1 V; u=1 A"}, "does not fit"),
        ("a", {"a": "50 %; u=1 %"}, "may be a share of the value"),
        ("a", {"a": "1; acuracy=1%"}, "Did you mean accuracy?"),
        ("a", {"a": "1; tolerance=0..2"}, "Give it as --tolerance"),
        ("a", {"a": "5v-rail"}, "is no stored series"),
        ("a", {"a": "4.7k"}, "k is no unit"),
        ("a", {"a": "5 V; accuracy=2 digits"}, "Give '; resolution=…'"),
        ("a", {"a": math.nan}, "a cannot be nan"),
    ],
)
def test_what_cannot_be_right_is_refused(formula, inputs, message):
    with pytest.raises(daq.InputError, match=re.escape(message)):
        worked(formula, **inputs)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"unit": "A"}, "cannot be stated in 'A'"),
        ({"correlate": "a,b=2"}, "from -1 to 1"),
        ({"correlate": "a,x=1"}, "'x', which is no input"),
        ({"correlate": ["a,b=1", "b,c=1", "a,c=-1"]}, "contradict each other"),
        ({"correlate": "a,d=0.5"}, "d has none"),
        ({"paired": "a,d"}, "a has 1, d has 3"),
        ({"method": "monte-carlo", "k": 2}, "does not go with"),
    ],
)
def test_options_that_do_not_fit_are_refused(options, message):
    with pytest.raises(daq.InputError, match=re.escape(message)):
        worked("a + b + c + d", options=options, **dict.fromkeys("abc", "1 V; u=0.1"), d="1 2 3 V")


@pytest.mark.parametrize("text", ["1.5 2.5 mV", "1,5 2,5mV", "1.5, 2.5 mV", "1.5,2.5 mV", "1.5 mV 2.5 mV"])
def test_readings_may_be_typed_in_several_ways(text):
    found = worked("a", a=text)
    assert (found.value, found.unit, found.result.u) == (2, "mV", pytest.approx(0.5))


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("0; limit=1", stats.uniform(-1, 2)),
        ("0; limit=1; distribution=triangular", stats.triang(0.5, -1, 2)),
        ("0; limit=1; distribution=arcsine", stats.arcsine(-1, 2)),
        ("0; U=2; k=2; dof=5", stats.t(5)),
        ("-1 0 1", stats.t(2, scale=1 / math.sqrt(3))),
    ],
)
def test_monte_carlo_draws_each_distribution(source, expected):
    found = worked("a", options={"method": "monte-carlo", "trials": 200_000, "confidence": 0.9}, a=source)
    assert (found.monte_carlo.low, found.monte_carlo.high) == pytest.approx(expected.interval(0.9), rel=0.015)


def test_the_seed_settles_the_trials():
    first, again, other = (worked("a^2", options={"trials": 10_000, "seed": n}, a="1; u=0.1") for n in (1, 1, 2))
    assert first.monte_carlo == again.monte_carlo
    assert first.monte_carlo.low != other.monte_carlo.low


def test_a_flat_formula_is_never_given_as_certain():
    found = worked("a^2", options={"trials": 10**6}, a="0; u=1")
    assert found.result.method == "monte-carlo"
    assert found.monte_carlo.high == pytest.approx(stats.chi2(1).ppf(0.975), rel=0.02)
    assert found.result.text == "(1.0 +4.0 -1.0)"


@pytest.mark.parametrize(("formula", "reason"), [("sqrt(a)", "undefined"), ("1/a", "too-narrow")])
def test_an_input_near_a_root_or_a_pole_passes_nothing(formula, reason):
    found = worked(formula, options={"trials": 20_000, "tolerance": "-1.5..4"}, a="1; u=0.5")
    assert (found.conformity.verdict, found.conformity.reason, found.warnings[0].code) == ("undecided", reason, reason)


@pytest.mark.parametrize(
    ("tolerance", "verdict"),
    [("..1.23", "pass"), ("..1.205", "undecided"), ("0.81..", "conditional pass"), ("2..", "fail")],
)
def test_a_verdict_holds_for_a_skewed_result_too(tolerance, verdict):
    """The linear interval is 0.804 to 1.196, and the lognormal one 0.822 to 1.217."""
    found = worked("exp(a)", options={"trials": 100_000, "tolerance": tolerance}, a="0; u=0.1")
    assert (found.conformity.verdict, found.warnings) == (verdict, ())


def test_paired_inputs_share_the_level_of_the_test_for_gross_errors():
    """Grubbs's critical values for six readings are 1.887 at 5 % and 1.933 at 2.5 %."""
    a, b = [-1, -0.5, 0, 0.5, 1, 4.8], [1, 3, 2, 6, 4, 5]
    assert 1.887 < np.max(stats.zscore(a, ddof=1)) < 1.933
    for paired, n in ((None, 5), ("a,b", 6)):
        assert daq.derive("a + b", inputs={"a": a, "b": b}, paired=paired, trials=0).inputs[0].n == n


def test_two_small_samples_are_no_failure_of_the_linear_law():
    found = worked("a + b", options={"trials": 100_000}, a="1 2 3", b="4 5 6")
    assert found.result.dof == pytest.approx(4)
    assert {warning.code for warning in found.warnings} == {"no-accuracy"}


def test_a_mean_power_is_not_passed_off_as_the_product_of_the_means():
    wave = 1 + np.tile([-0.5, 0.5], 200)
    found = worked("U*I", options={"paired": "U,I"}, U=wave, I=wave)
    assert found.warnings[0].code == "curved"
    assert "0.250" in found.warnings[0].message
