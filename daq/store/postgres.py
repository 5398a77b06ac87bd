"""The store in a PostgreSQL database, through psycopg 3."""

from __future__ import annotations

import codecs
import re
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, cast

import psycopg
import sqlalchemy as sa
from psycopg.conninfo import conninfo_to_dict

from daq.common.errors import DaqError, InputError, StoreError, StoreUnavailable
from daq.common.json import JsonObject
from daq.store.database import Answer, Claim, Database, NotPermitted, bad_query

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    from daq.common.batch import Batch

# Without these a pulled cable would hang a commit for a quarter of an hour. The URL can override them.
_DEFAULTS = {
    "application_name": "benchdaq",
    "client_encoding": "utf8",
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "tcp_user_timeout": 20_000,
}
# Floats must come back bit for bit, and a vanished bench's claims must lapse, however the server is set up.
_SESSION = "SET extra_float_digits = 3; SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 5"
_THIS_STORE = "'series'::regclass::oid"  # keeps the advisory locks of stores in different schemas apart
_TURN = 0x62656E6368646171  # "benchdaq"


class PostgreSQL(Database):
    """A database on a server. A claim is an advisory lock, held by one connection that does nothing else."""

    driver_error = psycopg.Error

    def __init__(self, url: str) -> None:
        self._parameters: JsonObject = _DEFAULTS | _parse(url)
        user, host, port, name = (self._parameters.get(key) or "" for key in ("user", "host", "port", "dbname"))
        self.label = f"postgresql://{user}{'@' * bool(user)}{host}{':' * bool(port)}{port}/{name}"
        self._claimed: set[int] = set()
        self._holder: psycopg.Connection | None = None
        self._claiming = threading.Lock()
        self.engine = sa.create_engine(
            "postgresql+psycopg://", creator=self._connect_pooled, pool_pre_ping=True, pool_size=2, max_overflow=-1
        )

    def open(self, create: bool) -> None:
        self._bring_up_to_date(create)

    def close(self) -> None:
        super().close()
        with self._claiming:
            self._claimed.clear()
            if self._holder:
                self._holder.close()

    def take_turn(self, connection: sa.Connection) -> None:
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_TURN)))

    def _begin_writing(self, connection: sa.Connection, patience: float) -> None:
        connection.exec_driver_sql(f"SET LOCAL lock_timeout = {max(patience, 0.1) * 1000:.0f}")

    def _begin_reading(self, connection: sa.Connection) -> None:
        connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")

    def _translate(self, error: BaseException) -> DaqError:
        cause = _cause(error)
        if isinstance(error, psycopg.errors.LockNotAvailable):
            return StoreUnavailable(f"{self.label} is locked by another program. Close that program's transaction.")
        if isinstance(error, psycopg.OperationalError):
            return StoreUnavailable(f"{self.label} is not available: {cause}. Check the URL, server and network.")
        if isinstance(error, psycopg.errors.UntranslatableCharacter):
            return InputError(
                f"{self.label} holds only {self.encoding} text, which lacks a character of a name, tag or unit here. "
                "Change that, or use a database with the encoding UTF8."
            )
        refused = isinstance(error, psycopg.errors.InsufficientPrivilege | psycopg.errors.ReadOnlySqlTransaction)
        return (NotPermitted if refused else StoreError)(
            f"{self.label}: {cause}. Check this user's rights, and run `daq check`."
        )

    def insert_readings(self, connection: sa.Connection, series_id: int, batch: Batch) -> None:
        cursor = cast(psycopg.Cursor, connection.connection.cursor())
        with closing(cursor), cursor.copy("COPY readings FROM STDIN (FORMAT binary)") as copy:
            copy.write(_copy_data(series_id, batch))

    def claim(self, series_id: int) -> Claim | None:
        with self._claiming, self._own_errors():
            if series_id in self._claimed or not _lock(self._living_holder(), series_id):
                return None
            self._claimed.add(series_id)
        return Claim(lambda: self._release(series_id))

    def is_claimed(self, series_id: int) -> bool:
        held = sa.text(
            f"SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND classid = {_THIS_STORE} AND objid = :id "
            "AND objsubid = 2 AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"
        )
        with self.reading() as connection:
            return bool(connection.scalar(held, {"id": series_id}))

    @contextmanager
    def query(self, text: str) -> Iterator[Answer]:
        # A server-side cursor streams, and takes nothing but one SELECT. Closing rolls back.
        with self._own_errors(), closing(self._connect()) as raw:
            raw.read_only = True
            try:
                with raw.cursor("answer") as cursor:
                    cursor.itersize = 10_000
                    cursor.execute(text.encode(errors="replace"))
                    yield Answer([column.name for column in cursor.description or ()], cursor)
            except psycopg.Error as error:
                if raw.broken:
                    raise
                raise bad_query(_cause(error)) from error

    def damage(self) -> list[str]:
        return []  # the server's pages are its administrator's to check, with pg_amcheck

    def backup(self, target: Path) -> None:
        raise InputError("`daq backup` copies SQLite files. For PostgreSQL use pg_dump, or `daq sync FILE`.")

    def _connect(self) -> psycopg.Connection:
        raw = psycopg.connect(**self._parameters)
        raw.execute(_SESSION)
        raw.commit()
        self.encoding = _codec(raw.info.parameter_status("server_encoding") or "UTF8")
        return raw

    def _connect_pooled(self) -> psycopg.Connection:
        """A new connection may mean a restarted server, which has forgotten our claims."""
        with self._claiming:
            if self._claimed:
                self._living_holder()
        return self._connect()

    def _living_holder(self) -> psycopg.Connection:
        if self._holder:
            with suppress(psycopg.OperationalError):
                return self._holder.execute("SELECT 1").connection
        self._holder = self._connect()
        self._holder.autocommit = True
        for series_id in self._claimed:  # if another has taken it meanwhile, the writer's next commit is refused
            _lock(self._holder, series_id)
        return self._holder

    def _release(self, series_id: int) -> None:
        with self._claiming, suppress(psycopg.OperationalError):  # a lost connection has let go already
            if self._holder and series_id in self._claimed:
                self._claimed.remove(series_id)
                self._holder.execute(f"SELECT pg_advisory_unlock({_THIS_STORE}::int, %s::int)", [series_id])


