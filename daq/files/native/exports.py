"""Read our own exports back: the same values, times, flags and ranges, with each series' metadata."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, compress, groupby, islice
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from daq.common.batch import NO_TIME
from daq.files.account import Account, quoted
from daq.files.chunk import Chunk
from daq.files.options import MAX_COLUMNS, FileOptions
from daq.files.table.cells import cell_at
from daq.files.table.parquet import ParquetSource
from daq.files.table.rows import Block, Table
from daq.files.vocabulary import plain
from daq.metrology.errors import MetrologyError
from daq.metrology.inputs.units import conversion_factor
from daq_drivers.errors import InputError

if TYPE_CHECKING:
    import pyarrow as pa

    from daq.files.metadata import Metadata

COLUMNS = ["series", "seq", "time", "value", "unit", "status", "range", "limit", "flags", "metadata"]
CONTINUED = ">"  # starts each piece of metadata after the first
PARQUET_KEY = b"benchdaq"

_SERIES, _SEQ, _TIME, _VALUE, _, _, _RANGE, _, _FLAGS, _METADATA = range(len(COLUMNS))
_MOST_PIECES = 2_000
_TOP_ROWS = 30
_Numbered = tuple[NDArray[np.int64], Chunk]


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
        return ExportedReadings(parquet, options, account, times)
    if whole and set(COLUMNS) - {"unit", "status", "limit"} <= set(names):
        exported = replace(table, blocks=lambda: _exported_rows(table, header.line, names, account))
        if any(row.cells[_METADATA].startswith("{") for row in islice(exported.rows(), 1)):
            return ExportedReadings(exported, options, account, times)
    account.say(
        "This export is read without its metadata, so its accuracy and corrections are not applied. "
        "Give --accuracy and --correction, or read the export unedited and whole.",
        doubtful=True,
    )
    return None


class ExportedReadings:
    named_groups = True
    step = None

    def __init__(self, source: Table | ParquetSource, options: FileOptions, account: Account, times: bool) -> None:
        self._source, self._account, self._asked_unit, self._times = source, account, options.unit, times
        first = next(self._numbered(times=False))[1].metadata
        self.unit = first.header.unit if first else ""

    def _numbered(self, times: bool) -> Iterator[_Numbered]:
        return _from_table(self._source, times) if isinstance(self._source, Table) else _from_parquet(self._source)

    def chunks(self) -> Iterator[Chunk]:
        seen = set()
        for metadata, parts in groupby(self._numbered(self._times), lambda part: part[1].metadata):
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
        self._account.say("An export keeps its own unit; --unit was not applied.")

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


def _parse_metadata(text: str) -> Metadata:
    from daq.files.metadata import Metadata  # loads the store's code, which other files do not need

    return Metadata.from_json(text)


def _exported_rows(table: Table, header_line: int, names: list[str], account: Account) -> Iterator[Block]:
    """The rows with their cells in the order of COLUMNS, without the titles and sums that someone has added."""
    places = [names.index(name) if name in names else MAX_COLUMNS for name in COLUMNS]
    for block in table.blocks():
        lines, rows, ended = block
        if rows and not ended and len(rows[-1]) < len(names):
            raise InputError(f"line {lines[-1]} is cut short. Copy or export the file again.")
        if names != COLUMNS or set(map(len, rows)) != {len(COLUMNS)}:
            rows = [[cell_at(cells, place) for place in places] for cells in rows]
        ours = [cells[_SEQ][:1].isdigit() or cells[_METADATA].startswith(("{", CONTINUED)) for cells in rows]
        if not all(ours) or (lines and lines[0] <= header_line):
            ours = [kept and line > header_line for kept, line in zip(ours, lines, strict=True)]
            for line, cells, kept in zip(lines, block.rows, ours, strict=True):
                if not kept and line != header_line:
                    account.skip(line, "not a row of the export", " ".join(filter(None, cells)))
            lines, rows = list(compress(lines, ours)), list(compress(rows, ours))
        yield Block(lines, rows)


def _blocks_by_series(table: Table) -> Iterator[tuple[int, Block]]:
    """Blocks cut where a series starts, each with the line on which its series did."""
    start = 0
    for lines, rows, _ in table.blocks():
        cuts = [index for index, cells in enumerate(rows) if cells[_METADATA].startswith("{")]
        for first, stop in zip([0, *cuts], [*cuts, len(rows)], strict=True):
            if first < stop:
                start = lines[first] if first in cuts else start
                yield start, Block(lines[first:stop], rows[first:stop])


def _from_table(table: Table, times: bool) -> Iterator[_Numbered]:
    for _, numbered in groupby(_blocks_by_series(table), lambda pair: pair[0]):
        blocks = (block for _, block in numbered)
        opening: list[Block] = []
        for block in blocks:
            opening.append(block)
            if not block.rows[-1][_METADATA] or sum(len(held.rows) for held in opening) > _MOST_PIECES:
                break
        pieces = (cells[_METADATA].removeprefix(CONTINUED) for block in opening for cells in block.rows)
        metadata = _parse_metadata("".join(pieces))
        label = opening[0].rows[0][_SERIES]
        for block in chain(opening, blocks):
            yield _read_block(block, metadata, label, times)


def _read_block(block: Block, metadata: Metadata, label: str, times: bool) -> _Numbered:
    try:
        return _read_rows(block.rows, metadata, label, times)
    except (ValueError, OverflowError) as error:
        if len(block.rows) > 1:  # find the line
            for line, cells in zip(block.lines, block.rows, strict=True):
                _read_block(Block([line], [cells]), metadata, label, times)
        raise InputError(
            f"line {block.lines[0]} is not as it was exported. Export it again, or delete the metadata column."
        ) from error


def _read_rows(rows: list[list[str]], metadata: Metadata, label: str, times: bool) -> _Numbered:
    rows = [cells for cells in rows if cells[_SEQ] or cells[_VALUE]]  # the others only carry metadata
    columns = list(zip(*rows, strict=True)) or [()] * len(COLUMNS)
    if set(columns[_SERIES]) - {label}:
        raise ValueError(label)
    stamps = np.array([text.removesuffix("Z") for text in columns[_TIME]], "datetime64[ns]") if times else None
    seq, flags = (_integers(columns[index]) for index in (_SEQ, _FLAGS))
    if ((flags < 0) | (flags >= 2**31)).any():
        raise ValueError(label)
    time_ns = None if stamps is None else stamps.view(np.int64)
    return seq, Chunk(_floats(columns[_VALUE]), flags, time_ns, _floats(columns[_RANGE]), metadata.name, metadata)


def _integers(cells: Sequence[str]) -> NDArray[np.int64]:
    return np.array([int(cell.removesuffix(".0")) for cell in cells], np.int64)


def _floats(cells: Sequence[str]) -> NDArray[np.float64]:
    return np.array([float(cell.replace(",", ".") or "nan") for cell in cells], np.float64)


def _from_parquet(parquet: ParquetSource) -> Iterator[_Numbered]:
    described = [_parse_metadata(text) for text in parquet.schema.metadata[PARQUET_KEY].decode("latin-1").split("\n")]
    by_name = {metadata.name: metadata for metadata in described}
    empty = [metadata for metadata in described if not metadata.n_total]  # these have no rows
    for batch in parquet.batches():
        try:
            parts = list(_split_batch(batch, by_name))
        except (LookupError, ValueError, TypeError, NotImplementedError) as error:
            raise InputError("this file is not as it was exported. Export it again, or give --lines 1-.") from error
        for part in parts:
            earlier = list(by_name)[: list(by_name).index(part[1].group or "")]
            while empty and empty[0].name in earlier:
                yield _read_rows([], empty.pop(0), "", times=True)
            yield part
    for metadata in empty:
        yield _read_rows([], metadata, "", times=True)


def _split_batch(batch: pa.RecordBatch, by_name: dict[str, Metadata]) -> Iterator[_Numbered]:
    names = batch["series"].dictionary_encode()
    codes = names.indices.to_numpy()
    starts = np.flatnonzero(np.diff(codes, prepend=-1)).tolist()
    for first, stop in zip(starts, [*starts[1:], len(batch)], strict=True):
        part = batch.slice(first, stop - first)
        metadata = by_name[names[first].as_py()]
        value, range_ = (part[name].cast("float64").to_numpy(zero_copy_only=False) for name in ("value", "range"))
        seq, flags = (part[name].cast("int64").to_numpy() for name in ("seq", "flags"))
        time_ns = part["time"].cast("timestamp[ns]").cast("int64").fill_null(NO_TIME).to_numpy()
        yield seq, Chunk(value, flags, time_ns, range_, metadata.name, metadata)
