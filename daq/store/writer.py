"""Appends to one series. Readings, block summaries, totals and events go in together or not at all."""

import time
import uuid
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass, field
from typing import Self

import sqlalchemy as sa

from daq.common.batch import Batch
from daq.common.errors import InputError, StoreError
from daq.store import editing, rows, schema
from daq.store.database import Claim, Database
from daq.store.readings import Selection
from daq.store.records import Event, Header, check_tags
from daq.store.series import StoredSeries
from daq.store.store import S, SeriesStore
from daq.store.summary import Summary, by_block
from daq.store.withdrawals import KINDS, within

# Built once: at five commits a second for each series, building a statement costs more than running it.
_UPDATE_SERIES = sa.update(schema.series).where(
    schema.series.c.id == sa.bindparam("this"), schema.series.c.commits == sa.bindparam("before")
)
_ANY_WITHDRAWAL = (
    sa.select(schema.events.c.id)
    .where(schema.events.c.series_id == sa.bindparam("this"), schema.events.c.kind.in_(KINDS))
    .limit(1)
)
_UPDATE_BLOCK = sa.update(schema.blocks).where(
    schema.blocks.c.series_id == sa.bindparam("this"), schema.blocks.c.first_seq == sa.bindparam("at")
)


@dataclass(frozen=True)
class Commit:
    """One transaction's worth. `columns` are further columns of the series to set; `parts` are by first `seq`."""

    batch: Batch
    events: Sequence[Event] = ()
    columns: Mapping[str, object] = field(default_factory=dict)
    parts: Mapping[int, str] = field(default_factory=dict)


