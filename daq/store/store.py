"""A store of series."""

import os
import re
from collections.abc import Mapping
from contextlib import AbstractContextManager
from itertools import islice
from pathlib import Path
from typing import Generic, Self

import sqlalchemy as sa

from daq.common.errors import InputError, NotFound
from daq.common.json import JsonObject
from daq.common.times import Instant, to_ns
from daq.store import rows, schema
from daq.store.database import Answer, Database
from daq.store.documents import Documents
from daq.store.records import LONGEST_NAME, check_tags, check_text, matches
from daq.store.series import S as S
from daq.store.sqlite import SQLite

STATES = ("recording", "complete", "stopped", "failed", "interrupted")
_UUID_LENGTH = 36
_PAGE = 500  # series loaded by one query


class SeriesStore(Generic[S]):
    """One database of series. It hands them out as `_kind`, to which a layer above can add what it knows."""

    _kind: type[S]

    def __init__(self, db: str | os.PathLike[str] | None = None, *, create: bool = True) -> None:
        self._database = _open(os.fspath(db or os.environ.get("DAQ_DB") or "daq.db"), create)
        self.label = self._database.label
        self.documents = Documents(self._database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Store({self.label!r})"

    def close(self) -> None:
        self._database.close()

    def series(self, series: str | int) -> S:
        """The series with this name, or else with this id or UUID, as it is now. `id:7` and `name:7` say which."""
        return self._candidates(series)[0]

    def lookup(self, typed: str) -> S:
        """As `series`, for what a person has typed: a number that could mean two series is refused."""
        found, *others = self._candidates(typed)
        for other in others:
            if other.id != found.id and typed.isdigit():
                raise InputError(
                    f"'{typed}' is the name of the series with id {found.id}, and the id of '{other.name}'. "
                    f"Write name:{typed} or id:{typed}."
                )
        return found

    def find(
        self,
        name: str | None = None,
        *,
        tag: Mapping[str, str] | None = None,
        model: str | None = None,
        serial_number: str | None = None,
        state: str | None = None,
        since: Instant | None = None,
        until: Instant | None = None,
        after: int | None = None,
        limit: int | None = None,
        newest_first: bool = False,
    ) -> list[S]:
        """The series that match, oldest first. `name` is a part of the name, or a pattern with * and ?, in any case.

        For the next page give the last id of this one as `after`.
        """
        column, only = schema.series.c, _conditions(tag, model, serial_number, state, since, until)
        if after is not None:
            only.append(column.id < after if newest_first else column.id > after)
        names = sa.select(column.id, column.name).where(*only).order_by(column.id.desc() if newest_first else column.id)
        with self._database.reading() as connection:
            ids = [series_id for series_id, text in connection.execute(names) if matches(text, name)]
        size, step = max(1, min(limit or _PAGE, _PAGE)), -1 if newest_first else 1
        pages = (self._select(column.id.in_(ids[at : at + size]))[::step] for at in range(0, len(ids), size))
        return list(islice((series for page in pages for series in page if state in (None, series.state)), limit))

    def sql(self, query: str) -> list[JsonObject]:
        """The rows of one statement that only reads."""
        with self.query(query) as (columns, found):
            return [dict(zip(columns, row, strict=True)) for row in found]

    def query(self, query: str) -> AbstractContextManager[Answer]:
        """As `sql`, in bounded memory: for a `with` block, the names of the columns and an iterator of rows."""
        return self._database.query(query)

    def backup(self, file: str | os.PathLike[str]) -> None:
        """Copy the store to a new file, safely even while it is being recorded into."""
        if os.path.lexists(file):
            raise InputError(f"{os.fspath(file)} exists already, and a backup never overwrites. Choose another name.")
        self._database.backup(Path(file))

    def _candidates(self, series: str | int) -> list[S]:
        column, text = schema.series.c, str(series)
        ways = [] if isinstance(series, int) else [column.name == check_text(text, "series name", LONGEST_NAME + 5)]
        if text.startswith("name:"):
            ways.insert(0, column.name == text.removeprefix("name:"))
        if (number := re.fullmatch(r"(?:id:)?(\d{1,10})", text, re.ASCII)) and int(number[1]) < 2**31:
            ways.append(column.id == int(number[1]))
        elif len(text) == _UUID_LENGTH:
            ways.append(column.uuid == text)
        if found := [each for way in ways for each in self._select(way)]:
            return found
        raise NotFound(f"There is no series '{text.removeprefix('name:')}' in {self.label}. See `daq list`.")

    def _select(self, *only: sa.ColumnElement[bool]) -> list[S]:
        return [self._kind(self._database, *found) for found in rows.load(self._database, *only)]


def _conditions(
    tag: Mapping[str, str] | None,
    model: str | None,
    serial_number: str | None,
    state: str | None,
    since: Instant | None,
    until: Instant | None,
) -> list[sa.ColumnElement[bool]]:
    if state not in (None, *STATES):
        raise InputError(f"'{state}' is not a state. Choose from {', '.join(STATES)}.")
    column, tagged = schema.series.c, schema.tags.c
    only: list[sa.ColumnElement[bool]] = [
        column.id.in_(sa.select(tagged.series_id).where(tagged.key == key, *([tagged.value == value] * bool(value))))
        for key, value in check_tags(tag or {}).items()
    ]
    if model:
        only.append(column.model == check_text(model, "model").lower())
    if serial_number:
        only.append(column.serial_number == check_text(serial_number, "serial number"))
    if state:
        only.append(column.state.in_([state, "recording"] if state == "interrupted" else [state]))
    if since is not None:
        only.append(sa.func.coalesce(column.last_ns, column.created_ns) >= to_ns(since))
    if until is not None:
        only.append(sa.func.coalesce(column.first_ns, column.created_ns) < to_ns(until))
    return only


def _open(target: str, create: bool) -> Database:
    database = _database_at(target)
    try:
        database.open(create)
    except BaseException:
        database.close()
        raise
    return database


def _database_at(target: str) -> Database:
    scheme, is_url, _ = target.partition("://")
    if not is_url or scheme == "sqlite":
        return SQLite(Path(target.removeprefix("sqlite:///")))
    if scheme.lower().partition("+")[0] not in ("postgresql", "postgres"):
        raise InputError(f"A store cannot be a {scheme}:// URL. Give a file's path or a postgresql:// URL.")
    try:
        from daq.store.postgres import PostgreSQL
    except ImportError as error:
        raise InputError("PostgreSQL needs psycopg. Install benchdaq with its extra: benchdaq[postgres].") from error
    return PostgreSQL(target)
