"""Readings across a row or in a grid, turned into one column."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from statistics import fmean, median, pstdev

from daq.files.account import Account, listed, quoted
from daq.files.layout.choosing import candidates
from daq.files.layout.columns import Column, Role
from daq.files.layout.header import counts_up
from daq.files.layout.start import Layout, is_summary_row
from daq.files.options import FileOptions
from daq.files.question import Choice, Question
from daq.files.table.cells import Kind, cell_at, has_number, is_comment, kind_of
from daq.files.table.rows import Row, Table, in_blocks
from daq.files.vocabulary import is_loose_summary, is_summary, plain, without_unit
from daq_drivers.errors import InputError


def reshaped(
    table: Table, layout: Layout, columns: list[Column], options: FileOptions, account: Account
) -> Table | None:
    """The readings as a table of one column, or None if they are in a column already."""
    if options.row is not None:
        return _across(table, _find_row(table, str(options.row)), layout, account)
    if str(options.column).lower() == "all" and not any(plain(column.name) == "all" for column in columns):
        chosen = [column for column in candidates(columns) if not is_summary(column.name)]
        return _grid(table, layout, chosen, account)
    if options.column is not None or options.group_by is not None or table.names_line is not None:
        return None
    numbered = counts_up(layout.names) or (len(layout.rows) == 1 and _are_trials(layout.names))
    if any(layout.names) and not numbered:
        return None
    rows = [row for row in layout.rows if not counts_up(row.cells)] or layout.rows
    if len(rows) == 1 and _count_numbers(rows[0]) >= 2 and Role.TIME not in [column.role for column in columns]:
        for row in layout.above + layout.header:
            account.skip(row.line, "above the readings")
        for row in islice(table.rows(), layout.start, None):
            if row.line != rows[0].line:
                account.skip(row.line, "not the row of readings", cell_at(row.cells, 0))
        return _across(table, rows[0], layout, account)
    if numbered and all(kind_of(row.cells[0]) is Kind.TEXT for row in rows):
        raise _ask("several rows could hold the readings. Give --row one of", rows)
    filled = [column for column in columns if column.kinds]
    if not any(layout.names) and _is_grid(filled):
        account.say(
            f"The {len(filled)} unnamed columns look alike, so every cell is read as one series, row by row. "
            "If they are different things, give --column.",
            doubtful=True,
        )
        return _grid(table, layout, filled, account)
    return None


def _are_trials(names: list[str]) -> bool:
    """Such as d1, d2, d3."""
    stems = Counter(re.sub(r"\d+", "0", name) for name in names if re.search(r"\d", name))
    return len(stems) == 1 and stems.total() >= max(3, len(names) - 3)


def _count_numbers(row: Row) -> int:
    return sum(kind_of(cell) is Kind.NUMBER for cell in row.cells)


def _ask(message: str, rows: list[Row]) -> Question:
    shown = [
        f"{row.line} {quoted(cell_at(row.cells, 0))} ({listed(quoted(x, 20) for x in row.cells[1:4])})" for row in rows
    ]
    choices = [Choice("row", str(row.line), text) for row, text in zip(rows, shown, strict=True)]
    return Question(f"{message}: {listed(shown)}.", choices)


def _find_row(table: Table, wanted: str) -> Row:
    if wanted.isdecimal():
        matches = list(islice((row for row in table.rows() if str(row.line) == wanted), 1))
    else:
        labelled = ((row, cell_at(row.cells, 0)) for row in table.rows())
        hits = (row for row, label in labelled if plain(wanted) in (plain(label), plain(without_unit(label))))
        matches = list(islice(hits, 40))
        matches = [row for row in matches if without_unit(cell_at(row.cells, 0)) == wanted] or matches
    if len(matches) == 1 and _count_numbers(matches[0]):
        return matches[0]
    rows = matches if len(matches) > 1 else [row for row in table.head() if _count_numbers(row)]
    raise _ask(f"{quoted(wanted)} is not one row of numbers. Give --row a line number", rows)


def _across(table: Table, row: Row, layout: Layout, account: Account) -> Table:
    account.say(f"The readings run across line {row.line}.")
    start = next(index for index, cell in enumerate(row.cells) if has_number([cell]))
    label = " ".join(filter(None, map(str.strip, row.cells[:start]))).strip(" :=")
    cells = [Row(row.line, [label])]
    for index, cell in enumerate(row.cells[start:], start):
        name = cell_at(layout.names, index) if row not in layout.header else ""
        if is_summary(name) and index:
            account.say(f"Left out cell {index + 1} of that line: it is under {quoted(name)}.")
        else:
            cells.append(Row(row.line, [cell]))
    return Table(lambda: in_blocks(cells), table.description, decimal=table.decimal)


def _is_grid(columns: list[Column]) -> bool:
    """Columns of one population differ no more than the readings within each do."""
    if len(columns) < 3 or any(2 * len(column.values) <= len(column.kinds) for column in columns):
        return False
    if any(column.part for column in columns) or len({column.tag for column in columns} - {None}) > 1:
        return False
    if len(columns[0].values) > 2 and columns[0].role is not Role.NUMBERS and columns[0].values[0] <= 1:
        return False
    samples = [[value for value in column.values if abs(value) < 1e37] or [0.0] for column in columns]
    centres = [median(values) for values in samples]
    scatter = median(pstdev(values) for values in samples)
    allowed = 2 if min(map(len, samples)) > 4 else 8
    return max(centres) - min(centres) <= allowed * scatter


def _grid(table: Table, layout: Layout, columns: list[Column], account: Account) -> Table:
    units = {column.unit for column in columns}
    if not columns or len(units - {None}) > 1:
        raise InputError("--column all needs columns of numbers in one unit. Give --column a name or a number.")
    account.say(f"Readings: every cell of columns {listed(str(column.index + 1) for column in columns)}.")
    for row in layout.above:
        account.skip(row.line, "above the table", cell_at(row.cells, 0))
    unit = next(filter(None, units), None)
    means, numbered = _row_of_means(layout, columns), counts_up(layout.names)

    def cells() -> Iterator[Row]:
        if unit:
            yield Row(0, [f"value ({unit})"])
        for row in islice(table.rows(), layout.start, None):
            if is_comment(row.cells[0]) or is_summary_row(row.cells) or row.line == means:
                label = cell_at(row.cells, 0)
                if is_loose_summary(label):
                    account.skip(row.line, "taken for the author's own summary", label, doubtful=True)
                else:
                    account.skip(row.line, "a comment or the author's own summary", label)
                continue
            wanted = [cell_at(row.cells, column.index) for column in columns]
            if numbered and _continues(wanted, len(columns)):
                account.skip(row.line, "the numbers of the next readings")
                continue
            beyond = [] if any(layout.names) else row.cells[len(layout.names) :]
            yield from (Row(row.line, [cell]) for cell in wanted + beyond)

    return Table(lambda: in_blocks(cells()), table.description, decimal=table.decimal)


def _continues(cells: list[str], width: int) -> bool:
    """Whether a row is 6, 7, 8, 9, 10 under a header of 1, 2, 3, 4, 5."""
    filled = list(filter(None, cells))
    first = int(filled[0]) if filled and filled[0].isdecimal() else 0
    return first % width == 1 and filled == [str(first + step) for step in range(len(filled))]


def _row_of_means(layout: Layout, columns: list[Column]) -> int | None:
    """The last line, if each of its cells is its column's mean with more digits than the readings have."""
    if len(layout.rows) < 4 or any(len(column.values) != len(layout.rows) for column in columns):
        return None
    longer = any(len(column.cells[-1]) > max(map(len, column.cells[:-1])) for column in columns)
    splits = ((column.values[:-1], column.values[-1]) for column in columns)
    equal = all(abs(fmean(above) - last) <= 0.05 * pstdev(above) for above, last in splits)
    return layout.rows[-1].line if longer and equal else None
