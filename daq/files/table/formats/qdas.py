"""The Q-DAS ASCII transfer format (dfq): keys describe the characteristics, and values follow with or without keys."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from daq.files.account import Account, quoted
from daq.files.options import FileOptions
from daq.files.table.cells import cell_at, numeral
from daq.files.table.delimited import Texts, lines_of
from daq.files.table.formats.quantities import Measured, by_quantity
from daq.files.table.rows import Channel, Table, check_width
from daq.files.vocabulary import unit_named
from daq_drivers.errors import InputError

_KEYED = re.compile(r"K(\d{4})(?:/(\d{1,9}))?((?:/\d+)*)(?: (.*))?")
_NEXT_CHARACTERISTIC, _NEXT_FIELD = "\x0f", "\x14"
_VALUE, _ATTRIBUTE, _TIME = 1, 2, 4
_NUMBER, _NAME, _TYPE, _NOMINAL, _UNIT = 2001, 2002, 2004, 2101, 2142
_SIDES = (2110, 2112, 2120), (2111, 2113, 2121)  # the limit, or its distance from the nominal; and its type
_KEPT = {_NUMBER, _NAME, _TYPE, _NOMINAL, _UNIT, *_SIDES[0], *_SIDES[1]}
_NO_LIMIT = ("0", "2")  # none, or a natural bound such as zero for a roundness
_NO_VALUE = ("255", "256")  # attributes of fields that only keep the place


def is_qdas(sample: list[str]) -> bool:
    return bool(sample) and sample[0].startswith(("K0100 ", "K1001", "K2001")) and bool(_KEYED.fullmatch(sample[0]))


def open_qdas(texts: Texts, options: FileOptions, account: Account) -> Table:
    described = _characteristics(texts)
    measured = {number: keys for number, keys in described.items() if keys.get(_TYPE, "0") == "0"}
    if not measured:
        raise InputError("this Q-DAS file describes no measured characteristic. Check the file.")
    places = {number: index for index, number in enumerate(measured)}

    def readings() -> Iterator[Measured]:
        times: dict[int, str] = {}  # a time holds until the next one
        for line, number, (value, attribute, time) in _values(texts):
            if number not in described:
                raise InputError(
                    f"line {line} has a value of characteristic {number}, which the file does not describe."
                )
            times[number] = re.sub(r"/(?=\d\d?:)", " ", time) or times.get(number) or times.get(number - 1, "")
            if number in places:
                cell = "" if attribute in _NO_VALUE else value if attribute in ("", "0") else "invalid"
                yield Measured(line, places[number], cell, times[number])

    if left_out := len(described) - len(measured):
        account.say(f"Left out {left_out} characteristics that are counted or judged, and not measured.")
    names = [keys.get(_NAME) or keys.get(_NUMBER, "") for keys in measured.values()]
    first = next((reading.cell for reading in readings() if re.search("[.,]", reading.cell)), "")
    table = by_quantity(readings, names, options.column, "a Q-DAS transfer file")
    return replace(table, channels=dict(enumerate(map(_channel, measured.values()))), decimal=".,"["," in first])


def _fields(match: re.Match[str]) -> list[tuple[int, str]]:
    """The text for each characteristic. Without a number, a line runs through them from the first."""
    text = match[4] or ""
    parts = [(int(match[2]), text)] if match[2] else enumerate(text.split(_NEXT_CHARACTERISTIC), 1)
    return [(number, part.strip()) for number, part in parts]


def _characteristics(texts: Texts) -> dict[int, dict[int, str]]:
    found: defaultdict[int, dict[int, str]] = defaultdict(dict)
    for line, text in lines_of(texts()):
        if text.startswith("K2") and (match := _KEYED.fullmatch(text.rstrip())) and int(match[1]) in _KEPT:
            for number, part in _fields(match):
                if part:
                    found[number][int(match[1])] = part[:200]
            check_width(line, len(found))
    common = found.pop(0, {})  # number 0 speaks of all
    return {number: common | found[number] for number in sorted(found)}


def _values(texts: Texts) -> Iterator[tuple[int, int, list[str]]]:
    """Each value's line and characteristic, and its number, attribute and time. Keys after a value add to it."""
    waiting: dict[int, tuple[int, int, list[str]]] = {}
    for line, text in lines_of(texts()):
        match = _KEYED.fullmatch(text.rstrip(" ")) if text[0] == "K" else None
        key = int(match[1]) if match else _VALUE
        if match is None:
            parts = [part.split(_NEXT_FIELD) for part in text.rstrip(_NEXT_CHARACTERISTIC).split(_NEXT_CHARACTERISTIC)]
            fresh = {number: [cell_at(its, at) for at in range(3)] for number, its in enumerate(parts, 1)}
        elif key == _VALUE:
            fresh = {number: [part, "", ""] for number, part in _fields(match)}
        else:
            if key in (_ATTRIBUTE, _TIME):
                _amend(waiting, line, match)
            continue
        if not waiting.keys().isdisjoint(fresh):
            yield from waiting.values()
            waiting = {}
        waiting |= {number: (line, number, fields) for number, fields in fresh.items()}
        check_width(line, len(waiting))
    yield from waiting.values()


def _amend(waiting: dict[int, tuple[int, int, list[str]]], line: int, match: re.Match[str]) -> None:
    place = 1 if int(match[1]) == _ATTRIBUTE else 2
    for number, part in _fields(match):
        if (number and number not in waiting) or match[3].strip("/0"):
            if place == 1 and part not in ("", "0"):
                raise InputError(
                    f"line {line} marks a value other than the last. Export it with each value's own mark."
                )
            continue
        for one in [number] if number else waiting:
            waiting[one][2][place] = part


def _channel(keys: dict[int, str]) -> Channel:
    def number(key: int) -> Decimal | None:
        found = numeral(keys.get(key, ""))
        if key in keys and not found:
            raise InputError(f"K{key} is {quoted(keys[key])}, which is no number. Mend the file.")
        return Decimal(found.text(found.mark) or 0) if found else None

    def limit(own: int, distance: int, kind: int) -> float | None:
        found, nominal, allowance = number(own), number(_NOMINAL), number(distance)
        if found is None and nominal is not None and allowance is not None:
            found = nominal + allowance
        return None if found is None or keys.get(kind) in _NO_LIMIT else float(found)

    low, high = (limit(*side) for side in _SIDES)
    unit, empty = keys.get(_UNIT, ""), low is not None and high is not None and low >= high
    return Channel(unit_named(unit) or unit, (None, None) if empty else (low, high))
