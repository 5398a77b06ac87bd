"""A gauge study's readings with their parts and operators: from a row a reading, or from the usual sheet."""

from __future__ import annotations

import math
import os
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from daq.files.account import Account, listed, quoted
from daq.files.layout.columns import Column
from daq.files.options import FileOptions
from daq.files.paired import read_columns
from daq.files.reading import open_table
from daq.files.readings.values import ValueReader, flag_sentinels
from daq.files.table.cells import Kind, cell_at, kind_of, numeral
from daq.files.table.rows import Row, Table
from daq.files.vocabulary import (
    is_loose_summary,
    is_summary,
    matching_names,
    plain,
    unit_named,
    unit_of_label,
    words_of,
)
from daq.metrology.inputs.units import printable
from daq_drivers.errors import InputError

_MOST_ROWS = 5_000
_ROLES = {
    "part": "part parts piece pieces item sample specimen prototype teil teile część detal деталь pièce pieza",
    "operator": "operator operators op appraiser appraisers inspector tester prüfer bediener оператор opérateur",
    "trial": "trial trials run rep repeat replicate repetition try messung versuch próba pomiar попытка essai ensayo",
}
_FILLERS = {"no", "nr", "number", "id", "name"}
_TRIAL = re.compile(r"[\s_.#-]*(?:(?:trial|run|rep|try)[\s_.#-]*)?\d+$", re.IGNORECASE)
_ADVICE = "Name the columns with --part and --operator, or give --reference for a type 1 study."


@dataclass(frozen=True)
class Labelled:
    """A value is NaN where its cell holds no number."""

    values: NDArray[np.float64]
    parts: list[str]
    operators: list[str]
    unit: str
    understood: list[str]
    doubts: list[str]


def read_study(file: str | os.PathLike[str], part: str | None, operator: str | None, options: FileOptions) -> Labelled:
    """`part` and `operator` name columns, where their headings do not say so themselves."""
    with open_table(file, options) as (table, source):
        sheet = _Sheet(list(islice(table.rows(), _MOST_ROWS + 1)), {"part": part, "operator": operator})
        if not sheet.is_long(options):
            return sheet.read(table, options, source.account)
    if file == "-":
        raise InputError("A study with a row for each reading cannot come through a pipe. Give the file's name.")
    labels = [sheet.labels["part"] + 1, sheet.labels["operator"] + 1]
    rest = sheet.reading_columns()
    column = rest[0] + 1 if options.column is None and len(rest) == 1 else options.column
    paired = read_columns(file, [column], labels, options, flags=("--column", "--part", "--operator"))
    (numbers,), (parts, operators) = paired.numbers, map(_composed, paired.labels)
    return Labelled(numbers.values, parts, operators, numbers.unit, paired.understood, paired.doubts)


