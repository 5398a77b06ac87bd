"""Several series in one table, told apart by a column of labels."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from statistics import median

import numpy as np
from numpy.typing import NDArray

from daq.files.account import quoted
from daq.files.chunk import Chunk
from daq.files.layout.columns import Column, Role
from daq.files.limits import MAX_GROUPS
from daq.files.question import Choice, Question
from daq.files.readings.data_rows import Parsed
from daq.files.table.cells import rough_value, stands_apart
from daq.files.vocabulary import UNIT, unit_named
from daq.metrology.inputs.units import printable
from daq_drivers.errors import InputError

_SOURCES = {"channel", "ch", "sensor", "quantity", "parameter", "variable", "signal", "topic", "field", "metric"}


class Groups:
    """A label that is left empty continues the one above, as under a merged cell."""

    def __init__(self, column: Column) -> None:
        self._column = column
        self._numbers: dict[str, int] = {}
        self._labels: list[str] = []
        self._current: int | None = None

    def split(self, chunk: Chunk, parsed: Parsed) -> Iterator[Chunk]:
        cells = parsed.column(self._column.index)
        numbers: NDArray[np.int64] = np.fromiter(map(self._number, parsed.lines, cells), np.int64)
        for number in np.unique(numbers):
            own = numbers == number
            times, ranges = (None if whole is None else whole[own] for whole in (chunk.time_ns, chunk.range))
            yield Chunk(chunk.value[own], chunk.flags[own], times, ranges, self._labels[number])

    def _number(self, line: int, label: str) -> int:
        if label:
            self._current = self._numbers.get(label)
            if self._current is None:
                self._current = self._add(label)
        if self._current is None:
            raise InputError(f"line {line} has no label in column {self._column}. Fill it in, or check --group-by.")
        return self._current

    def _add(self, label: str) -> int:
        if len(self._numbers) >= MAX_GROUPS:
            raise InputError(f"column {self._column} has more than the limit of {MAX_GROUPS} labels. Check --group-by.")
        shown = printable(unicodedata.normalize("NFC", re.sub(r"^'(?=[-+=@])", "", label)))
        if shown not in self._labels:
            self._labels.append(shown)
        self._numbers[label] = self._labels.index(shown)
        return self._numbers[label]


def pool_or_divide(why: str, labels: Column) -> Question:
    number = str(labels.index + 1)
    return Question(
        f"{why}. Give --group-by {number} for a series of each, or --group-by none to pool them.",
        [Choice("group_by", number, "a series for each"), Choice("group_by", "none", "one series of all")],
    )


def pooling_doubt(column: Column, columns: list[Column]) -> str | None:
    """A warning if some column's labels divide the readings into levels far apart. Channels are asked about."""
    values = list(map(rough_value, column.cells))
    for other in columns:
        if other.role not in (Role.TEXT, Role.INDEX) or _holds_units(other):
            continue
        levels = defaultdict(list)
        for label, value in zip(other.cells, values, strict=True):
            if label and value is not None and abs(value) < 1e37:
                levels[label].append(value)
        repeated = sorted((median(own), label) for label, own in levels.items() if len(own) > 1)
        if len(repeated) < max(2, len(levels) / 2):
            continue
        (low, first), (high, last) = repeated[0], repeated[-1]
        if stands_apart(low, levels[last]) and stands_apart(high, levels[first]):
            apart = f"readings for {quoted(first)} and {quoted(last)} in column {other} are far apart"
            if other.words & _SOURCES:
                raise pool_or_divide(f"the {apart}", other)
            return (
                f"The {apart}, but were read as one series. "
                f"If they are different things, give --group-by {other.index + 1}."
            )
    return None


def _holds_units(column: Column) -> bool:
    """Under autorange, 998 mV stands beside 1.002 V. Lots A and B are no units."""
    labels = list(filter(None, column.cells[:20]))
    return bool(column.words & UNIT) or 4 * sum(bool(unit_named(label)) for label in labels) > 3 * len(labels)
