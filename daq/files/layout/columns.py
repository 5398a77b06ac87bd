"""What each column is for, and which one holds the readings."""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from itertools import pairwise

from daq.files import vocabulary
from daq.files.account import listed, quoted
from daq.files.layout.start import Layout
from daq.files.table.cells import Kind, cell_at, kind_of, rough_value
from daq.files.vocabulary import plain
from daq_drivers.errors import InputError

_PARTS_OF_A_CLOCK = {"fractional", "seconds"}


class Role(Enum):
    TEXT = "text"
    INDEX = "an index"
    TIME = "a time"
    SETTING = "a setting"
    NUMBERS = "numbers"


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    cells: list[str]  # from the first rows
    under_header: bool

    def __str__(self) -> str:
        return f"{self.index + 1} {quoted(self.name)}" if self.name else str(self.index + 1)

    @cached_property
    def kinds(self) -> list[Kind]:
        return [kind_of(cell) for cell in self.cells if cell]

    @cached_property
    def values(self) -> list[float]:
        return [value for value in map(rough_value, self.cells) if value is not None]

    @cached_property
    def words(self) -> set[str]:
        return set(vocabulary.words_of(self.name))

    @cached_property
    def unit(self) -> str | None:
        return vocabulary.unit_of_label(self.name)

    @cached_property
    def role(self) -> Role:
        if 2 * self.kinds.count(Kind.TIME) > len(self.kinds):
            return Role.TIME
        if not self.kinds and _is_called_reading(self):  # a log may start with a long overload
            return Role.NUMBERS
        overloads = any(self.cells) and all(kind is Kind.NO_NUMBER for kind in self.kinds) and "-" not in self.cells
        numbers = self.kinds.count(Kind.NUMBER)
        if not overloads and (not numbers or 4 * numbers < len(self.kinds) - self.kinds.count(Kind.NO_NUMBER)):
            return Role.TEXT
        if self.unit and self.unit not in vocabulary.SECONDS_IN:
            return Role.SETTING if self.words <= vocabulary.SETTING and self.words else Role.NUMBERS
        if self._is_index():
            return Role.INDEX
        if self._is_clock():
            return Role.TIME
        return Role.SETTING if self._is_setting() else Role.NUMBERS

    def _is_setting(self) -> bool:
        """A "battery voltage" is measured, and "battery low" is not."""
        named = self.words & (vocabulary.SETTING | vocabulary.STATUS)
        return bool(named) and (named == self.words or len(set(self.values)) == 1 or set(self.values) <= {0, 1})

    def _is_index(self) -> bool:
        if not all(value.is_integer() for value in self.values) or self.words & vocabulary.TIME or self.unit:
            return False
        steps = {after - before for before, after in pairwise(self.values)}
        if "#" in self.name or "№" in self.name or self.words & {"index", "idx", "id", "channel", "nr", "no"}:
            return True
        if self.words & vocabulary.INDEX and not self.words & vocabulary.READING:
            return min(steps, default=1) >= 0 or self.values[0] in (0, 1)
        if self.words & vocabulary.READING and len(self.values) < 3:
            return False
        if self.under_header and not self.name and self.index == 0:  # the row labels of pandas and R
            return min(steps, default=1) > 0 and self.values[0] < 1e9
        if self.index and not self.words & vocabulary.INDEX and self.values[0] > 1 and len(self.values) < 6:
            return False  # a few readings may rise by one by chance
        return steps == {1} and self.values[0] < 1e9

    def _is_clock(self) -> bool:
        steps = [after - before for before, after in pairwise(self.values)]
        rising = bool(self.values) and min(steps, default=0) >= 0
        if self.words & (vocabulary.TIME - {"data"}):  # unlike a rise time, a clock seldom goes back
            return self.words <= _PARTS_OF_A_CLOCK or 4 * sum(step < 0 for step in steps) <= len(steps)
        if self.unit:
            return rising
        if self.words == {"t"}:  # or a temperature
            return rising and (self.values[0] <= max(sum(steps), 1) or (len(steps) > 2 and min(steps) > 0))
        if self.name or not rising or len(steps) < 2 or not sum(steps):
            return False
        # With no name to go by: seconds since the start of the log, or since 1970.
        return 0 <= self.values[0] <= sum(steps) or (self.values[0] > 1e9 and min(steps) > 0)


def columns_of(layout: Layout) -> list[Column]:
    return [
        Column(index, name, [cell_at(row.cells, index) for row in layout.rows], bool(layout.header))
        for index, name in enumerate(layout.names)
    ]


def find_column(columns: list[Column], wanted: str | int, flag: str) -> Column:
    """By its name, by its name without the unit, or by its number from 1."""
    text = str(wanted).strip()
    numbered = [column for column in columns if str(column.index + 1) == text]
    for matches in (
        numbered,
        [column for column in columns if column.name == text],
        [column for column in columns if plain(column.name) == plain(text)],
        [column for column in columns if plain(vocabulary.without_unit(column.name)) == plain(text)],
    ):
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise InputError(f"several columns are called {quoted(text)}. Give {flag} a number: {_choices(matches)}.")
    raise InputError(f"there is no column {quoted(text)}. Give {flag} one of: {_choices(columns)}.")


def candidates(columns: list[Column]) -> list[Column]:
    """The columns that could hold readings."""
    numeric = [column for column in columns if column.role is not Role.TEXT and Kind.TIME not in column.kinds[:1]]
    found = [column for column in numeric if column.role is Role.NUMBERS]
    if len(numeric) == 1 and not found and _is_only_readings(numeric[0], columns):
        return numeric
    # A few unnamed cells beside a named table are the author's own sums.
    fullest = max((len(column.kinds) for column in found), default=0)
    found = [column for column in found if column.name or 2 * len(column.kinds) > fullest]
    # Stopwatch readings are called a time, but unlike a clock they go down as well as up.
    return found or [column for column in numeric if column.role is Role.TIME and _wanders(column.values)]


def _is_only_readings(column: Column, columns: list[Column]) -> bool:
    """A lone column of 1, 2, 3 is data, unless its name or a neighbour with unreadable numbers says otherwise."""
    texts = (cell for other in columns if other.role is Role.TEXT for cell in other.cells)
    if any(re.search(r"\d[.,]\d|^\W*\d", cell) for cell in texts) or not all(other.kinds for other in columns):
        return False
    return not column.words & (vocabulary.INDEX | vocabulary.TIME - {"data"}) and "#" not in column.name


def _wanders(values: list[float]) -> bool:
    return values not in (sorted(values), sorted(values, reverse=True))


def choose_column(columns: list[Column]) -> Column:
    found = candidates(columns)
    named = [column for column in found if _is_called_reading(column)]
    if len(found) == 1 or len(named) == 1:
        return (named or found)[0]
    if found:
        raise InputError(
            f"several columns could hold the readings: {_choices(found)}.\n"
            "Give --column a name or a number; or --row for readings across a row, or --column all for a grid."
        )
    described = listed(f"{column} ({column.role.value})" for column in columns)
    raise InputError(f"no column looks like readings: {described}.\nGive --column, or check --separator.")


def _is_called_reading(column: Column) -> bool:
    return plain(vocabulary.without_unit(column.name)) in vocabulary.READING


def _choices(columns: list[Column]) -> str:
    return listed(
        str(column) if column.name else f"{column} (starts {quoted(next(filter(None, column.cells), ''), 20)})"
        for column in columns
    )
