"""The usual spellings of dates, times of day and zones."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, tzinfo
from typing import NamedTuple

from daq.files.account import quoted
from daq.files.question import Choice, Question
from daq.files.table.cells import tidy
from daq_drivers.errors import InputError

NS = 1_000_000_000
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"(?<!\d)(\d{1,3}):(\d\d)(?::(\d\d)(?:[.,:](\d{1,30}))?)?(?!\d)"
    r" ?([ap]m)? ?(z|utc|gmt|[a-z]{2,3}t\b|msk)? ?([-+]\d\d(?::?\d\d)?)?"
)
# Hours east of UTC. Names that stand for several zones, such as CST and IST, are left out.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "msk": 3, "jst": 9}
_ZONES |= {"est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_COMPACT = re.compile(r"^(\d{4})(\d\d)(\d\d)[t_ -]?(\d\d)(\d\d)(\d\d)")
_WEEKDAY = re.compile(r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*")


class Stamp(NamedTuple):
    date: str
    ns: int  # since midnight
    offset: int | None  # minutes east of UTC


def split_stamp(text: str) -> Stamp:
    text = _COMPACT.sub(r"\1-\2-\3 \4:\5:\6", tidy(text).lower())
    match = _CLOCK.search(text)
    if not match:
        return Stamp(text, 0, None)
    hour, minute, second, fraction, half, name, zone = match.groups("")
    if int(minute) > 59 or int(second or 0) > 60:
        raise ValueError(text)
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    ns = ((hours * 60 + int(minute)) * 60 + int(second or 0)) * NS + int(fraction[:9].ljust(9, "0"))
    offset = int(zone[0] + "1") * (int(zone[1:3]) * 60 + int(zone[3:].lstrip(":") or 0)) if zone else None
    day = f"{text[: match.start()].removesuffix('t')} {text[match.end() :]}".strip(" -_,[]")
    return Stamp(day, ns, 60 * _ZONES[name] if name in _ZONES and not zone else offset)


def dates(text: str) -> dict[str, date]:
    """What a date means in each order that makes it a valid one."""
    parts = re.findall(r"\d+|[^\W\d_]+", _WEEKDAY.sub("", text))
    if len(parts) != 3:
        return {}
    named = [index for index, part in enumerate(parts) if not part.isdigit()]
    found = {}
    for order in ("ymd",) if len(parts[0]) == 4 and parts[0].isdigit() else ("dmy", "mdy", "ymd"):
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        try:
            number = _MONTHS.index(month[:3]) + 1 if named else int(month)
            century = 0 if len(year) > 2 else 2000 if int(year) < 70 else 1900
            found[order] = date(century + int(year), number, int(day))
        except (ValueError, OverflowError):
            continue
    return found


def date_order(texts: Iterable[str]) -> str | None:
    """The one order that fits every date; None if the order makes no difference."""
    orders, example, seen = {"dmy", "mdy"}, None, None
    for text in texts:
        try:
            day = split_stamp(text).date
        except ValueError:
            continue
        meanings = dates(day) if day != seen else {}
        seen = day
        if set(meanings) == {"ymd"} and len(day) >= 8 and day[:4].isdigit():
            return None
        if not orders & set(meanings):
            continue
        if "ymd" in meanings and re.fullmatch(r"\d\d-\d\d-\d\d", day):
            raise _which_order(day, "ymd, dmy or mdy", ["ymd", "dmy", "mdy"])
        orders &= set(meanings)
        if len(orders) == 1 or "." in day:  # with points, the day comes first everywhere
            return min(orders)
        if meanings["dmy"] != meanings["mdy"]:
            example = example or day
    if example:
        raise _which_order(example, "dmy or --date-order mdy", ["dmy", "mdy"])
    return None


def _which_order(day: str, flags: str, orders: list[str]) -> Question:
    choices = [Choice("date_order", order, f"{dates(day)[order]:%d %B %Y}") for order in orders if order in dates(day)]
    return Question(f"the date {quoted(day)} is ambiguous. Give --date-order {flags}.", choices)


def zone_named(name: str | None) -> tzinfo | None:
    from zoneinfo import ZoneInfo

    if name is None or name.lower() == "local":
        return None
    if name.upper() in ("UTC", "Z"):
        return UTC
    try:
        if re.fullmatch(r"[-+]\d\d:?\d\d", name):
            return datetime.strptime(name, "%z").tzinfo
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(f"--timezone {name!r} is unknown. Give UTC, +02:00 or a name like Europe/Warsaw.") from None


def has_zone(text: str) -> bool:
    match = _CLOCK.search(text.lower())
    return bool(match and (match[6] in _ZONES or match[7]))


def has_date(text: str) -> bool:
    try:
        return bool(dates(split_stamp(text).date))
    except ValueError:
        return False
