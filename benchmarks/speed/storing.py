"""Readings into the store and out again. A rate runs from the first reading handed over until the last is committed."""

import sqlite3
import time
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

import daq
from benchmarks.speed import peer
from benchmarks.speed.rows import Row, medians, seconds
from daq.acquisition.recorder import COMMIT_PERIOD, Recorder
from daq.acquisition.target import Target, first_recorder
from daq_drivers.readings import Reading

BATCH = 1000
MILLION = 1_000_000


def batches(count: int) -> list[tuple[Any, Any]]:
    """Times and values of a 10 V reference."""
    values = np.random.default_rng(1).normal(10, 2e-5, count).round(6)
    times = time.time_ns() + 20_000 * np.arange(count)
    return [(times[at : at + BATCH], values[at : at + BATCH]) for at in range(0, count, BATCH)]


@contextmanager
def recorder_in(db: Path) -> Iterator[Recorder]:
    """The recorder that `daq record` would feed, with a meter's accuracy table behind its running result."""
    with daq.Store(db) as store, daq.connect("sim:keysight-34465a", range=10) as meter:
        yield first_recorder(meter, Target(store, "reference"), lambda event: None)


def our_batches(db: Path, data: list[tuple[Any, Any]]) -> float:
    with recorder_in(db) as recorder:
        started = time.perf_counter()
        for times, values in data:
            recorder.extend(values, times, 10.0)
        recorder.finish("complete")
        return recorder.stored / (time.perf_counter() - started)


def _our_singles(db: Path, values: list[float]) -> float:
    with recorder_in(db) as recorder:
        started = time.perf_counter()
        for value in values:
            recorder.add(recorder.clock.now(), Reading(value, 10.0, 0))
        recorder.finish("complete")
        return recorder.stored / (time.perf_counter() - started)


def _bare_batches(db: Path, data: list[tuple[Any, Any]]) -> float:
    """Our table, durability and commit period, with multi-row VALUES and nothing else."""
    daq.Store(db).close()
    insert = "INSERT OR ROLLBACK INTO readings VALUES " + ",".join(["(?,?,?,?,?,?)"] * BATCH)
    cells: list[Any] = [1, 0, 0, 0.0, 10.0, 0] * BATCH
    with closing(sqlite3.connect(db)) as connection:
        connection.execute("PRAGMA synchronous=FULL")
        started = committed = time.perf_counter()
        for number, (times, values) in enumerate(data):
            cells[1::6] = range(number * BATCH, (number + 1) * BATCH)
            cells[2::6], cells[3::6] = times.tolist(), values.tolist()
            connection.execute(insert, cells)
            if time.perf_counter() - committed > COMMIT_PERIOD:
                connection.commit()
                committed = time.perf_counter()
        connection.commit()
        return len(data) * BATCH / (time.perf_counter() - started)


def new_db(folder: Path) -> Path:
    return folder / f"{uuid.uuid4()}.db"


def writing(folder: Path) -> Iterator[Row]:
    data = batches(MILLION)
    ours, bare, rows, blobs = medians(
        lambda: our_batches(new_db(folder), data),
        lambda: _bare_batches(new_db(folder), data),
        lambda: peer.run(peer.write, new_db(folder), data[:300]),
        lambda: peer.run(peer.write, new_db(folder), data, "array"),
    )
    yield Row(f"Batches of {BATCH}, analysed and stored", ours, "QCoDeS", rows, at_least=5)
    yield Row("", ours, "bare sqlite3", bare, at_least=0.6)
    yield Row("", ours, "QCoDeS in blobs", blobs)

    values = np.concatenate([values for _, values in data[:500]]).tolist()
    singles = [(time.time_ns(), value) for value in values[:20_000]]
    ours, rows = medians(
        lambda: _our_singles(new_db(folder), values), lambda: peer.run(peer.write, new_db(folder), singles)
    )
    yield Row("One reading at a time", ours, "QCoDeS", rows, at_least=10)


def loading(folder: Path) -> Iterator[Row]:
    data, db = batches(MILLION), new_db(folder)
    our_batches(db, data)
    theirs = {paramtype: new_db(folder) for paramtype in ("numeric", "array")}
    for paramtype, path in theirs.items():
        peer.run(peer.write, path, data, paramtype)
    with daq.Store(db) as store:
        assert np.array_equal(store.series(1).values(), np.concatenate([values for _, values in data]))
        values, whole, rows, blobs = medians(
            lambda: MILLION / seconds(store.series(1).values),
            lambda: MILLION / seconds(lambda: list(store.series(1).chunks())),
            lambda: peer.run(peer.load, theirs["numeric"]),
            lambda: peer.run(peer.load, theirs["array"]),
        )
    yield Row("Loading 1,000,000 values into NumPy", values, "QCoDeS", rows, at_least=4)
    yield Row("", values, "QCoDeS in blobs", blobs)
    yield Row("Loading them with times, ranges and flags", whole, "QCoDeS", rows, at_least=4)
