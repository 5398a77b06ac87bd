"""The cells of the reading column as numbers in one unit."""

from __future__ import annotations

import re
from collections import Counter
from decimal import Decimal
from statistics import median

import numpy as np
from numpy.typing import NDArray

from daq.files.account import Account, quoted
from daq.files.layout.columns import Column, Role
from daq.files.options import FileOptions
from daq.files.question import Choice, Question
from daq.files.table import arrow
from daq.files.table.cells import Numeral, numeral
from daq.files.table.rows import Bulk, Table
from daq.files.vocabulary import UNIT, has_scale_factor, unit_named
from daq.metrology.errors import MetrologyError
from daq.metrology.inputs.units import conversion_factor, normalise_unit, prefixed_base
from daq_drivers.errors import InputError
from daq_drivers.readings import Flag

_SENTINEL = 9e37  # SCPI writes overload as 9.9E37 and not-a-number as 9.91E37; loggers use ±1E38
_SCPI_NAN = 9.91e37
_PLAIN = {mark: re.compile(rf"[-+0-9eE{mark} \n]*") for mark in ".,"}
_MULTIPLIERS = {"p": -12, "n": -9, "u": -6, "μ": -6, "m": -3, "k": 3, "K": 3, "M": 6}  # as in 4.7k


def flag_sentinels(values: NDArray[np.float64], flags: NDArray[np.int64]) -> None:
    """In place, turn the numbers that stand for no number into NaN and a flag."""
    huge = np.abs(values) >= _SENTINEL
    flags[huge] |= np.where(values[huge] == _SCPI_NAN, int(Flag.INVALID), int(Flag.OVERLOAD))
    values[huge] = np.nan


def factor_between(source: str, target: str) -> Decimal:
    """Exact for prefixes and inches, so that 1001 mV is the same float as 1.001 V."""
    return Decimal(1) if source == target else Decimal(f"{conversion_factor(source, target):.14g}")


