"""Rows whose cells do not match the table's columns one for one. Every cell must be accounted for."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import pairwise

from daq.files.account import Account, quoted
from daq.files.layout.choosing import ask
from daq.files.layout.columns import Column, Role, columns_of
from daq.files.layout.start import Layout
from daq.files.options import SPACES, FileOptions
from daq.files.question import Choice, Question
from daq.files.table.cells import Kind, cell_at, kind_of, numeral
from daq.files.table.rows import Row, Table
from daq.files.table.splitting import split_line
from daq.files.vocabulary import TIME, names_a_time, names_an_index, plain, without_unit

_TIME_FIRST = re.compile(
    r"(.{0,30}?\d:\d\d(?::\d\d(?:[.,:]\d+)?)?(?: ?[AaPp][Mm])?(?: ?[-+]\d\d:?\d\d(?![.\d]))?\]?) +(.+)"
)
_PLAINLY_KEYS = TIME | {"t", "n", "no", "no.", "nr", "#", "index"}
_SIGN_NAMES = {"sign", "polarity", "vorzeichen", "znak", "знак"}
_SIGNS = ("->", "=", "|", "-", ":")


def with_cells_apart(table: Table, head: list[Row]) -> Table | None:
    """Cells such as `10:05:10 41.2C`, `1.5 2.5` or `T=20.1` hide a number. It gets a column after the last one."""
    if table.separator in ("", SPACES):
        return None
    numbered = [row.cells for row in head[-200:] if any(map(str.isdigit, "".join(row.cells)))]
    width = max(Counter(map(len, numbered)).items(), key=lambda item: (item[1], item[0]), default=(0, 0))[0]
    sizes = {}
    for index in range(width):
        split = [found for cells in numbered if (found := _pieces(cell_at(cells, index)))]
        if 2 * len(split) > len(numbered) and len({tuple(filter(numeral, found)) for found in split}) > 1:
            sizes[index] = Counter(map(len, split)).most_common(1)[0][0]
    if not sizes:
        return None

    def apart(cells: list[str]) -> list[str]:
        if not any(cell_at(cells, index) for index in sizes):
            return cells
        kept, extra = cells + [""] * (width - len(cells)), []
        for index, size in sizes.items():
            cell = kept[index].strip()
            found = _pieces(cell) or split_line(cell, SPACES)
            kept[index], *rest = found if len(found) == size else [cell, *[""] * (size - 1)]
            extra += rest
        return kept[:width] + extra + kept[width:]

    return table.with_cells(apart)


def _pieces(cell: str) -> list[str]:
    """The first one stays in the cell's place. None at all unless the cell is numbers with a time, labels or both."""
    if len(cell) > 200 or not re.search(r"[\s=:]", cell) or numeral(cell):
        return []
    timed = _TIME_FIRST.fullmatch(cell)
    if timed and (re.search(r"\d[.,]\d+ ", timed[1]) is None or re.match(r"\W?\d+\.\d+\.\d", cell)):
        first, rest = [timed[1]], split_line(timed[2], SPACES)
        if len(rest) == 1 and re.fullmatch(r"(?:19|20)\d\d|0?[.,]\d+", rest[0]) and rest[0][:2] != "0.":
            return []  # the year, or the second's fraction
    else:
        first, rest = [], split_line(cell, SPACES)
    rest = [piece for piece in rest if piece not in _SIGNS]
    words = [piece for piece in rest if kind_of(piece) is Kind.TEXT and not piece.endswith((":", "="))]
    numbers = [piece for piece in rest if kind_of(piece) in (Kind.NUMBER, Kind.NO_NUMBER)]
    if not numbers or len(first + rest) < 2 or (words and not (first and re.search(r"\d[.,]\d", "".join(numbers)))):
        return []
    return (first or [""] * (kind_of(rest[0]) is Kind.TEXT)) + rest


def with_signs_joined(table: Table, columns: list[Column], account: Account) -> Table | None:
    """A column of signs belongs to the numbers after it. Dashes alone may as well mean nothing, unless so named."""
    for signs, digits in pairwise(columns):
        found = set(signs.cells) - {""}
        if not found <= {"+", "-"} or digits.role is Role.TEXT or min(digits.values, default=-1) < 0:
            continue
        if signs.words & _SIGN_NAMES or (not signs.name and "+" in found and "" not in signs.cells):
            account.say(f"The signs in column {signs} belong to the numbers after them.")
            return table.with_cells(partial(_signed, signs.index))
    return None


