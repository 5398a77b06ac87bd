"""Dates and times that are spread over columns: year, month, day, hour, minute, second."""

import re

from daq.files.table.cells import rough_value
from daq.files.vocabulary import words_of

_NAMES = {
    "year": "year yr yyyy yy jahr rok год",
    "month": "month mon mo mm monat miesiąc месяц",
    "day": "day dd tag dzień день",
    "hour": "hour hours hr hh h stunde godzina час",
    "minute": "minute minutes min mm mi mn m minuta минута",
    "second": "second seconds sec ss s sekunde sekunda секунда",
    "millisecond": "millisecond milliseconds msec ms",
}
_PARTS = list(_NAMES)
_RANGES = dict(zip(_PARTS, [(0, 2100), (1, 12), (1, 31), (0, 24), (0, 59), (0, 61), (0, 999)], strict=True))


def calendar_parts(names: list[str], columns: list[list[str]]) -> dict[int, str]:
    """Which part each such column holds. They stand side by side, and their numbers must make times that go forward."""
    for start in range(min(len(names), 12)):
        parts = _named(names, start) if names[start] else _unnamed(columns, start)
        values = {part: [rough_value(cell) for cell in columns[index]] for index, part in parts.items()}
        fitting = {index: part for index, part in parts.items() if _fits(part, values[part])}
        parts = {index: part for index, part in fitting.items() if all(at in fitting for at in range(start, index))}
        found = set(parts.values())
        if found >= {"year", "month", "day"} or found >= {"hour", "minute"}:
            times = list(zip(*(values[part] for part in _PARTS if part in found), strict=True))
            while not names[start] and len(parts) > 3 and times != sorted(times):  # a reading, and not the hour
                parts.popitem()
                times = [time[:-1] for time in times]
            if names[start] or times == sorted(times):
                return parts
    return {}


def _named(names: list[str], start: int) -> dict[int, str]:
    parts: dict[int, str] = {}
    for index, name in enumerate(names[start:], start):
        word = " ".join(words_of(name))
        meanings = [part for part in _PARTS if word in _NAMES[part].split() and part not in parts.values()]
        if not meanings:
            break
        parts[index] = meanings[-1 if "hour" in parts.values() else 0]  # mm is the month, or after the hour the minute
    return parts


def _unnamed(columns: list[list[str]], start: int) -> dict[int, str]:
    """Only from a year of four digits on, and with a column left over for the readings."""
    count = min(len(columns) - start - 1, 6)
    is_year = all(cell.isdecimal() and len(cell) == 4 and cell[:2] in ("19", "20") for cell in columns[start])
    return dict(enumerate(_PARTS[: 3 if count == 4 else count], start)) if is_year and count >= 3 else {}


def _fits(part: str, values: list[float | None]) -> bool:
    low, high = _RANGES[part]
    return all(
        value is not None and low <= value <= high and (part == "second" or value.is_integer()) for value in values
    )


def joined_parts(cells: dict[str, str]) -> str:
    """The parts as one text. The key "" holds a date or a time of day that is written whole."""
    if not all(cells.values()):
        return ""
    cells = {part: re.sub(r"[.,]0+$", "", cell) if part else cell for part, cell in cells.items()}  # 2026.0
    year, day, clock = cells.get("year", ""), "", ""
    if {"year", "month", "day"} <= cells.keys():
        day = f"{'20' * (len(year) <= 2)}{year:0>2}-{cells['month']:0>2}-{cells['day']:0>2}"
    if "hour" in cells:
        second, _, fraction = cells.get("second", "0").replace(",", ".").partition(".")
        fraction = fraction or f"{cells.get('millisecond', ''):0>3}"
        clock = f"{cells['hour']:0>2}:{cells.get('minute', ''):0>2}:{second:0>2}.{fraction}"
    return f"{day or cells.get('', '')} {clock or cells.get('', '')}".strip()
