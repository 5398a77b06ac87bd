"""Error limits as people write them."""

import math

import numpy as np
import pytest
from pytest import approx

import daq
from daq.metrology import Options, reading_limits
from daq.metrology.inputs.units import conversion_factor, normalise_unit
from tests.metrology.worded import analyze


def codes(result):
    return [caution.code for caution in result.warnings]


@pytest.mark.parametrize(
    ("accuracy", "x", "settings", "limit"),
    [
        ("0.02 mm", 3.78, {"unit": "mm"}, 0.02),
        ("±5", 255, {}, 5),
        ("class 1.5", 120, {"range": 300}, 4.5),
        ("class 1", 20, {"range": 60, "normalising_value": 90}, 0.9),
        ("class (0.5)", 120, {}, 0.6),
        ("0.5%", -120, {}, 0.6),
        ("class 0.02/0.01", 2, {"range": 10}, 0.0012),
        ("class 0.02/0.01", 0, {"range": 10}, 0.001),
        ("0.0035% + 0.0005% range", 10, {"range": 10}, 0.0004),
        ("35 ppm + 5 ppm range", 10, {"range": 10}, 0.0004),
        ("0.025% + 2 digits", 4.7, {"resolution": 0.0001}, 0.001375),
        ("0.5% + 2 digits + 5 µV", 1, {"resolution": 0.001}, 0.007005),
        (None, 12.3, {"resolution": 0.1}, 0.1),
        (1e-05, 1, {}, 1e-5),
        ("20 um", 1, {"unit": "mm"}, 0.02),
        ('0.001"', 1, {"unit": "mm"}, 0.0254),
        ("1/64 in", 1, {"unit": "inch"}, 1 / 64),
        ("½ digit", 1, {"resolution": 0.01}, 0.005),
        ("50 mΩ", 1, {"unit": "kohm"}, 5e-5),
        ("0.9 °F", 20, {"unit": "°C"}, 0.5),
        ("2 mbar", 1e5, {"unit": "Pa"}, 200),
        ("0.5% + 1.0", 100, {}, 1.5),
        ("14×10⁻⁶ × reading + 2×10⁻⁶ × range", 0.928571, {"range": 1}, 15e-6),
    ],
)
def test_limits(accuracy, x, settings, limit):
    result = daq.analyze([x], accuracy=accuracy, **{"unit": "V"} | settings)
    assert (result.type_b.limit, result.type_b.u) == approx((limit, limit / math.sqrt(3)), rel=1e-6)
    assert (result.type_a.u, result.result.u, result.warnings) == (None, result.type_b.u, ())


@pytest.mark.parametrize(
    "accuracy",
    [
        "±(0,5 % rdg + 2 dgt)",
        "+/-(0.5% of reading + 2 counts)",
        "±0.5% ± 2 LSD",
        "2 digits + 0.5%",
        "0.5 % of reading plus 0.2 % of range",
        "0.5%rdg+0.2%FS",
        "0.5 % (reading) + 0.2 % (full scale)",
        "±(0.5% + 0.2 % F.S.)",
        "5000 ppm + 20 mV",
        "5000 µV/V + 2E-2",
        "class 0,7/0,2",
        "класс (0,5) + 2d",
    ],
)
def test_spellings_of_one_limit(accuracy):
    result = daq.analyze([4.0], unit="V", accuracy=accuracy, range=10, resolution=0.01)
    assert (result.type_b.limit, result.warnings) == (approx(0.04), ())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"accuracy": "0.5% + 0.1%"}, r"ambiguous.*'0.5% reading \+ 0.1% range' or '0.5% reading \+ 0.1% reading'"),
        ({"accuracy": "35 + 5 ppm"}, r"ambiguous.*'35 ppm reading \+ 5 ppm range'"),
        ({"accuracy": "0.0035 + 0.0005"}, "ambiguous"),
        ({"accuracy": "1,500 V"}, "may mean 1.500 or 1500"),
        ({"accuracy": "class 0.01/0.02"}, "c must not be less than d"),
        ({"accuracy": "class 1.5"}, "Give --range"),
        ({"accuracy": "0.5% + 2 digits"}, "Give --resolution"),
        ({"accuracy": "0.02 mm"}, "Cannot convert 'mm' to 'V'"),
        ({"accuracy": "3 dB"}, "Cannot convert"),
        ({"accuracy": "0.5% or 2 digits"}, "Cannot read the limit"),
        ({"accuracy": "-0.5"}, "Cannot read the limit"),
        ({"accuracy": math.nan}, "Cannot read the limit"),
        ({"accuracy": "1e400"}, "too large"),
        ({"accuracy": "1 + " * 100}, "300 characters"),
        ({"term": "loading"}, "NAME=LIMIT"),
        ({"term": "0.1,k=2"}, "NAME=LIMIT"),
        ({"term": "offset=1% range"}, "Give --range"),
        ({"distribution": "cauchy"}, "Unknown distribution"),
        ({"method": "composition"}, "Give --accuracy"),
        ({"method": "bayes"}, "one of gum, classical"),
        ({"confidence": 95}, "such as 0.95"),
        ({"digits": 3}, "1 or 2"),
        ({"k": 0}, "above 0"),
        ({"correction": math.inf}, "--correction"),
        ({"tolerance": "11..9"}, "lower limit first"),
        ({"tolerance": "9-11"}, r"LOW\.\.HIGH"),
        ({"tolerance": "1...5"}, r"LOW\.\.HIGH"),
        ({"tolerance": (math.nan, 1)}, "Cannot read the tolerance"),
        ({"tolerance": "9..11 mm"}, "Cannot convert"),
        ({"acuracy": 1}, "Did you mean accuracy"),
    ],
)
def test_refusals_name_the_next_step(options, message):
    with pytest.raises(daq.InputError, match=message):
        daq.analyze([4.0], unit="V", **options)


