"""The readings as an error limit sees them: magnitudes as indicated, grouped by the range they were taken on."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from daq.metrology.checks.quantisation import display_step
from daq.metrology.inputs.options import Options
from daq.metrology.inputs.sample import Resolutions
from daq.metrology.inputs.table import StoredTable, Table
from daq.metrology.inputs.units import normalise_unit
from daq.metrology.remarks import Cautions, Remark, remark
from daq.metrology.type_a.moments import LONG, Floats, pieces

_PICKED = 100_000


@dataclass(frozen=True, eq=False)
class Group:
    """`n` readings on one range. Where the readings are not at hand, their mean magnitude stands for all of them."""

    range: float | None
    magnitudes: Floats
    n: int


@dataclass(frozen=True)
class Setting:
    """What is known about a series besides its values. `grid` is the step that the readings themselves lie on."""

    options: Options
    unit: str
    table: Table | None = None
    resolutions: Resolutions | None = None
    grid: float | None = None
    cautions: Cautions = field(default_factory=Cautions)

    @classmethod
    def checked(
        cls,
        options: Options,
        unit: str,
        table: StoredTable | None = None,
        resolutions: Resolutions | None = None,
        grid: float | None = None,
        notices: Sequence[tuple[str, str]] = (),
    ) -> "Setting":
        """Raises where the options do not fit the unit. The warnings start with the caller's `notices`."""
        options.check(unit, table)
        told = Cautions(remark(code, told=message) for code, message in notices)
        return cls(options, normalise_unit(unit), Table.read(table) if table else None, resolutions, grid, told)

    def resolution(self, range_: float | None) -> float | None:
        """The display step on a range, as the user or else the driver gave it."""
        known = self.resolutions or {}
        on_range = (step for key, step in known.items() if key and range_ and same_range(key, range_))
        return self.options.resolution or next(on_range, None) or known.get(None)


class Sum(NamedTuple):
    """A limit's addends. A product is (coefficient, base, whether the coefficient is written as a percentage)."""

    products: Sequence[tuple[float, float, bool]]
    absolute: float


@dataclass(frozen=True, eq=False)
class Limits:
    """The error limit of each magnitude of each group, NaN where unknown, and where it comes from."""

    name: str
    by_group: Sequence[Floats]
    source: str
    distribution: str | None = None
    verified: bool | None = None
    working: Sequence[Remark] = ()

    def mean(self, groups: Sequence[Group]) -> float:
        """An instrument's error is shared by its readings, so the mean's limit is the mean of theirs."""
        n = sum(group.n for group in groups)
        means = (float(x[0] + (x - x[0]).mean()) for x in self.by_group)  # exact where they are all equal
        return sum(mean * (group.n / n) for mean, group in zip(means, groups, strict=True))


def evident_step(values: Floats) -> float | None:
    """The step that readings lie on. Equal readings show none: 4.7 may have been displayed as 4.7000."""
    return display_step(values) if values.size and values.min() < values.max() else None


def same_range(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=1e-6)


def by_range(ranges: Floats | None) -> Iterator[tuple[float | None, slice | NDArray[np.bool_]]]:
    """Each range used, None for unknown, with the index of its readings. There is at least one reading."""
    if ranges is None or (math.isnan(ranges[0]) and np.isnan(ranges).all()):
        yield None, slice(None)
        return
    first = float(ranges[0])
    if 0 < first < math.inf and (ranges == first).all():
        yield first, slice(None)
        return
    known = np.where((ranges > 0) & (ranges < math.inf), ranges, 0.0)
    changes = known[1:][known[1:] != known[:-1]]
    for range_ in np.unique(np.append(changes, known[0])):
        yield float(range_) or None, known == range_


def group_by_range(values: Floats, ranges: Floats | None, default: float | None) -> list[Group]:
    """`default` serves for readings whose own range is unknown."""
    if values.size > LONG:
        return _of_long_series(values, ranges, default)
    magnitudes = ((range_, np.abs(values[index])) for range_, index in by_range(ranges))
    return [Group(range_ or default, x, x.size) for range_, x in magnitudes]


def _of_long_series(values: Floats, ranges: Floats | None, default: float | None) -> list[Group]:
    """Evenly picked magnitudes and both extremes stand for a range's, moved so that their mean is the true one."""
    stride, parts = values.size // _PICKED, defaultdict(list)
    for piece in pieces(values.size):
        for range_, index in by_range(None if ranges is None else ranges[piece]):
            x = np.abs(values[piece][index])
            parts[range_].append((x.size, x.sum(), x.min(), x.max(), x[::stride].copy()))
    groups = []
    for range_, found in parts.items():
        counts, totals, lows, highs, picks = zip(*found, strict=True)
        n, low, high, picked = sum(counts), min(lows), max(highs), np.concatenate(picks)
        lack = math.fsum(totals) / n * (picked.size + 2) - low - high - picked.sum()
        groups.append(
            Group(range_ or default, np.append(np.clip(picked + lack / picked.size, low, high), [low, high]), n)
        )
    return groups


def linear_limit(
    x: Floats, of_reading: float, products: Sequence[tuple[float, float | None, bool]], absolute: float
) -> tuple[Floats, Sum]:
    """of_reading·x + Σ coefficient·base + absolute, and its addends. An unknown base gives NaN."""
    used = [(c, math.nan if base is None else base, percent) for c, base, percent in products if c]
    fixed = sum(c * base for c, base, _ in used) + absolute
    shown = [(of_reading, float(x.mean()), True), *used] if of_reading else used
    return of_reading * x + fixed, Sum(tuple(shown), absolute)