def _signed(at: int, cells: list[str]) -> list[str]:
    negative = cell_at(cells, at) == "-" and cell_at(cells, at + 1)[:1] in tuple("0123456789.,")
    return [*cells[: at + 1], "-" + cell_at(cells, at + 1), *cells[at + 2 :]] if negative else cells


def with_decimal_commas(table: Table, layout: Layout, options: FileOptions) -> Table | None:
    """Programs in some locales write `1,10,5` under `n,U`. None for any other table."""
    width = len(layout.header[0].cells) if layout.header else 0
    split = [row for row in layout.rows if len(row.cells) > width and re.fullmatch(r"\d+\D*", row.cells[-1])]
    if table.separator != "," or not width or 2 * len(split) <= len(layout.rows):
        return None
    if any(re.fullmatch(r"[-+ ]*\d*\.\d+", cell) for row in split for cell in row.cells):
        return None
    if options.decimal == ".":
        return None
    if options.decimal is None or any(len(row.cells) > width + 1 for row in split):
        last = ",".join(split[0].cells[-2:])
        raise Question(
            f"line {split[0].line} has more cells than the header, as if decimal commas were not quoted. "
            "If its last two cells are one number, give --decimal comma; if the commas all separate, --decimal point.",
            [Choice("decimal", "comma", f"{quoted(last)} is one number"), Choice("decimal", "point", "it is two")],
        )
    return table.with_cells(lambda cells: [*cells[:-2], ",".join(cells[-2:])] if len(cells) == width + 1 else cells)


def with_names_placed(table: Table, layout: Layout, options: FileOptions, account: Account) -> Layout:
    """A header with fewer names than the rows have cells need not start at the first cell."""
    if not (table.separator and layout.header) or len(layout.header[0].cells) >= len(layout.names):
        return layout
    names = layout.names[: max(index for index, name in enumerate(layout.names) if name or not index) + 1]
    bare = replace(layout, names=[""] * len(layout.names), header=[])
    columns = [column for column in columns_of(bare) if 2 * len(column.kinds) > len(column.cells)]
    if all(column.index < len(names) or column.role is Role.TEXT for column in columns):
        return layout
    line = layout.header[0].line
    rest = [name for name in names if name]
    named: dict[int, str] = {}
    open_ = []
    for column in columns:
        if column.role is Role.NUMBERS or column.is_unexplained:
            open_.append(column)
        if rest and not open_[1:] and _suits(rest[0], column):
            named[column.index] = rest.pop(0)
            open_ = [one for one in open_ if one is not column]
    is_anchored = bool(named) and all(
        name != "T" and plain(without_unit(name)) in _PLAINLY_KEYS for name in named.values()
    )
    while is_anchored and len(open_) > len(rest) and open_[-1].index >= len(names) and len(set(open_[-1].cells)) == 1:
        open_.pop()  # a status after the readings
    if len(open_) == len(rest) and not any(plain(name) in TIME for name in rest):
        named |= {column.index: name for column, name in zip(open_, rest, strict=True)}
        account.say(f"Line {line} has fewer names than the rows have cells. The others are plainly no readings.")
        return replace(layout, names=[named.get(index, "") for index in range(len(layout.names))])
    wanted = str(options.column)
    if options.column is None or not (wanted.isdigit() or wanted.lower() == "all"):
        raise ask(
            f"line {line} has {len(names)} names for {len(layout.names)} cells, so it is unclear which is which.\n"
            "Give --column a number: {}.",
            open_ or columns,
            columns,
        )
    if len(rest) == 1 and is_anchored and open_:  # whoever picks that column takes it for the one that is named
        named[open_[0].index] = rest[0]
    else:
        account.say(f"Line {line} has too few names, so its names and units were not used. Give --unit.", doubtful=True)
    return replace(layout, names=[named.get(index, "") for index in range(len(layout.names))])


def _suits(name: str, column: Column) -> bool:
    """Whether a name is that of an index or a time, and the column is one."""
    named = replace(column, name=name)
    if named.role is Role.TIME:
        return names_a_time(name) and not named.is_unexplained
    return named.role is Role.INDEX and names_an_index(name) and not named.is_unexplained
