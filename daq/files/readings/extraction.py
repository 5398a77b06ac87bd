"""The readings in a table that a person or another program made."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from daq.files.account import quoted
from daq.files.chunk import Chunk
from daq.files.decode.source import Source
from daq.files.layout.arranging import arranged, laid_out
from daq.files.layout.choosing import choose_column, find_column
from daq.files.layout.columns import Column, Role
from daq.files.layout.reshape import reshaped
from daq.files.options import FileOptions
from daq.files.readings.clock import Clock, time_columns
from daq.files.readings.data_rows import DataRows, Parsed
from daq.files.readings.groups import Groups, pooling_doubt
from daq.files.readings.quantities import OneQuantity
from daq.files.readings.values import ValueReader
from daq.files.table.cells import numeral, rough_value
from daq.files.table.rows import Table
from daq.files.vocabulary import UNIT, without_unit
from daq.metrology.inputs.units import printable
from daq_drivers.errors import InputError
from daq_drivers.readings import Flag

# The columns of `readings_flat`, of the table `readings`, of a rescue file and of an export.
_OWN_NAMES = {"series", "series_id", "seq", "time", "time_ns", "value", "unit", "status", "range", "limit", "flags"}


class ForeignReadings:
    def __init__(
        self,
        table: Table,
        options: FileOptions,
        source: Source,
        *,
        times: bool,
        flag: str = "--column",
        taken: Sequence[tuple[str | int, str]] = (),
    ) -> None:
        """`flag` is how the user names the column. `taken` are columns with other uses, each with its own flag."""
        self._options, self._account, self._flag = options, source.account, flag
        account = source.account
        self._table, self._layout, self._columns = arranged(table, options, account)
        self.taken = [find_column(self._columns, *wanted).index for wanted in taken]
        self._own: dict[str, Column] = {}
        self._group: Column | None = None
        whole = self._layout
        if turned := reshaped(self._table, self._layout, self._columns, options, account):
            self._table, self._layout, self._columns = laid_out(turned)
            self._column = self._columns[0]
        else:
            self._choose_columns()
        for row in self._layout.above:
            account.skip(row.line, "above the readings", " ".join(filter(None, row.cells)))
        stated = whole.setting("y_unit_label", *sorted(UNIT), column=self._column.index)
        self._reader = ValueReader(self._column, self._columns, self._table, stated, options, account)
        self.unit = self._reader.unit
        # Its name, or else its number. None where there was nothing to choose from.
        self.column = printable(self._column.name)[:200] or (str(self._column.index + 1) if self._columns[1:] else None)
        if turned:
            self.column = None
        self.tolerance = self._tolerance()
        self.named_groups = self._group is not None and options.group_by is None
        mark = "comma" if self._reader.mark == "," else "point"
        account.say(f"Decimal {mark}; " + (f"unit {printable(self.unit)}." if self.unit else "no unit (see --unit)."))
        self._clock = self._find_clock(source.modified_ns) if times else None

    @property
    def step(self) -> float | None:
        return self._reader.step

    def _tolerance(self) -> str | None:
        """The limits that the file states, in the readings' unit."""
        channel = self._column.channel
        if channel is None or channel.limits == (None, None):
            return None
        factor = self._reader.factor(channel.unit or self.unit)
        sides = ("" if side is None else repr(float(Decimal(repr(side)) * factor)) for side in channel.limits)
        tolerance = "..".join(sides)
        self._account.say(f"The file's tolerance, {tolerance}, applies unless --tolerance is given.")
        return tolerance

    def _choose_columns(self) -> None:
        options, columns = self._options, self._columns
        named = {without_unit(column.name): column for column in columns}
        if "value" in named and set(named) <= _OWN_NAMES | {"metadata"}:
            self._own = named
        if options.group_by is None:
            self._group = self._own.get("series") or self._own.get("series_id")
        elif options.group_by != "none":
            self._group = find_column(columns, options.group_by, "--group-by")
        if options.column is None:
            timed = options.time_column not in (None, "none")
            clock = find_column(columns, options.time_column or "", "--time-column") if timed else None
            self._column = choose_column(
                [one for one in columns if one not in (self._group, clock) and one.index not in self.taken], columns
            )
        else:
            self._column = find_column(columns, options.column, self._flag)
        if self._column is self._group:
            raise InputError("--column and --group-by name the same column. Give two different ones.")
        self._describe_column()

    def _describe_column(self) -> None:
        column, header, say = self._column, self._layout.header, self._account.say
        where = f", named on line {header[0].line}" if header and header[0].line else ""
        where = where if column.name or header else ", with no header"
        say(f"Readings: column {column} of {len(self._columns)}{where}.")
        if self._group:
            say(f"One series for each label in column {self._group}.")
        elif self._options.group_by is None and (doubt := pooling_doubt(column, self._columns)):
            say(doubt, doubtful=True)
        if self._options.column is not None and column.role in (Role.INDEX, Role.TIME):
            say(f"That column looks like {column.role.value}. Columns are numbered from 1.")
        if numeral(column.name) and header and all(numeral(cell) for cell in header[0].cells if cell.strip()):
            say(f"{quoted(column.name)} was taken for the column's name, and not for a reading.", doubtful=True)

    def chunks(self) -> Iterator[Chunk]:
        groups = Groups(self._group) if self._group else None
        for parsed in self.parsed():
            chunk = self._chunk(parsed)
            yield from groups.split(chunk, parsed) if groups else [chunk]

    def parsed(self) -> Iterator[Parsed]:
        table = self._table
        if self._group and not all(value.is_integer() for value in self._group.values):
            table = replace(table, runs=None)  # among fractions, a label 1 would come in bulk as 1.0
        data = DataRows(table, self._layout, self._columns, self._column, self._reader, self._account)
        lines = self._options.lines
        count, trust_end = 0, str(lines)[-1].isdigit()
        pooled_unasked = self._options.group_by is None and not (self._group or table.channels)
        quantity = OneQuantity(self._column, self._columns, self._reader.unit_column) if pooled_unasked else None
        for parsed in data.parse(trust_end=trust_end, one_level=not (lines or self._group)):
            if parsed.lines:
                if quantity:
                    quantity.check(parsed)
                count += len(parsed.lines)
                yield parsed
        if not count:
            skipped = [line for line in self._account.lines() if line.startswith("Skipped")][-1:]
            raise InputError("\n".join([f"column {self._column} holds no readings. Check --column.", *skipped]))

    def _chunk(self, parsed: Parsed) -> Chunk:
        flags, clock = parsed.flags, self._clock
        if clock and not clock.dated:
            flags = flags | int(Flag.INTERPOLATED)
        times = clock.times(parsed) if clock else None
        return Chunk(parsed.values, flags, times, self._ranges(parsed))

    def _ranges(self, parsed: Parsed) -> NDArray[np.float64] | None:
        """Only from our own tables. In anybody else's, a range may be the largest reading less the smallest."""
        if not {"range", "seq"} <= set(self._own) or self._reader.converts:
            return None
        cells = parsed.column(self._own["range"].index)
        numbers = {cell: rough_value(cell) for cell in set(cells)}
        return np.array([numbers[cell] for cell in cells], np.float64)

    def _find_clock(self, modified_ns: int) -> Clock | None:
        if self._options.time_column == "none":
            return None
        columns = time_columns(self._columns, self._column, self._options.time_column)
        rows = islice(self._table.rows(), self._layout.start, None)
        clock = Clock(columns, self._layout, rows, self._options, modified_ns)
        for sentence in clock.describe():
            self._account.say(sentence)
        return clock if clock.known else None
