"""Any file as rows of text cells."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from daq.files.limits import MAX_COLUMNS
from daq_drivers.errors import InputError

if TYPE_CHECKING:
    import pyarrow as pa

_BLOCK_ROWS = 2_000
_BLOCK_CELLS = 100_000


class Row(NamedTuple):
    line: int
    cells: list[str]


class Block(NamedTuple):
    """Rows that are not blank, with their line numbers."""

    lines: Sequence[int]
    rows: list[list[str]]
    ended: bool = True  # False: the file stops here without a line end


class Bulk(NamedTuple):
    """Many rows of one width, by column."""

    lines: range
    columns: list[pa.Array]
    blocks: Callable[[], Iterator[Block]]  # the same rows, for a closer look


class Channel(NamedTuple):
    """A column that its format declares to hold readings."""

    unit: str = ""
    limits: tuple[float | None, float | None] = None, None


@dataclass(frozen=True)
class Table:
    blocks: Callable[[], Iterator[Block]]  # each call starts at the top
    description: str
    separator: str = ""
    runs: Callable[[], Iterator[Block | Bulk]] | None = None  # the same rows, in bulk where they allow it
    # What some formats state, and others leave to be worked out:
    names_line: int | None = None
    channels: Mapping[int, Channel] = field(default_factory=dict)
    decimal: str | None = None
    ended: bool = True  # as a Block's, for a table whose rows are not the file's lines

    def rows(self) -> Iterator[Row]:
        for block in self.blocks():
            yield from map(Row, block.lines, block.rows)

    def head(self) -> list[Row]:
        """The first rows, from which the layout is worked out."""
        rows: list[Row] = []
        cells = 0
        for row in self.rows():
            if len(rows) >= 1_000 or (cells > 10_000 and len(rows) >= 40) or cells > _BLOCK_CELLS:
                break
            rows.append(row)
            cells += len(row.cells)
        return rows

    def with_rows(self, rows: Callable[[], Iterable[Row]]) -> Table:
        return replace(self, blocks=lambda: in_blocks(rows()), runs=None)

    def with_cells(self, change: Callable[[list[str]], list[str]]) -> Table:
        """Each row changed. One that is left blank is dropped."""

        def blocks() -> Iterator[Block]:
            for lines, rows, ended in self.blocks():
                kept = [Row(*row) for row in zip(lines, map(change, rows), strict=True) if any(map(str.strip, row[1]))]
                yield Block([row.line for row in kept], [row.cells for row in kept], ended)

        return replace(self, blocks=blocks, runs=None)


def check_width(line: int, width: int) -> None:
    if width > MAX_COLUMNS:
        raise InputError(f"line {line} has more than the limit of {MAX_COLUMNS:,} columns. Save one reading a line.")


def in_blocks(rows: Iterable[Row]) -> Iterator[Block]:
    remaining = (row for row in rows if any(map(str.strip, row.cells)))
    for first in remaining:
        batch = [first, *islice(remaining, min(_BLOCK_ROWS, _BLOCK_CELLS // len(first.cells)))]
        for row in batch:
            check_width(row.line, len(row.cells))
        yield Block([row.line for row in batch], [row.cells for row in batch])
