"""Which column holds the readings. One is taken unasked only on evidence, and never for being left over."""

from __future__ import annotations

import re
from collections.abc import Sequence

from daq.files import vocabulary
from daq.files.account import listed, quoted
from daq.files.layout.columns import Column, Role
from daq.files.question import Choice, Question
from daq.files.table.cells import Kind

_MOST_OFFERED = 200


def find_column(columns: list[Column], wanted: str | int, flag: str) -> Column:
    """By its number from 1, by its name, or by its name without the unit."""
    matches = [columns[index] for index in vocabulary.matching_names([column.name for column in columns], wanted)]
    if not (matches or columns[0].under_header):  # of a label such as `INFO U:`, the last word will do
        last_words = [column.name.rpartition(" ")[2] for column in columns]
        matches = [columns[index] for index in vocabulary.matching_names(last_words, wanted)]
    text = quoted(str(wanted).strip())
    if len(matches) > 1:
        raise ask(f"several columns are called {text}. Give {flag} a number: {{}}.", matches, columns, flag)
    if not matches:
        raise ask(f"there is no column {text}. Give {flag} one of: {{}}.", columns, columns, flag)
    return matches[0]


def ask(message: str, offered: Sequence[Column], columns: Sequence[Column], flag: str = "--column") -> Question:
    """The offered columns, with their first values, take the place of the last `{}` in the message."""
    shown = [
        f"{column} ({listed(quoted(cell.removesuffix('e0'), 20) for cell in column.first_cells)})" for column in offered
    ]
    before, _, after = message.rpartition("{}")
    option = flag.removeprefix("--").replace("-", "_")
    choices = [Choice(option, _handle(column, columns), text) for column, text in zip(offered, shown, strict=True)]
    filled = [column for column in columns if any(column.cells)]
    rows = [
        [cell.removesuffix("e0") for cell in cells]
        for cells in zip(*(column.cells[:5] for column in filled), strict=False)
    ]
    names = [f"{column.index + 1} {column.name}".strip() for column in filled]
    return Question(before + listed(shown, _MOST_OFFERED) + after, choices, names, rows)


def _handle(column: Column, columns: Sequence[Column]) -> str:
    """Its name if that is safe to give, since it holds when columns are added; or else its number."""
    name = column.name
    is_safe = name[:1].isalpha() and name.isprintable() and name.lower() not in ("all", "none") and len(columns) < 100
    return name if is_safe and sum(other.name == name for other in columns) == 1 else str(column.index + 1)


def candidates(columns: list[Column]) -> list[Column]:
    """The columns that look like readings."""
    if declared := [column for column in columns if column.channel]:
        return declared
    numeric = [column for column in columns if column.role is not Role.TEXT and Kind.TIME not in column.kinds[:1]]
    found = [column for column in numeric if column.role is Role.NUMBERS]
    if len(numeric) == 1 and not found and _is_only_readings(numeric[0], columns):
        return numeric
    # A few unnamed cells beside a named table are the author's own sums.
    fullest = max((len(column.kinds) for column in found), default=0)
    found = [column for column in found if column.name or 2 * len(column.kinds) > fullest]
    # Stopwatch readings are called a time, but unlike a clock they go down as well as up.
    return found or [one for one in numeric if one.role is Role.TIME and not one.part and _wanders(one.values)]


def _is_only_readings(column: Column, columns: list[Column]) -> bool:
    """A lone column of 1, 2, 3 is data, unless its name or a neighbour with unreadable numbers says otherwise."""
    texts = (cell for other in columns if other.role is Role.TEXT for cell in other.cells)
    if any(re.search(r"\d[.,]\d|^\W*\d", cell) for cell in texts) or not all(other.kinds for other in columns):
        return False
    return not column.words & (vocabulary.INDEX | vocabulary.TIME - {"data"}) and "#" not in column.name


def _wanders(values: list[float]) -> bool:
    return values not in (sorted(values), sorted(values, reverse=True))


def contenders(columns: list[Column]) -> list[Column]:
    """The columns that the evidence leaves: one, if the file is plain."""
    found = candidates(columns)
    if any(column.channel for column in found):
        return found
    if any(len(set(column.values)) > 1 for column in found):
        found = [column for column in found if not column.is_inner_constant]
    rivals = [column for column in columns if column.is_unexplained and column not in found]
    named = [column for column in found if column.is_called_reading]
    if len(named) == 1 and not any(_outbids(other, named[0], columns) for other in found + rivals):
        return named
    if len(found) == 1 and _is_marked(found[0], columns):
        rivals = [column for column in rivals if not column.is_auxiliary]
    return sorted(found + rivals, key=lambda column: column.index)


def _is_marked(column: Column, columns: list[Column]) -> bool:
    """Whether it has a unit, or is spelt as a SCPI instrument answers."""
    is_scpi = all(re.fullmatch(r"[-+]\d+\.\d+E[-+]\d+", cell) for cell in column.first_cells)
    has_units = any(other.words & vocabulary.UNIT and other.role is Role.TEXT for other in columns)
    return bool(column.unit or column.tag or is_scpi or has_units)


def _outbids(other: Column, named: Column, columns: list[Column]) -> bool:
    """What is called the value may be raw counts, beside the reading in its unit."""
    if other is named or _is_marked(named, columns) or not (other.unit or other.tag):
        return False
    return bool(other.words & vocabulary.READING) or all(value.is_integer() for value in named.values)


def choose_column(free: list[Column], columns: list[Column]) -> Column:
    """One of the `free` columns."""
    found = contenders(free)
    if len(found) == 1 and found[0].role is not Role.TEXT:
        return found[0]
    if len(found) > 1:
        raise ask(
            "several columns could hold the readings: {}.\n"
            "Give --column a name or a number; or --row for readings across a row, or --column all for a grid.",
            found,
            columns,
        )
    roles = listed(f"{column.index + 1} is {column.role.value}" for column in columns)
    raise ask(
        f"no column looks like readings ({roles}).\nCheck --separator, or give --column one of: {{}}.", free, columns
    )
