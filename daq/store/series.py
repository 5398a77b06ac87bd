"""One stored series."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Self, TypeVar

import sqlalchemy as sa

from daq.common.errors import InputError, NotFound
from daq.common.json import JsonObject
from daq.common.times import Duration, Instant, iso, to_ns
from daq.store import documents, editing, rows, schema, verdicts, withdrawals, withdrawing
from daq.store.database import Database
from daq.store.records import LONGEST_TEXT, Event, Header, check_tags, check_text, is_simulated

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from numpy.typing import NDArray

    from daq.common.batch import Batch
    from daq.store.readings import Selection

S = TypeVar("S", bound="StoredSeries")

_KEYS = (
    "id name unit n mean std state n_total min max quantity model serial_number resource started ended uuid origin "
    "tags identity settings n_withdrawn simulated verdict"
)

# Built once: a certificate asks for the events of hundreds of series.
_EVENTS = (
    sa.select(*rows.EVENT)
    .where(schema.events.c.series_id == sa.bindparam("this"))
    .order_by(schema.events.c.id)
    .offset(sa.bindparam("after", type_=sa.Integer))
)


class StoredSeries:
    """A series as it was when it was looked up; `refresh` looks again."""

    def __init__(self, database: Database, row: JsonObject, tags: dict[str, str]) -> None:
        self._database, self._row = database, row
        self.store_path = database.path
        self.id: int = row["id"]
        self.uuid: str = row["uuid"]
        self.name: str = row["name"]
        self.quantity: str = row["quantity"]
        self.unit: str = row["unit"]
        self.state: str = row["state"]
        self.resource: str = row["resource"]
        self.model: str = row["model"]
        self.serial_number: str = row["serial_number"]
        self.origin: str | None = row["origin"]
        self.identity: dict[str, str] = row["identity"]
        self.settings: JsonObject = row["settings"]
        self.tags = tags
        self.n_total: int = row["n_total"]
        self.header = Header(**{part.name: row[part.name] for part in fields(Header)})
        self.resolutions: list[tuple[float | None, float]] = [(on, step) for on, step in row["resolutions"] or ()]
        self.commits: int = row["commits"]
        self.first_ns: int | None = row["first_ns"]
        self.last_ns: int | None = row["last_ns"]
        self.started = iso(row["created_ns"] if row["first_ns"] is None else row["first_ns"])
        self.ended = iso(row["last_ns"])
        self.simulated = is_simulated(self.header, tags)
        self.withdrawn = withdrawals.within(row["withdrawn"], 0, self.n_total)
        self.n_withdrawn = withdrawals.count(self.withdrawn)
        self.verdict = verdicts.kept(row)  # None unless it has been judged as it now stands
        digest = row["digest"]
        if (digest or {}).get("without", []) != withdrawals.inclusive(self.withdrawn):
            digest = self._recount(self.withdrawn)  # its recorder has yet to hear of a withdrawal, or died first
        self.digest: JsonObject | None = digest
        summary = digest["moments"] if digest and self.withdrawn else row
        self.n: int = summary["n"]
        self.mean: float | None = summary["mean"] if self.n else None
        self.std = math.sqrt(summary["m2"] / (self.n - 1)) if self.n > 1 else None
        self.min: float | None = summary["min"] if self.n else None
        self.max: float | None = summary["max"] if self.n else None

    def __repr__(self) -> str:
        return f"<Series {self.id} {self.name!r}: {self.n_total} readings in {self.unit or 'no unit'}, {self.state}>"

    def to_dict(self) -> JsonObject:
        """What `daq list --json` prints of it."""
        return {key: getattr(self, key) for key in _KEYS.split()}

    @property
    def stamp(self) -> tuple[str, int, str, int]:
        """Changes with the readings, the state, a correction or a withdrawal, and is the same in a copy."""
        return self.uuid, self.n_total, self.state, self._row["amendments"]

    def refresh(self) -> Self:
        """The series as it is now."""
        for found in rows.load(self._database, schema.series.c.id == self.id):
            return type(self)(self._database, *found)
        raise NotFound(f"There is no series '{self.id}' in {self._database.label}. See `daq list`.")

    def neighbour(self, uuid: str) -> Self | None:
        """The series of the same store with this UUID, if it is there."""
        found = rows.load(self._database, schema.series.c.uuid == uuid)
        return next((type(self)(self._database, *one) for one in found), None)

    def select(
        self, since: Instant | None = None, until: Instant | None = None, start: int = 0, stop: int | None = None
    ) -> Selection:
        """The readings with `start <= seq < stop` in a window of time. Nothing is read until it is asked for."""
        from daq.store.readings import Selection

        since_ns, until_ns = (None if instant is None else to_ns(instant) for instant in (since, until))
        stop = self.n_total if stop is None else min(stop, self.n_total)
        return Selection(self._database, self.id, start, stop, since_ns, until_ns, self.withdrawn)

    def values(self, *, since: Instant | None = None, until: Instant | None = None) -> NDArray[np.float64]:
        """The observations as indicated, without overloads, held values and withdrawn readings."""
        return self.select(since, until).values()

    def chunks(
        self, size: int = 100_000, *, since: Instant | None = None, until: Instant | None = None
    ) -> Iterator[Batch]:
        """All readings in bounded memory, as batches of the arrays `seq`, `time_ns`, `value`, `range` and `flags`."""
        if size < 1:
            raise InputError(f"A chunk cannot have {size} readings. Give a size of 1 or more.")
        return self.select(since, until).chunks(size)

    def to_pandas(self, *, since: Instant | None = None, until: Instant | None = None) -> pd.DataFrame:
        """All readings, with the columns `seq`, `time`, `value`, `range`, `flags` and `status`."""
        from daq.store.frames import to_frame

        return to_frame(self.select(since, until).batch())

    def resample(self, every: Duration, *, since: Instant | None = None, until: Instant | None = None) -> pd.DataFrame:
        """`n`, `mean`, `std`, `min` and `max` of the observations in each period that has any, indexed by its start."""
        from daq.store.frames import resample

        return resample(self.select(since, until).chunks(), every)

    def events(self, *, after: int = 0) -> list[Event]:
        """Gaps, alarms, notes and corrections, oldest first, leaving out the first `after`."""
        with self._database.reading() as connection:
            return [Event(*row) for row in connection.execute(_EVENTS, {"this": self.id, "after": after})]

    def parts(self) -> dict[int, str]:
        """The parts that were measured, by the `seq` of their first reading. Each has the readings up to the next."""
        if not self._database.is_current():
            return {}
        column = schema.parts.c
        query = sa.select(column.first_seq, column.part).where(column.series_id == self.id).order_by(column.first_seq)
        with self._database.reading() as connection:
            return {seq: part for seq, part in connection.execute(query) if seq < self.n_total}

    def tag(self, tags: Mapping[str, str | None]) -> Self:
        """Set tags; the value None removes one."""
        kept = check_tags({key: value for key, value in tags.items() if value is not None})
        with self._database.writing() as connection:
            self._check_exists(connection)
            editing.remove_tags(connection, self.id, [check_text(key, "tag key") for key in tags])
            editing.set_tags(connection, self.id, kept)
        return self.refresh()

    def note(self, text: str) -> None:
        """Keep a remark with the series."""
        self._add_event("note", check_text(text, "note", LONGEST_TEXT, allowed="\n\t"))

    def correct(self, correction: float, *, uncertainty: float = 0.0, k: float = 2.0, reason: str = "") -> None:
        """Have every analysis add `correction`, whose expanded uncertainty at `k` joins the budget."""
        if not (abs(correction) < 1e30 and 0 <= uncertainty < 1e30 and 0 < k < 100):
            raise InputError("A correction needs a finite value, an uncertainty of 0 or more and a k above 0.")
        message = f"{correction:+.12g} {self.unit}".strip() + (f" (U = {uncertainty:g}, k = {k:g})" * bool(uncertainty))
        if reason:
            message += f": {check_text(reason, 'reason', LONGEST_TEXT)}"
        data = {"correction": float(correction), "uncertainty": float(uncertainty), "k": float(k)}
        self._add_event("correction", message, data)
        self.refresh().judged()

    def withdraw(
        self,
        *,
        reading: int | Iterable[int | range | str] | None = None,
        since: Instant | None = None,
        until: Instant | None = None,
        correction: int | None = None,
        reason: str = "",
        undo: bool = False,
    ) -> Self:
        """Take readings (by `seq`, or by time) or a correction (counted from 1) out of every result, or put them back.

        Nothing is deleted, and each step is kept as an event.
        """
        now, windowed = self.refresh(), since is not None or until is not None
        events = now.events()
        if (reading is not None) + windowed + (correction is not None) != 1:
            raise InputError("Give one of --reading, --since and --until, or --correction.")
        if correction is not None:
            event = withdrawing.of_correction(correction, now.name, events, reason, undo)
        else:
            if reading is not None:
                spans = withdrawing.named_readings(reading, now.name, now.n_total)
            elif not (spans := now.select(since, until).runs()):
                raise InputError(empty_window(now, since, until))
            event = withdrawing.of_readings(spans, now.name, events, reason, undo)
        after = withdrawals.within(withdrawals.withdrawn_readings([*events, event]), 0, now.n_total)
        is_due = after != now.withdrawn and (now.state != "recording" or now.origin)  # a recorder sees to it itself
        digest = now._recount(after) if is_due else None
        with self._database.writing() as connection:
            self._check_exists(connection)
            now._keep_digest(connection, digest)
            editing.add_events(self._database, connection, self.id, [event])
        return self.refresh().judged()

    def judged(self) -> Self:
        """With its verdict worked out and kept, where it has limits. That is left to the layer that can analyse."""
        return self

    def rename(self, name: str) -> Self:
        with self._database.writing() as connection:
            self._check_exists(connection)
            editing.rename(self._database, connection, self.id, [name])
        return self.refresh()

    def delete(self, *, force: bool = False) -> None:
        """Remove the series and its readings for good. With `force`, also the derived quantities that need it."""
        claim = editing.claim_idle(self._database, self.id, self.name)
        try:
            with self._database.writing() as connection:
                self._database.take_turn(connection)
                documents.let_go(connection, self.uuid, self.name, force)
                editing.erase(connection, self.id)
        finally:
            claim.release()

    def _recount(self, withdrawn: withdrawals.Spans) -> JsonObject:
        from daq.store import recount

        batches = replace(self.select(), withdrawn=withdrawn).chunks()
        analyzer = recount.analyzer_of(self.header, self.name, dict(self.resolutions), batches)
        return recount.digest_without(analyzer, withdrawn)

    def _keep_digest(self, connection: sa.Connection, digest: JsonObject | None) -> None:
        """Unless readings have come since."""
        column = schema.series.c
        if digest is not None:
            unchanged = sa.update(schema.series).where(column.id == self.id, column.n_total == self.n_total)
            connection.execute(unchanged.values(digest=digest))

    def _keep_verdict(self, verdict: str) -> None:
        if self.digest is not None:
            with self._database.writing() as connection:
                verdicts.keep(connection, self._row, self.digest, verdict)

    def _add_event(self, kind: str, message: str, data: JsonObject | None = None) -> None:
        with self._database.writing() as connection:
            self._check_exists(connection)
            editing.add_events(self._database, connection, self.id, [Event(time.time_ns(), None, kind, message, data)])

    def _check_exists(self, connection: sa.Connection) -> None:
        if not editing.exists(connection, self.id):
            raise NotFound(f"The series '{self.name}' has been deleted. See `daq list`.")


def settle(series: S) -> S:
    """Keep a digest that had to be worked out again, which spares the next reader that."""
    if series.digest != series._row["digest"]:
        with series._database.writing() as connection:
            series._keep_digest(connection, series.digest)
    return series


def empty_window(series: StoredSeries, since: Instant | None, until: Instant | None) -> str:
    """Why a window of time holds no reading."""
    if series.first_ns is None:
        return f"The readings of '{series.name}' have no times. Leave out --since and --until."
    ends = [f"{word} {iso(to_ns(end))}" for word, end in (("from", since), ("until", until)) if end is not None]
    return (
        f"'{series.name}' has no readings {' '.join(ends)}. It runs from {series.started} to {series.ended}. "
        "Change --since or --until; a time without Z or an offset is local."
    ).replace(".000000Z", "Z")
