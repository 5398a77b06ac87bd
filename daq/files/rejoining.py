"""Puts the readings of a rescue file back into the series that they were taken for."""

import time
from contextlib import closing
from dataclasses import replace

import numpy as np

from daq.common.batch import Batch
from daq.common.errors import InputError, NotFound
from daq.files.chunk import Chunk, joined
from daq.files.metadata import Metadata
from daq.store import recount, withdrawals
from daq.store.database import PATIENCE
from daq.store.records import Event
from daq.store.store import S, SeriesStore
from daq.store.writer import Commit, Writer

_ON_ITS_OWN = "Give --name to import the file as a series of its own."


def home_of(metadata: Metadata | None, store: SeriesStore[S]) -> S | None:
    """The series that lacks these readings, if they were rescued and it is in this store."""
    try:
        return store.series(metadata.uuid) if metadata and metadata.unsaved is not None else None
    except NotFound:
        return None


def rejoin(series: S, metadata: Metadata, chunks: list[Chunk], label: str) -> S:
    """In one transaction, and only where the readings follow on without a hole."""
    if series.origin:
        raise InputError(f"'{series.name}' is a copy from the bench {series.origin}. Import the file there.")
    batch, first = joined(chunks), metadata.seqs[0][0] if metadata.seqs else 0
    if len(batch) != metadata.n_total or any(chunk.group != metadata.name for chunk in chunks):
        raise InputError(f"{label} was edited or cut short, so it cannot rejoin '{series.name}'. {_ON_ITS_OWN}")
    batch = replace(batch, seq=batch.seq + first)
    with closing(Writer.resume(series, state=None)) as writer:
        stored = writer.stored()
        if stored.stop < first or not _agree(replace(stored, start=first, stop=first + len(batch)).batch(), batch):
            raise InputError(f"'{series.name}' was resumed or restored since {label} was written. {_ON_ITS_OWN}")
        new, known = batch[stored.stop - first :], series.events()  # a commit may have landed unconfirmed
        if not len(new):
            raise InputError(f"The readings of {label} are in '{series.name}' already. The file can be deleted.")
        events = [event for event in metadata.unsaved or () if event not in known]
        events.append(Event(time.time_ns(), stored.stop, "import", f"{len(new)} rescued readings came from {label}."))
        withdrawn = withdrawals.withdrawn_readings([*known, *events])
        steps = dict(metadata.resolutions)
        analyzer = recount.analyzer_of(series.header, series.name, steps, replace(stored, withdrawn=withdrawn).chunks())
        used = new.marking(withdrawn).observed()
        analyzer.update(used.value, used.range, used.seq)
        digest = recount.digest_without(analyzer, withdrawn)
        columns = {"state": metadata.state, "resolutions": metadata.resolutions, "digest": digest}
        parts = {first + place: part for place, part in metadata.parts.items()}
        writer.write(Commit(new, events, columns, parts), PATIENCE)
    return series.refresh()


def _agree(stored: Batch, rescued: Batch) -> bool:
    same = rescued[: len(stored)]
    return np.array_equal(stored.time_ns, same.time_ns) and np.array_equal(stored.value, same.value, equal_nan=True)
