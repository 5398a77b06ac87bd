"""Open any file of readings."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import islice
from typing import Self

from daq.files.chunk import Chunk
from daq.files.decode.source import Source
from daq.files.native.exports import ExportedReadings, open_export
from daq.files.options import FileOptions
from daq.files.readings.extraction import ForeignReadings
from daq.files.table.opening import table_of
from daq.files.table.rows import Table
from daq.metrology.inputs.options import Options
from daq_drivers.errors import InputError

_READ_AHEAD = 4  # chunks: what is wrong with a small file is known before a store is made for it


class FileReadings:
    """An open file whose layout is known. `understood` is complete once `chunks` has been read to its end."""

    def __init__(self, source: Source, options: FileOptions, times: bool) -> None:
        self._source, self._account, self._times = source, source.account, times
        self.label = source.label
        with _naming(self.label):
            self._reader = reader = self._open(options)
            self._rest = reader.chunks()
            self._first = list(islice(self._rest, _READ_AHEAD))
        self.name, self.unit = source.stem, reader.unit
        self.column = reader.column if isinstance(reader, ForeignReadings) else None
        self._tolerance = reader.tolerance if isinstance(reader, ForeignReadings) else None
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

    def completed(self, options: Options) -> Options:
        """The options, with the file's own tolerance if they have none."""
        return options.but(tolerance=self._tolerance) if self._tolerance and options.tolerance is None else options

    def chunks(self) -> Iterator[Chunk]:
        """The readings, once, in bounded memory."""
        with _naming(self.label):
            yield from self._first
            yield from self._rest

    def _open(self, options: FileOptions) -> ForeignReadings | ExportedReadings:
        table, parquet = table_of(self._source, options)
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


@contextmanager
def open_table(file: str | os.PathLike[str], options: FileOptions) -> Iterator[tuple[Table, Source]]:
    """A file's cells. What goes wrong in the `with` block is said of that file."""
    with closing(Source(file)) as source, _naming(source.label):
        yield table_of(source, options)[0], source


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