def _lock(holder: psycopg.Connection, series_id: int) -> bool:
    taken = holder.execute(f"SELECT pg_try_advisory_lock({_THIS_STORE}::int, %s::int)", [series_id])
    return taken.fetchone() == (True,)


def _parse(url: str) -> JsonObject:
    """An unescaped @ or / would turn part of a password into a host name, which messages then show."""
    rest = url.partition("://")[2]
    if not re.search(r"[@/?].*@", rest):
        with suppress(psycopg.Error, UnicodeError):
            return conninfo_to_dict(f"postgresql://{rest}")
    raise InputError(
        "The database URL is not like postgresql://user:password@host/database. "
        "In a password write %40 for @, %2F for /, %3F for ? and %25 for %."
    )


def _codec(server_encoding: str) -> str:
    name = server_encoding.replace("SQL_ASCII", "utf-8").replace("WIN", "cp").lower()  # SQL_ASCII takes any bytes
    try:
        codecs.lookup(name)
    except LookupError:
        return "ascii"
    return name


def _cause(error: BaseException) -> str:
    first_line = str(error).partition("\n")[0]
    return " ".join(first_line.rpartition("failed: ")[2].removeprefix("FATAL:").split()).rstrip(".")


def _copy_data(series_id: int, batch: Batch) -> bytes:
    """COPY's binary format (PostgreSQL manual, COPY): a field count, then each field's length and bytes; -1 is NULL."""
    import numpy as np

    from daq.common.batch import NO_TIME

    columns: dict[str, tuple[str, ArrayLike, bool | NDArray[np.bool_]]] = {
        "series_id": (">i4", series_id, False),
        "seq": (">i8", batch.seq, False),
        "time_ns": (">i8", batch.time_ns, batch.time_ns == NO_TIME),
        "value": (">f8", batch.value, np.isnan(batch.value)),
        "range": (">f8", batch.range, np.isnan(batch.range)),
        "flags": (">i4", batch.flags, False),
    }
    layout = [("count", ">i2"), *((name, [("size", ">i4"), ("data", kind)]) for name, (kind, *_) in columns.items())]
    rows = np.empty(len(batch), np.dtype(layout))
    rows["count"] = len(columns)
    present, end = np.ones((len(batch), rows.itemsize), bool), 2
    for name, (kind, data, null) in columns.items():
        size = np.dtype(kind).itemsize
        end += 4 + size
        rows[name]["size"], rows[name]["data"] = np.where(null, -1, size), data
        present[null, end - size : end] = False
    return b"PGCOPY\n\xff\r\n\0" + bytes(8) + rows.view(np.uint8)[present.ravel()].tobytes() + b"\xff\xff"
