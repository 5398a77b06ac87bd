"""A raw TCP socket, such as port 5025 of a LAN meter or a serial device server."""

import select
import socket
import sys
import time
from collections.abc import Callable
from contextlib import suppress

from daq_drivers.errors import InputError, LinkError
from daq_drivers.links import terminal
from daq_drivers.links.background import opened
from daq_drivers.links.base import Link, reason

_PATIENCE = 5.0
_KEEP_ALIVE = {"TCP_KEEPIDLE": 10, "TCP_KEEPINTVL": 5, "TCP_KEEPCNT": 3}  # a pulled cable shows within 25 s


class TcpLink(Link):
    """Plain sockets: pyvisa-py's drop the head of a slow reply and spin when the peer closes."""

    def __init__(self, address: str, host: str, port: int, timeout: float | None = None) -> None:
        super().__init__(address)
        self._peer = host, port
        self._timeout = timeout or _PATIENCE
        self._socket: socket.socket | None = None
        self.is_terminal = port in terminal.PORTS
        self.adapter_place = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"

    def open(self) -> None:
        self.close()
        try:
            self._socket = opened(self._connect, socket.socket.close, self.cancel)
        except (OSError, UnicodeError) as error:
            raise LinkError(
                f"Cannot connect to {self.address}: {reason(error)}. Check the address, the port and the power."
            ) from error
        self._readable = _poller(self._socket)

    def close(self) -> None:
        self._buffer.clear()
        if self._socket is not None:
            with suppress(OSError), self._socket:
                self._socket.recv(1 << 20)  # unread input would turn the close into a reset, and lose our last command
            self._socket = None

    def write(self, data: bytes) -> None:
        connection = self._socket or self._lost("it is not open")
        stalled = 0
        while data:
            try:
                data = data[connection.send(data) :]
            except BlockingIOError:
                stalled += 1
                if stalled > 100 * self._timeout:
                    self._lost("it takes no more data")
                self._check_cancel()
                time.sleep(0.01)
            except OSError as error:
                self._lost(reason(error))

    def set_line(self, line: str, level: bool) -> None:
        raise InputError(f"{self.address} has no {line.upper()} line. Use a serial port or an rfc2217:// address.")

    def _receive(self, wait: float) -> bytes:
        connection = self._socket or self._lost("it is not open")
        try:
            if not self._readable(wait * 1000):
                return b""
            data = connection.recv(65536)
        except BlockingIOError:
            return b""
        except OSError as error:
            self._lost(reason(error))
        return data or self._lost("the instrument closed the connection")

    def _connect(self) -> socket.socket:
        connection = socket.create_connection(self._peer, self._timeout)
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for option, value in _KEEP_ALIVE.items():
            with suppress(AttributeError, OSError):  # not every system has them
                connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, option), value)
        return connection


def _poller(connection: socket.socket) -> Callable[[float], object]:
    """Waits so many milliseconds for input. `selectors` would cost as much as all the rest of a reading."""
    if sys.platform == "win32":  # it has no poll; elsewhere, select fails on high descriptors
        return lambda milliseconds: select.select([connection], [], [], milliseconds / 1000)[0]
    poll = select.poll()
    poll.register(connection, select.POLLIN)
    return poll.poll
