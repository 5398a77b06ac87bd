"""One cell at a time: is it a number, a time, a meter's word for no number, or text?"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from daq.files.vocabulary import unit_named
from daq_drivers.readings import OVERLOAD_WORD, Flag


class Kind(Enum):
    EMPTY = 0
    NUMBER = 1
    NO_NUMBER = 2  # OL, NaN, #DIV/0!
    TIME = 3
    TEXT = 4


class Numeral(NamedTuple):
    """A number as it is written, before anything is decided about its points and commas."""

    sign: str
    digits: str
    exponent: str
    suffix: str

    @property
    def ambiguous(self) -> bool:
        """Whether its one mark could be decimal or could separate thousands."""
        return not self.exponent and bool(_AMBIGUOUS.fullmatch(self.digits))

    @property
    def mark(self) -> str:
        """Its decimal mark, taking an ambiguous one as decimal; empty for a whole number."""
        marks = [character for character in self.digits if character in ".,"]
        return marks[-1] if marks and marks.count(marks[-1]) == 1 else ""

    def text(self, mark: str) -> str | None:
        """In Python's spelling, if `mark` is the decimal mark; None if it cannot be."""
        whole, point, fraction = self.digits.partition(mark) if mark else (self.digits, "", "")
        if fraction and not fraction.isdigit():
            return None
        if whole and not whole.isdigit():
            if not _GROUPED.fullmatch(whole):
                return None
            whole = re.sub(r"\D", "", whole)
        return f"{self.sign}{whole}{point and '.'}{fraction}{self.exponent}"


_NUMERAL = re.compile(
    r"([-+]?) *([.,]?[0-9](?:[0-9.,']| (?=[0-9]{3}))*?(?<!,)\.?)([eE][-+]?[0-9]{1,4})?"
    r" {0,3}((?:[^\W\d_]|[°%]|[*^'](?=[CF]$))(?:[^\W\d_]|[ /])*)?"
)
# Other spellings of a number, each with the plain one.
_RESPELLINGS = [
    (re.compile(pattern), plain)
    for pattern, plain in (
        (r"^(?:'|=\")(.*?)\"?$", r"\1"),  # kept as text for a spreadsheet
        (r"^b'(.*?)(?:\\[rn])*'$", r"\1"),  # as Python prints what it read from a port
        (r"\s+#.*", ""),
        (r"^\(?([^()]*?) ?(?:±|\+/?-) ?[\d.,]+(?:[eE][-+]?\d+)?\)?", r"\1"),
        (r"(?<=\d\.)(\d+)\(\d\d?\)", r"\1"),  # 1.512(3)
        (r"(?<=\d)[dD](?=[-+]\d)", "e"),  # Fortran
        (r"(?<=\d) ?[×x*·⋅] ?10(?:\^(-?)|(-)\^)(\d)\^?", r"e\1\2\3"),
        (r"^([\d.,]+)-$", r"-\1"),
        (r'(?<=\d)(?:"|′′)$', " in"),
    )
]
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*")
_TIME = re.compile(
    r"\d:\d\d|^\d{1,4}([-/])\d{1,2}\1\d{1,4}(?!\d)|^\d{1,4}\.\d\d?\.(?:\d{4}|\d\d?)(?![\d.])|^\d{8}[T_-]\d{6}"
    r"|^\d\d?[ -][a-z]{3,9}[ -]\d{2,4}$|^[a-z]{3,9}\.? \d\d?,? \d{4}$",
    re.IGNORECASE,
)
_INVALID = re.compile(
    r"[-+]?nan|n\.?/?a\.?|null|none|open|ul|under ?(?:load|range)|invalid|err(?:or)?|[-—?]+|#[\w/]+[!?]|#n/a"
)
_COMMENT = re.compile(r"\s*(?:#(?!\w+[!?]|N/A|DIV/0)|//|[;%!]|```|\(\d+ rows\))")
_DASHES = str.maketrans("−–‐‑’", "----'", "\u200b\u200e\u200f")
_LONGEST = 64


def tidy(cell: str) -> str:
    """Without outer spaces, and with full-width digits and typographic signs made plain."""
    if cell.isascii():
        return cell.strip()
    # Superscripts would fold into digits and turn 10³ into 103.
    cell = re.sub("(?=[⁰¹²³⁴-⁹])", "^", cell)
    return unicodedata.normalize("NFKC", cell).translate(_DASHES).strip()


@lru_cache(maxsize=4096)
def numeral(cell: str) -> Numeral | None:
    if len(cell) > 4 * _LONGEST or len(text := tidy(cell)) > _LONGEST:
        return None
    match = _NUMERAL.fullmatch(text)
    if not match and any(map(str.isdigit, text[:4])):
        for pattern, plain in _RESPELLINGS:
            text = pattern.sub(plain, text)
        match = _NUMERAL.fullmatch(text)
    if not match:
        return None
    found = Numeral(*match.groups(""))
    return found if found.text(found.mark) else None


def rough_value(cell: str) -> float | None:
    """The cell's number by its own look. Good for telling columns apart, not for readings."""
    found = numeral(cell)
    return float(found.text(found.mark) or "nan") if found else None


def marker_flag(cell: str) -> int:
    """The flag for a word that stands in place of a number, or 0."""
    word = tidy(cell).lower()
    if (match := OVERLOAD_WORD.fullmatch(word)) and (not match[1] or unit_named(match[1])):
        return Flag.OVERLOAD
    return Flag.INVALID if _INVALID.fullmatch(word) else 0


@lru_cache(maxsize=4096)
def kind_of(cell: str) -> Kind:
    text = tidy(cell)
    if not text:
        return Kind.EMPTY
    if marker_flag(text):
        return Kind.NO_NUMBER
    if len(text) <= _LONGEST and _TIME.search(text) and len(re.findall(r"[^\W\d]{4,}", text)) <= 2:
        return Kind.TIME
    found = numeral(text)
    # "10 V reference" is a title.
    return Kind.NUMBER if found and len(found.suffix) <= 8 else Kind.TEXT


def has_number(cells: list[str]) -> bool:
    return any(kind_of(cell) in (Kind.NUMBER, Kind.NO_NUMBER) for cell in cells)


def stands_apart(value: float, others: Sequence[float]) -> bool:
    """Whether a number is so far from others that it can hardly be a reading of the same thing."""
    low, high = min(others), max(others)
    return max(low - value, value - high) > max(5 * (high - low), 0.02 * abs(high))


def is_comment(first_cell: str) -> bool:
    return bool(_COMMENT.match(first_cell))


def cell_at(cells: list[str], index: int) -> str:
    return cells[index].strip() if index < len(cells) else ""


def as_cell(value: object) -> str:
    """A typed value of a workbook, Parquet or JSON as text that cannot be taken for something else."""
    if isinstance(value, float):
        text = repr(value)
        return text + "e0" if text[-4:-3] == "." and _AMBIGUOUS.fullmatch(text.lstrip("-")) else text
    return "" if value is None else str(value)
