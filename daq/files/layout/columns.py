"""What each column seems to be for, and whether there is evidence for it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

from daq.files import vocabulary
from daq.files.account import quoted
from daq.files.layout import evidence
from daq.files.layout.calendar import calendar_parts
from daq.files.layout.start import Layout
from daq.files.table.cells import Kind, cell_at, kind_of, numeral, rough_value
from daq.files.table.rows import Channel
from daq.files.vocabulary import plain

_PARTS_OF_A_CLOCK = {"fractional", "seconds"}
_SERIAL = {"index", "idx", "id", "nr", "no"}
_ALSO_MEASURED = {"i", "count", "counter", "channel", "ch"}
_LABELS = {"channel", "ch", "part", "run", "trial", "id"}
_BUFFER_TAGS = ("INTCHAN", "EXTCHAN", "LIMITS")  # of Keithley meters
_ABOUT_A_READING = {"uncertainty", "tolerance", "limit", "nominal"}
_CODES = {"signature", "checksum", "alarm"} | _SERIAL | vocabulary.STATUS
_NUMBER_IN_TEXT = re.compile(r"(?:^|[=:;] ?)[-+]?\d+(?:[.,]\d+(?!\d|[.,]\d)|;\d)|^\[[-\d.e, ]+\]$")


class Role(Enum):
    TEXT = "text"
    INDEX = "an index"
    TIME = "a time"
    SETTING = "a setting"
    NUMBERS = "numbers"


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    name: str
    cells: list[str]  # from the first rows
    under_header: bool
    part: str = ""  # of a date that is spread over columns
    channel: Channel | None = None

    def __str__(self) -> str:
        return f"{self.index + 1} {quoted(self.name)}" if self.name else str(self.index + 1)

    @cached_property
    def kinds(self) -> list[Kind]:
        return [kind_of(cell) for cell in self.cells if cell]

    @cached_property
    def values(self) -> list[float]:
        return [value for value in map(rough_value, self.cells) if value is not None]

    @cached_property
    def words(self) -> set[str]:
        return set(vocabulary.words_of(self.name))

    @cached_property
    def unit(self) -> str | None:
        return (self.channel.unit if self.channel else "") or vocabulary.unit_of_label(self.name)

    @cached_property
    def tag(self) -> str | None:
        """The unit that most cells end in."""
        suffixes = Counter(found.suffix for found in map(numeral, self.cells[:50]) if found)
        return next((vocabulary.unit_named(suffix) for suffix, _ in suffixes.most_common(1)), None)

    @property
    def first_cells(self) -> list[str]:
        return list(filter(None, self.cells))[:3]

    @property
    def is_called_reading(self) -> bool:
        return plain(vocabulary.without_unit(self.name)) in vocabulary.READING

    @cached_property
    def role(self) -> Role:
        """A guess, which may rest on the name alone. See `is_unexplained`."""
        if self.channel:
            return Role.NUMBERS
        if self.part or 2 * self.kinds.count(Kind.TIME) > len(self.kinds):
            return Role.TIME
        if not self.kinds and self.is_called_reading:  # a log may start with a long overload
            return Role.NUMBERS
        overloads = any(self.cells) and all(kind is Kind.NO_NUMBER for kind in self.kinds) and "-" not in self.cells
        numbers = self.kinds.count(Kind.NUMBER)
        if not overloads and (not numbers or 4 * numbers < len(self.kinds) - self.kinds.count(Kind.NO_NUMBER)):
            return Role.TEXT
        if all(cell.endswith(_BUFFER_TAGS) for cell in self.first_cells):
            return Role.INDEX
        if self.unit and self.unit not in vocabulary.SECONDS_IN:
            return Role.SETTING if self.words <= vocabulary.SETTING and self.words else Role.NUMBERS
        if self.tag and self.tag not in vocabulary.SECONDS_IN and not self.words & vocabulary.SETTING:
            return Role.NUMBERS
        if self._is_index():
            return Role.INDEX
        if self._is_clock():
            return Role.TIME
        if self.index == 0 and len(self.values) >= 5 and self.values[0] == 0 and evidence.is_steady(self.values):
            return Role.INDEX  # it counts, if not by ones
        return Role.SETTING if self._is_setting() else Role.NUMBERS

    @cached_property
    def is_unexplained(self) -> bool:
        """Whether it holds numbers that vary, and only a guess says that they are not the readings."""
        if self.role is Role.TEXT:
            hidden = [found[0] for found in map(_NUMBER_IN_TEXT.search, self.cells) if found]
            return 2 * len(hidden) > len(self.cells) and len(set(hidden)) > 1
        if self.role is Role.NUMBERS or self.part or Kind.TIME in self.kinds or len(set(self.values)) < 2:
            return False
        if self.role is Role.SETTING:
            return not (
                set(self.values) == {0, 1}
                or (self.words & {"range", "zakres", "nplc"} and evidence.are_ranges(self.values))
            )
        return not (self._proves_index() if self.role is Role.INDEX else self._proves_clock())

    @property
    def is_auxiliary(self) -> bool:
        """Whether an unexplained column gives way to one that is marked as readings, as by a unit."""
        if self.role is Role.TIME:
            return self.index == 0 and evidence.starts_at_zero(self.values)
        is_code = self.words & _CODES and all(value.is_integer() for value in self.values)
        return self.role is not Role.TEXT and bool(is_code or (self.words and self.words <= _ABOUT_A_READING))

    @property
    def is_inner_constant(self) -> bool:
        """Such as `device.firmware`, from an inner object of JSON."""
        return bool(re.fullmatch(r"[a-z_]+(?:\.[a-z_]+)+", self.name)) and len(set(self.values)) == 1 and not self.unit

    def _proves_index(self) -> bool:
        values = self.values
        if self.name and not vocabulary.names_an_index(self.name):  # a temperature may read 20, 21, 22
            return values[0] in (0, 1) or len(values) >= 5
        serial = (
            self.words <= vocabulary.INDEX - _ALSO_MEASURED
            and min(evidence.steps_of(values)) >= 0
            and not re.search(r"\d", self.name)
        )
        # "Channel 1" holds that channel's readings, and "Channel" its number.
        labels = self.words & _LABELS and not re.search(r"\d", self.name)
        in_order = values == sorted(values) and (2 * len(set(values)) <= len(values))
        labelled = labels and (evidence.takes_turns(values) or evidence.are_labels(values) or in_order)
        return bool(serial or labelled) or evidence.counts(values) or (evidence.takes_turns(values) and min(values) < 2)

    def _proves_clock(self) -> bool:
        values = self.values
        if evidence.is_steady(values) or evidence.is_epoch(values):
            return True
        in_seconds = (self.unit or self.tag) in vocabulary.SECONDS_IN
        if self.words <= vocabulary.CLOCK | {"t"} and (in_seconds or self.words - {"t"}):
            return True
        # A logger's elapsed time comes first, and keeps rising for as long as the log goes on.
        is_long = self.index == 0 and len(values) >= 50
        return (bool(self.words & (vocabulary.TIME | {"t"})) or is_long) and evidence.starts_at_zero(values)

    def _is_setting(self) -> bool:
        """A "battery voltage" is measured, and "battery low" is not."""
        named = self.words & (vocabulary.SETTING | vocabulary.STATUS)
        return bool(named) and (named == self.words or len(set(self.values)) == 1 or set(self.values) <= {0, 1})

    def _is_index(self) -> bool:
        if not all(value.is_integer() for value in self.values) or self.words & vocabulary.TIME or self.unit:
            return False
        steps = set(evidence.steps_of(self.values))
        if "#" in self.name or "№" in self.name or self.words & (_SERIAL | {"channel"}):
            return True
        if self.words & vocabulary.INDEX and not self.words & vocabulary.READING:
            return min(steps, default=1) >= 0 or self.values[0] in (0, 1)
        if self.words & vocabulary.READING and len(self.values) < 3:
            return False
        if self.under_header and not self.name and self.index == 0:  # the row labels of pandas and R
            return min(steps, default=1) > 0 and self.values[0] < 1e9
        if self.index and not self.words & vocabulary.INDEX and self.values[0] > 1 and len(self.values) < 6:
            return False  # a few readings may rise by one by chance
        return steps == {1} and self.values[0] < 1e9

    def _is_clock(self) -> bool:
        steps = evidence.steps_of(self.values)
        rising = bool(self.values) and min(steps, default=0) >= 0
        if self.words & (vocabulary.TIME - {"data"}):  # unlike a rise time, a clock seldom goes back
            return self.words <= _PARTS_OF_A_CLOCK or 4 * sum(step < 0 for step in steps) <= len(steps)
        if self.unit or self.tag:
            return rising
        if self.words == {"t"}:  # or a temperature
            return rising and (self.values[0] <= max(sum(steps), 1) or (len(steps) > 2 and min(steps) > 0))
        if evidence.is_steady(self.values) and evidence.is_epoch(self.values):
            return True
        if self.name or not rising or len(steps) < 2 or not sum(steps):
            return False
        # With no name to go by: seconds since the start of the log, or since 1970.
        return 0 <= self.values[0] <= sum(steps) or (self.values[0] > 1e9 and min(steps) > 0)


def columns_of(layout: Layout, channels: Mapping[int, Channel] | None = None) -> list[Column]:
    cells = [[cell_at(row.cells, index) for row in layout.rows] for index in range(len(layout.names))]
    parts = {} if channels else calendar_parts(layout.names, cells)
    return [
        Column(index, name, cells[index], bool(layout.header), parts.get(index, ""), (channels or {}).get(index))
        for index, name in enumerate(layout.names)
    ]
