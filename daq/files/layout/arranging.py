"""From a file's cells to a table with one reading a row and a name over each column."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import NamedTuple

from daq.files.account import Account, quoted
from daq.files.layout.buffer import fields_per_reading, folded
from daq.files.layout.choosing import ask
from daq.files.layout.columns import Column, columns_of
from daq.files.layout.mending import with_cells_apart, with_decimal_commas, with_names_placed, with_signs_joined
from daq.files.layout.neighbours import without_neighbours
from daq.files.layout.start import Layout, find_layout, stated_layout
from daq.files.options import FileOptions
from daq.files.table.rows import Row, Table
from daq_drivers.errors import InputError

_FRACTION = re.compile(r"\d*[13579]/(?:2|4|8|16|32|64|128)(?!\d|/)")


class Arranged(NamedTuple):
    table: Table
    layout: Layout
    columns: list[Column]


def laid_out(table: Table, head: list[Row] | None = None) -> Arranged:
    """The table as it stands."""
    head = head or table.head()
    layout = find_layout(head, table.separator) if table.names_line is None else stated_layout(head, table.names_line)
    if layout is None:
        raise InputError(
            f"there are no numbers in the first lines, which start {quoted(' '.join(head[0].cells))}. "
            "Save it as CSV or xlsx, or give --separator, --encoding or --lines."
            if head
            else "there are no readings: it is empty. Check the file."
        )
    return Arranged(table, layout, columns_of(layout, table.channels))


def arranged(table: Table, options: FileOptions, account: Account) -> Arranged:
    head = table.head()
    if table.names_line is not None:
        return laid_out(table, head)
    if mended := with_cells_apart(table, head):
        table, head = mended, mended.head()
        account.say("Cells that hold more than one thing were divided. The further columns follow the last one.")
    if mended := without_neighbours(table, head, options, account):
        table, head = mended, mended.head()
    found = laid_out(table, head)
    if mended := with_decimal_commas(table, found.layout, options):
        found = laid_out(mended)
    if mended := with_signs_joined(found.table, found.columns, account):
        found = laid_out(mended)
    _refuse_fractions(found.columns, options)
    if options.row is not None:
        return found
    period, tagged = fields_per_reading(found.layout)
    if period and str(options.column).lower() != "all":
        line = found.layout.rows[0].line
        found = laid_out(folded(found.table, found.layout, period))
        account.say(f"Line {line} is a buffer with {period} cells for each reading.")
        if not tagged and options.column is None:
            message = f"line {line} seems to hold {period} cells for each reading: {{}}.\n"
            raise ask(
                message + f"Give --column a number, or --row {line} if all are readings.", found.columns, found.columns
            )
    layout = with_names_placed(found.table, found.layout, options, account)
    return found if layout is found.layout else Arranged(found.table, layout, columns_of(layout))


def _refuse_fractions(columns: list[Column], options: FileOptions) -> None:
    """Spaces divide `1 33/64`, and would leave its whole number as the reading. A count, `2/16`, is not reduced."""
    for whole, parts in pairwise(columns):
        slashed = [cell for cell in parts.cells if "/" in cell]
        measured = options.column is None and whole.values and all(value.is_integer() for value in whole.values)
        if measured and len(set(slashed)) > 1 and all(map(_FRACTION.match, slashed)):
            raise InputError(
                f"it holds fractions, such as {quoted(slashed[0])}. Write them as decimals, or give --column."
            )
