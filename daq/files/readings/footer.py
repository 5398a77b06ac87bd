"""The last rows of a table, where authors put their own statistics and loggers are cut off."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

import numpy as np

from daq.files.account import Account, quoted
from daq.files.readings.side_cells import Marks
from daq.files.table.cells import stands_apart
from daq.files.table.rows import Row
from daq.files.vocabulary import is_loose_summary
from daq.metrology.type_a.moments import Moments


class Entry(NamedTuple):
    """A row that has given a reading."""

    row: Row
    cell: str
    value: Decimal | None
    flags: int
    marks: Marks


def _last_place(value: Decimal) -> int:
    return int(value.as_tuple().exponent)


def _is_about(value: Decimal, statistic: float) -> bool:
    return abs(float(value) - statistic) <= max(0.501 * 10.0 ** min(_last_place(value), 0), 1e-9 * abs(statistic))


def _is_spread(value: Decimal | None, moments: Moments) -> bool:
    if not value or not moments.std:
        return False
    spreads = (moments.std, math.sqrt(moments.m2 / moments.n), moments.std / math.sqrt(moments.n))
    return not moments.min <= value <= moments.max and any(_is_about(value, spread) for spread in spreads)


def not_summaries(labels: list[str], *, last: bool) -> Iterator[int]:
    """The rows whose label, such as Max, is a name: statistics come several together, or end the file."""
    for labelled, group in groupby(range(len(labels)), lambda index: bool(labels[index])):
        run = list(group)
        alone = labelled and len({labels[index] for index in run}) == 1 and is_loose_summary(labels[run[0]])
        if alone and not (last and run == [len(labels) - 1]):
            yield from run


def without_footer(entries: list[Entry], before: Moments, account: Account) -> list[Entry]:
    """Drop a footer that no known word announces. `before` covers the readings above `entries`."""
    moments = before
    for index, entry in enumerate(entries):
        if index and entry.value is not None and (why := _footer_reason(entries, index, entry.value, moments, account)):
            for dropped in entries[index:]:
                account.skip(dropped.row.line, why, dropped.cell, doubtful=True)
            return entries[:index]
        if entry.value is not None and abs(entry.value) < 1e37:
            moments = moments.merge(Moments.of(np.array([float(entry.value)])))
    return entries


def _footer_reason(entries: list[Entry], index: int, value: Decimal, moments: Moments, account: Account) -> str | None:
    entry, rest = entries[index], entries[index:]
    keyless = all(other.marks.unkeyed for other in rest)
    if keyless and entry.marks.labelled and not entries[index - 1].marks.unkeyed:
        return "a labelled footer, not a reading"
    if moments.n < 2 or len(rest) > 4:
        return None
    places = [_last_place(other.value) for other in entries[:index] if other.value is not None]
    gaps = {entries[at + 1].row.line - entries[at].row.line for at in range(index - 1)}
    apart = not entry.marks.keyed and entry.row.line - entries[index - 1].row.line > max(gaps | {1})
    finer = moments.n >= 3 and _last_place(value) < min(places, default=0) and len(set(places)) <= 2
    # In a plain column, whatever follows the author's mean must not look like more readings.
    extent = moments.min, moments.max
    last = all(other.value is None or stands_apart(float(other.value), extent) for other in rest[1:])
    marked = keyless or entry.marks.labelled or (last and moments.n >= 3 and (apart or finer))
    # A few small whole numbers may look like a mean and a spread by chance, but they have their index.
    followed = (moments.n >= 8 or not entry.marks.keyed) and any(_is_spread(other.value, moments) for other in rest[1:])
    if _is_about(value, moments.mean):
        if marked or followed:
            return "the mean of the readings above, so taken for the author's own summary"
        if len(rest) == 1 and moments.n >= 4 and (moments.std or 0) > 5 * 10.0 ** _last_place(value):
            account.say(
                f"The last reading, {quoted(entry.cell)} on line {entry.row.line}, equals the mean of the others. "
                "It was kept; if it is your own average, leave it out with --lines."
            )
        return None
    total = _is_about(value, moments.mean * moments.n) and moments.min > 0
    count = value == moments.n and stands_apart(moments.n, extent)
    if (total and (marked or (moments.n >= 5 and last))) or (marked and (count or _is_spread(value, moments))):
        return "the sum, number or spread of the readings above, so taken for the author's own summary"
    return None


def looks_cut_short(entries: list[Entry], account: Account) -> bool:
    """Whether the last reading, on a line with no end, has lost digits that all those before it have."""
    *others, last = [entry for entry in entries if entry.value is not None] or [entries[-1]]
    tails = {_tail(entry.cell) for entry in others}
    if last is entries[-1] and last.cell.endswith(".") and not any(entry.cell.endswith(".") for entry in others):
        return True
    if last is not entries[-1] or last.value is None or len(others) < 3 or len(tails) > 1:
        return False
    tail, own = tails.pop(), _tail(last.cell)
    if own == tail or not tail.startswith(own):
        return False
    values = [entry.value for entry in others if entry.value is not None]
    far = abs(last.value - values[-1]) > 10 * (max(values) - min(values)) + Decimal(10) ** _last_place(values[-1])
    # A spreadsheet drops final zeros, so a short number is only suspect where zeros are written out.
    padded = "e" in tail or any(entry.cell.endswith("0") for entry in others)
    if far or (padded and len(others) >= 10):
        return True
    account.say(f"Line {last.row.line} has no line end and fewer digits than the others. It was kept as written.")
    return False


def _tail(cell: str) -> str:
    """The pattern of a number from its decimal mark on: `.000e+00`."""
    return re.sub(r"\d", "0", cell.lstrip("+- 0123456789").lower().replace("-", "+"))
