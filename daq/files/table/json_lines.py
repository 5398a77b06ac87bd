"""JSON Lines as a table."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator

from daq.files.decode.source import Source
from daq.files.table.cells import as_cell
from daq.files.table.rows import Row, Table, in_blocks
from daq_drivers.errors import InputError

_BETWEEN_RECORDS = re.compile(r"\s*(?:[\[\]]\s*|(?://|#|```).*)?")
_BACKSLASH = re.compile(r'(\\["\\/bfnrtu])|\\')  # a stray one is left by a letter in another encoding


def is_json_lines(start: bytes) -> bool:
    """By the first bytes of a file, in whatever encoding."""
    lines = start.translate(None, b"\0\xef\xbb\xbf\xff\xfe").decode("latin-1").splitlines()
    first = next((line for line in lines if not _BETWEEN_RECORDS.fullmatch(line)), "")
    return bool(re.match(r'[\s\[]*\{\s*(?:"|$)', first))


def open_json_lines(source: Source, encoding: str, span: range) -> Table:
    def rows() -> Iterator[Row]:
        names: list[str] = []
        for first, texts, _ in source.lines(encoding):
            for line, text in enumerate(texts, first):
                if line in span and not _BETWEEN_RECORDS.fullmatch(text):
                    record = _json_object(line, text)
                    if not names:
                        names = list(record)
                        yield Row(0, names)
                    yield Row(line, [as_cell(record.get(name)) for name in names])

    return Table(lambda: in_blocks(rows()), "JSON Lines")


def _json_object(line: int, text: str) -> dict[str, object]:
    try:
        record = json.loads(_BACKSLASH.sub(r"\1", text).rstrip(", \t"))
    except (ValueError, RecursionError):
        record = None
    if not isinstance(record, dict):
        raise InputError(f"line {line} is not one whole JSON object. Save one a line, or leave it out with --lines.")
    return record
