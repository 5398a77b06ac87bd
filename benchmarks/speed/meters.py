"""Reading a 34465A twin that another process serves on loopback."""

import socket
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import daq
from benchmarks.speed import peer
from benchmarks.speed.rows import Row, medians, served
from benchmarks.speed.storing import new_db

TWIN = "keysight-34465a,value=10,noise=2e-5,seed=1"
POLLS = 50_000
REAL_BURST_RATE = 50_000  # the 34465A's data sheet


def _ours(address: str, db: Path, count: int, **settings: Any) -> float:
    with daq.Store(db) as store, daq.connect(address, range=10, **settings) as meter:
        started = time.perf_counter()
        series = daq.record(meter, store, count=count)
        return series.n / (time.perf_counter() - started)


def _bare(address: str, query: bytes = b"READ?\n") -> float:
    with socket.create_connection(("127.0.0.1", int(address.split("::")[2]))) as link:
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        link.sendall(b"*RST;:CONF:VOLT:DC 10\n")
        started = time.perf_counter()
        for _ in range(POLLS):
            link.sendall(query)
            float(link.recv(4096).partition(b";")[0])
        return POLLS / (time.perf_counter() - started)


def polling(folder: Path) -> Iterator[Row]:
    with served("sim", TWIN, "--tcp", "0") as address:
        ours, bare, alike, theirs = medians(
            lambda: _ours(address, new_db(folder), POLLS),
            lambda: _bare(address),
            lambda: _bare(address, b"READ?;:FUNC?\n"),
            lambda: peer.run(peer.poll, new_db(folder), address, POLLS // 10),
        )
    yield Row("Polling over TCP, analysed and stored", ours, "QCoDeS", theirs, at_least=2)
    yield Row("", ours, "bare socket loop", bare, at_least=0.85)
    yield Row("", ours, "bare loop with our query", alike, at_least=0.85)


def burst(folder: Path) -> Iterator[Row]:
    def trial() -> float:
        db, step = new_db(folder), 1e-5
        with served("sim", f"keysight-34465a,value=-5,drift={step},noise=0", "--tcp", "0") as address:
            rate = _ours(address, db, 1_000_000, burst=True)
        with daq.Store(db) as store:  # on a ramp, any lost reading shows
            assert np.allclose(store.series(1).values(), -5 + step * np.arange(1_000_000), rtol=0, atol=step / 2)
        return rate

    yield Row("`--burst` over TCP, none lost", *medians(trial), "the real meter", REAL_BURST_RATE, at_least=3)
