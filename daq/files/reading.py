"""Open any file of readings."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import islice
from typing import Self

from daq.files.chunk import Chunk
from daq.files.decode.encoding import detect_encoding
from daq.files.decode.source import PARQUET, WORKBOOK, Source
from daq.files.native.exports import ExportedReadings, open_export
from daq.files.options import FileOptions
from daq.files.readings.extraction import ForeignReadings
from daq.files.table.delimited import open_text
from daq.files.table.json_lines import is_json_lines, open_json_lines
from daq.files.table.parquet import ParquetSource
from daq.files.table.rows import Table
from daq.files.table.workbook import open_workbook
from daq_drivers.errors import InputError

_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_READ_AHEAD = 4  # chunks: what is wrong with a small file is known before a store is made for it


class FileReadings:
    """An open file whose layout is known. `understood` is complete once `chunks` has been read to its end."""

    def __init__(self, source: Source, options: FileOptions, times: bool) -> None:
        self._source, self._account, self._times = source, source.account, times
        self.name, self.label = source.stem, source.label
        with _naming(self.label):
            self._reader = reader = self._open(options)
            self._rest = reader.chunks()
            self._first = list(islice(self._rest, _READ_AHEAD))
        self.unit = reader.unit
        self.named_groups = reader.named_groups  # whether the groups are series that had these names in a store

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._source.close()

    @property
    def understood(self) -> list[str]:
        """What was understood, and which lines were skipped and why."""
        return self._account.lines()

    @property
    def doubts(self) -> list[str]:
        """The part of `understood` that could change the result."""
        return self._account.lines(only_doubtful=True)

    @property
    def fraction_read(self) -> float:
        return self._source.position / max(self._source.size, 1)

    def resolutions(self, low: float, high: float) -> dict[float | None, float]:
        """Readings that are all equal show their display step only by how they are written: 5.00."""
        return {None: self._reader.step} if self._reader.step and low == high else {}

    def chunks(self) -> Iterator[Chunk]:
        """The readings, once, in bounded memory."""
        with _naming(self.label):
            yield from self._first
            yield from self._rest

    def _open(self, options: FileOptions) -> ForeignReadings | ExportedReadings:
        table, parquet = _table_of(self._source, options)
        exported = open_export(table, parquet, options, self._account, self._times)
        return exported or ForeignReadings(table, options, self._source, times=self._times)


@contextmanager
def _naming(label: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.args = (f"{label}: {error}",)
        raise
    except OSError as error:
        raise InputError(f"Cannot read {label}: {error.strerror}. Check the disk and try again.") from error


def _table_of(source: Source, options: FileOptions) -> tuple[Table, ParquetSource | None]:
    start = source.read(0, 4096)
    parquet = ParquetSource(source) if start.startswith(PARQUET) else None
    if parquet:
        table = parquet.table(options.line_span())
    elif start.startswith(WORKBOOK):
        table = open_workbook(source, options)
    elif start.startswith(_OLD_WORKBOOK):
        raise InputError("this is an xls or password-protected workbook. Save it as plain xlsx or CSV.")
    elif is_json_lines(start):
        table = open_json_lines(source, options.encoding or detect_encoding(source)[0], options.line_span())
    else:
        table = open_text(source, options, source.account)
    source.account.say(f"Read as {table.description}.")
    return table, parquet


@contextmanager
def open_table(file: str | os.PathLike[str], options: FileOptions) -> Iterator[tuple[Table, Source]]:
    """A file's cells. What goes wrong in the `with` block is said of that file."""
    with closing(Source(file)) as source, _naming(source.label):
        yield _table_of(source, options)[0], source


def open_readings(
    source: str | os.PathLike[str], layout: FileOptions | None = None, *, times: bool = False
) -> FileReadings:
    """Open a path, or `-` for standard input, for a `with` block. Without `times`, a doubtful date does no harm."""
    opened = Source(source)
    try:
        return FileReadings(opened, layout or FileOptions(), times)
    except BaseException:
        opened.close()
        raise
