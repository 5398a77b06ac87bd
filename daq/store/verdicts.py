"""A series' verdict, kept in its digest so that a list needs no analysis.

It is stamped with all that it rests on and that can change, so a verdict that is out of date is never given.
"""

import sqlalchemy as sa

from daq.common.json import JsonObject
from daq.store import schema


def kept(row: JsonObject) -> str | None:
    found = (row["digest"] or {}).get("verdict")
    return str(found["verdict"]) if found and found["of"] == _stamp(row) else None


def keep(connection: sa.Connection, row: JsonObject, digest: JsonObject, verdict: str) -> None:
    """Unless the recording has been resumed since the row was read."""
    column = schema.series.c
    unchanged = sa.update(schema.series).where(column.id == row["id"], column.commits == row["commits"])
    connection.execute(unchanged.values(digest=digest | {"verdict": {"verdict": verdict, "of": _stamp(row)}}))


def _stamp(row: JsonObject) -> list[object]:
    return [row["n_total"], row["state"], row["amendments"]]
