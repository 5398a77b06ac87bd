"""Verifies a store: the file, the numbering of readings, and every summary against the readings themselves."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
import sqlalchemy as sa

from daq.common.errors import NotFound, StoreError, StoreUnavailable
from daq.store import rows, schema
from daq.store.readings import CHUNK, Selection
from daq.store.series import StoredSeries
from daq.store.store import S, SeriesStore
from daq.store.summary import Summary, by_block
from daq.store.withdrawals import Spans, merged

_MOST_PROBLEMS = 10  # told of for each series


@dataclass
class Verdict:
    """What was checked, and what is wrong."""

    series: int = 0
    readings: int = 0
    problems: list[str] = field(default_factory=list)


def check_store(store: SeriesStore[S]) -> Verdict:
    """A store may be checked while it is being recorded into."""
    verdict = Verdict()
    try:
        verdict.problems += store._database.damage()
        verdict.problems += [*_orphans(store), *_stale_withdrawals(store)]
        for series in store.find():
            problems = list(islice(_check_series(series), _MOST_PROBLEMS))
            verdict.problems += [f"{series.name}: {problem}" for problem in problems]
            verdict.series += 1
            verdict.readings += series.n_total
    except (NotFound, StoreUnavailable):
        raise
    except StoreError as error:
        verdict.problems.append(f"the store cannot be read to its end: {error.__cause__ or error}")
    return verdict


def _orphans(store: SeriesStore[S]) -> Iterator[str]:
    owner, is_current = schema.series.c, store._database.is_current()
    with store._database.reading() as connection:
        for table in schema.OF_A_SERIES if is_current else schema.OF_A_SERIES[:4]:
            unowned = sa.select(sa.func.count()).where(table.c.series_id.not_in(sa.select(owner.id)))
            if count := connection.scalar(unowned):
                yield f"{count} rows of {table.name} belong to no series"
        for table, seq in ((schema.readings, schema.readings.c.seq), (schema.blocks, schema.blocks.c.first_seq)):
            outside = sa.exists().where(table.c.series_id == owner.id, (seq >= owner.n_total) | (seq < 0))
            for name in connection.scalars(sa.select(owner.name).where(outside)):
                yield f"{name}: there are {table.name} beyond those that the series counts"


def _stale_withdrawals(store: SeriesStore[S]) -> Iterator[str]:
    if not store._database.is_current():
        return
    listed: defaultdict[int, Spans] = defaultdict(list)
    with store._database.reading() as connection:
        for series_id, first, last in connection.execute(sa.select(schema.withdrawn)):
            listed[series_id].append((first, last + 1))
        actual = rows.withdrawn(connection)
    for series_id in sorted(listed.keys() | actual.keys()):
        if merged(listed[series_id]) != actual.get(series_id, []):
            yield f"the table withdrawn does not match the events of the series with id {series_id}"


def _check_series(series: StoredSeries) -> Iterator[str]:
    column = schema.blocks.c
    with series._database.reading() as connection:
        row = connection.execute(sa.select(schema.series).where(schema.series.c.id == series.id)).mappings().first()
        blocks = connection.execute(sa.select(schema.blocks).where(column.series_id == series.id)).mappings().all()
    if row is None:
        return
    stated = {block["first_seq"]: Summary.from_row(block) for block in blocks}
    total, expected = Summary(), 0
    selection = Selection(series._database, series.id, 0, row["n_total"])
    for batch in selection.chunks(CHUNK // schema.BLOCK_SIZE * schema.BLOCK_SIZE):
        if (holes := np.flatnonzero(batch.seq != np.arange(expected, expected + len(batch)))).size:
            expected += int(holes[0])
            break
        expected += len(batch)
        if not np.isfinite(batch.observed().value).all():
            yield f"a reading before {expected} has neither a number nor a flag that says why"
            return
        for first, actual in by_block(batch):
            total = total.merge(actual)
            if not _agree(stated.get(first), actual):
                yield f"the summary of readings {first} to {first + actual.n_total - 1} does not match them"
    if expected != row["n_total"]:
        yield f"reading {expected} is missing"
    elif not _agree(Summary.from_row(row), total):
        yield "its totals do not match its readings"


def _agree(stated: Summary | None, actual: Summary) -> bool:
    """Counts, extremes and times exactly; the moments to within what the order of summing can change."""
    if stated is None:
        return False
    inexact = {"mean": None, "m2": None}
    if stated.to_row() | inexact != actual.to_row() | inexact:
        return False
    ours, theirs = stated.moments, actual.moments
    if not theirs.n:
        return True
    spread, rounding = theirs.max - theirs.min, 8 * math.ulp(max(abs(theirs.min), abs(theirs.max)))
    same_mean = abs(ours.mean - theirs.mean) <= rounding + 1e-13 * spread
    return same_mean and abs(ours.m2 - theirs.m2) <= 1e-10 * theirs.m2 + rounding * math.sqrt(theirs.n * theirs.m2)
