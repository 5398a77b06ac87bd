"""The middle of a long file, split by Arrow a megabyte at a time. Whatever is not plain goes row by row instead."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from daq.files.decode.source import Text
from daq.files.table.rows import Block, Bulk

if TYPE_CHECKING:
    import pyarrow as pa

_PIECES = 8  # of text, in one bulk
_LAST_PIECES = 2
_SHORT = 20  # a file of fewer pieces does not repay the loading of Arrow


def in_bulk(
    texts: Iterator[Text],
    parse: Callable[[bytes], list[pa.Array] | None],
    blocks: Callable[[Iterable[Text]], Iterator[Block]],
) -> Iterator[Block | Bulk]:
    """Arrow splits the next bulk in a thread while the caller works on this one."""

    def finished(taken: list[Text], parsing: Future[list[pa.Array] | None] | None) -> Iterator[Block | Bulk]:
        lines, columns = range(taken[0].lines.start, taken[-1].lines.stop), parsing.result() if parsing else None
        if columns and len(columns[0]) == len(lines):
            return iter([Bulk(lines, columns, partial(blocks, taken))])
        return blocks(taken)

    with ThreadPoolExecutor(1) as thread:
        earlier = None
        for taken, is_middle in _grouped(texts):
            data = "\n".join(piece.text for piece in taken).encode(errors="replace") if is_middle else None
            started = taken, thread.submit(parse, data) if data else None
            if earlier:
                yield from finished(*earlier)
            earlier = started
        if earlier:
            yield from finished(*earlier)


def _grouped(texts: Iterator[Text]) -> Iterator[tuple[list[Text], bool]]:
    """The pieces, and whether they may go in bulk. The first and the last hold any header and footer."""
    held = list(islice(texts, _SHORT))
    size = 1 if len(held) == _SHORT else len(held)
    while held:
        while size < min(2 * _PIECES, len(held)) and _is_open(held[:size]):
            size += 1
        taken, held = held[:size], held[size:] + list(islice(texts, size))
        yield taken, size > 1 and bool(held) and not _is_open(taken)
        size = min(_PIECES, len(held) - _LAST_PIECES) if len(held) > _LAST_PIECES else len(held)


def _is_open(pieces: list[Text]) -> bool:
    """Whether a quoted cell goes on beyond them."""
    return sum(piece.text.count('"') for piece in pieces if '"' in piece.text) % 2 == 1


def csv_columns(data: bytes, separator: str) -> list[pa.Array] | None:
    import pyarrow as pa
    from pyarrow import csv

    names = list(map(str, range(data[: data.find(b"\n")].count(separator.encode()) + 1)))
    try:
        table = csv.read_csv(
            pa.py_buffer(data),
            csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
            csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
            pa.system_memory_pool(),  # Arrow's own hands each bulk's pages back, and must fetch them again
        )
    except pa.ArrowException:
        return None
    return [column.chunk(0) if column.num_chunks == 1 else column.combine_chunks() for column in table.columns]


def json_columns(data: bytes, first: dict[str, object]) -> list[pa.Array] | None:
    """`first` has a value for each column. Texts are declared, or Arrow would turn some into times."""
    import pyarrow as pa
    from pyarrow import json

    if data.count(b"}\n{") != data.count(b"\n"):
        return None
    texts = pa.schema([(name, pa.string()) for name, value in first.items() if isinstance(value, str)])
    try:
        reading = json.ReadOptions(use_threads=False, block_size=len(data) + 1)
        table = json.read_json(
            pa.py_buffer(data), reading, json.ParseOptions(explicit_schema=texts), pa.system_memory_pool()
        )
    except pa.ArrowException:
        return None
    found = [table[name].combine_chunks() if name in table.column_names else pa.nulls(len(table)) for name in first]
    plain = (pa.string(), pa.int64(), pa.float64(), pa.bool_(), pa.null())
    return found if all(column.type in plain for column in found) else None
