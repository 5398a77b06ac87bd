"""Which format a file has, by its content."""

import re
from dataclasses import replace
from functools import partial

from daq.files.decode.archive import unpack
from daq.files.decode.encoding import detect_encoding
from daq.files.decode.sheets import WORKBOOKS
from daq.files.decode.source import Source
from daq.files.options import FileOptions
from daq.files.table.delimited import first_lines, split_text
from daq.files.table.formats.labelled import by_label
from daq.files.table.formats.labview import labview_separator, open_labview
from daq.files.table.formats.qdas import is_qdas, open_qdas
from daq.files.table.json_document import open_document
from daq.files.table.json_lines import is_json_lines, open_json_lines
from daq.files.table.parquet import PARQUET, ParquetSource
from daq.files.table.rows import Table
from daq.files.table.workbook import open_workbook

_LIKE_A_FRAME = re.compile(r"\dA[-+]\d|\d MW|DT1\d{4}|(?i:ffff)\d{9}")


def table_of(source: Source, options: FileOptions) -> tuple[Table, ParquetSource | None]:
    """The cells; and of a Parquet file, its typed columns too."""
    unpack(source)
    start = source.read(0, 4)
    parquet = ParquetSource(source) if start == PARQUET else None
    if parquet:
        table = parquet.table(options.line_span())
    else:
        table = open_workbook(source, options) if start in WORKBOOKS else _text_table(source, options)
    if table.names_line is None:
        table = by_label(table, options, source.account) or table
    if table.names_line is not None:
        table = replace(table, ended=source.read(max(source.size - 4, 0), 4).rstrip(b"\0").endswith((b"\n", b"\r")))
    source.account.say(f"Read as {table.description}.")
    return table, parquet


def _text_table(source: Source, options: FileOptions) -> Table:
    encoding, account = options.encoding, source.account
    if encoding is None:
        encoding, guessed = detect_encoding(source, str(options.column or options.row or ""))
        if guessed:
            account.say(f"The file does not name its encoding. If letters look wrong in {encoding}, give --encoding.")
    texts = partial(source.texts, encoding, options.line_span())
    sample = first_lines(texts)
    if is_json_lines(sample):
        return (open_document(texts) if sample[0].lstrip()[0] == "{" else None) or open_json_lines(texts)
    if is_qdas(sample):
        return open_qdas(texts, options, account)
    if separator := labview_separator(sample):
        table = split_text(texts, f"{encoding} text", replace(options, separator=options.separator or separator))
        return open_labview(table, account)
    if any(map(_LIKE_A_FRAME.search, sample[:40])):
        from daq.files.table.formats.gauge_frames import open_frames  # loads the drivers' models

        if frames := open_frames(texts, sample, options, account):
            return frames
    return split_text(texts, f"{encoding} text", options)
