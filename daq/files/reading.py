"""Open any file of readings."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from itertools import islice
from pathlib import Path
from typing import Any, Self

from daq.files.account import Account
from daq.files.chunk import Chunk
from daq.files.decode.encoding import detect_encoding
from daq.files.decode.source import PARQUET, WORKBOOK, Source
from daq.files.native.exports import ExportedReadings, open_export
from daq.files.options import FileOptions
from daq.files.readings.extraction import ForeignReadings
from daq.files.table.delimited import open_text
from daq.files.table.json_lines import is_json_lines, open_json_lines
from daq.files.table.parquet import ParquetSource
from daq.files.table.workbook import open_workbook
from daq.metrology.inputs.sample import Sample
from daq_drivers.errors import InputError

_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_READ_AHEAD = 4  # chunks: what is wrong with a small file is known before a store is made for it


class FileReadings:
    """An open file whose layout is known. `understood` is complete once `chunks` has been read to its end."""

    def __init__(self, source: Source, options: FileOptions, times: bool) -> None:
        self._source, self._account, self._times = source, Account(), times
        self.name, self.label = source.stem, source.label
        with self._naming_the_file():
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
        with self._naming_the_file():
            yield from self._first
            yield from self._rest

    @contextmanager
    def _naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.label}: {error}") from error
        except OSError as error:
            raise InputError(f"Cannot read {self.label}: {error.strerror}. Check the disk and try again.") from error

    def _open(self, options: FileOptions) -> ForeignReadings | ExportedReadings:
        source, account = self._source, self._account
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
            table = open_text(source, options, account)
        account.say(f"Read as {table.description}.")
        exported = open_export(table, parquet, options, account, self._times)
        return exported or ForeignReadings(table, options, account, source.modified_ns, self._times)


def open_readings(
    source: str | os.PathLike[str], layout: FileOptions | None = None, *, times: bool = False
) -> FileReadings:
    """Open a path, or `-` for standard input, for a `with` block. Without `times`, a doubtful date does no harm."""
    opened = Source("-" if os.fspath(source) == "-" else Path(source))
    try:
        return FileReadings(opened, layout or FileOptions(), times)
    except BaseException:
        opened.close()
        raise


def split_options(given: Mapping[str, Any]) -> tuple[FileOptions, dict[str, Any]]:
    """Keyword arguments named after the flags, as those that concern the file and the rest."""
    names = {field.name for field in fields(FileOptions)}
    rest = {name: value for name, value in given.items() if name not in names}
    return FileOptions(**{name: given[name] for name in names & set(given)}), rest


def load_samples(*source: Any, **analysis: Any) -> tuple[list[Sample], list[str]]:
    from daq.analysis import files

    return files.load_samples(*source, **analysis)
