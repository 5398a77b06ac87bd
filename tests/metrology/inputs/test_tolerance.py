"""Tolerances, numbers and units as people write them."""

import math

import numpy as np
import pytest

import daq
from daq.metrology.errors import MetrologyError
from daq.metrology.inputs.tolerance import parse_tolerance
from daq.metrology.inputs.units import conversion_factor


@pytest.mark.parametrize(
    ("unit", "limits", "texts"),
    [
        ("V", (4.9, 5.1), ["5±0.1", "5+-0.1 V", "5 +/- 0,1", "5 V ± 100 mV", "5±2%", "5000±100 mV", "(5 ± 0.1) V"]),
        ("V", (4.9, 5.1), ["5 V ± (1% + 50 mV)", "5±20000 ppm", "4,9..5,1", "4900mV..5.1V", "5+2%-2%", "5 В ± 100 мВ"]),
        ("V", (-12.06, -11.94), ["-12±0.5%", "−12 ± 0.06"]),
        ("V", (-0.001, 0.001), ["±1 mV", "0±1e-3", "0±1 mV", "-1e-3..1e-3"]),
        ("mm", (11.95, 12.1), ["12+0.1-0.05", "12 -0.05 +0.1", "Ø12 +0.1/-0.05 mm", "12 mm +100 -50 µm"]),
        ("mm", (12, 12.1), ["12+0.1", "12 +0.1/0", "12 +0.1 -0", "12 0 +0.1"]),
        ("mm", (11.95, 12), ["12-0.05", "12 0/-0.05"]),
        ("mm", (12.007, 12.018), ["12+0.018+0.007"]),
        ("mm", (12.6492, 12.7508), ["0.5±0.002 in", '0.5" ± 2 thou']),
        ("V", (-math.inf, 5), ["..5", "<5", "≤ 5000 mV", "max 5", "5 V max."]),
        ("V", (5, math.inf), ["5..", ">=5", "min. 5 V"]),
        ("°C", (19, 21), ["20 °C ± 1 K", "20±1"]),
        ("m/s^2", (9.8, 9.82), ["9.81±0.01 m/s^2", "9.8..9.82 m/s^2"]),
    ],
)
def test_a_tolerance_as_a_drawing_writes_it(unit, limits, texts):
    for text in texts:
        parse_tolerance(text, None)
        assert parse_tolerance(text, unit) == limits, text


@pytest.mark.parametrize(
    ("text", "unit", "told"),
    [
        ("4.9-5.1", "V", "a range or a deviation"),
        ("5.1-4.9", "V", "a range or a deviation"),
        ("5±10 mV", "V", "may be in V or in mV"),
        ("50±2%", "%", "two ways"),
        ("0±1%", "V", "empty"),
        ("5±2 digits", "V", "only amounts"),
        ("5±1 mm", "V", "Cannot convert"),
        ("900..1,100", "V", "may mean"),
        *((text, "V", "Cannot read") for text in ("5", "120", "5±", "5 0", "5±1±2", "12 H7", "4.9 5.1", "")),
    ],
)
def test_a_tolerance_that_is_in_doubt_is_refused(text, unit, told):
    with pytest.raises(MetrologyError, match=told):
        parse_tolerance(text, unit)


@pytest.mark.parametrize(
    ("source", "target", "factor"),
    [
        ("мкА", "мА", 1e-3),
        ("кОм", "ohm", 1e3),
        ("МОм", "мОм", 1e9),
        ("мВ", "V", 1e-3),
        ("кГц", "Hz", 1e3),
        ("м", "мм", 1e3),
    ],
)
def test_russian_symbols_convert(source, target, factor):
    assert conversion_factor(source, target) == factor


def test_a_decimal_comma_is_taken_in_every_number(cli):
    line = "record sim:hp-34401a,value=5 --count 3 --name a --confidence 0,99 --nplc 0,2 --interval 0,01s --json"
    assert cli(line).json["result"]["confidence"] == 0.99
    cli("correct a -0,5 --uncertainty 0,01")
    assert cli("show a --resolution 0,01 --json").json["mean"] == pytest.approx(4.5, abs=1e-3)
    assert "1.000 or 1000" in cli("show a --range 1,000", status=2).err


@pytest.mark.parametrize("kind", [np.array, list, np.ma.array])
def test_single_precision_readings_are_the_numbers_that_they_print_as(kind):
    assert daq.analyze(kind(np.full(10, 4.7, np.float32))).result.text == daq.analyze([4.7] * 10).result.text


def test_an_uncertainty_above_the_limit_is_explained():
    asked = {"unit": "V", "accuracy": "class 1.5", "range": 300}
    assert "U exceeds the limit of 4.50 V" in str(daq.analyze([220], **asked))
    assert "exceeds" not in str(classical := daq.analyze([220], method="classical", **asked))
    assert classical.result.expanded == 4.5
