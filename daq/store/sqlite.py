"""The store in one SQLite file, in WAL mode with every commit synced to disk."""

from __future__ import annotations

import os
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING

import sqlalchemy as sa

from daq.common.errors import StoreError, StoreUnavailable
from daq.store import locks, sqlite_tools
from daq.store.database import PATIENCE, Answer, Claim, Database, NotPermitted

if TYPE_CHECKING:
    from daq.common.batch import Batch

_SMALLEST_PAGE = 512
_QUEUE_WAIT = 3.0  # behind this process's other writers
_BUSY_WAIT = 0.1  # SQLite's own wait is deaf to Ctrl-C, so it is short and repeated


class SQLite(Database):
    """A SQLite file."""

    path: Path
    driver_error = sqlite3.Error
    _unguarded = ContextVar("unguarded", default=False)  # whether the present read goes without locks

    def __init__(self, path: Path) -> None:
        self.label = str(path)
        self.path = path.expanduser().resolve()
        self._create = False
        self._turn = threading.Lock()  # threads queue here, which is fairer than SQLite's sleep and retry
        # A guest may not make the log beside the store. It connects anew for each read, so that it sees a writer come.
        self._is_guest = self.path.exists() and not os.access(self.path.parent, os.W_OK)
        pool = {"poolclass": sa.NullPool} if self._is_guest else {"poolclass": sa.QueuePool, "max_overflow": -1}
        self.engine = sa.create_engine("sqlite://", creator=self.connect, **pool)

    def open(self, create: bool) -> None:
        self._create = create
        if not create and not os.path.lexists(self.path):
            raise self._missing()
        if self.path.is_file() and 0 < self.path.stat().st_size < _SMALLEST_PAGE:  # SQLite may take it for empty
            raise self._not_ours()
        self._bring_up_to_date(create)
        if not self._is_guest:
            with self._own_errors(), closing(self.connect()) as raw:
                _use_wal(raw)

    def connect(self) -> sqlite3.Connection:
        """A connection outside the pool, in autocommit mode."""
        if not self._is_guest:
            return self._connect("mode=rwc" if self._create else "mode=rw")
        try:
            return self._connect("mode=rw")
        except sqlite3.Error:
            if self._beside("wal").exists():
                return self._connect("mode=rw")  # a writer has just come
        # With no log nobody is writing, and SQLite reads the file only if told so. `_unchanged` holds us to that.
        self._unguarded.set(True)
        return self._connect("immutable=1")

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        with self._unchanged(), super().reading() as connection:
            yield connection

    @contextmanager
    def _unchanged(self) -> Iterator[None]:
        """Discard what a guest has read without locks, if a writer came and changed the file meanwhile."""
        if not self._is_guest:
            yield
            return
        before, token = self._stamp(), self._unguarded.set(False)
        try:
            yield
        finally:
            unguarded = self._unguarded.get()
            self._unguarded.reset(token)
            if unguarded and self._stamp() != before:
                raise StoreUnavailable(f"{self.label} changed while it was being read. Try again.")

    def _stamp(self) -> tuple[int, ...] | None:
        with suppress(OSError):
            status = self.path.stat()
            return status.st_ino, status.st_size, status.st_mtime_ns
        return None

    def _connect(self, mode: str) -> sqlite3.Connection:
        connection = locks.connect(self.path, mode, timeout=PATIENCE)
        try:
            connection.execute("PRAGMA synchronous=FULL")
            connection.execute("PRAGMA foreign_keys=ON")
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    @contextmanager
    def writing(self, patience: float = PATIENCE) -> Iterator[sa.Connection]:
        if not self._turn.acquire(timeout=max(patience, _QUEUE_WAIT)):
            raise StoreUnavailable(f"{self.label} is busy with another write. Try again.")
        try:
            with super().writing(patience) as connection:
                yield connection
        finally:
            self._turn.release()

    def take_turn(self, connection: sa.Connection) -> None:
        """SQLite has one writer at a time anyway."""

    def _begin_writing(self, connection: sa.Connection, patience: float) -> None:
        raw = _raw(connection)
        raw.execute(f"PRAGMA busy_timeout={_BUSY_WAIT * 1000:.0f}")
        try:
            _while_busy(lambda: raw.execute("BEGIN IMMEDIATE"), patience)
        finally:
            raw.execute(f"PRAGMA busy_timeout={PATIENCE * 1000:.0f}")

    def _begin_reading(self, connection: sa.Connection) -> None:
        connection.exec_driver_sql("BEGIN")

    def _translate(self, error: BaseException) -> StoreError:
        code = locks.code_of(error)
        if code in locks.BUSY:
            return StoreUnavailable(f"{self.label} is locked by another program. Close that program's transaction.")
        if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            return StoreUnavailable(f"{self.label} cannot be written ({error}). Check the disk and free some space.")
        if code == sqlite3.SQLITE_NOTADB:
            return self._not_ours()
        if code in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_PERM):
            return NotPermitted(
                f"{self.label} cannot be opened for writing. Check that its folder exists and is writable, "
                "or give another --db."
            )
        return StoreError(f"{self.label}: {error}. Run `daq check`, and restore a backup if the file is damaged.")

    def insert_readings(self, connection: sa.Connection, series_id: int, batch: Batch) -> None:
        from daq.store import sqlite_readings

        sqlite_readings.insert(_raw(connection), series_id, batch)

    def select_readings(self, connection: sa.Connection, series_id: int, start: int, stop: int, times: bool) -> Batch:
        from daq.store import sqlite_readings

        whole = sqlite_readings.select(_raw(connection), series_id, start, stop, times)
        return whole or super().select_readings(connection, series_id, start, stop, times)

    def claim(self, series_id: int) -> Claim | None:
        with self._own_errors():
            release = locks.lock(self._beside(f"recording-{series_id}"))
        return Claim(release) if release else None

    def is_claimed(self, series_id: int) -> bool:
        return locks.is_locked(self._beside(f"recording-{series_id}"))

    @contextmanager
    def query(self, text: str) -> Iterator[Answer]:
        with (
            self._unchanged(),
            self._own_errors(),
            closing(self.connect()) as raw,
            sqlite_tools.query(raw, text) as rows,
        ):
            yield rows

    def damage(self) -> list[str]:
        with self.reading() as connection:
            return [line for line in connection.scalars(sa.text("PRAGMA integrity_check(10)")) if line != "ok"]

    def backup(self, target: Path) -> None:
        with sqlite_tools.backup(target) as copy, self._unchanged(), self._own_errors(), closing(self.connect()) as raw:
            raw.backup(copy)  # in one step: in several, every commit of a recorder would restart it

    def _beside(self, suffix: str) -> Path:
        return self.path.with_name(f"{self.path.name}-{suffix}")


def _use_wal(raw: sqlite3.Connection) -> None:
    try:
        _while_busy(lambda: raw.execute("PRAGMA journal_mode=WAL"), PATIENCE)
    except sqlite3.Error as error:
        if locks.code_of(error) != sqlite3.SQLITE_READONLY:  # a read-only copy can still be read
            raise


def _raw(connection: sa.Connection) -> sqlite3.Connection:
    raw = connection.connection.driver_connection
    assert isinstance(raw, sqlite3.Connection)
    return raw


def _while_busy(attempt: Callable[[], object], patience: float) -> None:
    deadline = time.monotonic() + patience
    while True:
        try:
            attempt()
            return
        except sqlite3.OperationalError as error:
            if locks.code_of(error) not in locks.BUSY or time.monotonic() >= deadline:
                raise
            time.sleep(0.005)
