"""Read our own exports back: the same values, times, flags and ranges, with each series' metadata."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby, islice
from typing import TYPE_CHECKING

import numpy as np

from daq.files.account import Account, quoted
from daq.files.chunk import Chunk
from daq.files.native.rows import (
    COLUMNS,
    PARQUET_KEY,
    Numbered,
    exported_rows,
    from_parquet,
    from_rows,
    starts_a_series,
)
from daq.files.options import FileOptions
from daq.files.table.parquet import ParquetSource
from daq.files.table.rows import Table
from daq.files.vocabulary import plain
from daq.metrology.errors import MetrologyError
from daq.metrology.inputs.units import conversion_factor
from daq_drivers.errors import InputError

if TYPE_CHECKING:
    from daq.files.metadata import Metadata

_TOP_ROWS = 30


def open_export(
    table: Table, parquet: ParquetSource | None, options: FileOptions, account: Account, times: bool
) -> ExportedReadings | None:
    """The export's reader, or None for any other table."""
    top = list(islice(table.rows(), _TOP_ROWS))
    header = next((row for row in top if {"series", "seq", "value", "flags"} <= set(map(plain, row.cells))), None)
    if header is None or options.row is not None:
        return None
    names = list(map(plain, header.cells))
    whole = str(options.column).lower() in ("none", "value", "4") and options.group_by in (None, "series", "1", 1)
    if whole and parquet and PARQUET_KEY in (parquet.schema.metadata or {}) and options.lines is None:
        return ExportedReadings(lambda times: from_parquet(parquet), options, account, times)
    if whole and set(COLUMNS) - {"unit", "status", "limit"} <= set(names):
        rows = partial(exported_rows, table, header.line, names, account)
        if any(map(starts_a_series, islice(rows(), 1))):
            return ExportedReadings(lambda times: from_rows(rows(), times), options, account, times)
    account.say(
        "This export is read without its metadata, so its accuracy and corrections are not applied. "
        "Give --accuracy and --correction, or read the export unedited and whole.",
        doubtful=True,
    )
    return None


class ExportedReadings:
    named_groups = True
    step = None

    def __init__(
        self, read: Callable[[bool], Iterator[Numbered]], options: FileOptions, account: Account, times: bool
    ) -> None:
        self._read, self._account, self._asked_unit, self._times = read, account, options.unit, times
        first = next(read(False))[1].metadata
        self.unit = first.header.unit if first else ""

    def chunks(self) -> Iterator[Chunk]:
        seen = set()
        for metadata, parts in groupby(self._read(self._times), lambda part: part[1].metadata):
            assert metadata is not None
            if metadata.name in seen:
                raise InputError(f"the series {quoted(metadata.name)} is in this file twice. Export it again.")
            seen.add(metadata.name)
            self._check_unit(metadata)
            count, in_order = 0, True
            for seq, chunk in parts:
                in_order = in_order and np.array_equal(seq, metadata.seq_of(count, count + len(seq)))
                count += len(seq)
                yield chunk
            self._check_whole(metadata, count, in_order)
        self._account.say(f"A benchdaq export of {len(seen)} series, with accuracy, options, tags and events.")

    def _check_unit(self, metadata: Metadata) -> None:
        if not self._asked_unit or self._asked_unit == metadata.header.unit:
            return
        try:
            conversion_factor(metadata.header.unit, self._asked_unit)
        except MetrologyError as error:
            raise InputError(f"this export's unit is {quoted(metadata.header.unit)}. Leave out --unit.") from error
        self._account.say("An export is stored in its own unit; --unit holds for the result and for bare numbers.")

    def _check_whole(self, metadata: Metadata, count: int, in_order: bool) -> None:
        if not in_order and metadata.withdrawn():
            raise InputError(
                "rows of this export were moved or deleted, and it has withdrawn readings. Export it again."
            )
        if not in_order or count != metadata.n_total:
            self._account.say(
                f"The export was edited or cut short: {quoted(metadata.name)} had {metadata.n_total:,} readings in "
                f"order, and has {count:,} now. Export it again unless that was meant.",
                doubtful=True,
            )
