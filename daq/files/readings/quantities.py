"""Rows that say they hold different quantities, as after a turn of the dial, are never pooled unasked."""

from __future__ import annotations

import re
from functools import lru_cache
from itertools import compress

from daq.files import vocabulary
from daq.files.account import quoted
from daq.files.layout.columns import Column, Role
from daq.files.readings.data_rows import Parsed
from daq.files.readings.groups import pool_or_divide
from daq.files.table import arrow
from daq_drivers.errors import InputError
from daq_drivers.readings import NOT_OBSERVED

_COUPLING = re.compile(r"(?<![a-z])(?:[mµμu]?([va]) ?)?(ac|dc)([vai])?(?![a-z])")
_TAG = re.compile(r"(?:ac|dc) *$", re.IGNORECASE | re.MULTILINE)
_NAMES = {
    "voltage": "v volt volts voltage",
    "current": "a i amp amps curr current",
    "resistance": "ohm ohms ω res fres resistance",
    "frequency": "hz freq frequency",
    "capacitance": "cap capacitance",
    "temperature": "temp temperature",
    "humidity": "humidity",
    "pressure": "pressure",
    "power": "power",
    "diode": "diode",
}
_QUANTITIES = {word: quantity for quantity, words in _NAMES.items() for word in words.split()}


@lru_cache(maxsize=1024)
def _meaning(label: str) -> tuple[str, str]:
    """The quantity and the coupling that `DCV`, `VOLT:AC`, `mV DC` or `temp` names. Either may be empty."""
    text = vocabulary.plain(label[:40])
    coupled = _COUPLING.search(text)
    words = [word for word in vocabulary.words_of(text) if len(word) > 1]  # a letter is more often a name
    words += filter(None, coupled.group(1, 3)) if coupled else ()
    return next((_QUANTITIES[word] for word in words if word in _QUANTITIES), ""), coupled[2] if coupled else ""


class OneQuantity:
    """Watches the columns that name a function, and tags such as VDC in the readings' own cells."""

    def __init__(self, column: Column, columns: list[Column], unit_column: Column | None) -> None:
        # Beside several columns of numbers, a function may be that of a second display.
        sole = column.is_called_reading or [one for one in columns if one.role is Role.NUMBERS] == [column]
        near = (one for one in columns if one.role is Role.TEXT and (sole or one is unit_column))
        self._watched = [one for one in near if _names_functions(one, one is unit_column)]
        self._tagged = column if any(map(_TAG.search, column.first_cells)) else None
        self._first: dict[tuple[int, int], tuple[str, str]] = {}

    def check(self, parsed: Parsed) -> None:
        for column in self._watched:
            labels = arrow.distinct(parsed.bulk.columns[column.index]) if parsed.bulk else parsed.column(column.index)
            if not all(self._is_as_before(column, label) for label in set(labels)):
                self._compare(column, parsed, parsed.column(column.index))
        if self._tagged and not parsed.bulk:  # in bulk, all have the first reading's tag
            tags = [cell[-2:] for cell in parsed.column(self._tagged.index)]
            if not all(self._is_as_before(self._tagged, tag) for tag in set(tags)):
                self._compare(self._tagged, parsed, tags)

    def _is_as_before(self, column: Column, label: str) -> bool:
        meant = enumerate(_meaning(label))
        return all(not word or word == self._first.get((column.index, part), ("", ""))[0] for part, word in meant)

    def _compare(self, column: Column, parsed: Parsed, labels: list[str]) -> None:
        for line, label in compress(zip(parsed.lines, labels, strict=True), parsed.flags & NOT_OBSERVED == 0):
            for part, word in enumerate(_meaning(label)):
                if not word or word == (first := self._first.setdefault((column.index, part), (word, label)))[0]:
                    continue
                change = f"line {line} holds {quoted(label)} after {quoted(first[1])} in column {column}"
                if column is self._tagged:
                    raise InputError(f"{change}. Read one part with --lines, or give --group-by none to pool them.")
                raise pool_or_divide(change, column)


def _names_functions(column: Column, holds_units: bool) -> bool:
    """A remark may mention the temperature, but not on most rows."""
    if column.words & vocabulary.UNIT and not holds_units:
        return False
    naming = sum(any(_meaning(cell)) for cell in column.cells if len(cell) < 30)
    return 2 * naming > len(column.cells) and not column.words & {"remark", "remarks", "comment", "note", "notes"}
