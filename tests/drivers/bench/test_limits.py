"""The model files against the test limits that the makers print in their verification procedures."""

import pytest

import daq
from daq_drivers.description import describe
from tests.drivers.rig import BENCH, MODELS, unpaced

# 34401A service guide, gain verification: input, range, and the limits at 24 hours, 90 days and 1 year.
HP_34401A = {
    "dcv": [
        (0.1, 0.1, 6e-6, 7.5e-6, 8.5e-6),
        (1, 1, 26e-6, 37e-6, 47e-6),
        (10, 10, 190e-6, 250e-6, 400e-6),
        (-10, 10, 190e-6, 250e-6, 400e-6),
        (1000, 1000, 26e-3, 45e-3, 55e-3),
    ],
    "dci": [(0.01, 0.01, 1.5e-6, 5e-6, 7e-6), (2, 3, 2.6e-3, 3e-3, 3e-3)],
    "res4": [(100, 100, 6e-3, 12e-3, 14e-3), (10e6, 10e6, 1.6e3, 2.1e3, 4.1e3), (100e6, 100e6, 310e3, 810e3, 810e3)],
}
PRINTED = [
    *(
        ("hp-34401a", function, value, nominal, dict(zip(("24h", "90d", "1y"), limits, strict=True)))
        for function, rows in HP_34401A.items()
        for value, nominal, *limits in rows
    ),
    ("keithley-2000", "dcv", 10, 10, {"1y": 350e-6}),
    ("keithley-2000", "dcv", 1000, 1000, {"1y": 61e-3}),
    ("keithley-dmm6500", "res4", 10e3, 10e3, {"1y": 0.81}),
    ("rigol-dm3068", "dcv", 20, 20, {"24h": 480e-6, "90d": 700e-6, "1y": 900e-6}),
    ("fluke-8808a", "dcv", 1000, 1000, {"90d": 0.12, "1y": 0.18}),
    ("fluke-8845a", "res4", 0, 10e6, {"90d": 100, "1y": 100}),
    ("fluke-8845a", "res4", 10e6, 10e6, {"90d": 2100, "1y": 4100}),
]


def table_term(store, model, value, intervals=("1y",), **asked):
    with daq.connect(f"sim:{model},value={value},noise=0", **asked) as meter:
        unpaced(meter.link)
        series = daq.record(meter, store, count=1)
    return [series.analyze(cal_interval=interval).type_b.terms[0] for interval in intervals]


@pytest.mark.parametrize(("model", "function", "value", "nominal", "limits"), PRINTED)
def test_the_makers_test_limits_are_reproduced(store, model, function, value, nominal, limits):
    terms = table_term(store, model, value, limits, function=function, range=nominal)
    assert [term.limit for term in terms] == pytest.approx(list(limits.values()), rel=1e-9)


def test_footnotes_add_to_the_limit_and_a_recalled_one_makes_it_unverified(store):
    [two_wire] = table_term(store, "hp-34401a", 100, function="res2", range=100)
    [fast] = table_term(store, "hp-34401a", 10, range=10, nplc=0.2)
    assert (two_wire.limit, two_wire.verified) == (pytest.approx(0.014 + 0.2), True)
    assert (fast.limit, fast.verified) == (pytest.approx(400e-6 + 100e-6 + 20e-6), False)


@pytest.mark.parametrize("name", BENCH)
def test_every_row_is_for_a_range_of_the_meter_and_none_from_memory_is_verified(name):
    described = describe(MODELS[name])
    accuracy = described["accuracy"] or {"rows": [], "adders": []}
    assert all(row["range"] in (described["functions"][row["function"]] or [None]) for row in accuracy["rows"])
    entries = accuracy["rows"] + accuracy["adders"]
    assert not any(entry["verified"] for entry in entries if entry["source"].startswith("from memory"))


@pytest.mark.parametrize(
    ("model", "function", "value", "nominal", "hz", "limit"),
    [
        ("keithley-2000", "aci", 2.5, 3, 1000, 15.55e-3),  # 0.4 % more above 2.2 A
        ("keithley-2000", "aci", 2, 3, 1000, 4.8e-3),
        ("hp-3458a", "dcv", 0.01, 0.1, None, 0.41e-6 + 1.7e-6),  # not nulled
        ("hp-3458a", "res4", 10e3, 10e3, None, 0.105 + 0.03),  # traceability
        ("hp-34401a", "acv", 0.2, 10, 1000, 0.12e-3 + 3e-3 + 10e-3),  # 2 % of the range
        ("hp-34401a", "acv", 0.2, 10, 70e3, 1.2e-3 + 8e-3 + 13e-3),
        ("agilent-34410a", "acv", 0.1, 0.1, 50, 90e-6 + 30e-6),
        ("agilent-34410a", "acv", 0.1, 0.1, 5000, 90e-6),
        ("owon-xdm1041", "dcv", 1000, 1000, None, 1 + 1 + 0.01),
        ("keithley-dmm6500", "dci", 10, 10, None, 24.5e-3),
    ],
)
def test_limits_follow_the_footnotes(store, model, function, value, nominal, hz, limit):
    result = analysed(store, f"{model},value={value}", hz, function=function, range=nominal)
    assert result.type_b.limit == pytest.approx(limit, rel=1e-9)


@pytest.mark.parametrize(
    ("twin", "asked", "hz", "words"),
    [
        ("keithley-2000,value=0.4", {"function": "acv", "range": 10}, 1000, "only above 5 % of the range"),
        ("hp-3458a,value=0.4", {"function": "acv", "range": 10}, 1000, "only above 5 % of the range"),
        ("hp-3458a,value=9e-5", {"function": "aci", "range": 1e-4}, 2000, "no band that holds 2000 Hz"),
        ("hp-34401a,value=200", {"function": "acv", "range": 750}, 200e3, "no band that holds 200000 Hz"),
        ("owon-xdm1041,value=1", {"rate": "fast"}, None, "no accuracy table for DC voltage at these settings"),
    ],
)
def test_a_table_does_not_reach_beyond_its_conditions(store, twin, asked, hz, words):
    assert any(words in warning.message for warning in analysed(store, twin, hz, **asked).warnings)


def analysed(store, twin, hz, **asked):
    with daq.connect(f"sim:{twin},noise=0", **asked) as meter:
        unpaced(meter.link)
        return daq.record(meter, store, count=1).analyze(frequency=hz)
