"""Looks up the rows of series, with their tags."""

from collections import defaultdict

import sqlalchemy as sa

from daq.common.json import JsonObject
from daq.store import schema
from daq.store.database import Database


def load(database: Database, *only: sa.ColumnElement[bool]) -> list[tuple[JsonObject, dict[str, str]]]:
    """The series that meet the conditions, oldest first."""
    column = schema.series.c
    tags: defaultdict[int, dict[str, str]] = defaultdict(dict)
    with database.reading() as connection:
        rows = connection.execute(sa.select(schema.series).where(*only).order_by(column.id)).mappings().all()
        of_these = schema.tags.c.series_id.in_(sa.select(column.id).where(*only))
        for series_id, key, value in connection.execute(sa.select(schema.tags).where(of_these).order_by("key")):
            tags[series_id][key] = value
    return [(row, tags[row["id"]]) for row in (_settled(database, row) for row in rows) if row]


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
