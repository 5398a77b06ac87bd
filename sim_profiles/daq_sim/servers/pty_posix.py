"""The server behind a pty. POSIX only."""

import fcntl
import os
import select
import selectors
import struct
import sys
import termios
import tty
from contextlib import suppress
from itertools import cycle
from pathlib import Path
from time import monotonic

from daq_sim.engine import LinkDropped
from daq_sim.servers.loop import Connect, Server, wire_log

assert sys.platform != "win32"  # ends mypy's reading for Windows

_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.0005, 0.25
_DROP_WITHIN = 0.5
_FIRST_FRAME_AFTER = 0.3  # a frame that crosses a client's opening flush can be lost, so a stream waits for that flush


class _Pty:
    """A raw pty in packet mode, which reports a client's flushes as well as its bytes."""

    def __init__(self, path: Path) -> None:
        self.master, self._slave = os.openpty()  # with the slave held open, the master never hangs up
        tty.setraw(self._slave)
        os.set_blocking(self.master, False)
        fcntl.ioctl(self.master, termios.TIOCPKT, struct.pack("i", 1))
        self._odd_speeds = cycle((termios.B50, termios.B75))
        self._input = select.poll()
        self._input.register(self._slave, select.POLLIN)
        fresh = path.with_name("next")
        fresh.symlink_to(os.ttyname(self._slave))
        fresh.replace(path)

    def has_unread(self) -> bool:
        return bool(self._input.poll(0))

    def forget_speed(self) -> None:
        """Let the next client ask for 7E2 too.

        A pty keeps 8N1, and the C library refuses a request of which nothing takes effect.
        """
        attributes = termios.tcgetattr(self._slave)
        if attributes[tty.OSPEED] not in (termios.B50, termios.B75):
            attributes[tty.ISPEED] = attributes[tty.OSPEED] = next(self._odd_speeds)
            termios.tcsetattr(self._slave, termios.TCSANOW, attributes)

    def close(self) -> None:
        os.close(self.master)
        os.close(self._slave)


class PtyServer(Server):
    def __init__(self, connect: Connect, path: Path) -> None:
        super().__init__()
        self._path = path
        self._port = connect(self.wake)
        self._pause = _SHORTEST_PAUSE
        self._drop_at: float | None = None
        self._plug(_Pty(path))

    def transmit(self) -> float | None:
        while self._send():
            if self._drop_at is not None:
                if self._pty.has_unread() and monotonic() < self._drop_at:  # closing would discard those bytes
                    break
                self._replug()
            may_begin = self._before_client is None or monotonic() >= self._first_frame_at
            hungry = self._port.streaming and may_begin and self._all_read()
            try:
                message = self._port.take(hungry)
            except LinkDropped:
                self._drop_at = monotonic() + _DROP_WITHIN
                continue
            if message is None:
                return self._port.due(0.0 if hungry else self._next_look())
            self._queue(message.data)
            if hungry:
                return self._next_look()
        return self._next_look()

    def release(self) -> None:
        self._pty.close()
        self._port.close()

    def _queue(self, data: bytes) -> None:
        wire_log.debug("sent %.200r", data)
        self._unsent += data
        self._pause = _SHORTEST_PAUSE

    def _plug(self, pty: _Pty) -> None:
        self._pty = pty
        self._unsent = b""
        self._drop_at = None
        self._first_frame_at = monotonic() + _FIRST_FRAME_AFTER
        self._before_client: bytes | None = b""  # sent again if the first client's opening flush discards it
        self.selector.register(pty.master, selectors.EVENT_READ, self._receive)

    def _replug(self) -> None:
        old = self._pty
        self.selector.unregister(old.master)
        self._plug(_Pty(self._path))
        old.close()

    def _receive(self) -> None:
        try:
            packet = os.read(self._pty.master, 65536)
        except BlockingIOError:
            return
        self._pty.forget_speed()
        self._pause = _SHORTEST_PAUSE
        if packet[0] == termios.TIOCPKT_DATA:
            self._before_client = None
            wire_log.debug("received %.200r", packet[1:])
            self._port.write(packet[1:])
        elif packet[0] & termios.TIOCPKT_FLUSHREAD and self._before_client is not None:
            self._unsent = self._before_client + self._unsent
            self._before_client = None

    def _all_read(self) -> bool:
        if self._pty.has_unread():
            return False
        self._receive()  # a flush empties the pty too
        if self._before_client:
            self._before_client = None
        return not self._unsent

    def _next_look(self) -> float:
        """Nothing signals that a client has read, so look again, less and less often."""
        self._pause = min(self._pause * (1.5 if self._pause < 0.02 else 1.05), _LONGEST_PAUSE)
        return monotonic() + self._pause

    def _send(self) -> bool:
        if self._unsent and self._before_client is not None:
            self._receive()  # bytes that an earlier flush discarded must go out first
        if self._unsent:
            with suppress(BlockingIOError):
                count = os.write(self._pty.master, self._unsent)
                written, self._unsent = self._unsent[:count], self._unsent[count:]
                self._pause = _SHORTEST_PAUSE
                self._keep_for_client(written)
        return not self._unsent

    def _keep_for_client(self, written: bytes) -> None:
        """Keep only what surely went before the flush: bytes that crossed it may have been read."""
        if self._before_client is None:
            return
        kept, self._before_client = self._before_client + written, b""
        self._receive()
        if self._before_client is not None:
            self._before_client = kept
