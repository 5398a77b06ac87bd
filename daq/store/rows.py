"""Looks up the rows of series, with their tags and what has been withdrawn of them."""

from collections import defaultdict

import sqlalchemy as sa

from daq.common.json import JsonObject
from daq.store import schema, withdrawals
from daq.store.database import Database
from daq.store.records import Event

EVENT = schema.events.c["time_ns", "seq", "kind", "message", "data"]


def load(database: Database, *only: sa.ColumnElement[bool]) -> list[tuple[JsonObject, dict[str, str]]]:
    """The series that meet the conditions, oldest first."""
    column = schema.series.c
    tags: defaultdict[int, dict[str, str]] = defaultdict(dict)
    with database.reading() as connection:
        rows = connection.execute(sa.select(schema.series).where(*only).order_by(column.id)).mappings().all()
        of_these = schema.tags.c.series_id.in_(sa.select(column.id).where(*only))
        for series_id, key, value in connection.execute(sa.select(schema.tags).where(of_these).order_by("key")):
            tags[series_id][key] = value
        amendments = _events(connection, (*withdrawals.KINDS, "correction"), *only)
    settled = filter(None, (_settled(database, row) for row in rows))
    return [(row | _amended(amendments.get(row["id"], [])), tags[row["id"]]) for row in settled]


def _amended(events: list[Event]) -> JsonObject:
    return {"withdrawn": withdrawals.withdrawn_readings(events) if events else [], "amendments": len(events)}


def withdrawn(connection: sa.Connection, *only: sa.ColumnElement[bool]) -> dict[int, withdrawals.Spans]:
    """The withdrawn readings of the series that meet the conditions, by id."""
    events = _events(connection, withdrawals.KINDS, *only)
    return {series_id: withdrawals.withdrawn_readings(its) for series_id, its in events.items()}


def _events(connection: sa.Connection, kinds: tuple[str, ...], *only: sa.ColumnElement[bool]) -> dict[int, list[Event]]:
    column = schema.events.c
    query = sa.select(column.series_id, *EVENT).where(
        column.kind.in_(kinds), column.series_id.in_(sa.select(schema.series.c.id).where(*only))
    )
    events: defaultdict[int, list[Event]] = defaultdict(list)
    for series_id, *parts in connection.execute(query.order_by(column.id)):
        events[series_id].append(Event(*parts))
    return events


def _settled(database: Database, row: sa.RowMapping) -> JsonObject | None:
    """A series that is marked as recording, but that nobody has claimed, was interrupted."""
    if row["state"] != "recording" or row["origin"] or database.is_claimed(row["id"]):
        return dict(row)
    with database.reading() as connection:  # since the row was read it may have ended, or been discarded
        again = sa.select(schema.series).where(schema.series.c.id == row["id"])
        now = connection.execute(again).mappings().first()
    if now is None:
        return None
    return {**now, "state": "interrupted"} if now["state"] == "recording" else dict(now)
