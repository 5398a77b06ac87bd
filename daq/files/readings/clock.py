"""The time of each row, as nanoseconds since 1970 in UTC."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime, timedelta, timezone
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from daq.common.batch import NO_TIME
from daq.files.account import quoted
from daq.files.layout.calendar import joined_parts
from daq.files.layout.choosing import find_column
from daq.files.layout.columns import Column, Role
from daq.files.layout.start import Layout
from daq.files.options import FileOptions
from daq.files.readings.data_rows import Parsed
from daq.files.readings.timestamps import NS, date_order, dates, has_date, has_zone, split_stamp, zone_named
from daq.files.table import arrow
from daq.files.table.cells import Kind, cell_at, marker_flag, numeral
from daq.files.table.rows import Bulk, Row
from daq.files.vocabulary import SECONDS_IN, unit_named
from daq_drivers.errors import InputError

_HOUR = 3_600 * NS
_DAY = 24 * _HOUR
_SPREADSHEET_1970 = 25_569  # the serial number of 1970-01-01
_ISO_LINES = re.compile(r"(?:20\d\d-\d\d-\d\d[ T]\d\d:\d\d:\d\d(?:\.\d{1,9})?Z?\n)++", re.ASCII)
_FRACTION_APART = re.compile(r" 0?(?=[.,]\d+$)")
_MINUTES_AND_SECONDS = re.compile(r"(\d+):(\d\d[.,]\d+)")  # how Excel shows a time with a fraction
_PIECE = 4_000
_NO_TIMES = "Give --time-column another column, or --time-column none."


def time_columns(columns: list[Column], reading: Column, wanted: str | int | None) -> list[Column]:
    """One column of times, or several that together make one, or none."""
    written = [column for column in columns if column.role is Role.TIME and Kind.TIME in column.kinds]
    first = {column.index: next(filter(None, column.cells)) for column in written}
    clocks = [column for column in written if ":" in first[column.index]]
    days = [column for column in written if column not in clocks]
    whole = [column for column in written if re.search(r"\d[-/.]\d+[-/.]\d|\d{4}.*:|^\d{8}", first[column.index])]
    whole = [column for column in whole if column in clocks or first[column.index][:8].isdigit()]
    # Keithley meters keep the fraction of the second in a column of its own.
    fraction = [column for column in columns if column.words == {"fractional", "seconds"}][: len(clocks[:1])]
    if wanted is not None:
        chosen = find_column(columns, wanted, "--time-column")
        return [*days[:1], chosen, *fraction] if chosen in clocks and chosen not in whole else [chosen]
    counted = [column for column in columns if column.role is Role.TIME and column is not reading]
    if reading.channel:  # each channel may have its own times, to its left
        counted.sort(key=lambda column: (column.index > reading.index, -column.index))
    counted.sort(key=lambda column: not _numeric_scale(column)[1])
    if not whole and (parts := [column for column in columns if column.part]):
        found = {column.part for column in parts}
        return parts + (days if "year" not in found else clocks if "hour" not in found else [])[:1]
    return whole[:1] or (days[:1] + clocks[:1] + fraction) or counted[:1]


class Clock:
    """Gives rows their times. Without dates, they count from the start that the file states or else from its age."""

    def __init__(
        self, columns: list[Column], layout: Layout, rows: Iterable[Row], options: FileOptions, modified_ns: int
    ) -> None:
        self._columns, self._zone = columns, zone_named(options.timezone)
        self._minutes: tuple[tuple[str, int, int | None], list[int]] | None = None
        self._previous: int | None = None
        self._count = 0
        start = layout.setting("start time", "base time", "started", "time")
        if not has_date(start):
            start = f"{layout.setting('start date', 'date')} {start}".strip()
        self._interval = _seconds(layout.setting("sample interval", "delta_x", "interval"))
        self._in_parts = any(column.part for column in columns)
        self._written = self._in_parts or any(Kind.TIME in column.kinds for column in columns)
        self._scale, calendar = _numeric_scale(columns[0]) if columns and not self._written else (NS, False)
        first = self._joined([next(filter(None, column.cells), "") for column in columns])
        self.known = bool(columns or self._interval)
        self.dated = calendar or (self._written and has_date(first))
        self._stated = self.known and not self.dated and has_date(start)
        texts = (self._text(row.cells) for row in rows) if self._written and self.dated else [start] * self._stated
        self._order = options.date_order or date_order(texts)
        self._start = self._parse(layout.above[0].line, start) if self._stated else modified_ns
        self._day = datetime.fromtimestamp(self._start // NS, self._zone).date()
        naive = (self._written or self._stated) and not has_zone(start if self._stated else first)
        self._zone_assumed = options.timezone is None and (naive or self._scale == _DAY)

    def describe(self) -> Iterator[str]:
        if not self.known:
            yield "No times were found; the readings are stored in order, without times."
            return
        where = " and ".join(f"column {column}" for column in self._columns) or "the sample interval"
        if self._columns and not (self._written or self.dated):
            where += f" in {next(unit for unit, size in SECONDS_IN.items() if round(size * NS) == self._scale)}"
        origin = "its start date" if self._stated else "when the file was last changed, as it states no date"
        yield f"Times: {where}" + ("." if self.dated else f", counted from {origin}.")
        if self._zone_assumed:
            yield "The times name no zone, so this computer's is taken. If that is wrong, give --timezone."

    def _text(self, cells: list[str]) -> str:
        return self._joined([cell_at(cells, column.index) for column in self._columns])

    def _joined(self, cells: Sequence[str]) -> str:
        if len(cells) == 1:
            return cells[0]
        if self._in_parts:
            return joined_parts({column.part: cell for column, cell in zip(self._columns, cells, strict=True)})
        return _FRACTION_APART.sub("", " ".join(cells).strip())

    def times(self, parsed: Parsed) -> NDArray[np.int64]:
        if parsed.bulk and (quick := self._in_bulk(parsed.bulk)) is not None:
            return quick
        cells = [parsed.column(column.index) for column in self._columns]
        texts = cells[0] if len(cells) == 1 else list(map(self._joined, zip(*cells, strict=True)))
        texts = texts or [""] * len(parsed.lines)
        pieces = (slice(at, at + _PIECE) for at in range(0, len(texts), _PIECE))
        return np.concatenate([self._of_texts(parsed.lines[piece], texts[piece]) for piece in pieces])

    def _of_texts(self, lines: Sequence[int], texts: list[str]) -> NDArray[np.int64]:
        whole, quick = "\n".join(texts) + "\n", None
        if _ISO_LINES.fullmatch(whole) and whole.count("Z") in (0, len(texts)):
            with suppress(ValueError):
                written = np.array(whole.replace("Z", "").split("\n")[:-1], "datetime64[ns]").view(np.int64)
                quick = self._zoned(written, lines, [texts[0], texts[-1]])
        return self._one_by_one(lines, texts) if quick is None else quick

    def _in_bulk(self, bulk: Bulk) -> NDArray[np.int64] | None:
        columns = [bulk.columns[column.index] for column in self._columns]
        if not columns or self._in_parts:
            return None
        if self._written:
            ends = [self._joined([str(column[at]).strip() for column in columns]) for at in (0, -1)]
            written = arrow.iso_times(columns) if self.dated else None
            return None if written is None else self._zoned(written, bulk.lines, ends)
        digits = len(str(self._scale)) - 1
        counted = arrow.scaled(columns[0], digits) if self._scale == 10**digits else None
        start = 0 if self.dated else self._start
        return None if counted is None or int(counted.max()) + start >= 2**63 else counted + start

    def _zoned(self, written: NDArray[np.int64], lines: Sequence[int], ends: list[str]) -> NDArray[np.int64] | None:
        """Times in order, all as far from UTC as the first and the last are. None for any others."""
        if written[-1] - written[0] > 7 * _DAY or (np.diff(written) < 0).any():
            return None
        previous = self._previous
        first, last = self._one_by_one([lines[0], lines[-1]], ends) - written[[0, -1]]
        if first != last:
            self._previous = previous
            return None
        return written + int(first)

    def _one_by_one(self, lines: Sequence[int], texts: list[str]) -> NDArray[np.int64]:
        times = []
        for line, text in zip(lines, texts, strict=True):
            if self._columns and (not text or marker_flag(text)):
                times.append(NO_TIME)
                continue
            try:
                self._previous = self._time(line, text)
            except OverflowError:
                raise _unreadable(line, text) from None
            if not 0 <= self._previous < 2**63:
                raise _unreadable(line, text)
            times.append(self._previous)
            self._count += 1
        return np.array(times, np.int64)

    def _time(self, line: int, text: str) -> int:
        if not self._columns:
            return self._start + int(self._count * (self._interval or 0) * NS)
        if self._written:
            return self._parse(line, text) if self.dated else self._time_of_day(line, text)
        if (number := _decimal(text)) is None:
            raise _unreadable(line, text)
        if self._scale == _DAY:
            moment = datetime(1970, 1, 1) + timedelta(milliseconds=round((number - _SPREADSHEET_1970) * 86_400_000))
            return self._parse(line, moment.isoformat())
        return int(number * self._scale) + (0 if self.dated else self._start)

    def _time_of_day(self, line: int, text: str) -> int:
        if match := _MINUTES_AND_SECONDS.fullmatch(text):
            time = self._start + int((60 * int(match[1]) + Decimal(match[2].replace(",", "."))) * NS)
            return time + _HOUR * round(((self._previous or time) - time) / _HOUR)
        time = self._parse(line, f"{self._day} {text}")
        if self._previous is not None and time < self._previous - _DAY // 2:  # past midnight
            self._day += timedelta(days=1)
            return self._parse(line, f"{self._day} {text}")
        return time

    def _parse(self, line: int, text: str) -> int:
        try:
            day, ns, offset = split_stamp(text)
            minute, rest = divmod(ns, 60 * NS)
            if self._minutes is None or self._minutes[0] != (day, minute, offset):
                self._minutes = (day, minute, offset), self._minute_starts(day, minute, offset)
        except (ValueError, KeyError, OverflowError, OSError, StopIteration):
            raise _unreadable(line, text) from None
        early, late = (start + rest for start in self._minutes[1])
        # When summer time ends an hour comes twice; the log's order tells which one is meant.
        return late if self._previous is not None and early < self._previous <= late else early

    def _minute_starts(self, day: str, minute: int, offset: int | None) -> list[int]:
        meanings = dates(day)
        by_name = len(meanings) == 1 and (set(meanings) == {"ymd"} or re.search("[a-z]", day))
        found = meanings[self._order] if self._order and not by_name else next(iter(meanings.values()))
        zone = self._zone if offset is None else timezone(timedelta(minutes=offset))
        moment = datetime(found.year, found.month, found.day, tzinfo=zone) + timedelta(minutes=minute)
        return [round(moment.replace(fold=fold).timestamp()) * NS for fold in (0, 1)]


def _decimal(text: str) -> Decimal | None:
    found = numeral(text)
    return Decimal(found.text(found.mark) or 0) if found else None


def _seconds(text: str) -> Decimal | None:
    """An interval such as `0.5` or `500 ms`."""
    found = numeral(text)
    scale = SECONDS_IN.get(unit_named(found.suffix or "s") or "") if found else None
    return Decimal(str(scale)) * (_decimal(text) or 0) if scale else None


def _numeric_scale(column: Column) -> tuple[int, bool]:
    """Nanoseconds per unit of a numeric time, and whether it counts from a calendar date and not the log's start."""
    first = column.values[0] if column.values else 0
    for scale in (NS, 1_000_000, 1_000, 1):
        if 6e17 < first * scale < 4e18:  # the years 1989 to 2096
            return scale, True
    unit = column.unit or column.tag or ("ms" if "millis" in column.words else None)
    if 30_000 < first < 70_000 and unit is None and not column.words & {"elapsed", "t", "relative"}:
        return _DAY, True
    return round(SECONDS_IN.get(unit or "s", 1) * NS), False


def _unreadable(line: int, text: str) -> InputError:
    return InputError(f"line {line}: {quoted(text)} is not a time that can be read. {_NO_TIMES}")
