"""A sheet of an xlsx workbook as a table."""

from __future__ import annotations

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import TYPE_CHECKING

from daq.files.account import listed, quoted
from daq.files.decode.source import Source
from daq.files.options import MAX_UNPACKED_BYTES, MAX_WORKBOOK_BYTES, FileOptions
from daq.files.table.cells import Kind, as_cell, kind_of
from daq.files.table.rows import Row, Table, in_blocks
from daq.files.vocabulary import plain
from daq_drivers.errors import InputError

if TYPE_CHECKING:
    from openpyxl.workbook.workbook import _WorksheetLike as Sheet

SHEET_ROWS = 1_048_576
_MOST_COMPRESSION = 100  # sheets of readings pack about ten to one
_ALWAYS_UNPACKED = 20_000_000


def open_workbook(source: Source, options: FileOptions) -> Table:
    with _damage_reported():
        _check_size(source)
        import openpyxl

        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(source.file, read_only=True, data_only=True, keep_links=False)
    sheet = _choose_sheet(book.worksheets, options.sheet)
    span = options.line_span()
    return Table(lambda: in_blocks(_rows(sheet, span)), f"workbook, sheet {quoted(sheet.title)}")


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # a damaged workbook surfaces as almost any error of the zip and XML readers
        raise InputError("this is not a readable xlsx workbook. Save it again as xlsx or CSV.") from error


def _check_size(source: Source) -> None:
    advice = "Save the sheet as CSV, which has no such limit."
    if source.size > MAX_WORKBOOK_BYTES:
        raise InputError(f"the workbook is larger than the limit of {MAX_WORKBOOK_BYTES // 10**6} MB. {advice}")
    with zipfile.ZipFile(source.file) as archive:
        unpacked = sum(part.file_size for part in archive.infolist())
    limit = min(MAX_UNPACKED_BYTES, max(_ALWAYS_UNPACKED, _MOST_COMPRESSION * source.size))
    if unpacked > limit:
        raise InputError(
            f"the workbook unpacks to {unpacked // 10**6} MB, past the limit of {limit // 10**6} MB. {advice}"
        )


def _rows(sheet: Sheet, span: range = range(1, SHEET_ROWS + 1)) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs write a wrong size, which would cut rows off
    with _damage_reported():
        for line, values in enumerate(islice(sheet.values, min(span.stop - 1, SHEET_ROWS)), 1):
            if line in span:
                yield Row(line, [as_cell(value) for value in values])


def _choose_sheet(sheets: list[Sheet], wanted: str | int | None) -> Sheet:
    names = listed(f"{number} {quoted(sheet.title)}" for number, sheet in enumerate(sheets, 1))
    if wanted is not None:
        named = [sheet for sheet in sheets if plain(sheet.title) == plain(str(wanted))]
        numbered = [sheet for number, sheet in enumerate(sheets, 1) if str(number) == str(wanted)]
        if not named + numbered:
            raise InputError(f"there is no sheet {quoted(str(wanted))}. Give --sheet one of: {names}.")
        return (named + numbered)[0]
    if not sheets:
        raise InputError("the workbook has no sheets. Check the file.")
    counts = [min(_count_numbers(sheet), 3) for sheet in sheets] if len(sheets) > 1 else [0]
    if max(counts) and counts.count(max(counts)) > 1:
        raise InputError(f"several sheets hold numbers. Give --sheet one of: {names}.")
    return sheets[counts.index(max(counts))]


def _count_numbers(sheet: Sheet) -> int:
    if sheet.sheet_state != "visible":
        return 0
    return sum(kind_of(cell) is Kind.NUMBER for row in islice(_rows(sheet), 200) for cell in row.cells[:100])
