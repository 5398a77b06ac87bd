"""Shewhart charts: individuals and moving range, or mean with range or s (ISO 7870-2)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy import special

from daq.metrology.errors import MetrologyError
from daq.metrology.inspection import constants
from daq.metrology.inspection.options import MOST_FOR_RANGE, CapabilityOptions
from daq.metrology.inspection.parts import Measured
from daq.metrology.inspection.rules import Marks, false_alarm_rate, marked
from daq.metrology.plain import HIDDEN, Record
from daq.metrology.type_a.moments import Floats

MOST_SIGNALS = 10_000
_RANGE_UP_TO = 8
#: Neighbouring moving ranges share a part, so their mean varies this much more than that of independent ranges.
OVERLAP = 1.4478


@dataclass(frozen=True)
class Signal(Record):
    """`index` counts the chart's points from 0."""

    index: int
    rule: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Chart(Record):
    """Of the `signalled` points, `signals` lists the first. The first part has no moving range, and NaN for it."""

    kind: str
    centre: float
    lower: float
    upper: float
    rules: tuple[int, ...]
    false_alarm_rate: float
    signalled: int
    signals: tuple[Signal, ...]
    points: Floats = field(metadata=HIDDEN, repr=False)
    marks: Marks = field(metadata=HIDDEN, repr=False)


@dataclass(frozen=True, eq=False)
class Spreads:
    """Each point's range or s. For a normal process they have the mean `bias`·σ and the deviation `scatter`·σ."""

    kind: str
    size: int
    points: Floats
    bias: float
    scatter: float

    @classmethod
    def of(cls, groups: Floats, kind: str | None = None) -> "Spreads":
        """`groups` has a row for each subgroup."""
        size = groups.shape[1]
        if size == 1:
            if kind == "s":
                raise MetrologyError("Single parts have no s. Give --subgroup, or leave out --spread.")
            ranges = np.abs(np.diff(groups[:, 0], prepend=math.nan))
            return cls("moving-range", 2, ranges, constants.d2(2), constants.d3(2))
        if kind == "s" or (kind is None and size > _RANGE_UP_TO):
            c4 = constants.c4(size)
            return cls("s", size, (groups - groups[:, :1]).std(axis=1, ddof=1), c4, math.sqrt(1 - c4**2))
        if size > MOST_FOR_RANGE:
            raise MetrologyError(f"The range serves for subgroups of up to {MOST_FOR_RANGE}. Give --spread s.")
        return cls("range", size, np.ptp(groups, axis=1), constants.d2(size), constants.d3(size))

    @property
    def known(self) -> Floats:
        return self.points[1:] if self.kind == "moving-range" else self.points

    @property
    def variance(self) -> float:
        """What each point adds to the variance of their sum, in units of σ²."""
        return self.scatter**2 * (OVERLAP if self.kind == "moving-range" else 1)

    @property
    def dof(self) -> float:
        """Those of an s that is as uncertain as `sigma` is (Patnaik): u(σ)/σ = 1/√(2ν)."""
        return max(self.known.size * self.bias**2 / (2 * self.variance), 1.0)

    def sigma(self, first: int | None = None) -> float:
        return float(np.nanmean(self.points[:first])) / self.bias

    def chart(self, sigma: float) -> Chart:
        low, high = max(self.bias - 3 * self.scatter, 0.0), self.bias + 3 * self.scatter
        if self.kind == "s":
            inside = special.chdtr(self.size - 1, (self.size - 1) * np.square([low, high]))
        else:
            inside = constants.range_cdf([low, high], self.size)
        beyond = (self.points > high * sigma) | ((self.points < low * sigma) & bool(self.sigma()))
        limits = (self.bias * sigma, low * sigma, high * sigma)
        return _chart(self.kind, self.points, limits, {1: beyond}, float(1 - inside[1] + inside[0]))


def subgroups(parts: Measured, size: int) -> Floats:
    """A row for each whole subgroup."""
    count, rest = divmod(parts.values.size, size)
    if count < 2:
        raise MetrologyError(
            f"A chart needs at least {2 * size} parts, and there are {parts.values.size}. Measure more"
            + ", or give a smaller --subgroup" * (size > 1)
            + "."
        )
    if rest:
        parts.cautions.add("incomplete-subgroup", count=rest, size=size)
    return parts.values[: count * size].reshape(count, size)


def charts_of(groups: Floats, spreads: Spreads, parts: Measured, asked: CapabilityOptions) -> tuple[Chart, Chart]:
    """The charts of the level and of the spread."""
    count, size = groups.shape
    if (asked.baseline or 0) > count:
        raise MetrologyError(f"--baseline is {asked.baseline}, and the chart has {count} points. Give a smaller one.")
    sigma = max(spreads.sigma(asked.baseline), parts.least_std)
    rules = [int(rule) for rule in asked.rules.split(",")]
    return level_chart(groups, sigma, rules, (parts.step or 0) / size, asked.baseline), spreads.chart(sigma)


def level_chart(groups: Floats, sigma: float, rules: Sequence[int], step: float = 0, first: int | None = None) -> Chart:
    """`step` is the least by which two points can differ, and the `first` points set the centre."""
    origin, size = float(groups[0, 0]), groups.shape[1]
    offsets = (groups - origin).mean(axis=1)
    middle, deviation = float(offsets[:first].mean()), sigma / math.sqrt(size)
    if deviation:
        z = np.round((offsets - middle) / deviation, 9)  # equal means stay equal, in whatever order they were summed
        marks = {rule: marked(rule, z, step / deviation / 2) for rule in rules}
    else:
        marks = {rule: (offsets != middle) & (rule == 1) for rule in rules}
    centre = origin + middle
    limits = (centre, centre - 3 * deviation, centre + 3 * deviation)
    kind, points = ("individuals", groups[:, 0]) if size == 1 else ("mean", origin + offsets)
    return _chart(kind, points, limits, marks, false_alarm_rate(rules))


def _chart(
    kind: str, points: Floats, limits: tuple[float, float, float], marks: dict[int, Marks], rate: float
) -> Chart:
    table, rules = np.array(list(marks.values())), tuple(marks)
    any_rule: Marks = np.logical_or.reduce(table)
    first: NDArray[np.intp] = np.flatnonzero(any_rule)[:MOST_SIGNALS]
    places = np.argwhere(table[:, first].T)[:MOST_SIGNALS].tolist()
    return Chart(
        kind=kind,
        centre=limits[0],
        lower=limits[1],
        upper=limits[2],
        rules=rules,
        false_alarm_rate=rate,
        signalled=int(np.count_nonzero(any_rule)),
        signals=tuple(Signal(int(first[point]), rules[rule]) for point, rule in places),
        points=points,
        marks=any_rule,
    )