class ValueReader:
    """Knows the column's decimal mark and unit."""

    def __init__(
        self, column: Column, columns: list[Column], table: Table, stated: str, options: FileOptions, account: Account
    ) -> None:
        """`stated` is the unit that the lines above the table give."""
        self._account = account
        numerals = [found for found in map(numeral, column.cells) if found]
        self._mark_given = options.decimal is not None
        self.mark = options.decimal or _decimal_mark(numerals, columns, table)
        self.unit_column = _unit_column(column, columns)
        # The es51922 logger prints ohm as W, the letter that the Symbol font draws as Ω.
        self._w_is_ohm = any(other.cells[0].lower() == "resistance" for other in columns)
        asked = normalise_unit(options.unit) if options.unit else None
        named = column.unit or unit_named(stated)
        self._bare_unit = named or asked  # of a cell that names none
        self._multipliers = _multipliers({found.suffix for found in numerals}, self._bare_unit)
        suffixed = [found for found in numerals if found.suffix and found.suffix not in self._multipliers]
        spelt = Counter(found.suffix for found in suffixed)
        if self.unit_column:
            spelt.update(filter(None, self.unit_column.cells))
        commonest = next((self._unit(text) for text, _ in spelt.most_common() if unit_named(text)), None)
        shared = next((text for text, count in spelt.most_common(1) if 2 * count > len(numerals)), "")
        self._own_word = shared if not unit_named(shared) else ""
        self.unit = asked or named or commonest or self._own_word
        sizes = [abs(float(found.text(found.mark) or 0)) for found in suffixed]
        self._typical = median(sizes) if sizes and not self._bare_unit else None
        places = {len(found.digits.partition(self.mark)[2]) * (not found.exponent) for found in numerals}
        self._places = places.pop() if len(places) == 1 else 0
        self._suffix = next((found.suffix for found in numerals if found.suffix not in self._multipliers), "")
        self._factors: dict[str, Decimal] = {}
        if any("±" in cell or "+/-" in cell for cell in column.cells):
            account.say("What follows ± in the cells is not used. Give it as --accuracy.")
        if has_scale_factor(column.name) and not numeral(column.name):
            scaled = f"{quoted(column.name)} seems to hold a scale factor. The numbers are taken as written."
            account.say(scaled, doubtful=True)

    @property
    def converts(self) -> bool:
        """Whether any reading so far was in another unit."""
        return any(factor != 1 for factor in self._factors.values())

    @property
    def step(self) -> float | None:
        """One unit of the last digit, if the first readings all have the same number of decimals."""
        return float(f"1e-{self._places}") if self._places and not self.converts else None

    def _unit(self, text: str) -> str:
        unit = unit_named(text) or text
        return unit.replace("W", "ohm") if self._w_is_ohm else unit

    def many(self, cells: list[str], units: set[str]) -> NDArray[np.float64] | None:
        """All the cells at once, or None if any needs a closer look."""
        text = "\n".join(cells) + "\n"
        if self._suffix and text.count(self._suffix + "\n") == len(cells):
            text, units = text.replace(self._suffix + "\n", "\n"), {self._suffix}
        elif self._typical is not None:
            return None
        if not self._are_own(units) or text.count("\n") != len(cells) or not _PLAIN[self.mark].fullmatch(text):
            return None
        try:
            return np.fromiter(map(float, text.replace(",", ".").split("\n")), np.float64, len(cells))
        except ValueError:
            return None

    def in_bulk(self, bulk: Bulk, index: int, units: set[str]) -> NDArray[np.float64] | None:
        """As `many`."""
        plain = self._are_own({self._suffix} if self._suffix else units) and (self._suffix or self._typical is None)
        return arrow.numbers(bulk.columns[index], self.mark, self._suffix) if plain else None

    def _are_own(self, units: set[str]) -> bool:
        spelt = {self._unit(unit.strip()) if unit.strip() else self._bare_unit or self.unit for unit in units or {""}}
        return spelt == {self.unit}

    def one(self, line: int, cell: str, unit_cell: str = "") -> Decimal | None:
        """The cell's number with the digits it was written with, or None if it holds none."""
        found = numeral(cell)
        if found is None and cell[:1] + cell[-1:] == "()" and numeral(cell[1:-1]):
            raise InputError(f"line {line}: {quoted(cell)} may be negative or struck out. Write it without brackets.")
        if found is None:
            return None
        power = self._multipliers.get(found.suffix)
        if found.suffix and not (power or found.suffix == self._own_word or unit_named(found.suffix)):
            return None
        if not self._mark_given and found.ambiguous and found.mark != self.mark:
            raise _ambiguity(found, f"line {line}: ")
        text = found.text(self.mark if self._mark_given else found.mark)
        if text is None:
            raise InputError(f"line {line}: {quoted(cell)} does not fit the --decimal given. Mend it or drop the flag.")
        value = Decimal(text)
        if abs(value) >= _SENTINEL:
            return value
        if power:
            return value * self._multiplier(found.suffix, power) * self._unprefixed(line, cell, unit_cell)
        if spelt := found.suffix or unit_cell:
            return value * self._factor(line, cell, self._unit(spelt))
        if self._typical and not self._typical / 30 <= abs(float(value)) <= self._typical * 30:
            raise InputError(
                f"line {line}: {quoted(cell)} has no unit, unlike other cells. Give --unit for such cells."
            )
        return value * self._factor(line, cell, self._bare_unit or self.unit)

    def _multiplier(self, letter: str, power: int) -> Decimal:
        if (name := f"×{letter}") not in self._factors:
            self._factors[name] = Decimal(10) ** power
            self._account.say(f"The {quoted(letter)} after a number was taken as a factor of 1e{power}.")
        return self._factors[name]

    def _unprefixed(self, line: int, cell: str, unit_cell: str) -> Decimal:
        """Under `R (kΩ)`, 4.7k is 4.7 kΩ."""
        unit = self._unit(unit_cell) if unit_cell else self._bare_unit or self.unit
        return self._factor(line, cell, prefixed_base(unit) or unit)

    def factor(self, unit: str) -> Decimal:
        try:
            return factor_between(unit, self.unit)
        except MetrologyError as error:
            raise InputError(
                f"its unit, {quoted(unit)}, cannot be converted to {quoted(self.unit)}. Check --unit."
            ) from error

    def _factor(self, line: int, cell: str, unit: str) -> Decimal:
        if unit not in self._factors:
            if unit and not self.unit:
                raise InputError(
                    f"line {line}: {quoted(cell)} has a unit, unlike the cells above. Give --unit for them."
                )
            try:
                self._factors[unit] = factor_between(unit, self.unit)
            except MetrologyError as error:
                if unit != self._own_word or not self._bare_unit:
                    raise InputError(
                        f"line {line}: {quoted(cell)} is in {quoted(unit)}, which cannot be converted to "
                        f"{quoted(self.unit)}. Check --unit, or read one part of the file with --lines."
                    ) from error
                self._factors[unit] = Decimal(1)
                self._account.say(f"The {quoted(unit)} after the numbers was taken to mean {quoted(self.unit)}.")
            if self._factors[unit] != 1:
                self._account.say(f"Readings in {unit} were converted to {self.unit}.")
        return self._factors[unit]


