"""Blocking calls moved to a thread, so that waiting for them can be cancelled."""

import threading
from collections.abc import Callable
from queue import SimpleQueue
from typing import Generic, TypeVar

from daq_drivers.errors import Cancelled
from daq_drivers.links.base import WAIT_SLICE

_T = TypeVar("_T")


class Call(Generic[_T]):
    """One call and its outcome: a Future without the Condition, which costs more than a simulated reading."""

    _value: _T

    def __init__(self, function: Callable[[], _T]) -> None:
        self._function = function
        self._error: Exception | None = None
        self._running = threading.Lock()
        self._running.acquire()

    def run(self) -> None:
        try:
            self._value = self._function()
        except Exception as error:
            self._error = error
        self._running.release()

    def ends_within(self, seconds: float) -> bool:
        ended = self._running.acquire(timeout=seconds)
        if ended:
            self._running.release()
        return ended

    def result(self, cancel: threading.Event) -> _T:
        while not self.ends_within(WAIT_SLICE):
            if cancel.is_set():
                raise Cancelled
        if self._error:
            raise self._error
        return self._value


class Background:
    """Runs calls one after another. Unlike an executor's, its thread never holds up the program's exit."""

    def __init__(self) -> None:
        self._calls: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        threading.Thread(target=self._serve, name="daq-link", daemon=True).start()

    def submit(self, function: Callable[[], _T]) -> Call[_T]:
        call = Call(function)
        self._calls.put(call.run)
        return call

    def finish(self) -> None:
        """End the thread after the calls already submitted."""
        self._calls.put(None)

    def _serve(self) -> None:
        while run := self._calls.get():
            run()


def opened(opener: Callable[[], _T], close: Callable[[_T], object], cancel: threading.Event) -> _T:
    """What `opener` returns. If the wait is cancelled, it is closed as soon as it has opened."""
    if cancel.is_set():
        raise Cancelled
    background = Background()
    call = background.submit(opener)
    try:
        return call.result(cancel)
    except (Cancelled, KeyboardInterrupt):
        background.submit(lambda: close(call.result(cancel)))
        raise
    finally:
        background.finish()
