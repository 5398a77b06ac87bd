"""No readings, one, equal ones, and things that are not readings."""

import json
import math
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import daq
from daq.metrology.inputs.options import METHODS
from daq_drivers.readings import Flag
from tests.series import add_series

ADVICE = re.compile(
    r"\b(Add|Allow|Check|Give|Let|Look|Measure|Read|Record|Take|Use|Write|use|write|give|Compare|Choose)\b"
)


def codes(result):
    return [caution.code for caution in result.warnings]


def assert_presentable(result):
    """Every form can be made, none holds a NaN, and every warning says what to do."""
    forms = [json.dumps(result.to_dict(), allow_nan=False), str(result), result.explain(), result._repr_html_()]
    assert not re.search(r"\b(nan|inf|None)\b", " ".join([*forms, repr(result)]))
    assert all(ADVICE.search(caution.message) for caution in result.warnings), result.warnings
    if result.result:
        assert 0 < result.result.expanded < math.inf


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("values", [[], [math.nan], [math.inf, -math.inf], [9.9e37, -9.9e37, np.float32(9.91e37)]])
def test_without_a_usable_reading_there_is_no_result_and_no_pass(values, method):
    result = daq.analyze(values, accuracy=1, tolerance="0..9", method=method)
    assert (result.n, result.n_total, result.mean, result.result) == (0, len(values), None, None)
    assert (result.conformity.verdict, codes(result)[-1]) == ("fail", "no-readings")
    assert_presentable(result)


def test_what_is_not_a_number_is_left_out_and_said():
    result = daq.analyze([1.0, None, 2.0, math.inf, 9.9e37, 3.0], accuracy=5)
    assert (result.n, result.n_total, result.mean, codes(result)) == (3, 6, 2, ["not-numbers"])
    assert "3 of 6" in result.warnings[0].message


def test_readings_that_a_store_left_out_are_explained_once(store):
    series = add_series(store, "held", [1.0, 2.0, 2.0, 3.0], flags=[0, 0, Flag.HOLD, 0])
    result = daq.analyze(series, accuracy=5)
    assert (result.n, result.n_total, codes(result)) == (3, 4, ["hold"])


@pytest.mark.parametrize("method", ["gum", "classical", "gost", "convolution"])
@pytest.mark.parametrize(
    ("values", "options", "limit"),
    [
        ([4.71], {}, 0.01),
        ([4.71] * 50, {}, 0.01),
        ([1200] * 3, {}, 1),
        ([0.1] * 7, {"correction": 0.00123}, 0.1),
        ([0.0, 0.0], {"accuracy": "1%"}, 1),
    ],
)
def test_no_scatter_and_no_limit_never_gives_zero(values, options, limit, method):
    result = daq.analyze(values, method=method, **options)
    assert (result.type_b.limit, codes(result)) == (approx(limit), ["last-digit"])
    assert result.result.expanded >= 0.949 * limit
    assert_presentable(result)


def test_equal_readings_with_a_limit_are_type_b_alone():
    result = daq.analyze([25.01] * 40, unit="mm", accuracy=0.02)
    assert (result.std, result.type_a.u, result.result.text, result.warnings) == (0, 0, "(25.010 ± 0.023) mm", ())


@pytest.mark.parametrize(
    "make",
    [
        tuple,
        iter,
        pd.Series,
        lambda x: np.array(x, dtype=np.int8),
        lambda x: np.array(x)[:, None],
        lambda x: np.ma.masked_greater([*x, 99], 50),
    ],
)
def test_any_kind_of_column(make):
    assert daq.analyze(make([1, 2, 6])).mean == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"readings": ["1.2", "volts"]}, "not all real numbers"),
        ({"readings": [1j]}, "not all real numbers"),
        ({"readings": [[1, 2], [3, 4]]}, "Give one column"),
        ({"readings": [1e300, 1]}, "exceeds 1e"),
        ({"readings": [1e-300, 2e-300]}, "smaller unit"),
        ({}, "either readings or a summary"),
        ({"readings": [1], "summary": {"n": 1, "mean": 1}}, "either readings or a summary"),
        ({"summary": {"n": 5, "mean": 1}}, "either std="),
        ({"summary": {"n": 5, "mean": 1, "std": 1, "sem": 1}}, "one of std and sem"),
        ({"summary": {"n": 2.5, "mean": 1, "std": 1}}, "n=2.5"),
        ({"summary": {"n": 0, "mean": 1, "std": 1}}, "n=0"),
        ({"summary": {"n": 1, "mean": 1, "std": 1}}, "One reading has no standard deviation"),
        ({"summary": {"n": 5, "mean": math.nan, "std": 1}}, "finite mean"),
        ({"summary": {"n": 5, "mean": 1, "std": -1}}, "not negative"),
        ({"summary": {"n": 5, "mean": None, "std": 1}}, "only numbers"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(daq.InputError, match=message):
        daq.analyze(**arguments)


def test_a_stored_series_takes_another_name_and_another_unit(store):
    series = add_series(store, "ref", [1.0, 2.0])
    assert daq.analyze(series, name="other", unit="volt").name == "other"
    assert daq.analyze(series, unit="mV").mean == 1500


def test_a_summary_gives_the_result_of_its_readings():
    values, options = [1.71, 1.73, 1.72, 1.72, 1.74], {"accuracy": "0.5% + 0.01", "method": "convolution"}
    full = daq.analyze(values, **options)
    for spread in ({"std": full.std}, {"sem": full.type_a.u}):
        brief = daq.analyze(summary={"n": 5, "mean": full.mean, **spread}, **options)
        assert (brief.std, brief.result.expanded) == approx((full.std, full.result.expanded))


ODD = st.sampled_from([0.0, -0.0, 1.0, 0.1, 1e-30, 1e30, 1e12 + 0.1, math.nan, math.inf, 9.9e37])


@settings(max_examples=120)
@given(
    values=st.lists(ODD | st.floats(-1e6, 1e6) | st.integers(-2, 2), max_size=6),
    repeats=st.sampled_from([1, 12]),
    options=st.fixed_dictionaries(
        {"method": st.sampled_from(METHODS)},
        optional={
            "accuracy": st.sampled_from([0, 1e-40, 0.1, 1e40, "1%", "1% + 2 digits", "1,arcsine", "class 1"]),
            "range": st.sampled_from([1e-9, 10]),
            "resolution": st.sampled_from([1e-9, 10]),
            "term": st.sampled_from([["a=0"], ["a=1%,normal", "b=1e-20", "c=3,triangular"]]),
            "confidence": st.sampled_from([0.01, 0.9999999]),
            "k": st.sampled_from([1e-3, 50]),
            "type_b_reliability": st.sampled_from([1e-9, 0.7]),
            "correction": st.sampled_from([-1, 1e20]),
            "tolerance": st.sampled_from(["0..", "..-1e50", "-1..1"]),
            "digits": st.just(1),
        },
    ),
)
def test_any_input_gives_a_presentable_result_or_a_clear_error(values, repeats, options):
    try:
        result = daq.analyze(values * repeats, unit="V", **options)
    except daq.InputError as error:
        assert ADVICE.search(str(error))
    else:
        assert_presentable(result)
