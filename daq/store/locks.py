"""An exclusive lock on an empty file, which ends with its process.

SQLite takes it, so it is the same on every system, and between threads as between processes.
"""

import sqlite3
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

BUSY = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED, sqlite3.SQLITE_PROTOCOL)


def connect(path: Path, mode: str, timeout: float) -> sqlite3.Connection:
    # An empty authority keeps a Windows network path (//host/share) from being read as a host name.
    uri = "file://" + path.as_uri().removeprefix("file:").replace("///", "/", 1)
    return sqlite3.connect(f"{uri}?{mode}", uri=True, timeout=timeout, isolation_level=None, check_same_thread=False)


def code_of(error: BaseException) -> int:
    return int(getattr(error, "sqlite_errorcode", 0)) & 0xFF


def lock(path: Path) -> Callable[[], None] | None:
    """The function that lets go of the lock, or None if another has it."""
    connection = connect(path, "mode=rwc", timeout=0.5)
    try:
        connection.execute("PRAGMA journal_mode=OFF")
        connection.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        connection.close()
        if code_of(error) in BUSY:
            return None
        raise

    def release() -> None:
        connection.close()
        with suppress(OSError):
            path.unlink()

    return release


def is_locked(path: Path) -> bool:
    try:
        with closing(connect(path, "mode=ro", timeout=0)) as connection:
            connection.execute("PRAGMA schema_version")
    except sqlite3.Error as error:
        return code_of(error) in BUSY
    return False
