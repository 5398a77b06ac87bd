"""A text file as a table."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from daq.files.account import Account
from daq.files.decode.encoding import detect_encoding
from daq.files.decode.source import Source
from daq.files.options import ONE_COLUMN, SEPARATORS, SPACES, FileOptions
from daq.files.table.cells import has_number
from daq.files.table.rows import Block, Table
from daq.files.table.separators import detect_separator
from daq.files.table.splitting import split_block, split_line

# An array as Python, NumPy, MATLAB or R prints it. R starts each line with the index of its first number.
_ARRAY = re.compile(r"\s*(?:\w+ ?= ?)?(?:array\()?\[+ *[-+.\d]")
_BRACKETS = re.compile(r"^\s*\[\d+\]|^(?:\w+ ?= ?)?(?:array\()?\[+|\]+\)?;?|\[")


def open_text(source: Source, options: FileOptions, account: Account) -> Table:
    encoding = options.encoding
    if encoding is None:
        encoding, guessed = detect_encoding(source, str(options.column or options.row or ""))
        if guessed:
            account.say(f"The file does not name its encoding. If letters look wrong in {encoding}, give --encoding.")
    span, is_array = options.line_span(), False

    def lines() -> Iterator[tuple[Sequence[int], list[str], bool]]:
        for first, texts, ended in source.lines(encoding):
            if first >= span.stop:
                return
            wanted = slice(max(span.start - first, 0), span.stop - first)
            kept = [_BRACKETS.sub(" ", text) for text in texts[wanted]] if is_array else texts[wanted]
            yield range(first, first + len(texts))[wanted], kept, ended

    def first_lines(count: int) -> list[str]:
        return list(islice((text[:2000] for _, texts, _ in lines() for text in texts if text.strip()), count))

    is_array = any(map(_ARRAY.match, first_lines(1)))
    sample = first_lines(400)
    separator = options.separator or detect_separator(sample, options.decimal)
    headers = _aligned_headers(sample) if separator == SPACES else {}

    def blocks() -> Iterator[Block]:
        held: tuple[list[int], list[str]] = [], []
        for numbers, texts, ended in lines():
            if held[1]:
                numbers, texts = [*held[0], *numbers], held[1] + texts
            if headers:
                texts = [headers.get(text, text) for text in texts]
            block, used = split_block(numbers, texts, separator, more=ended)
            held = list(numbers[used:]), texts[used:]
            yield block._replace(ended=ended)
        yield split_block(*held, separator, more=False)[0]

    name = next((name for name, mark in SEPARATORS.items() if mark == separator), repr(separator))
    return Table(blocks, f"{encoding} text" + f", {name}-separated" * (separator != ONE_COLUMN), separator)


def _aligned_headers(sample: list[str]) -> dict[str, str]:
    """Lines of names that have spaces in them and wider gaps between them, each with its names in quotes."""
    rows = {text: split_line(text, SPACES) for text in sample}
    widths = Counter(len(cells) for cells in rows.values() if has_number(cells))
    width = max(widths, key=widths.__getitem__, default=0)
    names = {text: re.split(r"\s{2,}|\t", text.strip()) for text, cells in rows.items() if len(cells) != width}
    return {
        text: " ".join(f'"{name}"' for name in its)
        for text, its in names.items()
        if len(its) == width and not has_number(its) and '"' not in text
    }
