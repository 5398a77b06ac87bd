"""A sheet of a workbook as a table."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice

from daq.files.account import listed, quoted
from daq.files.decode.sheets import Sheet, sheets_of
from daq.files.decode.source import Source, Text
from daq.files.options import FileOptions
from daq.files.question import Choice, Question
from daq.files.table.cells import Kind, as_cell, kind_of
from daq.files.table.delimited import split_text
from daq.files.table.rows import Row, Table, in_blocks
from daq.files.vocabulary import plain
from daq_drivers.errors import InputError

SHEET_ROWS = 1_048_576
_DIVIDED = re.compile(r"[,;\t|]|\d +[-+]?\d")


def open_workbook(source: Source, options: FileOptions) -> Table:
    sheet, span = _choose_sheet(sheets_of(source), options.sheet), options.line_span()
    table = Table(lambda: in_blocks(_rows(sheet, span)), f"workbook, sheet {quoted(sheet.title)}")
    if not _is_pasted_text(table.head()):
        return table

    def texts() -> Iterator[Text]:
        for lines, rows, _ in table.blocks():
            found = {line: " ".join(filter(None, cells)) for line, cells in zip(lines, rows, strict=True)}
            every = range(lines[0], lines[-1] + 1)
            yield Text(every, "\n".join(found.get(line, "").replace("\n", " ") for line in every))

    return split_text(texts, f"{table.description}, a line of text in each cell", options)


def _rows(sheet: Sheet, span: range = range(1, SHEET_ROWS + 1)) -> Iterator[Row]:
    for line, values in enumerate(islice(sheet.rows(), min(span.stop - 1, SHEET_ROWS)), 1):
        if line in span:
            yield Row(line, [as_cell(value) for value in values])


def _is_pasted_text(head: list[Row]) -> bool:
    """Whether the sheet is one column whose cells are the lines of a CSV file."""
    filled = [[cell for cell in row.cells if cell.strip()] for row in head]
    lines = [cells[0] for cells in filled if any(map(str.isdigit, cells[0]))]
    return all(len(cells) == 1 for cells in filled) and 2 * sum(bool(_DIVIDED.search(x)) for x in lines) > len(lines)


def _choose_sheet(sheets: list[Sheet], wanted: str | int | None) -> Sheet:
    names = listed(f"{number} {quoted(sheet.title)}" for number, sheet in enumerate(sheets, 1))
    choices = [Choice("sheet", sheet.title, quoted(sheet.title)) for sheet in sheets]
    if wanted is not None:
        named = [sheet for sheet in sheets if plain(sheet.title) == plain(str(wanted))]
        numbered = [sheet for number, sheet in enumerate(sheets, 1) if str(number) == str(wanted)]
        if not named + numbered:
            raise Question(f"there is no sheet {quoted(str(wanted))}. Give --sheet one of: {names}.", choices)
        return (named + numbered)[0]
    if not sheets:
        raise InputError("the workbook has no sheets. Check the file.")
    counts = [min(_count_numbers(sheet), 3) for sheet in sheets] if len(sheets) > 1 else [0]
    if max(counts) and counts.count(max(counts)) > 1:
        raise Question(f"several sheets hold numbers. Give --sheet one of: {names}.", choices)
    return sheets[counts.index(max(counts))]


def _count_numbers(sheet: Sheet) -> int:
    top = [row for row in islice(_rows(sheet), 200) if any(map(str.strip, row.cells))] if sheet.visible else []
    if _is_pasted_text(top):
        return len(top)
    return sum(kind_of(cell) is Kind.NUMBER for row in top for cell in row.cells[:100])