class Writer:
    """The one writer of a series, from `create` or `resume` until `close` or `discard`."""

    def __init__(self, database: Database, connection: sa.Connection, series_id: int, claim: Claim) -> None:
        self._database, self._claim, self.series_id = database, claim, series_id
        self._this = schema.series.c.id == series_id
        row = connection.execute(sa.select(schema.series).where(self._this)).mappings().one()
        self.name: str = row["name"]
        self.uuid: str = row["uuid"]
        tagged = sa.select(*schema.tags.c["key", "value"]).where(schema.tags.c.series_id == series_id)
        self.tags: dict[str, str] = {row.key: row.value for row in connection.execute(tagged)}
        self.total = Summary.from_row(row)
        self._commits: int = row["commits"]
        first = self.total.n_total - self.total.n_total % schema.BLOCK_SIZE
        block = connection.execute(sa.select(schema.blocks).where(self._blocks_from(first))).mappings().first()
        self._last_block = Summary.from_row(block) if block else Summary()

    @classmethod
    def create(
        cls,
        store: SeriesStore[S],
        name: str | Iterable[str],
        header: Header,
        tags: Mapping[str, object],
        *,
        numbered: bool = False,
        columns: Mapping[str, object] | None = None,
    ) -> Self:
        """Start a series under the first name that is free. With `numbered`, one that is taken gets a number."""
        if isinstance(name, str):
            name = editing.numbered(name) if numbered else [name]
        database, checked = store._database, check_tags(tags)
        with ExitStack() as on_failure:
            with database.writing() as connection:
                free = editing.free_name(database, connection, name)
                row = {"uuid": str(uuid.uuid4()), "name": free, "state": "recording", "created_ns": time.time_ns()}
                insert = sa.insert(schema.series).values(
                    {**row, **asdict(header), **Summary().to_row(), "commits": 0, **(columns or {})}
                )
                series_id = connection.execute(insert.returning(schema.series.c.id)).scalar_one()
                editing.set_tags(connection, series_id, checked)
                # Claimed before the commit, so that nobody sees the new series as interrupted.
                claim = editing.claim_idle(database, series_id, free)
                on_failure.callback(claim.release)
                writer = cls(database, connection, series_id, claim)
            on_failure.pop_all()
        return writer

    @classmethod
    def resume(cls, series: StoredSeries, state: str | None = "recording") -> Self:
        """Take up a series again, after its last reading. The state None leaves it as it is."""
        database, series_id, name = series._database, series.id, series.name
        claim = editing.claim_idle(database, series_id, name)
        try:
            with database.writing() as connection:
                this = sa.update(schema.series).where(schema.series.c.id == series_id)
                if not connection.execute(this.values(state=state or schema.series.c.state)).rowcount:
                    raise InputError(f"The series '{name}' has just been deleted. Leave out --resume.")
                return cls(database, connection, series_id, claim)
        except BaseException:
            claim.release()
            raise

    def write(self, commit: Commit, patience: float = 0.0) -> None:
        """Commit. After StoreUnavailable, call again with the same `commit`: it is never stored twice."""
        total, blocks = self.total, {}
        for first, part in by_block(commit.batch):
            blocks[first] = self._last_block.merge(part) if first < self.total.n_total else part
            total = total.merge(part)
        with self._database.writing(patience) as connection:
            ours = {"this": self.series_id, "before": self._commits, "commits": self._commits + 1}
            if connection.execute(_UPDATE_SERIES, {**total.to_row(), **commit.columns, **ours}).rowcount:
                self._insert(connection, commit, blocks)
            else:
                self._check_landed(connection, total)
        self._commits += 1
        self.total = total
        self._last_block = next(reversed(blocks.values()), self._last_block)

    def stored(self) -> Selection:
        """The readings that are committed, with those marked that anybody has withdrawn by now."""
        with self._database.reading() as connection:
            ever = connection.execute(_ANY_WITHDRAWAL, {"this": self.series_id}).first()
            spans = rows.withdrawn(connection, self._this).get(self.series_id, []) if ever else []
        withdrawn = within(spans, 0, self.total.n_total)
        return Selection(self._database, self.series_id, 0, self.total.n_total, withdrawn=withdrawn)

    def close(self) -> None:
        self._claim.release()

    def discard(self) -> None:
        """Remove the series, and close."""
        try:
            with self._database.writing() as connection:
                editing.erase(connection, self.series_id)
        finally:
            self.close()

    def _insert(self, connection: sa.Connection, commit: Commit, blocks: dict[int, Summary]) -> None:
        if blocks:
            self._database.insert_readings(connection, self.series_id, commit.batch)
            new = []
            for first, block in blocks.items():
                if first < self.total.n_total:
                    connection.execute(_UPDATE_BLOCK, {"this": self.series_id, "at": first, **block.to_row()})
                else:
                    new.append({"series_id": self.series_id, "first_seq": first, **block.to_row()})
            if new:
                connection.execute(sa.insert(schema.blocks), new)
        editing.add_events(self._database, connection, self.series_id, commit.events)
        editing.set_parts(connection, self.series_id, commit.parts)

    def _check_landed(self, connection: sa.Connection, total: Summary) -> None:
        """A commit can succeed although its confirmation is lost. Anything else means a second writer."""
        found = connection.execute(sa.select(*schema.series.c["commits", "n_total"]).where(self._this)).first()
        if found is None or tuple(found) != (self._commits + 1, total.n_total):
            raise StoreError(f"Another program changed or deleted '{self.name}' during recording. Run `daq check`.")

    def _blocks_from(self, first_seq: int) -> sa.ColumnElement[bool]:
        return (schema.blocks.c.series_id == self.series_id) & (schema.blocks.c.first_seq >= first_seq)


def check_free(store: SeriesStore[S], name: str) -> None:
    """Refuse a name that is taken, before work is done for a series that could not have it."""
    with store._database.reading() as connection:
        _check_free(connection, name)


def publish(store: SeriesStore[S], finished: Iterable[tuple[int, str, str]]) -> None:
    """Give series, each as (id, name, state), their names and final states in one transaction."""
    with store._database.writing() as connection:
        store._database.take_turn(connection)
        for series_id, name, state in finished:
            _check_free(connection, name)
            this = sa.update(schema.series).where(schema.series.c.id == series_id)
            if not connection.execute(this.values(name=name, state=state)).rowcount:
                raise StoreError(f"'{name}' was deleted during the import. Import the file again.")


def _check_free(connection: sa.Connection, name: str) -> None:
    if editing.name_is_taken(connection, name):
        raise InputError(
            f"There is already a series named '{name}'. Give another --name, or rename or delete that one."
        )