@pytest.mark.parametrize(
    ("shape", "divisor"),
    [("rectangular", 3**0.5), ("normal", 3), ("triangular", 6**0.5), ("arcsine", 2**0.5), ("k=2", 2)],
)
def test_distributions(shape, divisor):
    for options in ({"accuracy": f"0.6, {shape}"}, {"accuracy": 0.6, "distribution": shape}):
        (term,) = daq.analyze([1.0], **options).type_b.terms
        assert (term.distribution, term.u) == (shape, approx(0.6 / divisor))


def test_type_b_does_not_shrink_with_n():
    values = 10 + 1e-5 * np.random.default_rng(1).standard_normal(10_000)
    few, many = (daq.analyze(part, accuracy=4e-4, resolution=1e-5) for part in (values[:5], values))
    assert few.type_b == many.type_b
    assert many.type_b.limit == 4e-4  # the display step is not added
    assert many.result.u > 4e-4 / math.sqrt(3)


def test_across_ranges_the_limit_is_the_mean_of_the_readings_limits():
    values, ranges, options = [1.19, -1.21, 1.2], [1, 10, 10], Options(accuracy="1% + 0.1% range", outliers="none")
    limits = [0.0129, 0.0221, 0.022]
    assert reading_limits([*values, math.nan], [*ranges, 1], options) == approx([*limits, math.nan], nan_ok=True)
    assert analyze(values, options, ranges=ranges).type_b.limit == approx(np.mean(limits))


def test_a_known_step_decides_what_is_one_step_from_the_median():
    values = [10.0] * 19 + [10.05]
    assert not daq.analyze(values, resolution=0.05).outliers
    assert daq.analyze(values, resolution=0.01).outliers
    assert daq.analyze(values, resolution=0.2).outliers  # not this display's step


def test_terms_add_in_quadrature():
    type_b = daq.analyze([2.0], unit="V", accuracy="3 mV", term=["loading=0.2%", "emf=1 mV,arcsine"]).type_b
    assert [term.name for term in type_b.terms] == ["accuracy", "loading", "emf"]
    assert (type_b.limit, type_b.u) == approx((0.008, 1e-3 * math.sqrt(9 / 3 + 16 / 3 + 1 / 2)))


def test_a_correction_moves_the_readings_but_not_their_limit():
    values = [10.0, 10.1, 9.9, 10.0, 10.1, 9.9, 10.0, 15.0]
    plain, corrected = (daq.analyze(values, accuracy="1%", correction=shift) for shift in (0, -2))
    assert (corrected.mean, corrected.min, corrected.max, corrected.outliers[0].value) == approx((8, 7.9, 8.1, 13))
    assert (corrected.type_a, corrected.type_b) == (plain.type_a, plain.type_b)


@pytest.mark.parametrize(
    ("values", "options", "code", "limit"),
    [
        ([4.71, 4.72, 4.74], {"accuracy": "2 digits"}, "resolution-inferred", 0.02),
        ([4.0], {"accuracy": "0.5% + 2", "resolution": 0.01}, "bare-counts", 0.04),
        ([40.0], {"accuracy": "2%", "unit": "%"}, "bare-percent", 0.8),
        ([4700.0], {"accuracy": "class 1", "range": 10}, "over-range", 0.1),
        ([4.0], {"accuracy": 1, "ambient": 35}, "unused-option", 1),
        ([4.0], {"accuracy": 1, "guard_band": 0.1}, "unused-option", 1),
        ([4.0], {"accuracy": 1, "k": 2, "method": "convolution"}, "unused-option", 1),
        ([4.0], {"accuracy": "1,normal", "method": "gost"}, "method", 1),
        ([4.0, 4.1, 4.2], {"term": "loading=1"}, "no-accuracy", 1),
    ],
)
def test_what_was_assumed_or_ignored_is_said(values, options, code, limit):
    result = daq.analyze(values, **options)
    assert code in codes(result)
    assert result.type_b.limit == approx(limit)


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("Ω", "ohm"),
        ("kOhm", "kohm"),
        ("uV", "µV"),
        ("mv", "mV"),
        ("MV", "MV"),
        ("VDC", "V"),
        ("Pa", "Pa"),
        ("мм", "mm"),
    ],
)
def test_units_have_one_spelling(text, unit):
    assert normalise_unit(text) == unit


def test_conversions():
    assert [conversion_factor(*pair) for pair in [("cm", "mm"), ("in", "mm"), ("mil", "µm")]] == [10, 25.4, 25.4]
    assert [conversion_factor(source, "mm^2") for source in ("cm2", "cm²", "cm^2", "mm²")] == [100, 100, 100, 1]
    for source, target in [("V", "mm"), ("°C", "K"), ("mm", ""), ("9**9**9", "mm")]:
        with pytest.raises(ValueError, match=r"Convert|Use units|Give --unit"):
            conversion_factor(source, target)
