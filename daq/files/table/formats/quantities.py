"""Readings that come one after the other, each of some quantity, as a table with a column for each quantity."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from daq.files.table.rows import Row, Table, check_width, in_blocks
from daq.files.vocabulary import matching_names


class Measured(NamedTuple):
    line: int
    column: int
    cell: str
    time: str = ""


def by_quantity(
    readings: Callable[[], Iterable[Measured]], names: list[str], wanted: str | int | None, description: str
) -> Table:
    """A row ends where a quantity comes again. Its time, in a last column, is that of the `wanted` quantity."""
    check_width(1, len(names))
    timed = matching_names(names, wanted)[:1] if wanted is not None else []
    first = zip(range(1_000), readings(), strict=False)
    header = [*names, "time"] if any(reading.time for _, reading in first) else names

    def rows() -> Iterator[Row]:
        yield Row(0, header)
        row, seen = Row(0, []), set[int]()
        for line, column, cell, time in readings():
            if column in seen or not seen:
                yield row
                row, seen = Row(line, [""] * len(header)), set()
            seen.add(column)
            row.cells[column] = cell
            if header is not names and (column in timed or not row.cells[-1]):
                row.cells[-1] = time
        yield row

    return Table(lambda: in_blocks(rows()), description, names_line=0)
