"""The thread behind a TCP or pty server."""

import logging
import selectors
import socket
import threading
import typing
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from time import monotonic

from daq_sim.engine import Message

wire_log = logging.getLogger("daq.sim")  # `daq sim --debug` shows it


@dataclass(frozen=True)
class Endpoint:
    """Where a served twin is reached. A pty has no port number."""

    address: str
    port: int | None = None


class Served(typing.Protocol):
    """What a server has behind a link: a twin's port, or a gateway to a bus."""

    @property
    def streaming(self) -> bool: ...
    @property
    def owes(self) -> bool: ...
    def write(self, data: bytes) -> None: ...
    def take(self, hungry: bool = False) -> Message | None: ...
    def due(self, not_before: float = 0.0) -> float | None: ...
    def close(self) -> None: ...


Connect = Callable[[Callable[[], None]], Served]
"""Makes the far end of a new link, given the function that wakes the server."""


class Server(ABC):
    """A loop that sleeps until a client, a timer or the twin stirs. Each selector key holds its handler."""

    def __init__(self) -> None:
        self.selector = selectors.DefaultSelector()
        self._bell, self._ear = socket.socketpair()
        self._bell.setblocking(False)
        self.selector.register(self._ear, selectors.EVENT_READ, lambda: self._ear.recv(4096))
        self._stopping = False

    @abstractmethod
    def transmit(self) -> float | None:
        """Send what is due, and say when to come back."""

    @abstractmethod
    def release(self) -> None:
        """Close the links."""

    def wake(self) -> None:
        with suppress(OSError):  # a full socket has rung already
            self._bell.send(b"!")

    @contextmanager
    def running(self) -> Iterator[None]:
        thread = threading.Thread(target=self._run, name="daq-sim", daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._stopping = True
            self.wake()
            thread.join()
            self.release()
            for resource in (self.selector, self._bell, self._ear):
                resource.close()

    def _run(self) -> None:
        while not self._stopping:
            due = self.transmit()
            for key, _ in self.selector.select(None if due is None else min(due - monotonic(), 3600)):
                key.data()
