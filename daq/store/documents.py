"""What a store keeps about several series at once: a derived quantity's definition, or the record of a run."""

import time
import uuid
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Literal

import sqlalchemy as sa

from daq.common.errors import InputError, NotFound
from daq.common.json import JsonObject
from daq.store import editing, schema
from daq.store.database import Database
from daq.store.records import check_text, matches

Kind = Literal["derived", "run", "parts", "outcome"]

_NOUNS = {"derived": "derived quantity", "run": "run", "parts": "run with parts", "outcome": "run"}
_COLUMN, _NEED = schema.documents.c, schema.needs.c


@dataclass(frozen=True)
class Document:
    """`needs` are UUIDs of series and of derived quantities: unlike names, they hold after a rename and in a copy."""

    uuid: str
    kind: Kind
    name: str
    body: JsonObject
    needs: tuple[str, ...]
    created_ns: int
    changed_ns: int
    origin: str | None = None


class Documents:
    """The documents of one store. Derived quantities and series share their names; runs have their own."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def find(self, kind: Kind | None = None, name: str | None = None) -> list[Document]:
        """Oldest first. `name` is a part of the name, or a pattern with * and ?."""
        return [each for each in self._read(_COLUMN.kind == kind if kind else sa.true()) if matches(each.name, name)]

    def latest(self, kind: Kind, name: str | None, limit: int) -> list[Document]:
        """Those that were changed last, newest first. No other's body is read."""
        if not self._database.is_current():
            return []
        names = sa.select(_COLUMN.uuid, _COLUMN.name).where(_COLUMN.kind == kind).order_by(_COLUMN.changed_ns.desc())
        with self._database.reading() as connection:
            keys = [key for key, text in connection.execute(names) if matches(text, name)][:limit]
            return sorted(_load(connection, _COLUMN.uuid.in_(keys)), key=lambda each: -each.changed_ns)

    def get(self, kind: Kind, key: str) -> Document:
        """The one with this name or UUID."""
        check_text(key, "name")
        for found in self._read((_COLUMN.kind == kind) & ((_COLUMN.name == key) | (_COLUMN.uuid == key))):
            return found
        raise NotFound(f"There is no {_NOUNS[kind]} '{key}' in {self._database.label}. See `daq list`.")

    def save(
        self, kind: Kind, name: str, body: JsonObject, needs: Iterable[str] = (), *, replace: bool = False
    ) -> Document:
        """With `replace`, one of this name is changed and keeps its UUID."""
        check_text(name, "name")
        now, needed = time.time_ns(), tuple(sorted(set(needs)))
        with self._database.writing() as connection:
            self._database.take_turn(connection)
            before = _load(connection, (_COLUMN.kind == kind) & (_COLUMN.name == name)) if replace else []
            document = Document(str(uuid.uuid4()), kind, name, body, needed, now, now)
            for old in before:
                document = Document(old.uuid, kind, name, body, needed, old.created_ns, max(now, old.changed_ns + 1))
            if kind == "derived":
                _check_needs(connection, document)
            _put(connection, document, [name])
        return document

    def dependants(self, needed: str) -> list[Document]:
        """The derived quantities that rest on this UUID, also through others."""
        if not self._database.is_current():
            return []
        with self._database.reading() as connection:
            return dependants(connection, needed)

    def delete(self, document: Document, *, force: bool = False) -> None:
        """Refused while a derived quantity needs it. With `force`, those are deleted too."""
        with self._database.writing() as connection:
            self._database.take_turn(connection)
            let_go(connection, document.uuid, document.name, force)
            _erase(connection, document.uuid)

    def accept(self, document: Document, names: Iterable[str]) -> None:
        """Keep another store's document under the first of the names that is free, unless ours is as new."""
        with self._database.writing() as connection:
            self._database.take_turn(connection)
            if any(ours.changed_ns >= document.changed_ns for ours in _load(connection, _COLUMN.uuid == document.uuid)):
                return
            if document.kind == "derived":
                _check_needs(connection, document)
            _put(connection, document, names)

    def _read(self, only: sa.ColumnElement[bool]) -> list[Document]:
        if not self._database.is_current():
            return []
        with self._database.reading() as connection:
            return _load(connection, only)


def dependants(connection: sa.Connection, needed: str) -> list[Document]:
    found: dict[str, Document] = {}
    reached = [needed]
    while reached:
        users = _COLUMN.uuid.in_(sa.select(_NEED.document).where(_NEED.needed.in_(reached)))
        new = {
            each.uuid: each for each in _load(connection, users & (_COLUMN.kind == "derived")) if each.uuid not in found
        }
        found, reached = found | new, list(new)
    return list(found.values())


def let_go(connection: sa.Connection, needed: str, name: str, force: bool) -> None:
    """Before something is deleted: refuse if it is needed, or else delete what needs it."""
    users = dependants(connection, needed)
    if users and not force:
        raise still_needed(name, users)
    for user in users:
        _erase(connection, user.uuid)


def still_needed(name: str, users: Sequence[Document]) -> InputError:
    listed = ", ".join(f"'{user.name}'" for user in users)
    return InputError(f"'{name}' is needed to work out {listed}, so it was kept. Give --force to delete them together.")


def _load(connection: sa.Connection, only: sa.ColumnElement[bool]) -> list[Document]:
    needs: dict[str, list[str]] = {}
    for owner, needed in connection.execute(
        sa.select(schema.needs).where(_NEED.document.in_(sa.select(_COLUMN.uuid).where(only)))
    ):
        needs.setdefault(owner, []).append(needed)
    rows = connection.execute(sa.select(schema.documents).where(only).order_by(_COLUMN.created_ns)).mappings()
    return [Document(**row, needs=tuple(sorted(needs.get(row["uuid"], ())))) for row in rows]


def _check_needs(connection: sa.Connection, document: Document) -> None:
    present = {
        found
        for column in (schema.series.c.uuid, _COLUMN.uuid)
        for found in connection.scalars(sa.select(column).where(column.in_(document.needs)))
    }
    if not present.issuperset(document.needs):
        raise InputError(f"An input of '{document.name}' is not in the store. See `daq list`.")
    if present & {document.uuid, *(user.uuid for user in dependants(connection, document.uuid))}:
        raise InputError(f"'{document.name}' would be worked out from itself. Save it under another name.")


def _put(connection: sa.Connection, document: Document, names: Iterable[str]) -> None:
    _erase(connection, document.uuid)
    for name in names:
        same_kind = sa.select(_COLUMN.uuid).where(_COLUMN.kind == document.kind, _COLUMN.name == name)
        if not (
            editing.name_is_taken(connection, name) if document.kind == "derived" else connection.scalar(same_kind)
        ):
            break
    else:
        raise InputError(f"The name '{document.name}' is taken. Choose another, or delete what has it.")
    row = asdict(document) | {"name": name}
    needs = [{"document": document.uuid, "needed": needed} for needed in row.pop("needs")]
    connection.execute(sa.insert(schema.documents), row)
    if needs:
        connection.execute(sa.insert(schema.needs), needs)


def _erase(connection: sa.Connection, key: str) -> None:
    connection.execute(sa.delete(schema.needs).where(_NEED.document == key))
    connection.execute(sa.delete(schema.documents).where(_COLUMN.uuid == key))
