"""The formats of an export. All have the same columns, one row a reading."""

from __future__ import annotations

import json
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, repeat, zip_longest
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from daq.common.batch import NO_TIME, Batch
from daq.files.metadata import Metadata
from daq.files.native.rows import COLUMNS, CONTINUED, PARQUET_KEY

if TYPE_CHECKING:
    from xlsxwriter.format import Format
    from xlsxwriter.worksheet import Worksheet

_Row = tuple[object, ...]
_PIECE = 30_000  # a spreadsheet's cell holds 32,767 characters


@dataclass(frozen=True)
class Rows:
    batch: Batch
    status: NDArray[np.str_]
    limit: NDArray[np.float64]


@dataclass(frozen=True)
class Part:
    """One series of an export."""

    metadata: Metadata
    chunks: Iterable[Rows]


def metadata_cells(metadata: Metadata) -> list[str]:
    """The metadata column's cells, from the series' first row down."""
    text = metadata.to_json()
    return [CONTINUED * bool(start) + text[start : start + _PIECE] for start in range(0, len(text), _PIECE)]


def _table(
    part: Part, text: Callable[[str], object], number: Callable[[float], object], empty: object
) -> Iterator[Iterable[_Row]]:
    """The series' rows a chunk at a time, with each cell as `text` or `number` spells it."""
    name, unit = text(part.metadata.name), text(part.metadata.header.unit)
    cells = iter(map(text, metadata_cells(part.metadata)))

    def numbers(values: NDArray[np.float64]) -> list[object]:
        # Readings repeat, so each distinct one is spelt once. Compared as bits, −0.0 stays apart from 0.0.
        distinct, where = np.unique(values.view(np.int64), return_inverse=True)
        spelt = [number(value) if value == value else empty for value in distinct.view(np.float64).tolist()]
        return list(map(spelt.__getitem__, where.tolist()))

    for rows in part.chunks:
        batch, status = rows.batch, rows.status.tolist()
        stamps = np.datetime_as_string(batch.time_ns.view("datetime64[ns]"), timezone="UTC").tolist()
        words = {word: text(word) for word in set(status)}
        before, _, after = str(text("T")).partition("T")  # a time needs a format's quotes but none of its escapes
        yield zip(
            repeat(name),
            batch.seq.tolist(),
            [empty if stamp == "NaT" else f"{before}{stamp}{after}" for stamp in stamps],
            numbers(batch.value),
            repeat(unit),
            map(words.__getitem__, status),
            numbers(batch.range),
            numbers(rows.limit),
            batch.flags.tolist(),
            chain(cells, repeat(empty)),
        )
    yield [(name, *[empty] * (len(COLUMNS) - 2), cell) for cell in cells]


def _write_lines(path: Path, encoding: str, top: str, template: str, chunks: Iterable[Iterable[_Row]]) -> None:
    with path.open("w", encoding=encoding, newline="") as file:
        file.write(top)
        for rows in chunks:
            file.write("".join([template % row for row in rows]))


def write_csv(path: Path, parts: Sequence[Part], *, decimal_comma: bool = False) -> None:
    """With `decimal_comma`, as Excel expects there: semicolons, CR LF, and a byte-order mark to say UTF-8."""
    separator, end, encoding = (";", "\r\n", "utf-8-sig") if decimal_comma else (",", "\n", "utf-8")

    def text(cell: str) -> str:
        cell = "'" + cell if cell.lstrip().startswith(("=", "+", "-", "@")) else cell  # or a spreadsheet would run it
        return '"' + cell.replace('"', '""') + '"' if re.search(r'[",;#\t\r\n]|^ ', cell) else cell

    def number(value: float) -> str:
        return repr(value).replace(".", ",")

    chunks = (rows for part in parts for rows in _table(part, text, number if decimal_comma else repr, ""))
    _write_lines(path, encoding, separator.join(COLUMNS) + end, separator.join(["%s"] * len(COLUMNS)) + end, chunks)


def write_json_lines(path: Path, parts: Sequence[Part]) -> None:
    template = "{" + ",".join(f'"{name}":%s' for name in COLUMNS) + "}\n"
    chunks = (rows for part in parts for rows in _table(part, json.dumps, repr, "null"))
    _write_lines(path, "utf-8", "", template, chunks)


def write_workbook(path: Path, parts: Sequence[Part]) -> None:
    import xlsxwriter

    with tempfile.TemporaryDirectory() as scratch:
        book = xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": scratch})
        sheet = book.add_worksheet("readings")
        try:
            _fill_sheet(sheet, book.add_format({"bold": True}), parts)
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from error
        finally:
            sheet._opt_close()  # noqa: SLF001 - the library leaves its scratch file open on failure


def _fill_sheet(sheet: Worksheet, bold: Format, parts: Sequence[Part]) -> None:
    sheet.freeze_panes(1, 0)
    for index, (name, width) in enumerate(zip_longest(COLUMNS, (20, 9, 31, 16), fillvalue=11)):
        sheet.set_column(index, index, width)
        sheet.write_string(0, index, name, bold)
    rows = (row for part in parts for chunk in _table(part, str, float, None) for row in chunk)
    for line, row in enumerate(rows, 1):
        for index, cell in enumerate(row):
            if isinstance(cell, str):
                # The library would pass text of this shape into the sheet as markup.
                sheet.write_string(line, index, " " + cell if cell.startswith("<r>") else cell)
            elif cell is not None:
                sheet.write_number(line, index, cell)


def write_parquet(path: Path, parts: Sequence[Part]) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    text, real = pa.string(), pa.float64()
    types = (text, pa.int64(), pa.timestamp("ns", "UTC"), real, text, text, real, real, pa.int32())
    described = "\n".join(part.metadata.to_json() for part in parts)
    schema = pa.schema(zip(COLUMNS, types, strict=False), {PARQUET_KEY: described})
    with path.open("wb") as file, pq.ParquetWriter(file, schema, compression="zstd") as writer:
        for part in parts:
            for rows in part.chunks:
                batch = rows.batch
                name, unit = (pa.repeat(word, len(batch)) for word in (part.metadata.name, part.metadata.header.unit))
                time = pa.array(batch.time_ns, types[2], mask=batch.time_ns == NO_TIME)
                value, range_, limit = (pa.array(x, mask=np.isnan(x)) for x in (batch.value, batch.range, rows.limit))
                columns = [name, batch.seq, time, value, unit, rows.status, range_, limit, batch.flags]
                writer.write_batch(pa.record_batch(columns, schema=schema))
