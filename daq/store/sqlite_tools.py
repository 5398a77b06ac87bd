"""Work on a SQLite store as a whole: users' own SQL, and backups."""

import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from daq.common.errors import InputError, StoreError
from daq.store.database import Answer, bad_query

_READS = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE)
_DESCRIBES = ("table_info", "table_xinfo", "table_list", "index_list", "index_info")


@contextmanager
def query(raw: sqlite3.Connection, text: str) -> Iterator[Answer]:
    """Run one statement that only reads. ATTACH and VACUUM INTO would write even through a read-only connection."""
    refused = []

    def authorize(action: int, subject: str | None, *_: str | None) -> int:
        describes = action == sqlite3.SQLITE_PRAGMA and (subject or "").lower() in _DESCRIBES
        # Table-valued functions such as json_each declare themselves this way; query_only still bars a real write.
        declares = action == sqlite3.SQLITE_UPDATE and subject == "sqlite_master"
        if action in _READS or describes or declares:
            return sqlite3.SQLITE_OK
        refused.append(action)
        return sqlite3.SQLITE_DENY

    raw.execute("PRAGMA query_only=ON")
    raw.set_authorizer(authorize)
    raw.set_progress_handler(lambda: 0, 100_000)  # a moment in Python, where Ctrl-C is noticed
    try:
        cursor = raw.execute(text)
        yield Answer([column[0] for column in cursor.description or ()], cursor)
    except (sqlite3.Error, UnicodeEncodeError) as error:
        if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_INTERRUPT:
            raise KeyboardInterrupt from None
        if refused:
            raise InputError(
                "`daq sql` only reads. To change a series, use tag, note, correct, withdraw, rename or delete."
            ) from None
        raise bad_query(str(error).rstrip(".")) from error


@contextmanager
def backup(target: Path) -> Iterator[sqlite3.Connection]:
    """A new database to copy into. The file appears only when it is whole."""
    try:
        with tempfile.TemporaryDirectory(prefix=".daq-backup-", dir=target.parent) as folder:
            partial = Path(folder) / "copy.db"
            with closing(sqlite3.connect(partial)) as copy:
                yield copy
            partial.replace(target)
    except (OSError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise StoreError(f"Cannot write {target}: {cause}. Check that its folder exists and has room.") from error
