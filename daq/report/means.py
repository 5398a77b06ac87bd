"""Means with their intervals, a row for each series."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.axes import Axes

from daq.analysis.results import Result
from daq.metrology.inputs.units import conversion_factor
from daq.metrology.result.convolution import student_factor
from daq.report.canvas import BLUE, GREEN, INK, folded
from daq.report.plots import quantity_of, tolerance_limits
from daq.report.scales import value_scale
from daq.report.study import Group

MOST_ROOMY = 10  # more rows than this stand closer, with one line for a name
_REACH_FOR_TOLERANCE = 25  # in spans of the intervals, which farther limits would shrink to dots


class Row(NamedTuple):
    """In the group's unit. `expanded` is the result's half-width, and `scatter` that of type A alone."""

    name: str
    mean: float
    expanded: float
    scatter: float
    combined: bool = False


def rows_of(group: Group) -> list[Row]:
    unit, rows = group.subjects[0].result.unit, []
    for subject in group.subjects:
        result, factor = subject.result, conversion_factor(subject.result.unit, unit)
        mean, expanded = result.mean or 0.0, result.result.expanded if result.result else 0.0
        rows.append(Row(subject.series.name, factor * mean, factor * expanded, factor * _scatter(result)))
    if combined := group.comparison and group.comparison.combined:
        scatter = (combined.type_a.u or 0.0) * student_factor(combined.confidence, combined.type_a.dof or math.inf)
        rows.append(Row("combined", combined.mean, combined.expanded, scatter, combined=True))
    return rows


def scatter_is_hidden(rows: Sequence[Row]) -> bool:
    """Whether type B so widens the intervals that the means need a second, closer look."""
    means = [row.mean for row in rows]
    close = max(means) - min(means) + 2 * max(row.scatter for row in rows)
    return len(rows) > 1 and 0 < close < 0.5 * max(row.expanded for row in rows)


def means(axes: Axes, group: Group, *, scatter_only: bool = False, name_width: int = 28) -> None:
    """Thin bars for the results, and thick ones for the scatter alone, which is what the tests of the means weigh."""
    rows, first = rows_of(group), group.subjects[0]
    ends = []
    for place, row in enumerate(rows):
        colour = INK if row.combined else BLUE
        if row.expanded and not scatter_only:
            bar = [row.mean - row.expanded, row.mean + row.expanded]
            axes.plot(bar, [place] * 2, "|-", color=colour, ms=7, label="mean ± expanded uncertainty")
            ends += bar
        bar = [row.mean - row.scatter, row.mean + row.scatter]
        if row.scatter and len(rows) > 1:
            axes.plot(bar, [place] * 2, color=colour, lw=5, alpha=0.45, solid_capstyle="butt", label="type A alone")
        axes.plot(row.mean, place, "D" if row.combined else "o", color=colour, ms=4.5)
        # Not a tick's label, which Matplotlib would write anew after its characters were made drawable.
        name = folded(row.name, name_width, 1 if len(rows) > MOST_ROOMY else 2)
        axes.annotate(name, (0, place), (-5, 0), axes.get_yaxis_transform(), "offset points", ha="right", va="center")
        if row.combined:
            axes.axvline(row.mean, color=INK, lw=0.7, ls=":")
        ends += bar
    if not scatter_only:
        ends += _draw_tolerances(axes, group, min(ends), max(ends))
    quantities = {quantity_of(subject) for subject in group.subjects}
    value_scale(axes.xaxis, quantities.pop() if len(quantities) == 1 else "Mean", first.result.unit, ends)
    axes.set_yticks(range(len(rows)), [""] * len(rows))
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)


def _scatter(result: Result) -> float:
    """The half-width at the result's probability if type A were all."""
    confidence = result.result.confidence if result.result else result.options.confidence
    return (result.type_a.u or 0.0) * student_factor(confidence, result.type_a.dof or math.inf)


def _draw_tolerances(axes: Axes, group: Group, low: float, high: float) -> list[float]:
    """Each series' own limits, in its row. Returns those drawn."""
    reach = _REACH_FOR_TOLERANCE * (high - low) if len(group.subjects) > 1 else math.inf
    drawn = [
        (limit * conversion_factor(subject.result.unit, group.subjects[0].result.unit), place)
        for place, subject in enumerate(group.subjects)
        for limit in tolerance_limits(subject.result)
    ]
    drawn = [(limit, place) for limit, place in drawn if low - reach <= limit <= high + reach]
    for limit, place in drawn:
        axes.plot([limit] * 2, [place - 0.5, place + 0.5], "--", color=GREEN, lw=1.4, label="tolerance")
    return [limit for limit, _ in drawn]
