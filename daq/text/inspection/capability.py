"""A process's capability and its charts in words."""

import math
from collections import defaultdict

from daq.metrology.inspection.capability import Indices
from daq.metrology.inspection.charts import Chart
from daq.metrology.result.rounding import spread_text
from daq.text.inspection.layout import Findings, Table, counted, index_text, level_text, limits_text
from daq.text.result.wording import figure, percent

CHARTS = {
    "individuals": "Individuals",
    "mean": "Subgroup means",
    "moving-range": "Moving ranges",
    "range": "Subgroup ranges",
    "s": "Subgroup s",
}
RULES = {
    1: "beyond a control limit",
    2: "nine in a row on one side",
    3: "six in a row rising or falling",
    4: "fourteen in a row going up and down",
    5: "two of three beyond 2σ on one side",
    6: "four of five beyond 1σ on one side",
    7: "fifteen in a row within 1σ",
    8: "eight in a row beyond 1σ, on both sides",
}
_REASONS = {
    "no-scatter": "there is no Cpk to hold against {least}",
    "lost": "Cpk reaches {least}, but readings without a number may be parts far outside",
    "outside": "Cpk reaches {least}, but more parts lie outside than such a process would make",
    "not-steady": "Cpk reaches {least}, but the process is not steady and Ppk does not",
    "few-parts": "Cpk reaches {least}, but so few parts do not show that the process does",
}
_MOST_SPANS = 8


def findings(found: Indices) -> Findings:
    unit, spread = found.unit, max(found.std_within, found.parts.least_std)
    is_bounded = math.isfinite(found.lower) or math.isfinite(found.upper)
    lines = [
        f"mean {level_text(found.mean, spread, unit)}, from {figure(found.min, 10)} to {figure(found.max, 10)}",
        f"σ within {spread_text(found.std_within, unit)}, overall {spread_text(found.std_overall, unit)}",
    ]
    if is_bounded:
        outside = f"{found.outside:,} of {counted(found.n, 'part')} {'lies' if found.outside == 1 else 'lie'} outside"
        lines.insert(0, f"tolerance {limits_text(found.parts)}: {outside}{_expected(found.expected_ppm)}")
    else:
        lines.insert(0, f"{counted(found.n, 'part')}; give --tolerance for the indices")
    return Findings(
        kind="Process capability",
        parts=found.parts,
        answer=answer(found),
        verdict=found.verdict,
        grounds=_grounds(found),
        lines=lines,
        tables=[_indices(found)] if found.cpk is not None else [],
        notes={CHARTS[chart.kind]: chart_lines(found, chart) for chart in (found.chart, found.spread_chart)},
    )


def answer(found: Indices) -> str:
    indices = "" if found.cpk is None else f"Cpk {index_text(found.cpk)}, Ppk {index_text(found.ppk)}, "
    return indices + {True: "steady", False: "not steady", None: "too few points to call it steady"}[found.steady]


def chart_lines(found: Indices, chart: Chart) -> list[str]:
    spread = (chart.upper - chart.centre) / 3
    limits = f"limits {level_text(chart.lower, spread)} to {level_text(chart.upper, spread, found.unit)}"
    lines = [f"centre {level_text(chart.centre, spread, found.unit)}, {limits}"]
    lines[0] += f", from the first {found.baseline:,} points" if found.baseline else ""
    by_rule = defaultdict(list)
    for signal in chart.signals:
        by_rule[signal.rule].append(signal.index)
    lines += [f"rule {rule}, {RULES[rule]}: {_places(found, by_rule[rule])}" for rule in sorted(by_rule)]
    rules = f"rule{'s' * (len(chart.rules) > 1)} {', '.join(map(str, chart.rules))}"
    signals = f"{chart.signalled:,} of {chart.points.size:,} points" if chart.signalled else "no point"
    lines.append(f"{signals} marked by {rules}; chance alone marks about 1 in {1 / chart.false_alarm_rate:.0f}")
    if chart.signalled and found.steady:
        lines.append("look into these, though the run as a whole is within what chance explains")
    return lines


def point_name(found: Indices, index: int) -> str:
    """A part's own name, or else its number from 1."""
    return found.parts.labels[index] if found.parts.labels and found.subgroup == 1 else str(index + 1)


def _places(found: Indices, indices: list[int]) -> str:
    spans: list[list[int]] = []
    for index in indices:
        if spans and spans[-1][1] == index - 1:
            spans[-1][1] = index
        else:
            spans.append([index, index])
    named = (" to ".join(point_name(found, end) for end in dict.fromkeys(span)) for span in spans[:_MOST_SPANS])
    noun = ("part" if found.subgroup == 1 else "subgroup") + "s" * (len(indices) > 1)
    return f"{noun} {', '.join(named)}" + " and more" * (len(spans) > _MOST_SPANS)


def _expected(ppm: float | None) -> str:
    if ppm is None:
        return ""
    share = "under 1 ppm" if ppm < 1 else f"{figure(ppm, 2)} ppm" if ppm < 1000 else f"{figure(ppm / 1e4, 2)} %"
    return f"; a normal process like it makes {share}"


def _grounds(found: Indices) -> str:
    if found.min_cpk is None:
        return ""
    least, interval = f"{found.min_cpk:g}", found.intervals.cpk
    if found.reason:
        return _REASONS[found.reason].format(least=least)
    if found.verdict == "fail":
        return f"Cpk is below {least}"
    return f"Cpk reaches {least}" + ", though its interval goes lower" * bool(interval and interval[0] < found.min_cpk)


def _indices(found: Indices) -> Table:
    rows = []
    for name in ("cp", "cpk", "pp", "ppk"):
        if (value := getattr(found, name)) is not None:
            interval = " to ".join(f"{end:.2f}" for end in getattr(found.intervals, name) or ())
            rows.append((name.title(), index_text(value), interval or "-", "within" if name[0] == "c" else "overall"))
    return Table("Indices", ("index", "value", f"{percent(found.confidence)} interval", "from σ"), rows)