class _Sheet:
    """Columns of labels, then columns of readings under one or two rows of headings."""

    def __init__(self, rows: list[Row], named: dict[str, str | None]) -> None:
        counts = [_numbers(row.cells) for row in rows]
        usual = float(np.median([count for count in counts if count] or [0]))
        is_data = (
            count >= max(usual / 2, 1) and not _is_heading(row.cells) for row, count in zip(rows, counts, strict=True)
        )
        start = next((place for place, holds in enumerate(is_data) if holds), None)
        if start is None:
            raise InputError("there are no readings. Check the file, or give --sheet or --lines.")
        self.above, self.body = rows[:start], rows[start:]
        said = [cell for cell in rows[start - 1].cells if cell.strip("-– ")] if start > 1 else []
        if said and all(len(cell) > 1 and unit_named(cell.strip("()[] ")) for cell in said):  # A may be an operator
            self.unit, start = said[0].strip("()[] "), start - 1
        else:
            self.unit = ""
        width = max(len(row.cells) for row in rows[max(start - 1, 0) :])
        self.upper, self.lower = (
            [printable(cell_at(rows[place].cells, index)) if place >= 0 else "" for index in range(width)]
            for place in (start - 2, start - 1)
        )
        self.names = [low or up for up, low in zip(self.upper, self.lower, strict=True)]
        self.labels: dict[str, int] = {}
        for index, name in reversed(list(enumerate(self.names))):
            self.labels |= dict.fromkeys(_roles(name) if self.names.count(name) == 1 else (), index)
        for role, wanted in named.items():
            if wanted is not None:
                self._name(role, wanted)
        if not self.labels.keys() & {"part", "operator"}:
            across = {role for name in (*self.upper[1:], *self.lower[1:]) for role in _roles(name, numbered=True)}
            if len(across - {"trial"}) != 1 or 0 in self.labels.values():
                raise InputError(f"no column is named for parts or operators among {self._listed()}. {_ADVICE}")
            self.labels["operator" if "part" in across else "part"] = 0

    def _name(self, role: str, wanted: str) -> None:
        if len(found := matching_names(self.names, wanted)) != 1:
            raise InputError(f"--{role} {quoted(wanted)} is not one of the columns {self._listed()}. Give one of them.")
        self.labels = {other: index for other, index in self.labels.items() if index != found[0]} | {role: found[0]}

    def _listed(self) -> str:
        return listed(map(quoted, filter(None, self.names)), 12) or "(none has a heading)"

    def reading_columns(self) -> list[int]:
        """Those with numbers, other than labels and the author's own means and ranges."""
        rest = (index for index in range(len(self.names)) if index not in self.labels.values())
        filled = (index for index in rest if _numbers([cell_at(row.cells, index) for row in self.body]))
        return [index for index in filled if not _is_statistic(self.names[index])]

    def is_long(self, options: FileOptions) -> bool:
        if not self.labels.keys() >= {"part", "operator"} or self.labels["part"] == self.labels["operator"]:
            return False
        names = [self.names[index] for index in self.reading_columns()]
        are_trials = all(map(_TRIAL.search, names)) and len({_TRIAL.sub("", name) for name in names}) == 1
        return options.column is not None or len(names) < 2 or not are_trials

    def read(self, table: Table, options: FileOptions, account: Account) -> Labelled:
        if len(self.above) + len(self.body) > _MOST_ROWS:
            raise InputError(f"a study's sheet may have {_MOST_ROWS:,} rows. Choose them with --lines.")
        if options.column is not None or len(self.reading_columns()) < 2:
            role = "operator" if "part" in self.labels else "part"
            raise InputError(f"no column is named for the {role} among {self._listed()}. Give it with --{role}.")
        rows = list(self._rows(account))
        across = next((role for role in ("part", "operator") if role not in self.labels), "trial")
        headings = self._headings(across, len({labels.get("part") for _, labels in rows}) < len(rows))
        for index in sorted(set(range(len(self.names))) - set(headings) - set(self.labels.values())):
            if self.names[index]:
                account.say(f"Left out column {index + 1} {quoted(self.names[index])}: it holds no readings.")
        cells = [
            (row.line, cell_at(row.cells, index), labels | {across: heading})
            for row, labels in rows
            for index, heading in headings.items()
        ]
        # A blank form has room for more parts, operators and trials than were used.
        used = {pair for _, cell, labels in cells if cell for pair in labels.items()}
        cells = [each for each in cells if used.issuperset(each[2].items())]
        if not cells:
            raise InputError(f"no column of readings was found among {self._listed()}. Check the headings.")
        column = Column(0, "", [cell for _, cell, _ in cells if cell], False)
        units = (unit_of_label(cell) for row in self.above for cell in row.cells if re.search(r"[(\[]", cell))
        reader = ValueReader(column, [column], table, next(filter(None, units), self.unit), options, account)
        numbers = (reader.one(line, cell) if cell else None for line, cell, _ in cells)
        values = np.array([math.nan if number is None else float(number) for number in numbers])
        flag_sentinels(values, np.zeros(values.size, np.int64))
        account.say(
            f"A study's sheet, with {across}s across the columns: {listed(dict.fromkeys(headings.values()), 12)}."
        )
        parts, operators = (_composed([labels[role] for _, _, labels in cells]) for role in ("part", "operator"))
        return Labelled(values, parts, operators, reader.unit, account.lines(), account.lines(only_doubtful=True))

    def _rows(self, account: Account) -> Iterator[tuple[Row, dict[str, str]]]:
        """An empty label continues the one above, as a merged cell does."""
        labels: dict[str, str] = {}
        for row in self.body:
            own = {role: printable(cell_at(row.cells, index)) for role, index in self.labels.items()}
            trial = own.pop("trial", "1")
            is_shared = [role for role in own if self.labels[role] == self.labels.get("trial")]
            own |= {role: _TRIAL.sub("", own[role]) for role in is_shared}  # "A 1", then "2" and "3"
            if any(map(_is_statistic, own.values())) or not re.search(r"\d", trial) or _is_heading(row.cells, True):
                account.skip(row.line, "a heading or the author's own summary", " ".join(row.cells[:2]).strip())
                continue
            labels = labels | {role: label for role, label in own.items() if label}
            if labels.keys() != own.keys():
                raise InputError(f"line {row.line} names no {min(own.keys() - labels.keys())}. Fill it in.")
            yield row, labels

    def _headings(self, role: str, parts_repeat: bool) -> dict[int, str]:
        """The part, the operator or the trial of each column of readings."""
        columns = self.reading_columns()
        spanning = [name if index not in self.labels.values() else "" for index, name in enumerate(self.upper)]
        above = _spanned(spanning)
        names = {index: self.names[index] for index in columns}
        if role != "trial" and len({above[index] for index in columns if self.lower[index]}) > 1:
            if len(set(names.values())) < len(names):  # trials under each name
                names = {index: above[index] for index in columns if re.search(r"\d|^$", self.lower[index])}
        elif role == "operator" and not parts_repeat and len(set(names.values())) == len(names):
            stems = {index: _TRIAL.sub("", name) for index, name in names.items() if _TRIAL.search(name)}
            if len(set(stems.values())) > 1:  # A1, A2, B1, B2
                names = stems
            elif stems and all(_roles(name, numbered=True) == ["trial"] for name in names.values()):
                names = dict.fromkeys(names, "the operator")
        elif role == "operator":
            names = dict(zip(names, _spanned(list(names.values())), strict=True))
        if not all(names.values()):
            blank = next(index for index, name in names.items() if not name)
            raise InputError(f"column {blank + 1} has numbers, but names no {role}. Give it a heading.")
        return names


