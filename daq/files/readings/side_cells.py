"""The cells beside a reading: its index, time and status, and the labels that mark a row as something else."""

from __future__ import annotations

from bisect import bisect
from collections import Counter
from typing import NamedTuple

from daq.files import vocabulary
from daq.files.layout.columns import Column, Role
from daq.files.layout.start import Layout
from daq.files.table import arrow
from daq.files.table.cells import Kind, cell_at, is_comment, kind_of, marker_flag, numeral
from daq.files.table.rows import Bulk
from daq_drivers.readings import Flag

_DIGITS = frozenset("0123456789+-.")
_OUR_FLAGS = -1  # in place of one flag: the column holds them all, as the store does
_UNSETTLED = -2  # likewise: it is a balance's word for whether the weight has settled
_SWITCHES: dict[str, int] = {"hold": Flag.HOLD, "battery_low": Flag.LOW_BATTERY, "overload": Flag.OVERLOAD}
_STATUS_WORDS = {"hold": Flag.HOLD, "invalid": Flag.INVALID, "withdrawn": Flag.INVALID}


class Marks(NamedTuple):
    keyed: bool  # the row has an index or a time
    unkeyed: bool  # the index or time that other rows have is missing, or a word stands in its place
    labelled: bool  # a word stands beside the number where other rows have none


class SideCells:
    def __init__(self, layout: Layout, columns: list[Column], column: Column) -> None:
        self._index, self._width = column.index, len(layout.names)
        others = [other for other in columns if other is not column and not other.channel]
        filled = [other for other in others if 2 * len(other.kinds) > len(other.cells)]
        gaps = [other.index for other in others if not (other.name or other.kinds)]
        keys = [other for other in filled if other.role in (Role.INDEX, Role.TIME)]
        # Beyond an empty column, an index may be that of another, shorter table.
        self._keys = [key.index for key in keys if bisect(gaps, key.index) == bisect(gaps, column.index)]
        self._empty = [other.index for other in others if not other.name and other not in filled]
        self._labels = sorted({*range(column.index), *self._keys})
        switches = _SWITCHES | ({"flags": _OUR_FLAGS} if {"seq", "value"} <= set(layout.names) else {})
        self._status = [
            (other.index, switches.get(vocabulary.plain(other.name), 0))
            for other in others
            if other.words & vocabulary.STATUS or vocabulary.plain(other.name) in _SWITCHES
        ]
        self._status += [(index, _UNSETTLED) for index in _stability_columns(columns[: column.index])]
        # A meter's mode column may say AVG or MAX on every row.
        labels = Counter(cell for other in others[: column.index] for cell in other.cells)
        self._usual = {cell for cell, count in labels.items() if count > max(len(layout.rows) / 3, 1)}
        firsts = {row.cells[0].strip() for row in layout.above if column.index} - self._usual
        self._settings = {key for key in firsts if kind_of(key) is Kind.TEXT}

    def all_plain(self, rows: list[list[str]] | Bulk) -> bool:
        """Whether no row has a label or a status that needs a closer look."""

        def distinct(index: int) -> set[str]:
            return arrow.distinct(rows.columns[index]) if isinstance(rows, Bulk) else {cells[index] for cells in rows}

        def initials(index: int) -> set[str]:
            return arrow.initials(rows.columns[index]) if isinstance(rows, Bulk) else {row[index][:1] for row in rows}

        if ({len(rows.columns)} if isinstance(rows, Bulk) else set(map(len, rows))) != {self._width}:
            return False
        for index in self._labels:
            if not initials(index) <= _DIGITS:
                labels = {cell.strip() for cell in distinct(index)} - self._usual
                worded = index in self._keys and not all(map(_has_digit, labels))
                if worded or labels & self._settings or any(vocabulary.is_summary(x) or is_comment(x) for x in labels):
                    return False
        return not any(_status_flag(cell, switch) for index, switch in self._status for cell in distinct(index))

    def flags(self, cells: list[str]) -> int:
        flags = 0
        for index, switch in self._status:
            flags |= _status_flag(cell_at(cells, index), switch)
        return flags

    def repeats_setting(self, cells: list[str]) -> bool:
        """A logger that is started again writes the lines above the table again."""
        return cells[0].strip() in self._settings and not (self._has_key(cells) and 0 not in self._keys)

    def summary_label(self, cells: list[str]) -> str:
        """The word by which the row announces a statistic, if any."""
        labels = (cell_at(cells, index) for index in [*self._labels, self._index])
        worded = (label for label in labels if label[:1] not in _DIGITS and label not in self._usual)
        label = next(filter(vocabulary.is_summary, worded), "")
        return "" if label and vocabulary.is_loose_summary(label) and self._has_key(cells) else label

    def marks(self, cells: list[str]) -> Marks:
        keyed = self._has_key(cells)
        worded = not keyed and any(cell_at(cells, index) for index in self._keys)
        beside = any(vocabulary.is_summary(cell_at(cells, index)) for index in [*self._empty, self._width])
        labelled = worded or (beside and sum(numeral(other) is not None for other in cells) == 1)
        return Marks(keyed, bool(self._keys) and not keyed, labelled)

    def _has_key(self, cells: list[str]) -> bool:
        keys = [key for index in self._keys if (key := cell_at(cells, index))]
        return bool(keys) and all(map(_has_digit, keys))


def _stability_columns(before: list[Column]) -> list[int]:
    """A&D's `ST` and `US`, or the `S S` and `S D` of Mettler's MT-SICS."""
    words = [set(column.cells) for column in before]
    return [
        index
        for index, own in enumerate(words)
        if ("ST" in own and own <= {"ST", "US", "OL"})
        or (index and words[index - 1] == {"S"} and "S" in own and own <= {"S", "D"})
    ]


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _status_flag(cell: str, switch: int) -> int:
    if switch == _OUR_FLAGS:
        return int(cell) if cell.isdecimal() and len(cell) < 10 else 0
    if switch == _UNSETTLED:
        return {"US": Flag.INVALID, "D": Flag.INVALID, "OL": Flag.OVERLOAD}.get(cell.strip(), 0)
    if switch and cell.strip().lower() in ("1", "true", "yes", "on"):
        return switch
    return _STATUS_WORDS.get(cell.strip().lower()) or marker_flag(cell) & Flag.OVERLOAD
