"""Lines of text as a table."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice

from daq.files.decode.source import Text
from daq.files.options import ONE_COLUMN, SEPARATORS, SPACES, FileOptions
from daq.files.table.bulk import csv_columns, in_bulk
from daq.files.table.cells import has_number
from daq.files.table.printed import unwrapper
from daq.files.table.rows import Block, Table
from daq.files.table.separators import detect_separator
from daq.files.table.splitting import split_block, split_line

Texts = Callable[[], Iterator[Text]]  # each call starts at the top


def lines_of(texts: Iterable[Text]) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, with their numbers."""
    for lines, text, _ in texts:
        yield from ((number, line) for number, line in zip(lines, text.split("\n"), strict=True) if line.strip())


def first_lines(texts: Texts) -> list[str]:
    return [line[:2000] for _, line in islice(lines_of(texts()), 400)]


def split_text(texts: Texts, description: str, options: FileOptions) -> Table:
    sample = first_lines(texts)
    if unwrapping := unwrapper(sample):
        sample = [bare for bare in map(unwrapping(), sample) if bare.strip()]
    separator = options.separator or detect_separator(sample, options.decimal)
    headers = _aligned_headers(sample) if separator == SPACES else {}

    def blocks(pieces: Iterable[Text]) -> Iterator[Block]:
        held: tuple[list[int], list[str]] = [], []
        unwrap = unwrapping() if unwrapping else None
        for piece in pieces:
            numbers, lines = [*held[0], *piece.lines] if held[1] else piece.lines, piece.text.split("\n")
            lines = held[1] + (list(map(unwrap, lines)) if unwrap else lines)
            if headers:
                lines = [headers.get(line, line) for line in lines]
            block, used = split_block(numbers, lines, separator, more=piece.ended)
            held = list(numbers[used:]), lines[used:]
            yield block._replace(ended=piece.ended)
        yield split_block(*held, separator, more=False)[0]

    name = next((name for name, mark in SEPARATORS.items() if mark == separator), repr(separator))
    description += f", {name}-separated" * (separator != ONE_COLUMN)
    if unwrapping or separator == SPACES or not separator.isascii():
        return Table(lambda: blocks(texts()), description, separator)
    parse = partial(csv_columns, separator="\x1f" if separator == ONE_COLUMN else separator)
    return Table(lambda: blocks(texts()), description, separator, lambda: in_bulk(texts(), parse, blocks))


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
