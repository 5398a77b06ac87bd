"""One JSON object that holds its readings in lists, as a table."""

import json
from collections.abc import Iterator
from itertools import zip_longest

from daq.files.limits import MAX_DOCUMENT_CHARACTERS
from daq.files.table.cells import as_cell
from daq.files.table.delimited import Texts, lines_of
from daq.files.table.rows import Row, Table, check_width, in_blocks
from daq_drivers.errors import InputError

_DEEPEST = 5


def open_document(texts: Texts) -> Table | None:
    """Each list is a column, and a number outside the lists a column of one cell. None for any other JSON."""
    document = _whole(texts)
    if not isinstance(document, dict):
        return None
    columns = dict(_columns("", document, _DEEPEST))
    if not any(len(cells) > 1 for cells in columns.values()):
        return None
    check_width(1, len(columns))
    while len({name.partition(".")[0] for name in columns}) == 1 and all("." in name for name in columns):
        columns = {name.partition(".")[2]: cells for name, cells in columns.items()}  # what all share tells nothing

    def rows() -> Iterator[Row]:
        yield Row(0, list(columns))
        for place, cells in enumerate(zip_longest(*columns.values()), 1):
            yield Row(place, list(map(as_cell, cells)))

    return Table(lambda: in_blocks(rows()), "a JSON document, whose items count as lines", names_line=0)


def _whole(texts: Texts) -> object:
    lines, size = list[str](), 0
    for _, line in lines_of(texts()):
        if len(lines) == 1 and lines[0].count("{") == lines[0].count("}"):  # JSON Lines
            return None
        lines.append(line)
        if (size := size + len(line)) > MAX_DOCUMENT_CHARACTERS:
            raise InputError(
                f"this JSON document is past the limit of {MAX_DOCUMENT_CHARACTERS:,} characters. "
                "Save it with one whole JSON object a line."
            )
    try:
        return json.loads("\n".join(lines))
    except (ValueError, RecursionError):
        return None


def _columns(name: str, value: object, depth: int) -> Iterator[tuple[str, list[object]]]:
    if isinstance(value, dict):
        for key, inner in value.items() if depth else ():
            yield from _columns(f"{name}.{key}" if name else key, inner, depth - 1)
    elif isinstance(value, int | float) and not isinstance(value, bool):
        yield name, [value]
    elif isinstance(value, list):
        records = [dict(enumerate(item, 1)) if isinstance(item, list) else item for item in value]
        keys = dict.fromkeys(key for record in records if isinstance(record, dict) for key in record)
        check_width(1, len(keys))
        if len(keys) * len(records) > MAX_DOCUMENT_CHARACTERS:
            raise InputError(f"the items of this JSON document have {len(keys):,} different keys. Save it as CSV.")
        if not keys:
            yield name, value
        for key in keys:
            yield f"{name}.{key}", [record.get(key) if isinstance(record, dict) else None for record in records]