def _multipliers(suffixes: set[str], unit: str | None) -> dict[str, int]:
    """Where every number has the same letter and no unit is known, the letter is the unit: `m`, `K` or just `k`."""
    electrical = (prefixed_base(unit or "") or unit) in ("V", "A", "ohm", "Hz", "F", "H", "W")
    prefixed = not suffixes.isdisjoint("pnuμk") and (unit not in suffixes if unit else len(suffixes) > 1)
    return _MULTIPLIERS if electrical or prefixed else {}


def _unit_column(column: Column, columns: list[Column]) -> Column | None:
    """The column called Unit, or an unnamed one of units just after the readings."""
    named = [other for other in columns if other.words & UNIT and other.role is Role.TEXT and any(other.cells)]
    for other in columns[column.index + 1 : column.index + 2]:
        filled = list(filter(None, other.cells))
        if other in named or (not other.name and filled and all(map(unit_named, filled))):
            return other
    numeric = [other for other in columns if other.role is Role.NUMBERS]
    sole = numeric == [column] or bool(column.words & {"value", "reading"})
    named = [other for other in named if other.words <= UNIT and any(map(unit_named, other.cells))]
    return named[0] if len(named) == 1 and sole and not column.unit else None


def _decimal_mark(numerals: list[Numeral], columns: list[Column], table: Table) -> str:
    marked = [found for found in numerals if found.mark]
    if sure := Counter(found.mark for found in marked if not found.ambiguous):
        return sure.most_common(1)[0][0]
    if table.decimal or not marked:
        return table.decimal or "."
    others = (found for column in columns for found in map(numeral, column.cells) if found)
    elsewhere = {found.mark for found in others if found.mark and not found.ambiguous}
    # 998 beside 1,002 or 1.002 looks like thousands, whatever the rest of the file does.
    hundreds = {found.suffix for found in numerals if len(found.digits) == 3 and not found.mark}
    if not any(len(found.digits) == 5 and found.suffix in hundreds for found in marked):
        if any(found.mark == "." for found in marked):
            if elsewhere != {","}:
                return "."
        elif elsewhere == {","} or (table.separator == ";" and not elsewhere):
            return ","
    raise _ambiguity(marked[0])


def _ambiguity(found: Numeral, where: str = "") -> Question:
    this, other = ("comma", "point") if found.mark == "," else ("point", "comma")
    small, large = found.text(found.mark), found.text("")
    advice = f"Give --decimal {this} for {small} or --decimal {other} for {large}."
    choices = [Choice("decimal", this, f"it is {small}"), Choice("decimal", other, f"it is {large}")]
    return Question(f"{where}{quoted(found.sign + found.digits)} is ambiguous. {advice}", choices)
