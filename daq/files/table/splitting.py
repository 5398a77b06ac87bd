"""Lines of text split into cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from itertools import pairwise

from daq.files.limits import MAX_COLUMNS
from daq.files.options import ONE_COLUMN, SPACES
from daq.files.table.cells import Kind, has_number, kind_of
from daq.files.table.rows import Block, check_width
from daq.files.vocabulary import unit_named

_MOST_LINES_IN_A_CELL = 30
_PLAIN_NUMBERS = re.compile(r"(?:[-+.0-9eETZ/ \t\n]++|(?<=[0-9])[,:](?=[0-9]))*+")
_WORD = re.compile(r'"[^"]*"|[^ \t]+')
# Where a sentence such as `1) U=1.5,T:20` is cut although it has no space.
_TIGHT = re.compile(
    r"(?<==)(?=[-+.\d])|(?<=[^\W\d]:)(?=[-+.\d])|[,;](?=\s|$|[^\W\d][\w ]{0,30}[=:])|(?<=\d)\)(?= +[-+\d])"
)
# A balance prints net, gross or tare, then the sign, and the digits flush right.
_SIGN_APART = re.compile(r"(?<![^\s,])([NGT]#?\d?|(?i:net|gross|tare)|GS|NT)[ ,:]+([-+]) +(?=\d)")
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}")
_STAMP_OR_WORD = re.compile(rf"{_DATE.pattern}\s+\d+:\S+|\S+")


def split_block(numbers: Sequence[int], texts: list[str], separator: str, *, more: bool) -> tuple[Block, int]:
    """The rows, and how many lines they took: a quoted cell may go on in the next block."""
    used = len(texts)
    if separator == SPACES:
        whole = "\n".join(texts)
        quickly = _STAMP_OR_WORD.findall if ":" in whole else str.split
        rows = list(map(quickly if _PLAIN_NUMBERS.fullmatch(whole) else _split_at_spaces, texts))
    elif '"' not in "".join(texts):
        rows = [text.split(separator) for text in texts]
    elif (parsed := _parse_quoted(texts, separator)) and len(parsed) == len(texts):
        rows = parsed
    else:
        numbers, rows, used = _split_carefully(numbers, texts, separator, more)
    if not all(cells and cells[0].strip() for cells in rows):
        kept = [index for index, cells in enumerate(rows) if any(map(str.strip, cells))]
        numbers, rows = [numbers[index] for index in kept], [rows[index] for index in kept]
    if rows and max(map(len, rows)) > MAX_COLUMNS:
        for number, cells in zip(numbers, rows, strict=True):
            check_width(number, len(cells))
    return Block(numbers, rows), used


def _parse_quoted(texts: list[str], separator: str, *, strict: bool = True) -> list[list[str]] | None:
    delimiter = "\x1f" if separator == ONE_COLUMN else separator
    try:
        return list(csv.reader(texts, delimiter=delimiter, skipinitialspace=True, strict=strict))
    except csv.Error:
        return None


def _split_carefully(
    numbers: Sequence[int], texts: list[str], separator: str, more: bool
) -> tuple[list[int], list[list[str]], int]:
    """Line by line, so that a stray quote or a ditto mark cannot swallow the rows after it."""
    starts, rows, index = [], [], 0
    while index < len(texts):
        size = 1
        if texts[index].count('"') % 2 and _parse_quoted([texts[index]], separator) is None:
            if more and len(texts) - index < _MOST_LINES_IN_A_CELL:
                break
            size = _lines_in_row(texts[index : index + _MOST_LINES_IN_A_CELL], separator)
        starts.append(numbers[index])
        rows.append(split_line("\n".join(texts[index : index + size]), separator))
        index += size
    return starts, rows, index


def _lines_in_row(texts: list[str], separator: str) -> int:
    width = texts[0].count(separator)
    for size, text in enumerate(texts[1:], 2):
        if text.partition('"')[0].count(separator) >= width and has_number(text.partition('"')[0].split(separator)):
            break
        if _parse_quoted(["\n".join(texts[:size])], separator):
            return size
    return 1


def split_line(text: str, separator: str) -> list[str]:
    if separator == SPACES:
        return _split_at_spaces(text)
    parsed = _parse_quoted([text], separator, strict=text.count('"') % 2 == 1) if '"' in text else None
    return parsed[0] if parsed else text.split(separator)


def _split_at_spaces(text: str) -> list[str]:
    """A unit stays with its number or name, and a time with its date."""
    cells: list[str] = []
    text = text if '"' in text else _TIGHT.sub(" ", _SIGN_APART.sub(r"\1 \2", text))
    for word, following in pairwise([*_WORD.findall(text), ""]):
        if cells and following not in ("=", ":") and _belongs_to(cells[-1], word):
            cells[-1] += " " + word
        else:
            cells.append(word.strip('"') if word[0] == '"' else word)
    return cells


def _belongs_to(before: str, word: str) -> bool:
    if before.endswith(("±", "+/-")) or word.startswith(("±", "+/-")):
        return True
    if word[0] in "0123456789+-.":
        return ":" in word and bool(_DATE.fullmatch(before))
    if word[0] in "([=" or word == ":" or before in ("#", "%", "//") or word.upper() in ("AM", "PM"):
        return True
    return bool(unit_named(word)) and kind_of(before) in (Kind.NUMBER, Kind.NO_NUMBER)
