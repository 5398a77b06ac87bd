"""Readings into and out of SQLite. The cost is in crossing between Python and SQLite, so both ways cross seldom."""

import sqlite3
from array import array
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from daq.common.batch import NO_TIME, Batch

Cell = float | None

_ROWS_PER_STATEMENT = (2048, 128, 16, 4, 1)  # few sizes, so that the prepared statements are reused
# Naming the primary key fixes the order in which aggregates see the rows, whatever indexes a user has added.
_STRETCH = "FROM readings INDEXED BY sqlite_autoindex_readings_1 WHERE series_id = ?1 AND seq >= ?2 AND seq < ?3"


def insert(raw: sqlite3.Connection, series_id: int, batch: Batch) -> None:
    """Many rows to a statement. What all rows share is bound once."""
    columns = _columns(batch)
    shared = tuple(not isinstance(column, list) for column in columns)
    constants = [column for column in columns if not isinstance(column, list)]
    varying = [column for column in columns if isinstance(column, list)]
    width, first, done, size = len(varying), int(batch.seq[0]), 0, len(batch)
    cells: list[Cell] = [None] * (width * size)
    for place, column in enumerate(varying):
        cells[place::width] = column
    for rows in _ROWS_PER_STATEMENT:
        statement = _insert(rows, shared)
        while size - done >= rows:
            raw.execute(statement, [series_id, first + done, *constants, *cells[done * width : (done + rows) * width]])
            done += rows


def select(raw: sqlite3.Connection, series_id: int, start: int, stop: int, times: bool) -> Batch | None:
    """The readings with `start <= seq < stop`, or None if any is missing.

    No Python row is made. SQLite appends each value to an array and joins the times into one text; range and flags
    cross only where they differ from the first reading's.
    """
    first = raw.execute(f"SELECT range, flags {_STRETCH} LIMIT 1", (series_id, start, stop)).fetchone()
    if first is None:
        return None
    values = array("d")
    others: list[tuple[int, float | None, int]] = []
    raw.create_function("daq_value", 1, values.append)
    raw.create_function("daq_other", 3, lambda *row: others.append(row))
    joined_times = f"group_concat(ifnull(time_ns, '{NO_TIME}'))" if times else "NULL"
    query = f"""SELECT {joined_times}, count(daq_value(ifnull(value, 9e999))),
        count(CASE WHEN range IS NOT ?4 OR flags IS NOT ?5 THEN daq_other(seq, range, flags) END) {_STRETCH}"""
    text = raw.execute(query, (series_id, start, stop, *first)).fetchall()[0][0]
    if len(values) != stop - start:
        return None
    value = np.array(values)
    value[value == np.inf] = np.nan
    range_, flags = np.full(len(value), first[0], np.float64), np.full(len(value), first[1], np.int64)
    rows = np.array(others, [("seq", "i8"), ("range", "f8"), ("flags", "i8")])
    range_[rows["seq"] - start], flags[rows["seq"] - start] = rows["range"], rows["flags"]
    time_ns = np.fromstring(text, np.int64, sep=",") if times else np.broadcast_to(NO_TIME, len(value))
    return Batch(np.arange(start, stop, dtype=np.int64), time_ns, value, range_, flags)


def _columns(batch: Batch) -> list[Cell | list[Cell]]:
    """Time, value, range and flags: each a list, or one value where all rows share it."""
    rest = [
        _cells(column[:1])[0] if (column.view("i8") == column.view("i8")[0]).all() else _cells(column)
        for column in (batch.range, batch.flags)
    ]
    return [_cells(batch.time_ns), _cells(batch.value), *rest]


def _cells(column: NDArray[np.int64] | NDArray[np.float64]) -> list[Cell]:
    """None for what is missing. NaN would do, but QCoDeS makes every sqlite3 connection in a process write 'nan'."""
    missing = np.isnan(column) if column.dtype.kind == "f" else column == NO_TIME
    cells: list[Cell] = column.tolist()
    for place in np.flatnonzero(missing).tolist():
        cells[place] = None
    return cells


@lru_cache
def _insert(rows: int, shared: tuple[bool, ...]) -> str:
    picked = iter(range(2, 2 + len(shared)))
    fields = ", ".join("?" if is_shared else f"column{next(picked)}" for is_shared in shared)
    values = ",".join(f"({row}{',?' * shared.count(False)})" for row in range(rows))
    # OR ROLLBACK spares SQLite a statement journal; on any error the whole transaction is given up anyway.
    return f"INSERT OR ROLLBACK INTO readings SELECT ?, ? + column1, {fields} FROM (VALUES {values})"
