"""The plots of a process and of a gauge study."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from daq.metrology.checks.quantisation import histogram
from daq.metrology.inspection.capability import Indices
from daq.metrology.inspection.charts import Chart, Spreads, level_chart
from daq.metrology.inspection.crossed import BAD, GOOD, Crossed
from daq.metrology.inspection.type_1 import Type1
from daq.metrology.type_a.moments import Floats
from daq.report.canvas import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, folded, nothing_to_draw
from daq.report.scales import count_scale, value_scale
from daq.text.inspection.capability import CHARTS
from daq.text.inspection.study import components

_COLUMNS = 700
_COLOURS, _MARKERS = (BLUE, ORANGE, GREEN, PURPLE, INK), "osD^v<>"


def process(figure: Figure, found: Indices, narrow: bool) -> None:
    level, spread, shape = figure.subplots(3, height_ratios=(3, 2, 2.6))
    for axes, chart in ((level, found.chart), (spread, found.spread_chart)):
        _control_chart(axes, chart, found.unit)
        count_scale(axes.xaxis, "Part, in order" if found.subgroup == 1 else "Subgroup", 4 if narrow else 8)
    _histogram(shape, found)


def standard(figure: Figure, found: Type1, narrow: bool) -> None:
    axes, values = figure.add_subplot(), found.parts.values
    room = found.share * (found.upper - found.lower) / 2
    _line(axes, values)
    axes.axhline(found.reference, color=INK, lw=0.9, label="standard")
    axes.axhline(found.mean, color=GREEN, ls=":", label="mean")
    _limits(axes, (found.reference - room, found.reference + room), f"± {found.share / 2:g}·T")
    value_scale(
        axes.yaxis, "Reading", found.unit, (values.min(), values.max(), found.reference - room, found.reference + room)
    )
    count_scale(axes.xaxis, "Reading, in order", 4 if narrow else 8)


def gauge(figure: Figure, found: Crossed, narrow: bool) -> None:
    """The six usual panels."""
    bars, by_part, ranges, by_operator, means, interaction = figure.subplots(*((6, 1) if narrow else (3, 2))).flat
    values, unit = found.design.values, found.unit
    p, o, r = values.shape
    _components(bars, found)
    for axes, title, names, rows in (
        (by_part, "Readings by part", found.part_names, values.reshape(p, -1)),
        (by_operator, "Readings by operator", found.operator_names, values.swapaxes(0, 1).reshape(o, -1)),
    ):
        axes.plot(np.arange(len(rows)), rows, "o", color=SKY, ms=3)
        axes.plot(rows.mean(axis=1), "D-", color=BLUE, ms=3.5)
        _named(axes, title, np.arange(len(rows), dtype=float), names)
        value_scale(axes.yaxis, "Reading", unit, (values.min(), values.max()))
    cells = values.swapaxes(0, 1).reshape(o * p, r)
    spreads = Spreads.of(cells)
    sigma = max(spreads.sigma(), found.parts.least_std)
    for axes, chart in ((ranges, spreads.chart(sigma)), (means, level_chart(cells, sigma, [1]))):
        for place, points in enumerate(chart.points.reshape(o, p)):
            axes.plot(place * p + np.arange(p), points, "o-", color=BLUE, ms=2.5, lw=0.8)
        axes.axhline(chart.centre, color=GREY, lw=0.8)
        _limits(axes, (chart.lower, chart.upper), "control limits")
        quantity = {"s": "s"}.get(chart.kind, chart.kind.title())
        _named(axes, f"{quantity} of each part, by operator", (np.arange(o) + 0.5) * p - 0.5, found.operator_names)
        axes.set_xlim(-1, o * p)
        value_scale(axes.yaxis, quantity, unit, (chart.points.min(), chart.points.max(), chart.lower, chart.upper))
    for place, name in enumerate(found.operator_names):
        style = {"color": _COLOURS[place % len(_COLOURS)], "marker": _MARKERS[place % len(_MARKERS)], "ms": 3}
        label = f"operator {folded(name, 16, 1)}" if place < len(_MARKERS) else None
        interaction.plot(values[:, place].mean(axis=1), label=label, **style)
    _named(interaction, "Part by operator", np.arange(p, dtype=float), found.part_names)
    value_scale(interaction.yaxis, "Mean", unit, (values.min(), values.max()))


def _control_chart(axes: Axes, chart: Chart, unit: str) -> None:
    shown = _line(axes, chart.points)
    marked = shown[chart.marks[shown]]
    if marked.size:
        size = 6 if marked.size < 100 else 2.5
        axes.plot(marked + 1, chart.points[marked], "s", color=RED, mfc="none", ms=size, label="signal")
    axes.axhline(chart.centre, color=GREY, lw=0.8)
    _limits(axes, (chart.lower, chart.upper), "control limits")
    extent = (np.nanmin(chart.points), np.nanmax(chart.points), chart.lower, chart.upper)
    value_scale(axes.yaxis, CHARTS[chart.kind], unit, extent, 0.08)


def _line(axes: Axes, points: Floats) -> np.typing.NDArray[np.intp]:
    """Of many points, the lowest and the highest of each run of them, so that no spike is lost."""
    length = -(-points.size // _COLUMNS)
    runs = np.pad(np.nan_to_num(points, nan=points[1]), (0, -points.size % length), "edge").reshape(-1, length)
    shown: np.typing.NDArray[np.intp] = np.unique([runs.argmin(1), runs.argmax(1)] + length * np.arange(len(runs)))
    axes.plot(shown + 1, points[shown], "o-" if points.size <= 200 else "-", color=BLUE, ms=2.8, lw=0.7)
    return shown


def _limits(axes: Axes, limits: tuple[float, float], label: str) -> None:
    for limit in limits:
        axes.axhline(limit, color=ORANGE, ls="--", label=label)


def _histogram(axes: Axes, found: Indices) -> None:
    edges, counts = histogram(found.parts.values, found.resolution)
    axes.bar(edges[:-1], counts, np.diff(edges), align="edge", color=SKY, edgecolor=BLUE, lw=0.4)
    extent = [edges[0], edges[-1]]
    for std, style, label in ((found.std_within, "-", "normal, σ within"), (found.std_overall, ":", "σ overall")):
        if std > found.parts.least_std:
            z = np.linspace(-3.5, 3.5, 101)
            heights = found.n * (edges[1] - edges[0]) * np.exp(-(z**2) / 2) / (std * math.sqrt(2 * math.pi))
            axes.plot(found.mean + z * std, heights, style, color=INK, lw=0.9, label=label)
            extent += [found.mean - 3.5 * std, found.mean + 3.5 * std]
    for limit in filter(math.isfinite, (found.lower, found.upper)):
        axes.axvline(limit, color=RED, lw=1.4, label="tolerance")
        extent.append(limit)
    axes.set_ylim(0, 1.35 * counts.max())
    value_scale(axes.xaxis, "Value", found.unit, extent, 0.03)
    count_scale(axes.yaxis, "Parts", 4)


def _components(axes: Axes, found: Crossed) -> None:
    if not found.u:
        nothing_to_draw(axes, "No scatter shows.")
        return
    named = components(found)
    deviations, places = np.sqrt(list(named.values())), np.arange(len(named))
    axes.barh(places - 0.19, 100 * deviations / math.sqrt(found.variances.total), 0.38, color=BLUE, label="% variation")
    if found.percent_tolerance is not None:
        shares = found.percent_tolerance * deviations / found.u
        axes.barh(places + 0.19, shares, 0.38, color=SKY, edgecolor=BLUE, lw=0.4, label="% tolerance")
    for limit in (GOOD, BAD):
        axes.axvline(limit, color=GREY, ls=":", lw=0.9)
    axes.set_yticks(places, list(named))
    axes.invert_yaxis()
    axes.set_title("Variation (%)")


def _named(axes: Axes, title: str, places: Floats, names: Sequence[str]) -> None:
    every = -(-len(names) // 12)
    labels = [folded(name, 12, 1) for name in names[::every]]
    axes.set_xticks(places[::every], labels, rotation=60 if sum(map(len, labels)) > 28 else 0)
    axes.set_xlim(-0.5, places[-1] + 0.5)
    axes.set_title(title)
