"""A box between a byte stream and a bus, which takes one request at a time and may have to wait for the twin."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Generator, Iterator
from time import monotonic

from daq_sim.cable import Cable
from daq_sim.engine import LinkDropped, Message
from daq_sim.errors import SimError
from daq_sim.twin import Twin

Job = Iterator[float]
"""The work on one request. It yields the time at which to go on, and is also resumed whenever the twin stirs."""

_LARGEST_INPUT = 1 << 22


def check_bus(twin: Twin) -> None:
    if all(name.startswith("ASRL") for name in twin._instrument.profile.resources):
        raise SimError(f"{twin.model} has only a serial port. Serve it on a pty or a plain TCP port.")


class Gateway(ABC):
    """To a server it looks like a twin's own port."""

    streaming = False

    def __init__(self, wake: Callable[[], None]) -> None:
        self.wake = wake
        self.received = bytearray()
        self._outbox: deque[Message] = deque()
        self._job: Job | None = None
        self._due: float | None = None

    @abstractmethod
    def next_job(self) -> Job | None:
        """Cut the next whole request out of `received`."""

    @abstractmethod
    def close(self) -> None: ...

    @property
    def owes(self) -> bool:
        return self._job is not None

    def write(self, data: bytes) -> None:
        self.received += data

    def take(self, hungry: bool = False) -> Message | None:
        while not self._outbox:
            self._job = self._job or self.next_job()
            if self._job is None:
                if len(self.received) > _LARGEST_INPUT:
                    self.received.clear()
                    raise LinkDropped
                return None
            job, self._job = self._job, None  # one that raises is over
            self._due = next(job, None)
            if self._due is not None:
                self._job = job
                break
        return self._outbox.popleft() if self._outbox else None

    def due(self, not_before: float = 0.0) -> float | None:
        return self._due if self._job else None

    def say(self, data: bytes) -> None:
        self._outbox.append(Message(0.0, data))

    @staticmethod
    def arrival(cable: Cable, deadline: float) -> Generator[float, None, bool]:
        """Wait until the twin has said more, or until the deadline."""
        while not cable.fill(hungry=True):
            if cable.dropped:
                cable.dropped = False
                raise LinkDropped
            if monotonic() >= deadline:
                return False
            yield min(cable.port.due() or deadline, deadline)
        return True
