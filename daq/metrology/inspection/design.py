"""Sorts a crossed study's readings by part and operator, and says what it lacks."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from daq.metrology.errors import MetrologyError
from daq.metrology.type_a.moments import Floats

_MOST_CELLS = 10_000
_MOST_NAMED = 12


@dataclass(frozen=True, eq=False)
class Design:
    """`values[part, operator, trial]`."""

    parts: list[str]
    operators: list[str]
    values: Floats


def balanced(values: Floats, parts: Sequence[str], operators: Sequence[str]) -> Design:
    """Each value has its part and operator. NaN stands for a reading that was meant to be there."""
    rows, columns = _in_order(parts), _in_order(operators)
    if len(rows) < 2:
        raise MetrologyError("A crossed study needs several parts. Measure about ten, or give --reference for type 1.")
    if len(rows) * len(columns) > _MOST_CELLS:
        raise MetrologyError(
            f"There are {len(rows):,} parts and {len(columns):,} operators. Check --part and --operator."
        )
    cells: defaultdict[tuple[str, str], list[float]] = defaultdict(list)
    for value, part, operator in zip(values.tolist(), parts, operators, strict=True):
        if math.isfinite(value):
            cells[part, operator].append(value)
    usual = Counter(map(len, cells.values()))
    trials = max(max(usual, key=lambda count: (usual[count], count), default=0), 2)
    counts = {(part, operator): len(cells[part, operator]) for operator in columns for part in rows}
    if set(counts.values()) == {1}:
        raise MetrologyError("Each operator measured each part once, which shows no repeatability. Measure all again.")
    if wrong := [_remedy(*cell, count, trials) for cell, count in counts.items() if count != trials]:
        more = [f"and {len(wrong) - _MOST_NAMED:,} more"] if wrong[_MOST_NAMED:] else []
        lead = f"The study is unbalanced: each operator must measure each part {trials} times."
        raise MetrologyError("\n  ".join([lead, *wrong[:_MOST_NAMED], *more]))
    return Design(rows, columns, np.array([[cells[part, operator] for operator in columns] for part in rows]))


def _remedy(part: str, operator: str, count: int, trials: int) -> str:
    todo = f"measure {trials - count} more" if count < trials else f"withdraw or remove {count - trials}"
    return f"part {part!r}, operator {operator!r}: {count or 'no'} reading{'s' * (count != 1)}; {todo}"


def _in_order(labels: Iterable[str]) -> list[str]:
    """Part 2 comes before part 10, in whatever order they were measured."""
    return sorted(set(labels), key=lambda label: (re.sub(r"\d+", lambda digits: digits[0].zfill(20), label), label))
