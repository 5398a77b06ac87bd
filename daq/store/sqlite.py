"""The store in one SQLite file, in WAL mode with every commit synced to disk."""

from __future__ import annotations

import os
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import sqlalchemy as sa

from daq.common.errors import StoreError, StoreUnavailable
from daq.store import sqlite_tools
from daq.store.database import PATIENCE, Answer, Claim, Database

if TYPE_CHECKING:
    from daq.common.batch import Batch

_BUSY = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED, sqlite3.SQLITE_PROTOCOL)
_SMALLEST_PAGE = 512
_QUEUE_WAIT = 3.0  # behind this process's other writers
_BUSY_WAIT = 0.1  # SQLite's own wait is deaf to Ctrl-C, so it is short and repeated


class SQLite(Database):
    """A SQLite file."""

    path: Path
    driver_error = sqlite3.Error

    def __init__(self, path: Path) -> None:
        self.label = str(path)
        self.path = path.expanduser().resolve()
        self._create = False
        self._turn = threading.Lock()  # threads queue here, which is fairer than SQLite's sleep and retry
        self.engine = sa.create_engine("sqlite://", creator=self.connect, poolclass=sa.QueuePool, max_overflow=-1)

    def open(self, create: bool) -> None:
        self._create = create
        if not create and not os.path.lexists(self.path):
            raise self._missing()
        if self.path.is_file() and 0 < self.path.stat().st_size < _SMALLEST_PAGE:  # SQLite may take it for empty
            raise self._not_ours()
        self._bring_up_to_date(create)
        with self._own_errors(), closing(self.connect()) as raw:
            _use_wal(raw)

    def connect(self) -> sqlite3.Connection:
        """A connection outside the pool, in autocommit mode."""
        # WAL needs to create files beside the store. Where it cannot and no log exists, nobody is writing.
        frozen = self.path.exists() and not os.access(self.path.parent, os.W_OK) and not self._beside("wal").exists()
        mode = "immutable=1" if frozen else "mode=rwc" if self._create else "mode=rw"
        connection = _connect(self.path, mode, timeout=PATIENCE)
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
        code = _code(error)
        if code in _BUSY:
            return StoreUnavailable(f"{self.label} is locked by another program. Close that program's transaction.")
        if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            return StoreUnavailable(f"{self.label} cannot be written ({error}). Check the disk and free some space.")
        if code == sqlite3.SQLITE_NOTADB:
            return self._not_ours()
        if code in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_PERM):
            return StoreError(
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
        """An exclusive lock on an empty file: the same on every system, and between threads as between processes."""
        path = self._beside(f"recording-{series_id}")
        with self._own_errors():
            connection = _connect(path, "mode=rwc", timeout=0.5)
            try:
                connection.execute("PRAGMA journal_mode=OFF")
                connection.execute("BEGIN EXCLUSIVE")
            except sqlite3.Error as error:
                connection.close()
                if _code(error) in _BUSY:
                    return None
                raise

        def release() -> None:
            connection.close()
            with suppress(OSError):
                path.unlink()

        return Claim(release)

    def is_claimed(self, series_id: int) -> bool:
        try:
            with closing(_connect(self._beside(f"recording-{series_id}"), "mode=ro", timeout=0)) as connection:
                connection.execute("PRAGMA schema_version")
        except sqlite3.Error as error:
            return _code(error) in _BUSY
        return False

    @contextmanager
    def query(self, text: str) -> Iterator[Answer]:
        with self._own_errors(), closing(self.connect()) as raw, sqlite_tools.query(raw, text) as answer:
            yield answer

    def damage(self) -> list[str]:
        with self.reading() as connection:
            return [line for line in connection.scalars(sa.text("PRAGMA integrity_check(10)")) if line != "ok"]

    def backup(self, target: Path) -> None:
        with self._own_errors(), closing(self.connect()) as raw:
            sqlite_tools.backup(raw, target)

    def _beside(self, suffix: str) -> Path:
        return self.path.with_name(f"{self.path.name}-{suffix}")


def _use_wal(raw: sqlite3.Connection) -> None:
    try:
        _while_busy(lambda: raw.execute("PRAGMA journal_mode=WAL"), PATIENCE)
    except sqlite3.Error as error:
        if _code(error) != sqlite3.SQLITE_READONLY:  # a read-only copy can still be read
            raise


def _connect(path: Path, mode: str, timeout: float) -> sqlite3.Connection:
    # An empty authority keeps a Windows network path (//host/share) from being read as a host name.
    uri = "file://" + path.as_uri().removeprefix("file:").replace("///", "/", 1)
    return sqlite3.connect(f"{uri}?{mode}", uri=True, timeout=timeout, isolation_level=None, check_same_thread=False)


def _raw(connection: sa.Connection) -> sqlite3.Connection:
    raw = connection.connection.driver_connection
    assert isinstance(raw, sqlite3.Connection)
    return raw


def _code(error: BaseException) -> int:
    return int(getattr(error, "sqlite_errorcode", 0)) & 0xFF


def _while_busy(attempt: Callable[[], object], patience: float) -> None:
    deadline = time.monotonic() + patience
    while True:
        try:
            attempt()
            return
        except sqlite3.OperationalError as error:
            if _code(error) not in _BUSY or time.monotonic() >= deadline:
                raise
            time.sleep(0.005)
