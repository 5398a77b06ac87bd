"""A link moves bytes and knows nothing of what they mean."""

import logging
import os
import re
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NoReturn

from daq_drivers.errors import BadReply, Cancelled, LinkError, ReplyTimeout
from daq_drivers.links.serial_settings import SerialSettings
from daq_drivers.links.terminal import Terminal
from daq_drivers.text import shown

LINE_END = re.compile(rb"[\r\n]")
_ONE_LINE = re.compile(rb"[\r\n]*+([^\r\n]++)[\r\n]++")
LONGEST_LINE = 4096
WAIT_SLICE = 0.15  # the longest a wait goes without looking at `cancel`
_BRIEF = 0.03  # so short a pause is simply slept, which costs far less than waiting for an event

_wire = logging.getLogger("daq.wire")


def reason(error: Exception) -> str:
    """A library's or the system's error in one line, to go inside a message."""
    number = getattr(error, "errno", None)
    plain = os.strerror(number) if isinstance(number, int) and 0 < number < 200 else getattr(error, "strerror", None)
    return " ".join((plain or str(error) or type(error).__name__).split())[:200].rstrip(".")


class Link(ABC):
    """One thread owns a link; any thread may set `cancel`. Deadlines are times on `time.monotonic`."""

    is_serial = False
    is_bus = False  # GPIB, USBTMC or VXI-11: the bus itself clears the device and sets remote and local
    is_terminal = False  # the far end is known to echo or prompt
    is_instant = False  # the far end needs none of the time that its model's documents ask for
    adapter_place = ""  # how a `prologix:` address would name this port, if an adapter can be at it

    def __init__(self, address: str) -> None:
        self.address = address
        self.cancel = threading.Event()
        self.serial_settings = SerialSettings()  # applied by `open`, where the link is a serial one
        self._buffer = bytearray()
        self._terminal: Terminal | None = None
        if _wire.isEnabledFor(logging.DEBUG):
            self._log_traffic()

    @abstractmethod
    def open(self) -> None:
        """Open, or open again after `close`. Raises LinkError."""

    @abstractmethod
    def close(self) -> None:
        """Close and forget unread input. Never raises."""

    @abstractmethod
    def write(self, data: bytes) -> None:
        """Send all of `data`. Raises LinkError."""

    @abstractmethod
    def _receive(self, wait: float) -> bytes:
        """Whatever arrives within `wait` seconds, as soon as it does; empty if nothing. Raises LinkError."""

    @abstractmethod
    def set_line(self, line: str, level: bool) -> None:
        """Set the modem line "dtr" or "rts"."""

    def read_some(self, deadline: float) -> bytes:
        """At least one byte. Raises ReplyTimeout at the deadline, which may be infinite."""
        if not self._buffer:
            return self._await(deadline)
        data = bytes(self._buffer)
        self._buffer.clear()
        return data

    def read_line(self, deadline: float, longest: int = LONGEST_LINE) -> bytes:
        """The next line that is not empty, without its CR or LF."""
        searched = 0
        while True:
            end = LINE_END.search(self._buffer, searched)
            if end:
                line = bytes(self._buffer[: end.start()])
                del self._buffer[: end.end()]
                if line:
                    return line
                searched = 0
                continue
            searched = len(self._buffer)
            if searched > longest:
                self._buffer.clear()
                raise BadReply(f"{self.address} sent {searched} bytes with no line end. Check the model and the cable.")
            self._buffer += self._await(deadline)

    def ask(self, command: bytes, deadline: float, longest: int = LONGEST_LINE) -> bytes:
        """Send a query and return the next line. A line that was there before cannot be its reply."""
        if self._buffer and self._buffer.strip(b"\0 \t\r\n"):
            raise BadReply(f"{self.address} sent {shown(self.discard())} unasked. Check the model and the cable.")
        self.write(command)
        data = self._await(deadline)
        if whole := _ONE_LINE.fullmatch(data):  # as nearly always, which spares the buffer
            return whole[1]
        self._buffer += data
        return self.read_line(deadline, longest)

    def discard(self, quiet: float = 0.0, longest: float = 1.0) -> bytes:
        """Drop input until none has come for `quiet` seconds, or for `longest` in all. Returns its beginning."""
        dropped = bytes(self._buffer)
        self._buffer.clear()
        now = time.monotonic()
        give_up, calm = now + longest, now + quiet
        while True:
            self._check_cancel()
            data = self._receive(min(max(calm - now, 0.0), WAIT_SLICE))
            now = time.monotonic()
            if data:
                dropped = (dropped + data)[:LONGEST_LINE]
                calm = now + quiet
            if now >= give_up or (not data and now >= calm):
                return dropped

    def hide_terminal(self) -> None:
        """From now on pass over echoes and prompts. Like the log, it costs other links nothing."""
        write, receive, is_hidden = self.write, self._receive, self._terminal is not None
        self._terminal = Terminal()
        self._buffer[:] = self._terminal.replies(bytes(self._buffer))

        def noted_write(data: bytes) -> None:
            if self._terminal:
                self._terminal.sent(data)
            write(data)

        def replies(wait: float) -> bytes:
            return self._terminal.replies(receive(wait)) if self._terminal else b""

        if not is_hidden:
            vars(self).update(write=noted_write, _receive=replies)

    def tap(self, note: Callable[[str, bytes], None]) -> None:
        """Have `note` told of what is sent (>), received (<) and dropped, and of each silence that outlasts a wait."""
        write, awaited, discard = self.write, self._await, self.discard

        def noted_write(data: bytes) -> None:
            note(">", data)
            write(data)

        def noted_await(deadline: float) -> bytes:
            try:
                data = awaited(deadline)
            except ReplyTimeout:
                note("silence", b"")
                raise
            note("<", data)
            return data

        def noted_discard(quiet: float = 0.0, longest: float = 1.0) -> bytes:
            if data := discard(quiet, longest):
                note("dropped", data)
            return data

        vars(self).update(write=noted_write, _await=noted_await, discard=noted_discard)

    def is_taken(self, channel: int | None) -> bool:
        """Whether another series records this channel over the same link."""
        return False

    def pause(self, seconds: float) -> None:
        """Wait, unless cancelled."""
        if seconds >= _BRIEF:
            self.cancel.wait(seconds)
        elif seconds > 0:
            time.sleep(seconds)
        self._check_cancel()

    def give_time(self, seconds: float) -> None:
        """Pause for the instrument's sake."""
        self.pause(0 if self.is_instant else seconds)

    def _await(self, deadline: float) -> bytes:
        """The next bytes to arrive."""
        while not self.cancel.is_set():
            left = deadline - time.monotonic()
            if left <= 0:
                got = f"only {bytes(self._buffer[:40])!r}" if self._buffer else "nothing"
                raise ReplyTimeout(f"{self.address} sent {got} in time. Check the cable, the power and --timeout.")
            if data := self._receive(WAIT_SLICE if left > WAIT_SLICE else left):
                return data
        raise Cancelled

    def _check_cancel(self) -> None:
        if self.cancel.is_set():
            raise Cancelled

    def _lost(self, why: str) -> NoReturn:
        raise LinkError(f"Lost {self.address}: {why}. Check the cable and the power.")

    def _log_traffic(self) -> None:
        """Wrap this link's own methods, so that other links pay nothing for the log."""
        write, receive = self.write, self._receive

        def logged_write(data: bytes) -> None:
            _wire.debug("%s <- %s", self.address, shown(data, 200))
            write(data)

        def logged_receive(wait: float) -> bytes:
            if data := receive(wait):
                _wire.debug("%s -> %s", self.address, shown(data, 200))
            return data

        vars(self).update(write=logged_write, _receive=logged_receive)
