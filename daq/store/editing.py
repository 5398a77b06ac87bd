"""Changes to what is kept beside the readings, each inside the caller's transaction."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from itertools import count

import sqlalchemy as sa

from daq.common.errors import InputError
from daq.store import schema
from daq.store.database import Claim, Database
from daq.store.records import LONGEST_NAME, Event, check_text


def exists(connection: sa.Connection, series_id: int) -> bool:
    return connection.scalar(sa.select(schema.series.c.id).where(schema.series.c.id == series_id)) is not None


def name_is_taken(connection: sa.Connection, name: str, owner: int | None = None) -> bool:
    return connection.scalar(sa.select(schema.series.c.id).where(schema.series.c.name == name)) not in (None, owner)


def numbered(name: str) -> Iterator[str]:
    """The name, then the name with `-2`, `-3` and so on."""
    yield name
    yield from (f"{name[: LONGEST_NAME - 10]}-{number}" for number in count(2))


def free_name(database: Database, connection: sa.Connection, names: Iterable[str], owner: int | None = None) -> str:
    """The first of the names that no series but `owner` has."""
    database.take_turn(connection)
    for name in names:
        if not name_is_taken(connection, check_text(name, "series name"), owner):
            return name
    raise InputError(f"There is already a series named '{name}'. Choose another name, or rename or delete that one.")


def rename(database: Database, connection: sa.Connection, series_id: int, names: Iterable[str]) -> None:
    name = free_name(database, connection, names, series_id)
    connection.execute(sa.update(schema.series).where(schema.series.c.id == series_id).values(name=name))


def claim_idle(database: Database, series_id: int, name: str) -> Claim:
    claim = database.claim(series_id)
    if claim is None:
        raise InputError(f"The series '{name}' is being recorded just now. Stop that recording first.")
    return claim


def remove_tags(connection: sa.Connection, series_id: int, keys: Iterable[str]) -> None:
    connection.execute(sa.delete(schema.tags).where(schema.tags.c.series_id == series_id, schema.tags.c.key.in_(keys)))


def set_tags(connection: sa.Connection, series_id: int, tags: Mapping[str, str]) -> None:
    if tags:
        remove_tags(connection, series_id, list(tags))
        rows = [{"series_id": series_id, "key": key, "value": value} for key, value in tags.items()]
        connection.execute(sa.insert(schema.tags), rows)


def add_events(connection: sa.Connection, series_id: int, events: Sequence[Event]) -> None:
    if events:
        rows = [{"series_id": series_id, **asdict(event), "message": _storable(event.message)} for event in events]
        connection.execute(sa.insert(schema.events), rows)


def _storable(message: str) -> str:
    """An instrument's garbage must not make a commit fail: no database takes surrogates, and PostgreSQL no NUL."""
    return message.encode(errors="backslashreplace").decode().replace("\0", "\\x00")


def erase(connection: sa.Connection, series_id: int) -> None:
    for table in (schema.readings, schema.blocks, schema.events, schema.tags):
        connection.execute(sa.delete(table).where(table.c.series_id == series_id))
    connection.execute(sa.delete(schema.series).where(schema.series.c.id == series_id))
