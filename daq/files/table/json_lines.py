"""JSON Lines as a table."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice

from daq.files.decode.source import Text
from daq.files.table.bulk import in_bulk, json_columns
from daq.files.table.cells import as_cell
from daq.files.table.delimited import Texts, lines_of
from daq.files.table.rows import Block, Row, Table, check_width, in_blocks
from daq_drivers.errors import InputError

_BETWEEN_RECORDS = re.compile(r"\s*(?:[\[\]]\s*|(?://|#|```).*)?")
_BACKSLASH = re.compile(r'(\\["\\/bfnrtu])|\\')  # a stray one is left by a letter in another encoding
_DEEPEST = 5


def is_json_lines(sample: list[str]) -> bool:
    first = next((line for line in sample if not _BETWEEN_RECORDS.fullmatch(line)), "")
    return bool(re.match(r'[\s\[]*\{\s*(?:"|$)', first))


def open_json_lines(texts: Texts) -> Table:
    """The columns are the keys of the first records. Those of an inner object follow, as `outer.inner`."""
    first: dict[str, object] = {}
    for line, record in islice(_records(islice(texts(), 2)), 1_000):
        first |= {name: value for name, value in record.items() if first.get(name) is None}
        check_width(line, len(first))

    def blocks(pieces: Iterable[Text]) -> Iterator[Block]:
        return in_blocks(Row(line, [as_cell(record.get(name)) for name in first]) for line, record in _records(pieces))

    top, parse = [Block([0], [list(first)])] * bool(first), partial(json_columns, first=first)
    return Table(
        lambda: chain(top, blocks(texts())), "JSON Lines", runs=lambda: chain(top, in_bulk(texts(), parse, blocks))
    )


def _records(pieces: Iterable[Text]) -> Iterator[tuple[int, dict[str, object]]]:
    for line, text in lines_of(pieces):
        if text[0] != "{" and _BETWEEN_RECORDS.fullmatch(text):
            continue
        try:
            record = json.loads((_BACKSLASH.sub(r"\1", text) if "\\" in text else text).rstrip(", \t"))
        except (ValueError, RecursionError):
            record = None
        if not isinstance(record, dict):
            raise InputError(
                f"line {line} is not one whole JSON object. Save one a line, or leave it out with --lines."
            )
        yield line, _flattened(record, _DEEPEST) if text.count("{") > 1 else record


def _flattened(record: dict[str, object], depth: int) -> dict[str, object]:
    inner = {name: _flattened(value, depth - 1) for name, value in record.items() if isinstance(value, dict) and depth}
    dotted = {f"{name}.{key}": value for name, its in inner.items() for key, value in its.items()}
    return record | dict.fromkeys(inner) | dotted
