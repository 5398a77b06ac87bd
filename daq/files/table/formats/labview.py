"""LabVIEW measurement files (lvm): segments of rows, each under a header with its start, step and units."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal

from daq.files.account import Account
from daq.files.table.cells import cell_at, numeral
from daq.files.table.rows import Channel, Row, Table
from daq.files.vocabulary import unit_named
from daq_drivers.errors import InputError

_X = "X_Value"
_1904_TO_1970 = 2_082_844_800  # LabVIEW counts absolute time from 1904
_Header = dict[str, list[str]]


def labview_separator(sample: list[str]) -> str | None:
    """None for any other file."""
    match = re.match(r'"?LabVIEW Measurement"?.*\n"?Writer_Version"?([\t,;])', "\n".join(sample[:2]))
    return match[1] if match else None


def open_labview(table: Table, account: Account) -> Table:
    """The same columns, with each X_Value of a time in seconds from the first segment's start."""
    head = table.head()
    top = next((row for row in head if row.cells[0].strip() == _X), None)
    if top is None:
        return table
    first = {row.cells[0].strip(): row.cells for row in head if row.line < top.line}
    names = [cell.strip() for cell in top.cells]
    xs = [index for index, name in enumerate(names) if name == _X]
    timed = [index for index in xs if _of(first, "X_Dimension", index + 1) in ("", "Time")]
    ys = [index for index, name in enumerate(names) if name not in (_X, "Comment", "")]

    def rows() -> Iterator[Row]:
        yield from (row for row in head if row.line < top.line and row.cells[0] != "Delta_X")
        yield Row(top.line, [f"{name} (s)" if index in timed else name for index, name in enumerate(names)])
        axes = {index: _Axis(first, index + 1) for index in timed}
        for (line, cells), header, is_new in _data(table, top.line, account):
            if is_new and _channels(header, ys) != _channels(first | {_X: top.cells}, ys):
                raise InputError(f"line {line} starts a segment of other channels. Choose one with --lines FIRST-LAST.")
            cells = cells + [""] * (len(names) - len(cells))
            for index, axis in axes.items():
                cells[index] = axis.seconds(cells[index].strip(), header if is_new else None)
            yield Row(line, cells)

    units = {index: _of(first, "Y_Unit_Label", index, inherit=False) for index in ys}
    channels = {index: Channel(unit_named(unit) or unit) for index, unit in units.items()}
    mark = "," if _of(first, "Decimal_Separator", 1) == "," else "."
    description = "a LabVIEW measurement file"
    return replace(table.with_rows(rows), description=description, names_line=top.line, channels=channels, decimal=mark)


def _of(header: _Header, key: str, column: int, *, inherit: bool = True) -> str:
    cells = header.get(key, [])
    return cell_at(cells, column) or cell_at(cells, 1) * inherit


def _channels(header: _Header, columns: list[int]) -> list[str]:
    return [_of(header, key, column, inherit=False) for key in (_X, "Y_Unit_Label") for column in columns]


def _data(table: Table, names_line: int, account: Account) -> Iterator[tuple[Row, _Header, bool]]:
    """The rows of numbers, each with its segment's header and whether it is the first under that."""
    header: _Header = {}
    is_new = special = False
    for row in table.rows():
        key = row.cells[0].strip()
        special = key == "***Start_Special***" or (special and key != "***End_Special***")
        if special or key[:1].isalpha() or key.startswith("***"):
            is_new = is_new or key == _X
            if not special and key in (_X, "Y_Unit_Label", "Date", "Time", "X0", "Delta_X"):
                header[key] = row.cells
            if row.line > names_line:
                account.skip(row.line, "the header of another segment")
        elif row.line > names_line:
            yield row, header, is_new
            is_new = False


class _Axis:
    """X runs on through the segments, or starts again in each, or is left to X0 and Delta_X."""

    def __init__(self, first: _Header, column: int) -> None:
        self._column, self._origin = column, _start(first, column)
        self._offset = self._next = self._step = Decimal(0)
        self._last: Decimal | None = None

    def seconds(self, cell: str, new: _Header | None) -> str:
        if new:
            self._next, self._step = (_number(_of(new, key, self._column)) or Decimal(0) for key in ("X0", "Delta_X"))
        x = _number(cell) if cell else self._next
        if x is None or not (cell or self._step):
            return cell
        if new and self._last is not None and x <= self._last:
            self._offset = _start(new, self._column) - self._origin
        self._last, self._next = x, x + self._step
        return f"{x - _1904_TO_1970 if x > _1904_TO_1970 else x + self._offset:.9f}"


def _number(cell: str) -> Decimal | None:
    found = numeral(cell)
    return Decimal(found.text(found.mark) or 0) if found and len(found.exponent) < 5 else None


def _start(header: _Header, column: int) -> Decimal:
    """In seconds from the year 1; zero if the header does not say."""
    try:
        day = date.fromisoformat(_of(header, "Date", column).replace("/", "-")).toordinal()
        hour, minute, second = _of(header, "Time", column).split(":")
        return ((day * 24 + int(hour)) * 60 + int(minute)) * 60 + (_number(second) or Decimal(0))
    except ValueError:
        return Decimal(0)