def _roles(name: str, *, numbered: bool = False) -> list[str]:
    """What a heading such as "Part no." or "Appraiser / trial" is of. With `numbered`, also "Part 3" or "Op A"."""
    words = [word for word in words_of(name) if word not in _FILLERS and not (numbered and len(word) == 1)]
    roles = [role for word in words for role, known in _ROLES.items() if word in known.split()]
    return roles if len(roles) == len(words) and (numbered or not re.search(r"\d", name)) else []


def _composed(labels: list[str]) -> list[str]:
    """An accent may be typed with its letter or after it."""
    return [unicodedata.normalize("NFC", label) for label in labels]


def _spanned(headings: list[str]) -> list[str]:
    """A merged cell has its text in the first of its columns."""
    filled: list[str] = []
    for heading in headings:
        filled.append(heading or "".join(filled[-1:]))
    return filled


def _numbers(cells: list[str]) -> int:
    return sum(kind_of(cell) is Kind.NUMBER for cell in cells)


def _is_heading(cells: list[str], repeated: bool = False) -> bool:
    """Parts and trials may be headed by numbers: 1 2 3 4, or 1 2 3 1 2 3. Among readings, only a named row is one."""
    if any(map(_roles, cells)):
        return True
    numbers = [cell.strip() for cell in cells if numeral(cell)]
    if repeated or len(numbers) < 2 or numeral(cells[0]) or not all(map(str.isdecimal, numbers)):
        return False
    steps = zip([0, *map(int, numbers)], map(int, numbers), strict=False)
    return "2" in numbers and numbers[1] == "2" and all(after in (1, before + 1) for before, after in steps)


def _is_statistic(label: str) -> bool:
    """Max may be an operator. If it is not, the study comes out unbalanced and is refused."""
    words = set(words_of(label))
    is_bar = bool(re.fullmatch(r"[xr][ -]?bar\w?|[xr]\u0304\w?", plain(label)))
    return is_bar or (is_summary(label) and not (is_loose_summary(label) and words <= {"max", "min"}))
