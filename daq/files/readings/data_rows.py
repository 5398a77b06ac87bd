"""The rows below the header, streamed into arrays."""

from __future__ import annotations

import math
import re
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from daq.files.account import Account, quoted
from daq.files.layout.columns import Column
from daq.files.layout.start import Layout
from daq.files.options import SPACES
from daq.files.readings.footer import Entry, looks_cut_short, not_summaries, without_footer
from daq.files.readings.side_cells import Marks, SideCells
from daq.files.readings.values import ValueReader, flag_sentinels
from daq.files.table import arrow
from daq.files.table.cells import Kind, cell_at, is_comment, kind_of, marker_flag, numeral, stands_apart
from daq.files.table.rows import Block, Bulk, Row, Table
from daq.files.vocabulary import plain, unit_of_label
from daq.metrology.type_a.moments import Moments
from daq_drivers.errors import InputError
from daq_drivers.readings import NOT_OBSERVED, Flag

_LAST_ROWS = 40  # held back until the end of the file is seen
_PIECE = 25


@dataclass(frozen=True)
class Parsed:
    """Readings with the rows they came from."""

    lines: Sequence[int]
    rows: list[list[str]]  # none, if they came in bulk
    values: NDArray[np.float64]
    flags: NDArray[np.int64]
    bulk: Bulk | None = None

    def column(self, index: int) -> list[str]:
        return arrow.texts(self.bulk.columns[index]) if self.bulk else [cell_at(row, index) for row in self.rows]


