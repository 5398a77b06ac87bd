"""The host's end of a link to a twin, as a VISA library or a bus controller has it."""

import threading
from collections.abc import Callable
from time import monotonic

from pyvisa.constants import StatusCode

from daq_sim.engine import LinkDropped
from daq_sim.instruments.base import LinkKind
from daq_sim.twin import Twin


class Cable:
    """What has arrived and is not yet read. It outlives sessions, as a late reply does."""

    def __init__(self, twin: Twin, kind: LinkKind, wake: Callable[[], None] | None = None) -> None:
        self.kind = kind
        self.stirred = threading.Event()
        self.port = twin._connect(kind, wake or self.stirred.set)
        self.buffer = bytearray()
        self.ended = False  # the buffer's last byte came with END
        self.dropped = False
        self._twin = twin
        self._found_empty = False

    @property
    def is_awake(self) -> bool:
        return monotonic() >= self._twin._engine.awake_at

    @property
    def held_until(self) -> float:
        """Some instruments do not finish the handshake of a command until they have carried it out."""
        return self._twin._engine.instrument.holds_bus_until if self.kind == "bus" else 0.0

    def write(self, data: bytes, *, end: bool = False) -> None:
        """With `end`, the last byte comes with END, which also ends a command."""
        if self.kind == "bus":
            self._twin._engine.remote = True
            if (self.buffer or self.port.outbox) and b"?" in data:
                self.bus_event("interrupted")
        terminator = self.port.wiring.command_end
        self.port.write(data + terminator if end and not data.endswith(terminator) else data)

    def clear(self) -> None:
        self.discard()
        if self.kind == "bus":
            self.port.clear()

    def set_remote(self, remote: bool) -> None:
        self._twin._engine.remote = remote

    def time_out(self) -> None:
        """A read has given up. As with any VISA, the head of an unfinished reply is lost."""
        if self.kind == "bus" and not (self.buffer or self.port.outbox):
            self.bus_event("unterminated")
        self.buffer.clear()

    def fill(self, hungry: bool) -> bool:
        if self.dropped:
            return False
        try:
            message = self.port.take(hungry)
        except LinkDropped:
            self.dropped = True
            return False
        if message is None:
            return False
        self.buffer += message.data
        self.ended = self.kind == "bus" and message.kind != "half" and self._twin._engine.instrument.sends_end
        self._found_empty = False
        return True

    def waiting(self) -> int:
        """Bytes that have arrived. A stream sends on the second look, so that draining ends and polling succeeds."""
        while self.fill(hungry=self._found_empty and not self.buffer):
            pass
        self._found_empty = not self.buffer
        return len(self.buffer)

    def discard(self) -> None:
        while self.fill(hungry=False):
            pass
        self.buffer.clear()
        self.ended = self._found_empty = False

    def cut(self, most: int, termchar: int | None, heed_end: bool) -> tuple[bytes, StatusCode] | None:
        """The bytes that complete a read, if they are there."""
        buffer = self.buffer
        if termchar is not None and (size := buffer.find(termchar, 0, most) + 1):
            status = StatusCode.success_termination_character_read
        elif self.ended and heed_end and 0 < len(buffer) <= most:
            size, status = len(buffer), StatusCode.success
        elif len(buffer) >= most:
            size, status = most, StatusCode.success_max_count_read
        else:
            return None
        data = bytes(buffer[:size])
        del buffer[:size]
        return data, status

    def wait(self, deadline: float) -> bool:
        """Sleep until there may be news. False once the deadline has passed."""
        now, due = monotonic(), self.port.due()
        if now >= deadline:
            return False
        # The limit catches a reply to a command that another thread has written.
        self.stirred.wait(min(deadline, now + 0.25, deadline if due is None else due) - now)
        self.stirred.clear()
        return True

    def bus_event(self, event: str) -> None:
        with self._twin._engine.lock:
            self._twin._engine.instrument.bus_event(event)

    def status_byte(self) -> int:
        if not self.buffer:
            self.fill(hungry=False)
        with self._twin._engine.lock:
            instrument = self._twin._engine.instrument
            return instrument.status_byte() | (instrument.REPLY_BIT if self.buffer else 0)
