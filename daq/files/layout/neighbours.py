"""Tables that stand side by side."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from daq.files.account import Account
from daq.files.layout.choosing import ask, contenders
from daq.files.layout.columns import Column, columns_of
from daq.files.layout.start import Layout, find_layout, is_summary_row
from daq.files.options import SPACES, FileOptions
from daq.files.table.cells import Kind, cell_at, kind_of
from daq.files.table.rows import Row, Table
from daq.files.vocabulary import matching_names

_MOST_TABLES = 12


class _Part(NamedTuple):
    span: range  # of columns
    layout: Layout
    columns: list[Column]
    data: set[int]  # the lines of its numbers
    words: set[int]  # the lines of its names and summaries


def without_neighbours(table: Table, head: list[Row], options: FileOptions, account: Account) -> Table | None:
    """With the other tables blanked, so that the columns keep their numbers. None if no two get in each other's way."""
    if table.separator == SPACES or options.row is not None:
        return None
    edges = _edges(head)
    spans = [range(*edge) for edge in pairwise(edges)] if 2 < len(edges) <= _MOST_TABLES else []
    parts = [part for span in spans if (part := _part(head, span, table.separator))]
    if not any(_clash(one, other) for one in parts for other in parts):
        return None
    chosen = _choose(parts, options.column)
    others = [part.span for part in parts if _clash(part, chosen) or _clash(chosen, part)]
    blank = {index for span in others for index in span}
    where = " and ".join(f"{span.start + 1}-{span.stop}" if len(span) > 1 else str(span.stop) for span in others)
    if others:
        account.say(f"Left out what stands beside the table, in column{'s' * (len(blank) > 1)} {where}.")
    return table.with_cells(lambda cells: ["" if index in blank else cell for index, cell in enumerate(cells)])


def _edges(head: list[Row]) -> list[int]:
    """A table starts after an empty column, or with a word further down than the column before it."""
    tops: dict[int, tuple[int, str]] = {}
    for place, row in enumerate(head):
        filled = [(index, cell) for index, cell in enumerate(row.cells) if cell.strip()]
        for index, cell in filled:
            tops.setdefault(index, (place, cell))
    starts = [
        index
        for index, (place, cell) in tops.items()
        if index - 1 not in tops
        or (place > tops[index - 1][0] and kind_of(cell) is Kind.TEXT and _is_beside(head[place], index))
    ]
    return [*sorted(starts), max(tops, default=0) + 1]


def _is_beside(row: Row, index: int) -> bool:
    """Whether a cell has numbers to its left, as no name in a table's own header has."""
    return kind_of(row.cells[index - 1]) is not Kind.TEXT and any(
        kind_of(cell) is Kind.NUMBER for cell in row.cells[:index]
    )


def _part(head: list[Row], span: range, separator: str) -> _Part | None:
    rows = [Row(row.line, [cell_at(row.cells, index) for index in span]) for row in head]
    rows = [row for row in rows if any(row.cells)]
    layout = find_layout(rows, separator)
    if layout is None:
        return None
    words = {row.line for row in layout.header} | {
        row.line for row in rows[layout.start :] if is_summary_row(row.cells)
    }
    columns = [replace(column, index=column.index + span.start) for column in columns_of(layout)]
    return _Part(span, layout, columns, {row.line for row in layout.rows} - words, words)


def _clash(one: _Part, other: _Part) -> bool:
    """Whether one has names or a summary on a line where the other has numbers."""
    return not one.words.isdisjoint(other.data)


def _choose(parts: list[_Part], wanted: str | int | None) -> _Part:
    columns = [column for part in parts for column in part.columns]
    names = {column.index: column.name for column in columns}
    if wanted is None or str(wanted).lower() == "all":
        longest = max(parts, key=lambda part: len(part.data))
        # A few lines of results lower down, of statistics, or without a name, are the author's own.
        parts = [part for part in parts if part is longest or not _is_note(part, longest)]
        offered = {column.index for part in parts for column in contenders(part.columns)}
    else:
        offered = set(matching_names([names.get(index, "") for index in range(max(names) + 1)], wanted))
    holding = [part for part in parts if not offered.isdisjoint(part.span)]
    if len(holding) == 1:
        return holding[0]
    shown = [column for column in columns if column.index in offered or not holding]
    raise ask("several tables stand side by side.\nGive --column one of: {}.", shown, columns)


def _is_note(part: _Part, longest: _Part) -> bool:
    lower = min(part.words | part.data) > min(longest.data, default=0)
    return 2 * len(part.data) <= len(longest.data) and (
        lower or not part.layout.header or len(part.words) > len(part.layout.header)
    )
