"""Where the table starts."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from itertools import groupby, pairwise

from daq.files.layout.header import counts_up, find_header, is_rule, is_setting, labels_in, lacks_row_label
from daq.files.table.cells import Kind, cell_at, is_comment, kind_of, numeral, rough_value, stands_apart
from daq.files.table.rows import Row
from daq.files.vocabulary import is_summary, plain

_VALUES = (Kind.NUMBER, Kind.NO_NUMBER)


@dataclass(frozen=True)
class Layout:
    above: list[Row]  # titles, settings and comments
    header: list[Row]  # the names, and perhaps a row of units
    names: list[str]  # one for each column; empty where there is none
    rows: list[Row]  # the first rows of data, without summaries

    def setting(self, *keys: str, column: int = 1) -> str:
        """The value that the lines above the table give to one of these keys, as `key,value` or `key: value`."""
        found: dict[str, str] = {}
        for row in self.above:
            cells = [cell.strip() for cell in row.cells]
            key, colon, rest = " ".join(cells).partition(": ")
            pairs = [(key, rest)] * bool(colon) + [*pairwise(cells), (cells[0], cell_at(cells, column))]
            found |= {plain(key).strip(" :#;%"): value.strip() for key, value in pairs if value}
        return next((found[key] for key in keys if key in found), "")

    @property
    def start(self) -> int:
        """How many rows come before the data."""
        return len(self.above) + len(self.header)


def is_summary_row(cells: list[str]) -> bool:
    return is_summary(next((cell for cell in cells if cell.strip()), ""))


def stated_layout(head: list[Row], names_line: int) -> Layout | None:
    """Of a format that says where its names are. None if no row follows them."""
    at = [row.line for row in head].index(names_line)
    return Layout(head[:at], head[at : at + 1], head[at].cells, head[at + 1 :]) if head[at + 1 :] else None


def find_layout(head: list[Row], separator: str) -> Layout | None:
    """None if no row holds a reading."""
    kinds = [_kinds(row.cells) for row in head]
    start = _data_start(head, kinds)
    if start is None:
        return None
    if _is_numeric_title(head[start:], kinds[start:]) or _is_numeric_header(head[:start], head[start:], kinds[start:]):
        start = next(index for index in range(start + 1, len(head)) if _is_data(kinds[index]))
    rows = [row for row, its in zip(head[start:], kinds[start:], strict=True) if _is_data(its)]
    rows = [row for row in rows if not is_summary_row(row.cells)] or rows
    if start and _is_spoilt_reading(head[start - 1].cells, rows):
        start -= 1
    width = max(Counter(len(row.cells) for row in rows).items(), key=lambda item: (item[1], item[0]))[0]
    first, names = find_header(head[:start], rows, width, separator)
    if separator != "," and lacks_row_label(names, rows):
        names = ["", *names]
    header = head[first:start] if names else []
    return Layout(head[:first], header, names + [""] * (width - len(names)) if names else labels_in(rows, width), rows)


def _kinds(cells: list[str]) -> list[Kind]:
    if is_comment(cells[0]):
        return []
    kinds = [kind_of(cell) for cell in cells]
    if Kind.NUMBER in kinds or Kind.TIME in kinds:
        return kinds
    # Among words, a dash is no reading: it stands in a row of units for a column that has none.
    return [Kind.TEXT if cell.strip() == "-" else kind for cell, kind in zip(cells, kinds, strict=True)]


def _is_spoilt_reading(cells: list[str], rows: list[Row]) -> bool:
    """Whether the line above a single column is like `ca. 35.5`, which must not pass for its name."""
    found = re.fullmatch(r"(?:[^\s\d#]+ ?)?(\d+[.,]\d+)\S*", cells[0].strip()) if len(cells) == 1 else None
    values = [value for row in rows if len(row.cells) == 1 and (value := rough_value(row.cells[0])) is not None]
    if not (found and values):
        return False
    return found[0][0] in "<>~≈" or not stands_apart(float(found[1].replace(",", ".")), values)


def _is_numeric_title(rows: list[Row], kinds: list[list[Kind]]) -> bool:
    """Whether a whole number above a column of decimals is no reading of it."""
    first, *rest = [row.cells[0].strip() if len(row.cells) == 1 else "" for row in rows]
    top, below = numeral(first), [found for found in map(numeral, rest) if found]
    if not top or top.mark or len(below) < 3 or not any(found.mark for found in below):
        return False
    if kinds[1] == [Kind.TEXT] or (top.suffix and not any(found.suffix for found in below)):  # 2026; 10 V
        return True
    # pandas' name for a column, the number of readings, or the tail of a line that a capture began in
    announced = first in (str(len(rest)), "0") or top.exponent or first.startswith("0")
    announced = announced or {len(found.digits.partition(".")[2]) for found in below} in ({2}, {3}, {4}, {5}, {6})
    values = [value for value in map(rough_value, rest) if value is not None]
    return bool(announced) and all(found.mark for found in below) and stands_apart(rough_value(first) or 0, values)


def _is_numeric_header(above: list[Row], rows: list[Row], kinds: list[list[Kind]]) -> bool:
    """Whether rising whole numbers over columns of decimals are the numbers of channels: 101, 102."""
    top = [(index, cell.strip()) for index, cell in enumerate(rows[0].cells) if cell.strip()]
    data = [row.cells for row, its in zip(rows[1:], kinds[1:], strict=True) if _is_data(its)]
    if len(top) < 2 or len(data) < 3 or not all(cell.isdecimal() and len(cell) < 9 for _, cell in top):
        return False
    numbers = [int(cell) for _, cell in top]
    below = [found for index, _ in top for cells in data if (found := numeral(cell_at(cells, index)))]
    if (
        numbers != sorted(set(numbers))
        or not numbers[0]
        or not below
        or sum(not one.mark for one in below) > len(below) / 10
    ):
        return False
    if above and sum(kind_of(cell) is Kind.TEXT for cell in above[-1].cells) == len(top) == len(above[-1].cells):
        return False  # the names are there already
    # A spreadsheet drops final zeros, so with one decimal a reading is often whole.
    return any(len(one.digits.partition(one.mark)[2]) > 1 or one.digits.endswith("0") for one in below if one.mark)


def _is_data(kinds: list[Kind]) -> bool:
    # A time among words is a reading with no number; "Date:,2024-03-01" is not.
    return any(kind in _VALUES for kind in kinds) or kinds[:1] == [Kind.TIME]


def _data_start(head: list[Row], kinds: list[list[Kind]]) -> int | None:
    """Rows of words divide the file into runs. The table starts with the first run that is like the largest."""
    rows = [index for index, its in enumerate(kinds) if its and not is_rule(head[index].cells)]
    runs = [list(run) for data, run in groupby(rows, lambda index: _is_data(kinds[index])) if data]
    # A log may start with a long overload, and so have nothing but times in all of its first rows.
    runs = [run for run in runs if len(run) > 200 or any(kind in _VALUES for index in run for kind in kinds[index])]
    if not runs:
        return None

    def weight(run: list[int]) -> float:
        """Settings and summaries begin with a word, so such rows weigh less."""
        own = [kinds[index] for index in run if not is_summary_row(head[index].cells)]
        return sum((len(its) - its.count(Kind.EMPTY)) * (0.3 if its[0] is Kind.TEXT else 1) for its in own)

    main = max(runs, key=weight)
    typical = [index for index in main if not is_summary_row(head[index].cells)] or main
    shapes = Counter(_shape(kinds[index]) for index in typical)
    usual = max(reversed(shapes), key=lambda shape: shapes[shape] * len(shape))
    for run in runs[: runs.index(main) + 1]:
        fitting = [index for index in run if _fits(head[index].cells, kinds[index], usual)]
        if run is not main and (not fitting or _is_settings([head[index] for index in run], head, main[0])):
            continue
        start = (fitting or run)[0]
        if _has_header(head, kinds, run[0], usual):
            start = run[0]
        later = [index for index in run if index > start]
        numbered = later and counts_up(head[start].cells) and not counts_up(head[later[0]].cells)
        return later[0] if numbered and not _has_header(head, kinds, start, usual) else start
    return None


def _shape(kinds: list[Kind]) -> tuple[tuple[int, Kind], ...]:
    merged = (Kind.NUMBER if kind is Kind.NO_NUMBER else kind for kind in kinds)
    return tuple((index, kind) for index, kind in enumerate(merged) if kind is not Kind.EMPTY)


def _fits(cells: list[str], kinds: list[Kind], usual: tuple[tuple[int, Kind], ...]) -> bool:
    """Whether a row could be one of the table's, rather than a title or a setting with a number in it."""
    own = dict(_shape(kinds))
    expected = [(index, kind) for index, kind in usual if kind is not Kind.TEXT]
    if cells[0].rstrip().endswith((":", "=")) and kinds[0] is Kind.TEXT and usual[0][1] is not Kind.TEXT:
        return False
    if any(own.get(index) is Kind.TEXT for index, _ in expected[:1]):
        return False
    return 2 * sum(own.get(index) is kind for index, kind in expected) > len(expected)


def _has_header(head: list[Row], kinds: list[list[Kind]], index: int, usual: tuple[tuple[int, Kind], ...]) -> bool:
    if index == 0 or len(usual) < 2 or _is_data(kinds[index - 1]) or is_setting(head[index - 1].cells):
        return False
    above = head[index - 1].cells
    is_title = is_comment(above[0]) or sum(map(bool, above)) != len(_shape(kinds[index]))
    if is_title and is_setting(head[index].cells) and usual[0][1] is not Kind.TEXT:
        return False  # a setting under a title
    return all(cell_at(head[index - 1].cells, column) for column, _ in usual)


def _is_settings(rows: list[Row], head: list[Row], main: int) -> bool:
    """Rows of `key,value` above a header of their own."""
    keys = [row.cells[0] for row in rows]
    header = head[main - 1].cells
    repeated = any(row.cells == header for row in head[: main - 1])
    named = len(set(keys)) == len(keys) and all(kind_of(key) is Kind.TEXT for key in keys)
    return named and not repeated and sum(map(bool, header)) > 1 and len(keys) < 30