class DataRows:
    """One pass over a table. Blocks of plain numbers are converted at once; any other block row by row."""

    def __init__(
        self, table: Table, layout: Layout, columns: list[Column], column: Column, reader: ValueReader, account: Account
    ) -> None:
        self._table, self._layout, self._reader, self._account = table, layout, reader, account
        self._index = column.index
        self._side_cells = SideCells(layout, columns, column)
        self._moments = Moments()
        self._unreadable = 0
        self._summary_follows = False
        self._second_header: Row | None = None
        self._heading: Row | None = None  # a line of words since the last reading
        self._one_level = True
        self._recent: deque[float] = deque(maxlen=20)

    def parse(self, *, trust_end: bool, one_level: bool) -> Iterator[Parsed]:
        """With `trust_end`, the user has said where the readings stop. With `one_level`, they should be alike."""
        self._one_level = one_level
        lines: list[int] = []
        rows: list[list[str]] = []
        skip, ended = self._layout.start, True
        for run in (self._table.runs or self._table.blocks)():
            if isinstance(run, Bulk) and not skip and (parsed := self._in_bulk(run)):
                if rows:
                    yield self._parsed(Block(lines, rows))
                    lines, rows = [], []
                if self._is_calm():
                    yield self._accepted(parsed)
                    continue
            for block in run.blocks() if isinstance(run, Bulk) else [run]:
                lines += block.lines[skip:]
                rows += block.rows[skip:]
                skip = max(skip - len(block.rows), 0)
                ended = block.ended if block.rows else ended
                if len(rows) > 2 * _LAST_ROWS:
                    yield self._parsed(Block(lines[:-_LAST_ROWS], rows[:-_LAST_ROWS]))
                    lines, rows = lines[-_LAST_ROWS:], rows[-_LAST_ROWS:]
        yield self._collect(self._last_entries(Block(lines, rows, ended), trust_end))
        if self._unreadable > max(2, self._moments.n / 4):
            raise InputError(
                f"{self._unreadable:,} cells of column {self._index + 1} are not numbers, too many to skip. "
                f"Check --column and --separator.\n{self._account.lines(only_doubtful=True)[-1]}"
            )

    def _parsed(self, block: Block) -> Parsed:
        return self._all_at_once(block) or _joined(list(self._in_pieces(block)))

    def _in_pieces(self, block: Block) -> Iterator[Parsed]:
        """So that an overload now and then does not slow down the rows around it."""
        start = 0
        while start < len(block.rows):
            stop = start + _PIECE
            piece = Block(block.lines[start:stop], block.rows[start:stop])
            parsed = self._all_at_once(piece)
            while not parsed and stop < len(block.rows) and self._side_cells.summary_label(block.rows[stop - 1]):
                stop += 1  # a run of summary rows is judged as a whole
            yield parsed or self._collect(self._entries(Block(block.lines[start:stop], block.rows[start:stop])))
            start = stop

    def _last_entries(self, block: Block, trust_end: bool) -> list[Entry]:
        entries = self._entries(block, last=True)
        if trust_end or not entries:
            return entries
        last = entries[-1]
        open_ended = not self._table.ended or (not block.ended and len(last.row.cells) == self._index + 1)
        if open_ended and last.row.line == block.lines[-1] and looks_cut_short(entries, self._account):
            self._account.skip(last.row.line, "the file ends in the middle of a number", last.cell, doubtful=True)
            entries.pop()
        return entries if self._table.channels else without_footer(entries, self._moments, self._account)

    def _all_at_once(self, block: Block) -> Parsed | None:
        rows = block.rows
        if not (self._is_calm() and self._side_cells.all_plain(rows)):
            return None
        unit_column, index = self._reader.unit_column, self._index
        units = {cells[unit_column.index] for cells in rows} if unit_column else set()
        values = self._reader.many([cells[index] for cells in rows], units)
        return (
            None if values is None else self._accepted(Parsed(block.lines, rows, values, np.zeros(len(rows), np.int64)))
        )

    def _in_bulk(self, bulk: Bulk) -> Parsed | None:
        if not self._side_cells.all_plain(bulk):
            return None
        unit_column = self._reader.unit_column
        units = arrow.distinct(bulk.columns[unit_column.index]) if unit_column else set()
        values = self._reader.in_bulk(bulk, self._index, units)
        return None if values is None else Parsed(bulk.lines, [], values, np.zeros(len(values), np.int64), bulk)

    def _is_calm(self) -> bool:
        """Whether no line above bears on the next row."""
        return not (self._summary_follows or self._second_header or self._heading)

    def _accepted(self, parsed: Parsed) -> Parsed:
        self._recent.extend(parsed.values[-20:].tolist())
        return self._counted(parsed)

    def _collect(self, entries: list[Entry]) -> Parsed:
        values = np.array([math.nan if entry.value is None else float(entry.value) for entry in entries], np.float64)
        flags = np.array([entry.flags for entry in entries], np.int64)
        return self._counted(
            Parsed([entry.row.line for entry in entries], [entry.row.cells for entry in entries], values, flags)
        )

    def _counted(self, parsed: Parsed) -> Parsed:
        flag_sentinels(parsed.values, parsed.flags)
        self._moments = self._moments.merge(Moments.of(parsed.values[np.isfinite(parsed.values)]))
        return parsed

    def _entries(self, block: Block, *, last: bool = False) -> list[Entry]:
        rows = list(map(Row, block.lines, block.rows))
        labels = list(map(self._side_cells.summary_label, block.rows))
        for index in not_summaries(labels, last=last):
            labels[index] = ""
        return [entry for entry in map(self._entry, rows, labels) if entry]

    def _entry(self, row: Row, summary: str) -> Entry | None:
        line, cells = row
        cell = cell_at(cells, self._index)
        if why := self._not_data(row, summary):
            self._account.skip(line, why, next(filter(None, map(str.strip, cells))))
            return None
        unit_column = self._reader.unit_column
        value = self._reader.one(line, cell, cell_at(cells, unit_column.index) if unit_column else "")
        flags = self._side_cells.flags(cells)
        if value is None and not flags & NOT_OBSERVED:
            flags |= marker_flag(cell)
            if not flags & NOT_OBSERVED:
                self._no_reading(row, cell)
                return None
        self._check_place(row)
        marks = self._side_cells.marks(cells)
        if value is not None and abs(value) < 1e37 and not self._belongs(float(value), marks):
            self._account.skip(line, "labelled as something else", " ".join(filter(None, cells)), doubtful=True)
            return None
        return Entry(row, cell, None if flags & Flag.OVERLOAD else value, flags, marks)

    def _belongs(self, value: float, marks: Marks) -> bool:
        """With a label, or after a line of words, a number of another size is another quantity."""
        if (marks.labelled or self._heading) and len(self._recent) > 1 and stands_apart(value, self._recent):
            if marks.labelled:
                return False
            if self._heading and self._one_level:
                raise _second_table(self._heading)
        self._heading = None
        self._recent.append(value)
        return True

    def _not_data(self, row: Row, summary: str) -> str | None:
        announced, self._summary_follows = self._summary_follows, False
        if is_comment(row.cells[0]):
            return "a comment"
        if not summary and self._side_cells.repeats_setting(row.cells):
            return "the settings again"
        if summary:
            # "Mean" on a line of its own labels the next line.
            self._summary_follows = not any(character.isdigit() for text in row.cells for character in text)
            return "the author's own summary"
        if announced and cell_at(row.cells, 0) not in ("0", "1"):
            return "the author's own summary"
        return None

    def _no_reading(self, row: Row, cell: str) -> None:
        wordy = all(kind_of(text) in (Kind.TEXT, Kind.EMPTY) for text in row.cells)
        if (
            wordy
            and self._table.names_line is None
            and (cell or sum(map(bool, row.cells)) == 1)
            and not re.search(r"\d[.,]\d", cell)
        ):
            self._heading = self._heading or row
        if any([*map(plain, row.cells)] == [*map(plain, header.cells)] for header in self._layout.header):
            self._account.skip(row.line, "the header again")
        elif not cell:
            self._account.skip(row.line, f"nothing in column {self._index + 1}")
        else:
            wide = 1 < sum(map(bool, self._layout.names)) <= sum(map(bool, row.cells))
            if wordy and (wide or unit_of_label(cell) not in (None, self._reader.unit)) and not cell[0].isdigit():
                self._second_header = row
            digits = any(map(str.isdigit, cell))
            self._unreadable += digits
            why = "not a number" if digits else "text"
            self._account.skip(row.line, why, cell, doubtful=digits)

    def _check_place(self, row: Row) -> None:
        """Refuse a number that may not belong to the reading column."""
        if self._second_header:
            raise _second_table(self._second_header)
        width, separator = len(self._layout.names), self._table.separator
        spilled = separator in (",", SPACES) and numeral(cell_at(row.cells, width)) is not None
        if spilled or (separator == SPACES and len(row.cells) < width and self._index < len(row.cells) - 1):
            raise InputError(
                f"line {row.line} has {len(row.cells)} cells where the table has {width}, so its reading is uncertain. "
                "Mend the line (a decimal comma needs quotes or another separator), or give --separator or --lines."
            )


def _joined(pieces: list[Parsed]) -> Parsed:
    return Parsed(
        [line for piece in pieces for line in piece.lines],
        [cells for piece in pieces for cells in piece.rows],
        np.concatenate([piece.values for piece in pieces]),
        np.concatenate([piece.flags for piece in pieces]),
    )


def _second_table(row: Row) -> InputError:
    words_there = quoted(" ".join(filter(None, row.cells)))
    return InputError(f"line {row.line} starts a second table ({words_there}). Choose one with --lines FIRST-LAST.")
