"""Server-sent events, slow clients and the end of the service."""

import signal
import socket
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import httpx
import numpy as np
import pytest

from daq.web import jobs, streams, work
from daq.web.api import stream
from tests.commands import wait_until
from tests.series import add_series, start_series
from tests.web.serving import BENCH, Client


@contextmanager
def stalled(web, path):
    """A client that asks and then never reads."""
    with socket.socket() as client:
        client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        client.connect(("127.0.0.1", web.base_url.port))
        client.sendall(f"GET {path} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n".encode())
        client.recv(1, socket.MSG_PEEK)
        yield


def test_a_stream_dropped_after_every_message_neither_skips_nor_repeats(web, store, monkeypatch):
    monkeypatch.setattr(stream, "_PAGE", 4)
    recorder = start_series(store, "run")
    for first in (0, 5, 10):
        recorder.extend(np.arange(first, first + 5.0), 0)
        recorder.note("gap", f"after {first + 4}")
    recorder.finish("complete")

    got = []
    while not got or got[-1].kind != "end":
        with web.events("/api/v1/series/run/stream", got[-1].id if got else None) as messages:
            got.append(next(message for message in messages if message.kind != "result"))
    assert [row["value"] for one in got if one.kind == "readings" for row in one.data] == list(range(15))
    assert [one.data["message"] for one in got if one.kind == "event"] == ["after 4", "after 9", "after 14"]
    assert got[-1].data == store.series("run").to_dict()
    assert web.get("/api/v1/series/run/stream", headers={"Last-Event-ID": got[-1].id}).status_code == 204
    assert web.get("/api/v1/series/run/stream", headers={"Last-Event-ID": "seven"}).status_code == 400


def test_a_stream_starts_where_asked_and_gives_the_running_result(stocked):
    with stocked.events("/api/v1/series/monday/stream", start=58) as messages:
        readings, result, end = messages
    assert [row["seq"] for row in readings.data] == [58, 59]
    assert result.data == stocked.service.store.series("monday").running().to_dict()
    assert end.kind == "end"


def test_a_series_of_another_process_is_live(web, store, installed):
    process = installed.start("record - --unit mm --name typed")
    wait_until(lambda: store.find("typed"))
    with web.events("/api/v1/series/typed/stream") as messages, web.events("/dashboard/board") as boards:
        for typed in ("12.51", "12.53"):
            print(typed, file=process.stdin, flush=True)
            assert next(one.data for one in messages if one.kind == "readings")[0]["value"] == float(typed)
        cards = (card for board in boards for card in board.data["cards"][1:] if card["series"]["n_total"] == 2)
        card = next(cards)
        assert (card["title"], card["reading"]["number"]) == ("typed", "12.53")
        process.kill()
        assert list(messages)[-1].data["state"] == "interrupted"


def test_a_deleted_series_ends_its_stream(web, store):
    recorder = start_series(store, "brief")
    with web.events("/api/v1/series/brief/stream") as messages:
        next(messages)
        recorder.discard()
        assert list(messages)[-1].kind == "problem"


def test_streams_are_counted_and_bounded(web, monkeypatch):
    monkeypatch.setattr(streams, "MOST_STREAMS", 1)
    with web.events("/dashboard/board") as messages:
        next(messages)
        assert web.get("/dashboard/board").status_code == 429
    wait_until(lambda: web.service.streams.count == 0)


def test_large_jobs_queue_up_to_a_bound_and_end_with_their_client(web, store, monkeypatch):
    async def endless(*_, limiter, **__):
        async with limiter:
            running.set()
            try:
                await jobs.anyio.sleep_forever()
            finally:
                running.clear()

    running = threading.Event()
    add_series(store, "run", [1.0, 2.0])
    monkeypatch.setattr(jobs.anyio.to_process, "run_sync", endless)
    monkeypatch.setattr(jobs, "MOST_WAITING", 1)
    monkeypatch.setattr(work, "LARGE", 0)
    clients = [socket.create_connection(("127.0.0.1", web.base_url.port)) for _ in range(2)]
    for client in clients:
        client.sendall(b"GET /api/v1/export?series=run HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n")
    wait_until(lambda: web.service.jobs._large.statistics().tasks_waiting)
    assert "waiting already" in web.api("series/run/result", 429)["detail"]
    for client in clients:
        client.close()
    wait_until(lambda: not running.is_set() and not list(web.service.scratch.iterdir()))

    monkeypatch.setattr(jobs, "LONGEST", 0.01)
    assert "was ended" in web.api("series/run/result", 400)["detail"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM")
def test_a_stalled_client_holds_up_neither_a_recording_nor_the_end(tmp_path, store, installed):
    add_series(store, "backlog", np.random.default_rng(1).normal(size=100_000))
    (tmp_path / "bench.toml").write_text(BENCH)
    process = installed.start("serve bench.toml --start --port 0")

    def follow(web):
        with web.events("/dashboard/board") as messages:
            return sum(1 for _ in messages)

    with Client(process.stdout.readline().strip()) as web, ThreadPoolExecutor() as pool:
        (live,) = wait_until(lambda: store.find(state="recording"))
        following = pool.submit(follow, web)
        with stalled(web, "/api/v1/series/backlog/stream"), stalled(web, f"/api/v1/series/{live.id}/stream"):
            wanted = live.refresh().n + 100
            wait_until(lambda: live.refresh().n >= wanted)
            taken = web.api("instruments/meter")["recording"]["taken"]
            process.send_signal(signal.SIGTERM)
            ended = installed.finish(process)
        assert following.result() > 1
        with pytest.raises(httpx.ConnectError):
            web.get("/healthz")
    assert (live.refresh().state, live.refresh().n >= taken) == ("complete", True)
    assert ended.err.splitlines()[-1].endswith(f"complete, with {live.refresh().n} readings stored.")


def test_a_client_that_leaves_during_a_message_frees_its_place_at_once():
    async def leave(event):
        if event.get("body"):
            raise OSError

    async def count_afterwards():
        open_streams = streams.Streams(threading.Event())
        response = open_streams.respond(lambda: streams.Step("", 0))
        with pytest.raises(OSError):
            await response.stream_response(leave)
        return open_streams.count

    assert jobs.anyio.run(count_afterwards) == 0
