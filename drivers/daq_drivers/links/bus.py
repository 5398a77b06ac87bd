"""Links that carry whole messages, and whose calls block: GPIB, USBTMC, VXI-11 and HiSLIP."""

import time
from abc import abstractmethod
from collections.abc import Callable
from typing import TypeVar

from daq_drivers.errors import Cancelled, DaqError, InputError, LinkError
from daq_drivers.links.background import Background, Call
from daq_drivers.links.base import LONGEST_LINE, Link, reason

PATIENCE = 5.0
LARGEST_PIECE = 1 << 18

_T = TypeVar("_T")
_LONGEST_READ = 600.0


def ended(message: bytes) -> bytes:
    """A reply that came with END. IEEE 488.2 lets that stand for the line end."""
    return message if not message or message.endswith(b"\n") else message + b"\n"


class BusLink(Link):
    """A read that times out drops what it had, so a reply is fetched by one read that lasts until its deadline.

    That read runs in the background, where it can be left behind. So do all four methods that a subclass gives.
    """

    is_bus = True

    def __init__(self, address: str) -> None:
        super().__init__(address)
        self._background: Background | None = None
        self._closing: Call[None] | None = None
        self._reading: Call[bytes] | None = None
        self._deadline = 0.0
        self._query: bytes | None = None  # None: writes go out at once; empty: the next one waits for its read

    @abstractmethod
    def _connect(self) -> None:
        """Open, and clear the device."""

    @abstractmethod
    def _disconnect(self) -> None:
        """Send the device to local and close, also after a failed `_connect`. Never raises."""

    @abstractmethod
    def _send(self, data: bytes, seconds: float) -> None: ...

    @abstractmethod
    def _fetch(self, seconds: float) -> bytes:
        """A reply or its next piece; empty if none comes in time."""

    def _advice(self, error: Exception) -> str:
        return "Check the address (`daq scan`) and the power."

    def open(self) -> None:
        self.close()
        self._check_cancel()
        if self._closing:
            self._closing.result(self.cancel)  # a read left behind would take the new session's first reply
        self._background = Background()
        try:
            self._background.submit(self._connect).result(self.cancel)
        except Cancelled:
            raise
        except Exception as error:  # pyvisa-py raises bare Exception, ValueError and OSError besides its own
            self.close()
            if isinstance(error, DaqError):
                raise
            raise LinkError(f"Cannot open {self.address}: {reason(error)}. {self._advice(error)}") from error

    def close(self) -> None:
        self._buffer.clear()
        if background := self._background:
            self._background = None
            is_idle = self._reading is None and not self.cancel.is_set()
            self._closing = background.submit(self._disconnect)
            background.finish()
            self._closing.ends_within(1.0 if is_idle else 0.1)  # the program may end before the go-to-local is out
        self._reading = None

    def write(self, data: bytes) -> None:
        if self._query is not None:
            self._query += data
        else:
            call = self._submit(lambda: self._send(data, PATIENCE))
            self._checked(lambda: call.result(self.cancel))

    def ask(self, command: bytes, deadline: float, longest: int = LONGEST_LINE) -> bytes:
        """Write and read in one background call. Some meters hold the bus, and so the write, while they measure."""
        self._query = b"" if self.is_bus else None
        try:
            return super().ask(command, deadline, longest)
        finally:
            self._query = None

    def set_line(self, line: str, level: bool) -> None:
        raise InputError(f"{self.address} has no {line.upper()} line. Use a serial port.")

    def _await(self, deadline: float) -> bytes:
        self._deadline = deadline
        try:
            return super()._await(deadline)
        finally:
            self._deadline = 0.0

    def _receive(self, wait: float) -> bytes:
        if self._reading is None or self._query:
            if not self._deadline:  # only draining: to read with no query pending is an error on a bus
                time.sleep(wait)
                return b""
            seconds = min(self._deadline - time.monotonic(), _LONGEST_READ)
            query, self._query = self._query, None
            self._reading = self._submit(lambda: self._exchange(query, seconds))
        if not self._reading.ends_within(wait):
            return b""
        reading, self._reading = self._reading, None
        return self._checked(lambda: reading.result(self.cancel))

    def _exchange(self, query: bytes | None, seconds: float) -> bytes:
        if query:
            self._send(query, seconds)
        return self._fetch(seconds)

    def _submit(self, function: Callable[[], _T]) -> Call[_T]:
        return (self._background or self._lost("it is not open")).submit(function)

    def _checked(self, function: Callable[[], _T]) -> _T:
        if self._background is None:
            self._lost("it is not open")
        try:
            return function()
        except (Cancelled, DaqError):
            raise
        except Exception as error:
            self._lost(reason(error))
