"""The rows of an export as readings, each series with its metadata."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, compress, groupby
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from daq.common.batch import NO_TIME
from daq.files.account import Account
from daq.files.chunk import Chunk
from daq.files.limits import MAX_COLUMNS
from daq.files.table import arrow
from daq.files.table.cells import cell_at
from daq.files.table.parquet import ParquetSource
from daq.files.table.rows import Block, Bulk, Table
from daq_drivers.errors import InputError

if TYPE_CHECKING:
    import pyarrow as pa

    from daq.files.metadata import Metadata

COLUMNS = ["series", "seq", "time", "value", "unit", "status", "range", "limit", "flags", "metadata"]
CONTINUED = ">"  # starts each piece of metadata after the first
PARQUET_KEY = b"benchdaq"

_SERIES, _SEQ, _TIME, _VALUE, _, _, _RANGE, _, _FLAGS, _METADATA = range(len(COLUMNS))
_MOST_PIECES = 2_000
Numbered = tuple[NDArray[np.int64], Chunk]


def _parse_metadata(text: str) -> Metadata:
    from daq.files.metadata import Metadata  # loads the store's code, which other files do not need

    return Metadata.from_json(text)


def exported_rows(table: Table, header_line: int, names: list[str], account: Account) -> Iterator[Block | Bulk]:
    for run in (table.runs or table.blocks)():
        if isinstance(run, Bulk) and names == COLUMNS and run.lines[0] > header_line and _only_readings(run):
            yield run
        else:
            yield from _in_order(run.blocks() if isinstance(run, Bulk) else [run], header_line, names, account)


def starts_a_series(run: Block | Bulk) -> bool:
    return isinstance(run, Block) and run.rows[0][_METADATA].startswith("{")


def _only_readings(bulk: Bulk) -> bool:
    columns = bulk.columns
    is_whole = len(columns) == len(COLUMNS) and arrow.distinct(columns[_METADATA]) == {""}
    return is_whole and all(map(str.isdigit, arrow.initials(columns[_SEQ])))


def _in_order(blocks: Iterable[Block], header_line: int, names: list[str], account: Account) -> Iterator[Block]:
    """The rows with their cells in the order of COLUMNS, without the titles and sums that someone has added."""
    places = [names.index(name) if name in names else MAX_COLUMNS for name in COLUMNS]
    for block in blocks:
        lines, rows, ended = block
        if rows and not ended and len(rows[-1]) < len(names):
            raise InputError(f"line {lines[-1]} is cut short. Copy or export the file again.")
        if names != COLUMNS or set(map(len, rows)) != {len(COLUMNS)}:
            # A piece of metadata may end in a space.
            rows = [[*(cell_at(cells, at) for at in places[:-1]), "".join(cells[places[-1] :][:1])] for cells in rows]
        ours = [cells[_SEQ][:1].isdigit() or cells[_METADATA].startswith(("{", CONTINUED)) for cells in rows]
        if not all(ours) or (lines and lines[0] <= header_line):
            ours = [kept and line > header_line for kept, line in zip(ours, lines, strict=True)]
            for line, cells, kept in zip(lines, block.rows, ours, strict=True):
                if not kept and line != header_line:
                    account.skip(line, "not a row of the export", " ".join(filter(None, cells)))
            lines, rows = list(compress(lines, ours)), list(compress(rows, ours))
        if rows:
            yield Block(lines, rows)


def _blocks_by_series(runs: Iterable[Block | Bulk]) -> Iterator[tuple[int, Block | Bulk]]:
    """Blocks cut where a series starts, each with the line on which its series did."""
    start = 0
    for run in runs:
        if isinstance(run, Bulk):
            yield start, run
            continue
        lines, rows, _ = run
        cuts = [index for index, cells in enumerate(rows) if cells[_METADATA].startswith("{")]
        for first, stop in zip([0, *cuts], [*cuts, len(rows)], strict=True):
            if first < stop:
                start = lines[first] if first in cuts else start
                yield start, Block(lines[first:stop], rows[first:stop])


def from_rows(runs: Iterable[Block | Bulk], times: bool) -> Iterator[Numbered]:
    for _, numbered in groupby(_blocks_by_series(runs), lambda pair: pair[0]):
        blocks = (block for _, block in numbered)
        opening: list[Block] = []
        after: list[Block | Bulk] = []
        for block in blocks:
            if isinstance(block, Bulk):
                after = [block]
                break
            opening.append(block)
            if not block.rows[-1][_METADATA] or sum(len(held.rows) for held in opening) > _MOST_PIECES:
                break
        pieces = (cells[_METADATA].removeprefix(CONTINUED) for block in opening for cells in block.rows)
        metadata = _parse_metadata("".join(pieces))
        label = opening[0].rows[0][_SERIES]
        for run in chain(opening, after, blocks):
            if isinstance(run, Bulk) and (found := _read_bulk(run, metadata, label, times)):
                yield found
            else:
                slowly = run.blocks() if isinstance(run, Bulk) else [run]
                yield from (_read_block(block, metadata, label, times) for block in slowly)


def _read_bulk(bulk: Bulk, metadata: Metadata, label: str, times: bool) -> Numbered | None:
    def floats(column: pa.Array) -> NDArray[np.float64]:
        quick = arrow.numbers(column)
        return _floats(arrow.texts(column)) if quick is None else quick

    columns = bulk.columns
    seq, flags = (arrow.scaled(columns[index], 0) for index in (_SEQ, _FLAGS))
    time_ns = arrow.iso_times([columns[_TIME]]) if times else None
    if seq is None or flags is None or flags.max() >= 2**31 or arrow.distinct(columns[_SERIES]) != {label}:
        return None
    if times and time_ns is None and arrow.distinct(columns[_TIME]) != {""}:
        return None
    try:
        return seq, Chunk(floats(columns[_VALUE]), flags, time_ns, floats(columns[_RANGE]), metadata.name, metadata)
    except ValueError:
        return None


def _read_block(block: Block, metadata: Metadata, label: str, times: bool) -> Numbered:
    try:
        return _read_rows(block.rows, metadata, label, times)
    except (ValueError, OverflowError) as error:
        if len(block.rows) > 1:  # find the line
            for line, cells in zip(block.lines, block.rows, strict=True):
                _read_block(Block([line], [cells]), metadata, label, times)
        raise InputError(
            f"line {block.lines[0]} is not as it was exported. Export it again, or delete the metadata column."
        ) from error


def _read_rows(rows: list[list[str]], metadata: Metadata, label: str, times: bool) -> Numbered:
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


def from_parquet(parquet: ParquetSource) -> Iterator[Numbered]:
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


def _split_batch(batch: pa.RecordBatch, by_name: dict[str, Metadata]) -> Iterator[Numbered]:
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
