"""The middle of a long file, split by Arrow a megabyte at a time. Whatever is not plain goes row by row instead."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from daq.files.decode.source import Text
from daq.files.table.rows import Block, Bulk

if TYPE_CHECKING:
    import pyarrow as pa

_PIECES = 8  # of text, in one bulk
_LAST_PIECES = 2  # hold any footer


def in_bulk(
    texts: Iterator[Text],
    parse: Callable[[bytes], list[pa.Array] | None],
    blocks: Callable[[Iterable[Text]], Iterator[Block]],
) -> Iterator[Block | Bulk]:
    held = list(islice(texts, 2 * _PIECES))  # a short file does not repay the loading of Arrow
    size, first = 1, True
    for piece in texts:
        held.append(piece)
        while len(held) >= size + _LAST_PIECES:
            taken = held[:size]
            text = "\n".join(one.text for one in taken)
            is_open = '"' in text and text.count('"') % 2  # a quoted cell may go on in the next piece
            if is_open and size < 2 * _PIECES:
                size += 1
                continue
            lines = range(taken[0].lines.start, taken[-1].lines.stop)
            columns = None if first or is_open else parse(text.encode(errors="replace"))
            if columns and len(columns[0]) == len(lines):
                yield Bulk(lines, columns, partial(blocks, taken))
            else:
                yield from blocks(taken)
            held, size, first = held[size:], _PIECES, False
    yield from blocks(held)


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
        )
    except pa.ArrowException:
        return None
    return [column.combine_chunks() for column in table.columns]


def json_columns(data: bytes, first: dict[str, object]) -> list[pa.Array] | None:
    """`first` has a value for each column. Texts are declared, or Arrow would turn some into times."""
    import pyarrow as pa
    from pyarrow import json

    if data.count(b"}\n{") != data.count(b"\n"):
        return None
    texts = pa.schema([(name, pa.string()) for name, value in first.items() if isinstance(value, str)])
    try:
        reading = json.ReadOptions(use_threads=False, block_size=len(data) + 1)
        table = json.read_json(pa.py_buffer(data), reading, json.ParseOptions(explicit_schema=texts))
    except pa.ArrowException:
        return None
    found = [table[name].combine_chunks() if name in table.column_names else pa.nulls(len(table)) for name in first]
    plain = (pa.string(), pa.int64(), pa.float64(), pa.bool_(), pa.null())
    return found if all(column.type in plain for column in found) else None
