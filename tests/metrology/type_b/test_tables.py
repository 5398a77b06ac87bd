"""Instruments' accuracy tables: the rules on a small table, and a real model's figures."""

import math

import pytest
from pytest import approx

import daq
from daq.metrology import Options
from tests.metrology.worded import analyze


def row(range_, interval, of_reading, of_range, **rest):
    figures = {"range": range_, "interval": interval, "pct_reading": of_reading, "pct_range": of_range}
    return figures | {"source": "data sheet", "verified": True} | rest


TABLE = {
    "name": "Meter",
    "unit": "V",
    "temperature_band": [18, 28],
    "rows": [
        row(1, "90d", 0.2, 0.02, tempco_pct_reading=0.01, tempco_pct_range=0.001, verified=False),
        row(1, "1y", 0.3, 0.03),
        row(10, "24h", 0.1, 0.01, tempco_pct_reading=0.01, tempco_pct_range=0.001),
        row(10, "1y", 0.4, 0.04, tempco_pct_reading=0.01, tempco_pct_range=0.001),
        row(100, "1y", 0.5, 0.05),
    ],
}
BANDS = {"rows": [row(10, "1y", 1, 0, band_hz=[10, 20e3]), row(10, "1y", 2, 0, band_hz=[20e3, 50e3])]}
GAUGE = {"unit": "mm", "rows": [row(None, None, 0, 0, up_to=x, absolute=d) for x, d in ((100, 0.02), (200, 0.03))]}
EXCESS = {"name": "heating", "excess": {"above": 50, "coefficient": 0.01, "excess_power": 1}, "verified": True}


@pytest.mark.parametrize(
    ("x", "range_", "changes", "options", "limit", "codes"),
    [
        (5, 10, {}, {}, 0.024, []),
        (-5, 10, {}, {}, 0.024, []),
        (5, None, {}, {"range": 10}, 0.024, []),
        (1, 1, {}, {"cal_interval": "90d"}, 0.0022, ["unverified"]),
        (5, 10, {}, {"cal_interval": "90d"}, 0.024, ["cal-interval"]),
        (5, 10, {}, {"cal_interval": "24h"}, 0.006, ["conditions"]),
        (5, 10, {}, {"cal_interval": "24h", "ambient": 26}, 0.006 + 2 * 0.0006, ["conditions"]),
        (5, 10, {}, {"ambient": 28}, 0.024, []),
        (5, 10, {}, {"ambient": 33}, 0.024 + 5 * 0.0006, []),
        (5, 10, {}, {"ambient": 8}, 0.024 + 10 * 0.0006, []),
        (1, 1, {}, {"ambient": 30}, 0.0033 + 2 * 0.00011, ["unverified"]),  # the coefficient of the 90-day row
        (50, 100, {}, {"ambient": 33}, 0.3, ["temperature"]),
        (5, 10, {}, {"accuracy": 1}, 1, []),
        (5, 10, {}, {"resolution": 0.001}, 0.024, []),
        (5, 10, {"caveats": ["Too fast. Slow down."]}, {}, 0.024, ["conditions"]),
        (0.1, 10, {"min_fraction_of_range": 0.05}, {}, 0.0044, ["conditions"]),
        (5, 10, {"adders": [{"absolute": 0.2, "verified": True}]}, {}, 0.224, []),
        (5, 10, {"adders": [{"pct_range": 0.1, "ranges": [10]}]}, {}, 0.034, ["unverified"]),
        (5, 10, {"adders": [{"absolute": 1, "ranges": [1]}, {"absolute": 1, "intervals": ["24h"]}]}, {}, 0.024, []),
        (60, 100, {"adders": [EXCESS]}, {}, 0.45, []),
        (40, 100, {"adders": [EXCESS]}, {}, 0.25, []),
        (5, 10, BANDS, {}, 0.05, ["frequency-assumed"]),
        (5, 10, BANDS, {"frequency": 20e3}, 0.1, []),
        (5, 10, {"rows": [row(10, None, 0.1, 0, counts=2, resolution=0.001)]}, {}, 0.007, []),
    ],
)
def test_the_limit_in_force(x, range_, changes, options, limit, codes):
    result = analyze([x], Options(**options), unit="V", ranges=[range_], table=TABLE | changes)
    assert result.type_b.limit == approx(limit)
    assert [caution.code for caution in result.warnings] == codes
    assert (result.type_b.terms[0].verified is False) == ("unverified" in codes)


@pytest.mark.parametrize(
    ("ranges", "changes", "options", "advice"),
    [
        ([1000, 1000], {}, {}, "no row for the 1000 V range"),
        ([10, math.nan], {}, {}, "Give --range"),
        ([10, 10], {}, {"cal_interval": "2y"}, "no 2y figures"),
        ([10, 10], BANDS, {"frequency": 1e6}, "no band"),
        ([10, 10], {"rows": [row(10, None, 0.1, 0, counts=2)]}, {}, "--resolution"),
    ],
)
def test_an_unknown_limit_is_not_guessed(ranges, changes, options, advice):
    result = analyze([5.0, 5.1], Options(**options), unit="V", ranges=ranges, table=TABLE | changes)
    assert result.type_b is None
    assert [caution.code for caution in result.warnings] == ["no-table-row", "no-accuracy"]
    assert advice in result.warnings[0].message


def test_each_reading_takes_the_row_of_its_own_range():
    result = analyze([1.0, 1.0, 1.0, 1.0], unit="V", ranges=[1, 10, 10, 10], table=TABLE)
    assert result.type_b.limit == approx((0.0033 + 3 * 0.008) / 4)
    assert "the mean of all the readings' limits = 0.006825 V" in result.explain()


def test_a_stated_coverage_factor_is_the_divisor():
    (term,) = analyze([5.0], unit="V", ranges=[10], table=TABLE | {"coverage_k": 2}).type_b.terms
    assert (term.distribution, term.u, term.source) == ("k=2", approx(0.012), "data sheet")


def test_a_gauge_s_limit_steps_with_length_in_any_unit():
    assert analyze([100.0, 100.01], unit="mm", table=GAUGE).type_b.limit == approx(0.025)
    assert analyze([5.0], unit="in", table=GAUGE).type_b.limit == approx(0.03 / 25.4)
    assert "reaches only to 200 mm" in analyze([250.0], unit="mm", table=GAUGE).warnings[0].message


def test_a_recorded_34401a(store):
    with daq.connect("sim:hp-34401a,value=10,noise=0", function="dcv", range=10) as meter:
        series = daq.record(meter, store, count=5)
    expected = [({}, 400e-6), ({"cal_interval": "90d"}, 250e-6), ({"ambient": 38}, 400e-6 + 10 * 60e-6)]
    for options, limit in expected:
        result = daq.analyze(series, **options)
        assert (result.type_b.limit, result.type_b.terms[0].verified) == (approx(limit, rel=1e-9), True)
