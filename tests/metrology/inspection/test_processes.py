"""Charts and indices of processes whose truth is known."""

import numpy as np
import pytest

import daq
from daq.metrology.inspection.rules import false_alarm_rate, marked


def codes(found):
    return {caution.code for caution in found.warnings}


def normal(n, seed=1):
    return np.random.default_rng(seed).normal(size=n)


@pytest.mark.parametrize(
    ("rule", "pattern"),
    [
        (1, [3.01]),
        (2, [0.5] * 9),
        (3, [-0.5, -0.4, 0, 0.1, 0.2, 0.3]),
        (4, [0.5, -0.5] * 7),
        (5, [2.1, 0, 2.1]),
        (6, [1.1, 1.1, -0.2, 1.1, 1.1]),
        (7, [0.9] * 15),
        (8, [1.1] * 7 + [-1.1]),
    ],
)
@pytest.mark.parametrize("side", [1, -1])
def test_each_rule_marks_the_point_that_completes_its_pattern(rule, pattern, side):
    assert np.flatnonzero(marked(rule, side * np.array(pattern))).tolist() == [len(pattern) - 1]


@pytest.mark.parametrize("rule", range(1, 9))
def test_a_rule_marks_noise_as_often_as_is_stated(rule):
    assert marked(rule, normal(1_000_000)).mean() == pytest.approx(
        false_alarm_rate([rule]), rel=0.3 if rule == 8 else 0.1
    )


@pytest.mark.parametrize("asked", [{}, {"subgroup": 5}, {"subgroup": 10}])
def test_charts_state_their_false_alarms(asked):
    found = daq.capability(normal(300_000), **asked)
    for chart in (found.chart, found.spread_chart):
        assert chart.signalled / chart.points.size == pytest.approx(chart.false_alarm_rate, rel=0.2)


@pytest.mark.parametrize("subgroup", [1, 5])
def test_a_steady_process_is_called_so_and_its_intervals_hold(subgroup):
    runs = [daq.capability(normal(100, seed), tolerance="-4..5", subgroup=subgroup) for seed in range(600)]
    assert np.mean([run.steady for run in runs]) > 0.94
    for name, truth in {"cp": 1.5, "cpk": 4 / 3, "pp": 1.5, "ppk": 4 / 3}.items():
        intervals = np.array([getattr(run.intervals, name) for run in runs])
        assert np.mean((intervals[:, 0] < truth) & (truth < intervals[:, 1])) == pytest.approx(0.95, abs=0.025), name


@pytest.mark.parametrize("subgroup", [1, 4])
@pytest.mark.parametrize(
    ("spoil", "what"),
    [
        (lambda x, at: x + 1.5 * (at >= 60), "level"),
        (lambda x, at: x + at / 40, "level"),
        (lambda x, at: x + 9 * (at == 70), "point"),
        (lambda x, at: x * (1 + 2 * (at >= 60)), None),
    ],
)
def test_a_spoilt_process_is_not_steady(spoil, what, subgroup):
    found = daq.capability(spoil(normal(120), np.arange(120)), subgroup=subgroup)
    assert "not-steady" in codes(found)
    assert what in (None, found.unsteady)


def test_among_few_parts_a_wild_one_does_not_hide_itself():
    few = [12.01, 12.02, 12.0, 12.01, 12.0, 12.01, 11.99, 12.01, 12.0, 12.01]
    assert daq.capability(few).steady is None
    assert daq.capability([*few[:5], 12.2, *few[5:]]).unsteady == "point"


def test_no_part_is_a_gross_error():
    found = daq.capability(np.append(normal(999), 6.5), tolerance="-6..6", min_cpk=1.67)
    assert (found.n, found.outside, found.max) == (1000, 1, 6.5)
    assert found.cpk > 1.67
    assert (found.verdict, found.reason) == ("undecided", "outside")


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        (normal(200) + np.linspace(-4, 4, 200), "not-steady"),
        ([-1, 1, 0, 0.5], "few-parts"),
        ([*normal(60), np.inf], "lost"),
    ],
)
def test_a_high_cpk_alone_is_no_pass(values, reason):
    found = daq.capability(values, tolerance="-8..8", min_cpk=1.5)
    assert found.cpk > 1.5
    assert (found.verdict, found.reason) == ("undecided", reason)


def test_warnings():
    assert not codes(daq.capability(normal(100), tolerance="-9..9"))
    assert "not-normal" in codes(daq.capability(np.exp(normal(200)), tolerance="..30"))
    assert codes(daq.capability(normal(20), tolerance="-9..9")) == {"few-parts"}
    assert "coarse" in codes(daq.capability(np.round(normal(100) * 0.7), tolerance="-90..90"))
    assert "incomplete-subgroup" in codes(daq.capability(normal(103), subgroup=5))


def test_equal_readings_give_no_infinite_index():
    same = [12.01] * 60
    unknown = daq.capability(same, tolerance="12±0.1", min_cpk=1.33)
    assert (unknown.cp, unknown.cpk, unknown.ppk, unknown.std_overall, unknown.verdict) == (
        None,
        None,
        None,
        0,
        "undecided",
    )
    known = daq.capability(same, tolerance="12±0.1", resolution=0.01, rules="1,2,3,4")
    assert known.cp == pytest.approx(0.2 / (6 * 0.01 / 12**0.5))
    assert (known.intervals.cp, known.chart.signals, codes(known)) == (None, (), {"hidden-scatter"})

    asked = {"reference": 12.01, "tolerance": "12±0.1"}
    assert (daq.study(same, **asked).cg, daq.study(same, **asked).verdict) == (None, "undecided")
    assert daq.study(same, resolution=0.01, **asked).cg == pytest.approx(0.04 / (6 * 0.01 / 12**0.5))
    assert daq.study(same, resolution=0.02, **asked).reason == "coarse"
    flawless = np.broadcast_to(np.round(12 + 0.03 * normal(10), 2)[:, None, None], (10, 3, 3))
    assert daq.study(flawless, tolerance="12±0.1").variances.grr == pytest.approx(0.01**2 / 12)
    nothing = daq.study(np.full((10, 3, 3), 12.01), tolerance="12±0.1")
    assert (nothing.ndc, nothing.percent_grr, nothing.verdict, nothing.term) == (None, None, "undecided", None)
    for found in (unknown, known, nothing):
        assert "inf" not in str(found)


def test_variance_components_find_the_truth():
    rng = np.random.default_rng(3)
    effects = {(60, 1, 1): 5, (1, 60, 1): 2, (60, 60, 1): 0.7, (60, 60, 2): 1}
    part, operator, interaction, error = (rng.normal(0, size, shape) for shape, size in effects.items())
    found = daq.study(1e6 + part + operator + interaction + error)
    assert not found.pooled
    ours = found.variances
    assert [ours.part, ours.operator] == pytest.approx([part.var(ddof=1), operator.var(ddof=1)], rel=0.03)
    assert [ours.interaction, ours.repeatability] == pytest.approx([0.49, 1], rel=0.15)


def test_a_slip_is_named_and_kept():
    values = normal(90).reshape(10, 3, 3)
    values[6, 1, 0] += 10
    found = daq.study(values)
    assert found.n == 90
    assert any("part '7' by '2'" in caution.message for caution in found.warnings)
