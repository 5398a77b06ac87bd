"""The model files against the test limits that the makers print in their verification procedures."""

import pytest

import daq
from daq_drivers.description import describe
from tests.drivers.rig import BENCH, MODELS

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
