"""A meter's buffer on one line: reading, time, number, reading, time, number."""

from __future__ import annotations

import re
from collections.abc import Iterator

from daq.files.layout import evidence
from daq.files.layout.start import Layout
from daq.files.table.cells import Kind, kind_of, rough_value, stands_apart
from daq.files.table.rows import Row, Table
from daq.files.vocabulary import unit_named

_PERIODS = range(2, 8)


def fields_per_reading(layout: Layout) -> tuple[int, bool]:
    """How many cells make one reading, or 0; and whether tags such as VDC and SECS say which is which."""
    cells = [cell.strip() for cell in layout.rows[0].cells if cell.strip()]
    if any(layout.names):
        return 0, False
    tags = list(map(_tag, cells))
    for period in _PERIODS:
        if len(tags) >= 2 * period and tags[period:] == tags[:-period] and len(set(tags)) > 1:
            return period, True
    values = [rough_value(cell) for cell in cells]
    numbers = [value for value in values if value is not None]
    if len(layout.rows) == 1 and len(numbers) == len(values):
        for period in _PERIODS:
            if len(numbers) >= 2 * period and _are_unlike([numbers[at::period] for at in range(period)]):
                return period, False
    return 0, False


def _tag(cell: str) -> str:
    if kind_of(cell) is Kind.TIME:
        return "time"
    tag = re.sub(r"^[-+]?[\d.,]+(?:[eE][-+]?\d+)? ?", "", cell)
    unit = unit_named(tag)
    return unit[-1] if unit else tag  # mV and V are one quantity


def _are_unlike(fields: list[list[float]]) -> bool:
    """Whether one field is a timer or a counter, or lies far from another."""
    fields = [[value for value in own if abs(value) < 1e37] or [0.0] for own in fields]
    ticking = [len(own) >= 3 and evidence.is_steady(own) for own in fields]
    if any(ticking) and not all(ticking) and min(map(len, fields)) > 4:
        return True
    for own in fields:
        scatter = max(own) - min(own)
        for other in fields:
            far = [value for value in other if stands_apart(value, own)]
            if len(own) < 5:  # so few readings may well lie close together by chance
                far = [value for value in far if abs(value - own[0]) > max(50 * scatter, 0.2 * abs(own[0]))]
            if len(far) >= max(2, 0.7 * len(other)):
                return True
    return False


def folded(table: Table, layout: Layout, period: int) -> Table:
    """One reading a row."""

    def rows() -> Iterator[Row]:
        for line, cells in table.rows():
            if line < layout.rows[0].line:
                yield Row(line, cells)
            else:
                yield from (Row(line, cells[at : at + period]) for at in range(0, len(cells), period))

    return table.with_rows(rows)
