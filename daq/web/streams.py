"""Server-sent events. A stream asks for its next messages only once the last are sent, so nothing queues up."""

import json
import threading
import time
from collections.abc import AsyncGenerator, AsyncIterator, Callable
from contextlib import aclosing
from typing import NamedTuple

import anyio
from starlette.responses import StreamingResponse
from starlette.types import Send

from daq.common.errors import DaqError
from daq.web.errors import Busy

MOST_STREAMS = 64

_KEEP_ALIVE = 10.0


class Step(NamedTuple):
    """Messages to send, and the seconds to wait before asking again; None ends the stream."""

    messages: str
    pause: float | None


class EventStream(StreamingResponse):
    media_type = "text/event-stream"
    body_iterator: AsyncGenerator[str, None]

    async def stream_response(self, send: Send) -> None:
        """A client may leave between two messages, and its stream must not be counted until garbage is collected."""
        async with aclosing(self.body_iterator):
            await super().stream_response(send)


def message(kind: str, data: object, key: str | None = None) -> str:
    """One event. A client that reconnects sends the last `key` back as Last-Event-ID."""
    text = json.dumps(data, allow_nan=False, separators=(",", ":"))
    return f"event: {kind}\ndata: {text}\n" + (f"id: {key}\n\n" if key else "\n")


class Streams:
    """The open streams. They take turns on two threads, so that they crowd out neither requests nor recordings."""

    def __init__(self, closing: threading.Event) -> None:
        self.count = 0
        self._closing = closing
        self._turns = anyio.CapacityLimiter(2)

    def respond(self, step: Callable[[], Step]) -> EventStream:
        if self.count >= MOST_STREAMS:
            raise Busy(f"{MOST_STREAMS} streams are open already. Close one, and try again.")
        return EventStream(self._follow(step), headers={"X-Accel-Buffering": "no"})

    async def _follow(self, step: Callable[[], Step]) -> AsyncIterator[str]:
        self.count += 1
        try:
            yield "retry: 1000\n\n"
            spoke = time.monotonic()
            while not self._closing.is_set():
                try:
                    messages, pause = await anyio.to_thread.run_sync(step, limiter=self._turns)
                except DaqError as error:
                    messages, pause = message("problem", {"detail": str(error)}), None
                if messages or time.monotonic() - spoke > _KEEP_ALIVE:
                    yield messages or ": still here\n\n"
                    spoke = time.monotonic()
                if pause is None:
                    return
                await anyio.sleep(pause)
        finally:
            self.count -= 1
