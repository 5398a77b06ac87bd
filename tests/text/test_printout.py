"""A result as JSON, in a terminal and in a notebook."""

import dataclasses
import json
import math
import re

import numpy as np
import pytest
from pytest import approx

import daq
from benchmarks.signals import autoregressive as noise
from daq.metrology.inputs.options import METHODS, Options
from daq.text.result.printout import Page, as_text
from daq.text.result.working import explain

TERMS = ["temperature of the gauge block and of the part=5 µm,triangular", "certificate=0.004,k=2"]


def rich_result(**options):
    values = (25 + 0.02 * noise(np.random.default_rng(1), 200, 0.6)).round(3)
    values[50] = 26
    usual = {"unit": "mm", "name": "shaft", "accuracy": "0.01% + 0.02", "term": TERMS, "tolerance": "24.9..25.1"}
    return daq.analyze(values, **usual | options)


def test_the_json_keys():
    document = rich_result().to_dict()
    assert json.loads(json.dumps(document, allow_nan=False)) == document
    expected = {
        "type_a": "u dof n_eff plain_u",
        "type_b": "limit u dof terms",
        "result": "method confidence u dof k expanded text",
        "normality": "statistic dof p_value critical passed",
        "stability": "stable alarms tests",
        "conformity": "verdict probability",
    }
    own = "name column calibration unit n n_total mean std min max outliers plain_result warnings simulated"
    assert set(document) == {*own.split(), *expected}
    for key, names in expected.items():
        assert set(names.split()) <= set(document[key])
    assert set(document["type_b"]["terms"][0]) >= {"name", "limit", "distribution", "u", "source", "verified"}
    assert (document["outliers"], document["type_b"]["dof"]) == ([{"seq": 50, "value": 26}], None)
    assert set(document["warnings"][0]) == {"code", "message"}


def test_results_are_frozen():
    result = rich_result()
    for part, name in [(result, "mean"), (result.type_a, "u"), (result.type_b.terms[0], "u"), (result.result, "k")]:
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(part, name, 0)
    result.to_dict()["type_a"]["u"] = 0
    assert result == rich_result()
    assert Options(**json.loads(json.dumps(result.options.to_dict()))) == result.options


def test_the_statement_leads_and_the_budget_follows():
    result = daq.analyze([1.71, 1.73, 1.72, 1.72, 1.74], unit="cm", accuracy="0.01 cm")
    assert str(result).splitlines()[:11] == [
        "(1.724 ± 0.016) cm",
        "  p = 95 %, k = 2.08, ν = 20.8, method gum",
        "  n = 5, mean 1.724 cm, s = 0.0114 cm",
        "  min 1.71 cm, max 1.74 cm",
        "",
        "Budget",
        "  term                  limit  distribution           u     ν    share",
        "  scatter (type A)             Student       0.00510 cm     4   43.8 %",
        "  accuracy          0.0100 cm  rectangular   0.00577 cm     ∞   56.2 %",
        "  combined                                   0.00770 cm  20.8  100.0 %",
        "",
    ]
    assert repr(result) == "<Result: (1.724 ± 0.016) cm, n = 5>"


@pytest.mark.parametrize("method", METHODS)
def test_every_width_holds_all_the_figures(method):
    result = rich_result(method=method, name="the left journal of the crankshaft")
    figures = set(re.findall(r"\d[\d.]*\d", as_text(result, Page(200))))
    for width in (40, 50, 66, 80, 120):
        text = as_text(result, Page(width))
        assert max(map(len, [*text.splitlines(), *explain(result, Page(width)).splitlines()])) <= width
        assert set(re.findall(r"\d[\d.]*\d", text)) == figures
        assert result.result.text in text
        assert not re.search(r"\d\n +(mm|%)", text)


@pytest.mark.parametrize("method", METHODS)
def test_the_working_can_be_followed_with_a_calculator(method):
    """Wherever figures alone stand between two equals signs, they must come to the figure after them."""
    result = rich_result(method=method, type_b_reliability=0.2)
    working, checked = explain(result, Page(1000)), 0
    for sum_, value in re.findall(r"[=:] ([-\d.e+ ×/()√²⁴%]+) = ([\d.e+-]*\d)", working):
        code = re.sub(r"√(\d+)", r"√(\1)", sum_)
        for symbol, python in {"√": "sqrt", "×": "*", "²": "**2", "⁴": "**4", " %": "/100"}.items():
            code = code.replace(symbol, python)
        assert eval(code, {"sqrt": math.sqrt}) == approx(float(value), rel=1e-4), sum_
        checked += 1
    assert checked >= 8
    assert f"{result.result.expanded:.6g} mm" in working
    assert result.result.text in working


def test_a_user_s_text_stays_text():
    text = "<img onerror>\x1b[2J\n"
    result = daq.analyze([1.0, 2.0], name=text, unit=text, term={text: 1}, tolerance="0..3")
    page = result._repr_html_()
    assert "<img" not in page
    assert page.count("&lt;img onerror&gt;") >= 3
    assert "\x1b" not in str(result) + result.explain() + repr(result) + page


def test_the_notebook_form_has_the_statement_the_budget_and_the_warnings():
    result = rich_result()
    page = result._repr_html_()
    assert f"<strong>shaft: {result.result.text}</strong>" in page
    assert (page.count("<tr>"), page.count("<li>Warning: ")) == (6, len(result.warnings))
