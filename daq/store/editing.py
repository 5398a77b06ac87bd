"""Changes to what is kept beside the readings, each inside the caller's transaction."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from itertools import count

import sqlalchemy as sa

from daq.common.errors import InputError
from daq.store import rows, schema, withdrawals
from daq.store.database import Claim, Database
from daq.store.records import LONGEST_NAME, Event, check_text


def exists(connection: sa.Connection, series_id: int) -> bool:
    return connection.scalar(sa.select(schema.series.c.id).where(schema.series.c.id == series_id)) is not None


def name_is_taken(connection: sa.Connection, name: str, owner: int | None = None) -> bool:
    """By a series other than `owner`, or by a derived quantity."""
    holder = connection.scalar(sa.select(schema.series.c.id).where(schema.series.c.name == name))
    document = schema.documents.c
    derived = sa.select(document.uuid).where(document.kind == "derived", document.name == name)
    return holder not in (None, owner) or connection.scalar(derived) is not None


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
        new = [{"series_id": series_id, "key": key, "value": value} for key, value in tags.items()]
        connection.execute(sa.insert(schema.tags), new)


def add_events(database: Database, connection: sa.Connection, series_id: int, events: Sequence[Event]) -> None:
    if events:
        new = [
            {"series_id": series_id, **asdict(each), "message": _storable(each.message, database)} for each in events
        ]
        connection.execute(sa.insert(schema.events), new)
    if any(event.kind in withdrawals.KINDS for event in events):
        this = schema.series.c.id == series_id
        connection.execute(sa.select(schema.series.c.id).where(this).with_for_update(key_share=True))
        connection.execute(sa.delete(schema.withdrawn).where(schema.withdrawn.c.series_id == series_id))
        if spans := rows.withdrawn(connection, this).get(series_id):
            runs = [{"series_id": series_id, "first_seq": start, "last_seq": stop - 1} for start, stop in spans]
            connection.execute(sa.insert(schema.withdrawn), runs)


def _storable(message: str, database: Database) -> str:
    """An instrument's garbage must not make a commit fail: no database takes surrogates, and PostgreSQL no NUL."""
    return message.encode(database.encoding, "backslashreplace").decode(database.encoding).replace("\0", "\\x00")


def set_parts(connection: sa.Connection, series_id: int, parts: Mapping[int, str]) -> None:
    if parts:
        column = schema.parts.c
        connection.execute(sa.delete(schema.parts).where(column.series_id == series_id, column.first_seq >= min(parts)))
        new = [{"series_id": series_id, "first_seq": seq, "part": part} for seq, part in parts.items()]
        connection.execute(sa.insert(schema.parts), new)


def erase(connection: sa.Connection, series_id: int) -> None:
    for table in schema.OF_A_SERIES:
        connection.execute(sa.delete(table).where(table.c.series_id == series_id))
    connection.execute(sa.delete(schema.series).where(schema.series.c.id == series_id))
