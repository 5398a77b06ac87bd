"""Small files that imitate what people keep, each with its known answer."""

import json

import numpy as np
import pytest

import daq
from daq.files.question import Question


def answers(path, options):
    """The results that the user can reach: the one that is given, or one for each choice that is offered."""
    try:
        return [(options, daq.analyze(path, outliers="none", **options))], False
    except Question as question:
        offered = [options | {choice.option: choice.value} for choice in question.choices]
        return [(own, daq.analyze(path, outliers="none", **own)) for own in offered], True


def test_each_gives_its_answer_or_offers_it(outside_data, store):
    cases = json.loads((outside_data / "files" / "expected.json").read_text(encoding="utf-8"))
    assert len(cases) >= 21
    for case in cases:
        path = outside_data / "files" / case["file"]
        found, asked = answers(path, {"column": case["args"][1]} if case["args"] else {})
        expected = case["n"], pytest.approx(case["mean"], rel=1e-6), case["unit"] or ""
        right = [options for options, result in found if (result.n, result.mean, result.unit) == expected]
        assert right and (not asked or case.get("a_question_is_also_right")), case["file"]
        (series,) = daq.import_file(path, store, name=case["file"], timezone="UTC", **right[0])
        times = np.concatenate([batch.time_ns for batch in series.chunks()])
        if "first_time" in case:
            assert times[0] == np.datetime64(case["first_time"], "ns").astype("int64")
        if "span_s" in case:
            assert (times[-1] - times[0]) / 1e9 == pytest.approx(case["span_s"])
