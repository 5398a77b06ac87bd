"""JSON Lines, or an array of such objects, as a table."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice

from daq.files.decode.source import Text
from daq.files.limits import MAX_LINE_CHARACTERS
from daq.files.table.bulk import in_bulk, json_columns
from daq.files.table.cells import as_cell
from daq.files.table.delimited import Texts, lines_of
from daq.files.table.rows import Block, Row, Table, check_width, in_blocks
from daq_drivers.errors import InputError

_BETWEEN_RECORDS = re.compile(r"\s*(?:[\[\]]\s*|(?://|#|```).*)?")
_BACKSLASH = re.compile(r'(\\["\\/bfnrtu])|\\')  # a stray one is left by a letter in another encoding
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"?|[{}]|[^"{}]+')
_DEEPEST = 5


def is_json_lines(sample: list[str]) -> bool:
    first = next((line for line in sample if not _BETWEEN_RECORDS.fullmatch(line)), "")
    return bool(re.match(r'[\s\[]*\{\s*(?:"|$)', first))


def open_json_lines(texts: Texts) -> Table:
    """The columns are the keys of the first records. Those of an inner object follow, as `outer.inner`."""
    is_array = any(text.lstrip().startswith("[") for _, text in islice(lines_of(texts()), 1))

    def records(pieces: Iterable[Text]) -> Iterator[tuple[int, dict[str, object]]]:
        return _records(_one_a_line(lines_of(pieces)) if is_array else lines_of(pieces))

    first: dict[str, object] = {}
    for line, record in islice(records(texts()), 1_000):
        first |= {name: value for name, value in record.items() if first.get(name) is None}
        check_width(line, len(first))

    def blocks(pieces: Iterable[Text]) -> Iterator[Block]:
        return in_blocks(Row(line, [as_cell(record.get(name)) for name in first]) for line, record in records(pieces))

    top, parse = [Block([0], [list(first)])] * bool(first), partial(json_columns, first=first)
    runs = None if is_array else lambda: chain(top, in_bulk(texts(), parse, blocks))
    return Table(lambda: chain(top, blocks(texts())), "a JSON array" if is_array else "JSON Lines", runs=runs)


def _one_a_line(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """The objects of an array, however it is laid out, each with the line on which it starts."""
    start, depth, text = 0, 0, ""
    for line, whole in lines:
        for token in _TOKEN.findall(whole):
            if depth or token == "{":
                start, text = start if depth else line, text + token
                depth += (token == "{") - (token == "}")
            if text and (not depth or len(text) > MAX_LINE_CHARACTERS):
                yield start, text
                text = ""
    if text:
        yield start, text


def _records(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, dict[str, object]]]:
    for line, text in lines:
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
