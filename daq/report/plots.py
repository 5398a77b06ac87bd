"""The plots of one series, each drawn on the axes it is given."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullLocator

from daq.analysis.results import Result
from daq.metrology.type_a.moments import Floats
from daq.report.canvas import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, folded, nothing_to_draw
from daq.report.scales import count_scale, log_scale, run_scale, value_scale
from daq.report.study import Subject
from daq.report.trace import Trace
from daq.text.result.wording import amount, percent

_MOST_DOTTED = 300  # with more readings than this, their dots merge into the line
NO_READINGS = "No usable readings."


def quantity_of(subject: Subject) -> str:
    quantity = folded(subject.series.quantity, 26, 2) or "reading"
    return quantity[0].upper() + quantity[1:] + ", corrected" * bool(subject.result.options.correction)


def readings(axes: Axes, subject: Subject) -> None:
    """Against time, or against their numbers where the readings have no usable times."""
    _run(axes, subject, subject.by_time or subject.by_number)


def sequence(axes: Axes, subject: Subject) -> None:
    _run(axes, subject, subject.by_number)


def histogram(axes: Axes, subject: Subject) -> None:
    result, (edges, counts) = subject.result, subject.histogram
    if result.mean is None:
        return nothing_to_draw(axes, NO_READINGS)
    if result.min == result.max:
        low = high = result.mean
        axes.vlines(result.mean, 0, result.n, color=BLUE, lw=8, label="readings")
    else:
        low, high = edges[[0, -1]]
        axes.bar(edges[:-1], counts, np.diff(edges), align="edge", color=SKY, edgecolor=BLUE, lw=0.6, label="readings")
    if result.std and has_curve(subject):
        low, high = min(low, result.mean - 3 * result.std), max(high, result.mean + 3 * result.std)
        x = np.linspace(low, high, 200)
        density = np.exp(-0.5 * ((x - result.mean) / result.std) ** 2) / (result.std * math.sqrt(2 * math.pi))
        axes.plot(x, result.n * (edges[1] - edges[0]) * density, color=INK, label="normal curve")
    value_scale(axes.xaxis, quantity_of(subject), result.unit, (low, high), margin=0.02)
    count_scale(axes.yaxis, "Number of readings")
    axes.set_ylim(bottom=0)
    axes.xaxis.grid(False)
    return None


def has_curve(subject: Subject) -> bool:
    """Not where s is a small part of a bin, as with a flickering last digit: the curve would tower over the bars."""
    edges, _ = subject.histogram
    return bool(subject.result.std and subject.result.std > (edges[1] - edges[0]) / 4)


def allan(axes: Axes, subject: Subject) -> None:
    found = subject.result.stability.allan
    if found is None or not has_allan(subject.result):
        return nothing_to_draw(axes, "An Allan deviation needs eight readings or more, and not all equal.")
    factors, deviations = np.array(found.factors), np.array(found.deviations)
    factors, deviations = factors[deviations > 0], deviations[deviations > 0]
    white = deviations[0] / np.sqrt(factors / factors[0])
    taus = factors * (subject.interval or 1)
    axes.loglog(taus, deviations, "o-", color=BLUE, ms=3.5, label="readings", zorder=3)
    axes.plot(taus, white, "--", color=GREY, label="white noise")
    if found.best and found.best in factors:
        axes.plot(
            taus[factors == found.best],
            deviations[factors == found.best],
            "o",
            ms=9,
            mfc="none",
            color=RED,
            label="floor",
        )
    lowest = max(min(white[-1], deviations.min()), deviations.min() / 3)
    log_scale(axes.yaxis, "Allan deviation", subject.result.unit, lowest, deviations.max())
    if subject.interval:
        log_scale(axes.xaxis, "Averaging time", "s", taus[0], taus[-1], sparse=True)
        return None
    ticks = factors if factors[-1] <= 128 else 10 ** np.arange(int(math.log10(factors[-1])) + 1)
    axes.set_xticks(ticks[:: 1 + (factors[-1] >= 1e5)])
    axes.xaxis.set(major_formatter=FuncFormatter(lambda x, _: f"{x:.0f}"), minor_locator=NullLocator())
    axes.set_xlabel("Readings averaged")
    return None


def has_allan(result: Result) -> bool:
    found = result.stability.allan
    return found is not None and len(found.factors) > 1 and any(found.deviations)


def distribution(axes: Axes, subject: Subject) -> None:
    """The distribution function of the mean, which the composition method gives."""
    result, statement = subject.result, subject.result.result
    if not (statement and statement.composition and result.mean is not None):
        return nothing_to_draw(axes, NO_READINGS)
    shape = statement.composition
    axes.plot(shape.values, shape.probabilities, color=BLUE, lw=1.6, label="distribution function")
    interval = result.mean - statement.expanded, result.mean + statement.expanded
    axes.axvspan(*interval, color=SKY, alpha=0.4, lw=0, label=f"{percent(statement.confidence)} interval")
    axes.vlines([shape.lower, shape.upper], 0, 1, color=INK, ls=":", label="hard limits")
    value_scale(axes.xaxis, quantity_of(subject), result.unit, (shape.lower, shape.upper, *interval))
    axes.set(ylim=(-0.02, 1.02), ylabel="Cumulative probability")
    return None


def tolerance_limits(result: Result) -> list[float]:
    conformity = result.conformity
    return [limit for limit in (conformity.lower, conformity.upper) if math.isfinite(limit)] if conformity else []


def _run(axes: Axes, subject: Subject, trace: Trace | None) -> None:
    if trace is None:
        return nothing_to_draw(axes, "No readings in this window." if subject.series.n_total else "No readings.")
    place = run_scale(axes, trace)
    if subject.result.mean is None:
        axes.text(0.5, 0.5, NO_READINGS, ha="center", va="center", color=GREY, transform=axes.transAxes)
        axes.set(yticks=[])
    else:
        x, y = trace.line
        dots = np.count_nonzero(y == y) <= _MOST_DOTTED
        axes.plot(
            place(x), y, "o-", color=BLUE, lw=0.6, ms=2.8, markevery=None if dots else _alone(y), label="readings"
        )
        axes.axhline(subject.result.mean, color=INK, lw=0.9, label="mean")
        _frame(axes, subject, y)
        _mark_outliers(axes, subject.result, place(trace.outliers[0]), trace.outliers[1])
    edge = axes.get_xaxis_transform()
    for at, height, shape, colour, label in (
        (trace.overloads, 1, "s", PURPLE, "overload"),
        (trace.unused, 0, "d", GREY, "not used"),
    ):
        if at.size:
            heights = np.full(at.size, height)
            axes.plot(place(at), heights, shape, color=colour, ms=4, transform=edge, clip_on=False, label=label)
    if trace.alarms.size:
        axes.vlines(place(trace.alarms), 0, 1, color=RED, ls="-.", lw=1, transform=edge, label="alarm")
    if trace.gaps.size:
        spans = [(start, stop - start) for start, stop in place(trace.gaps)]
        axes.broken_barh(spans, (0, 1), fc="#fcefd0", ec=ORANGE, lw=0.8, transform=edge, zorder=1, label="gap")
    return None


def _alone(y: Floats) -> list[int]:
    """The points with a break on both sides, which a line does not show."""
    missing = np.isnan(np.r_[np.nan, y, np.nan])
    return [int(index) for index in np.flatnonzero(missing[:-2] & missing[2:])]


def _frame(axes: Axes, subject: Subject, y: Floats) -> None:
    """The readings fill the frame. Gross errors and tolerance limits widen it by no more than their span a side."""
    result = subject.result
    low, high = float(np.nanmin(y)), float(np.nanmax(y))
    reach = high - low or math.inf
    outliers, limits = (
        [value for value in values if low - reach <= value <= high + reach]
        for values in ((outlier.value for outlier in result.outliers), tolerance_limits(result))
    )
    value_scale(axes.yaxis, quantity_of(subject), result.unit, [low, high, *outliers, *limits])
    if limits:
        axes.hlines(limits, 0, 1, color=GREEN, ls="--", transform=axes.get_yaxis_transform(), label="tolerance")


def _mark_outliers(axes: Axes, result: Result, x: Floats, y: Floats) -> None:
    """Crosses; beyond the frame an arrowhead at its edge, with the value of the farthest."""
    low, high = axes.get_ylim()
    inside = (y >= low) & (y <= high)
    if inside.any():
        axes.plot(x[inside], y[inside], "x", color=RED, ms=5.5, mew=1.3, label="gross error")
    for beyond, edge, shape, downwards in ((y > high, high, "^", -1), (y < low, low, "v", 1)):
        if beyond.any():
            edges = np.full(beyond.sum(), edge)
            axes.plot(x[beyond], edges, shape, color=RED, ms=6, clip_on=False, label="gross error, off scale")
            farthest = np.abs(y[beyond] - edge).argmax()
            side = 1 if x[beyond][farthest] < np.mean(axes.get_xlim()) else -1
            axes.annotate(
                amount(result, y[beyond][farthest], 10),
                (x[beyond][farthest], edge),
                (6 * side, 5 * downwards),
                textcoords="offset points",
                ha="left" if side > 0 else "right",
                va="center",
                color=RED,
                size=7.5,
                bbox={"fc": "white", "ec": "none", "pad": 0.5, "alpha": 0.85},
            )
