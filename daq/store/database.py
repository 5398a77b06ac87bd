"""What the store needs from a database, and the parts that are the same for all of them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, cast

import sqlalchemy as sa

from daq.common.errors import DaqError, InputError, NotFound, StoreError
from daq.store import migrations, schema

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import DTypeLike, NDArray

    from daq.common.batch import Batch

PATIENCE = 15.0  # seconds to wait for another writer


class Answer(NamedTuple):
    """The result of a user's query."""

    columns: Sequence[str]
    rows: Iterable[Sequence[object]]


@dataclass(frozen=True)
class Claim:
    """The sole right to record into a series. It lapses with the process, however that ends."""

    release: Callable[[], None]


class NotPermitted(StoreError):
    """This user may not do that to the store."""


def bad_query(cause: str) -> InputError:
    return InputError(
        f"The query failed: {cause}. Give one SELECT from a table such as series, readings, events or readings_flat."
    )


class Database(ABC):
    """One database behind SQLAlchemy Core. Any thread may use it."""

    engine: sa.Engine
    label: str  # for messages: never holds a password
    path: Path | None = None  # of a store that is a file
    encoding = "utf-8"  # the text that it can hold
    _is_outdated = False  # an earlier format, which this user may read but not upgrade
    driver_error: type[Exception]

    @abstractmethod
    def open(self, create: bool) -> None:
        """Check that the store is ours, and create or upgrade it where that is due."""

    @abstractmethod
    def take_turn(self, connection: sa.Connection) -> None:
        """Within a write, wait for every other that has taken a turn, and hold back those that will."""

    @abstractmethod
    def _begin_writing(self, connection: sa.Connection, patience: float) -> None:
        """Start a transaction that will write."""

    @abstractmethod
    def _begin_reading(self, connection: sa.Connection) -> None:
        """Start a transaction that sees one state of the store throughout."""

    @abstractmethod
    def _translate(self, error: BaseException) -> DaqError:
        """The driver's error in our words."""

    @abstractmethod
    def insert_readings(self, connection: sa.Connection, series_id: int, batch: Batch) -> None:
        """Add consecutive readings by the fastest way that the database has."""

    @abstractmethod
    def claim(self, series_id: int) -> Claim | None:
        """Claim a series, or None if another recorder has it."""

    @abstractmethod
    def is_claimed(self, series_id: int) -> bool:
        """Whether some living process records into the series."""

    @abstractmethod
    def query(self, text: str) -> AbstractContextManager[Answer]:
        """Run a user's statement, which must not be able to change anything. The rows are streamed."""

    @abstractmethod
    def damage(self) -> list[str]:
        """What the database's own integrity check finds."""

    @abstractmethod
    def backup(self, target: Path) -> None:
        """Copy the store into a new file."""

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        """A consistent view of the store."""
        with self._own_errors(), self.engine.connect() as connection:
            self._begin_reading(connection)
            yield connection

    @contextmanager
    def writing(self, patience: float = PATIENCE) -> Iterator[sa.Connection]:
        """A transaction, committed unless the block raises."""
        if not self.is_current():
            raise NotPermitted(
                f"{self.label} has an earlier store format, which this user may read but not upgrade. "
                "Have its owner run `daq check` on it once."
            )
        with self._own_errors(), self.engine.begin() as connection:
            self._begin_writing(connection, patience)
            yield connection

    def is_current(self) -> bool:
        """False while the tables that format 2 adds are missing."""
        if self._is_outdated:
            with self.reading() as connection:
                self._is_outdated = self._format(connection) != schema.FORMAT
        return not self._is_outdated

    def select_readings(self, connection: sa.Connection, series_id: int, start: int, stop: int, times: bool) -> Batch:
        """The readings with `start <= seq < stop`. Without `times` they may come with none, which is quicker."""
        import numpy as np

        from daq.common.batch import NO_TIME, Batch

        row = schema.readings.c
        query = sa.select(row.seq, sa.func.coalesce(row.time_ns, NO_TIME), row.value, row.range, row.flags)
        query = query.where(row.series_id == series_id, row.seq >= start, row.seq < stop).order_by(row.seq)
        rows = self.fetch_array(connection, query, np.dtype("i8, i8, f8, f8, i8"))
        return Batch(*(rows[name].copy() for name in rows.dtype.names or ()))

    def fetch_array(self, connection: sa.Connection, query: sa.ClauseElement, dtype: DTypeLike) -> NDArray[np.void]:
        """A query's rows as a structured array. It goes round SQLAlchemy's rows, which would double the time."""
        import numpy as np

        cursor = connection.connection.cursor()
        try:
            cursor.execute(str(query.compile(self.engine, compile_kwargs={"literal_binds": True})).replace("%%", "%"))
            return np.fromiter(cast("Iterable[object]", cursor), dtype)
        finally:
            cursor.close()

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _own_errors(self) -> Iterator[None]:
        try:
            yield
        except sa.exc.DBAPIError as error:
            raise self._translate(error.orig or error) from error
        except self.driver_error as error:
            raise self._translate(error) from error

    def _not_ours(self) -> StoreError:
        return StoreError(f"{self.label} is not a benchdaq store, and was left untouched. Give another --db.")

    def _format(self, connection: sa.Connection) -> str | None:
        """The store's format, or None for an empty database. Refuses one that belongs to something else."""
        tables = sa.inspect(connection).get_table_names()
        if not tables:
            return None
        if "benchdaq_format" not in tables:
            raise self._not_ours()
        return str(connection.scalar(sa.text("SELECT version_num FROM benchdaq_format")))

    def _missing(self) -> NotFound:
        return NotFound(f"There is no store at {self.label}. Record something first, or give --db.")

    def _bring_up_to_date(self, create: bool) -> None:
        """Create or migrate the tables. Refuses a newer store."""
        with self.reading() as connection:
            found = self._format(connection)
        if found == schema.FORMAT:
            return
        if found is not None and not (found.isdigit() and int(found) < int(schema.FORMAT)):
            raise self._newer(found)
        if found is None and not create:
            raise self._missing()
        try:
            self._upgrade()
        except NotPermitted:
            if found != "1":
                raise
            self._is_outdated = True

    def _upgrade(self) -> None:
        with self.writing() as connection:
            self.take_turn(connection)
            found = self._format(connection)  # again: another process may have got here first
            if found != schema.FORMAT and not migrations.upgrade(connection, found):
                raise self._newer(found)

    def _newer(self, found: str | None) -> StoreError:
        return StoreError(
            f"{self.label} has store format {found}, from a newer benchdaq, and was left untouched. "
            "Upgrade benchdaq to open it."
        )
