"""A twin on a TCP port, like a meter's raw socket or a serial device server."""

import errno
import re
import selectors
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from time import monotonic

from daq_sim.engine import LinkDropped
from daq_sim.errors import SimError
from daq_sim.servers.loop import Connect, Endpoint, Server, wire_log
from daq_sim.twin import Twin

# TCP does not tell when the peer has read, so a stream is paced. Its start waits out a client's opening flush.
_FRAME_GAP = 0.002
_FIRST_FRAME_AFTER = 0.05


@contextmanager
def serve_tcp(twin: Twin, port: int = 0, host: str = "127.0.0.1") -> Iterator[Endpoint]:
    """Serve a twin from a thread. Port 0 takes a free one."""
    with listening(partial(twin._connect, "socket"), host, port) as (reachable, port):
        yield Endpoint(f"TCPIP::{reachable}::{port}::SOCKET", port)


@contextmanager
def listening(connect: Connect, host: str, port: int) -> Iterator[tuple[str, int]]:
    """The host and the port at which clients reach it."""
    if not 0 <= port <= 65535:
        raise SimError(f"There is no TCP port {port}. Choose one up to 65535, or 0 for a free one.")
    with _listen(host, port) as listener, _TcpServer(connect, listener).running():
        # A client cannot connect to "every interface".
        yield "127.0.0.1" if host == "0.0.0.0" else host, listener.getsockname()[1]


def _listen(host: str, port: int) -> socket.socket:
    wrong_host = f"Cannot listen on {host[:60]!r}. Give an IPv4 address of this computer, or 0.0.0.0 for all of them."
    if not re.fullmatch(r"[\w.-]{1,253}", host, re.ASCII):  # an empty name would mean every interface
        raise SimError(wrong_host)
    try:
        return socket.create_server((host, port))
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise SimError(
                f"Port {port} on {host} is in use. Stop the program that has it, or give port 0 to take a free one."
            ) from None
        if error.errno == errno.EACCES:
            raise SimError(f"You may not listen on port {port}. Choose one above 1023, or 0 for a free one.") from None
        raise SimError(wrong_host) from None


class _TcpServer(Server):
    def __init__(self, connect: Connect, listener: socket.socket) -> None:
        super().__init__()
        self.connect = connect
        self.clients: tuple[_Client, ...] = ()
        self._listener = listener
        listener.setblocking(False)
        self.selector.register(listener, selectors.EVENT_READ, self._accept)

    def transmit(self) -> float | None:
        soonest = None
        for client in self.clients:
            due = client.transmit()
            if due is not None and (soonest is None or due < soonest):
                soonest = due
        return soonest

    def release(self) -> None:
        for client in self.clients:
            client.close()

    def _accept(self) -> None:
        with suppress(OSError):  # the client has left again
            self.clients += (_Client(self, self._listener.accept()[0]),)


class _Client:
    def __init__(self, server: _TcpServer, connection: socket.socket) -> None:
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._server = server
        self._socket = connection
        self._port = server.connect(server.wake)
        self._unsent = b""
        self._frame_at = monotonic() + _FIRST_FRAME_AFTER
        self._said_all = False
        self._watched = 0
        self._watch(selectors.EVENT_READ)

    def transmit(self) -> float | None:
        port = self._port
        try:
            while self._send():
                hungry = port.streaming and monotonic() >= self._frame_at
                message = port.take(hungry)
                if message is None:
                    if self._said_all and not port.owes:
                        raise LinkDropped
                    return port.due(self._frame_at)
                if hungry:
                    self._frame_at = monotonic() + _FRAME_GAP
                wire_log.debug("sent %.200r", message.data)
                self._unsent = message.data
        except (OSError, LinkDropped):
            self.close()
        return None

    def close(self) -> None:
        self._server.clients = tuple(client for client in self._server.clients if client is not self)
        self._watch(0)
        self._socket.close()
        self._port.close()

    def _receive(self) -> None:
        try:
            data = self._socket.recv(65536)
        except BlockingIOError:
            return
        except OSError:
            self.close()
            return
        if data:
            wire_log.debug("received %.200r", data)
            self._port.write(data)
        else:  # a client such as netcat shuts its side and still awaits the replies
            self._said_all = True
            self._watch(0)

    def _send(self) -> bool:
        """Whether all has gone. A client that does not read is not listened to, which bounds its queue."""
        if not self._unsent:
            return True
        with suppress(BlockingIOError):
            self._unsent = self._unsent[self._socket.send(self._unsent) :]
        self._watch(selectors.EVENT_WRITE if self._unsent else 0 if self._said_all else selectors.EVENT_READ)
        return not self._unsent

    def _watch(self, event: int) -> None:
        if event != self._watched:
            if self._watched:
                self._server.selector.unregister(self._socket)
            if event:
                handler = self._receive if event == selectors.EVENT_READ else lambda: None
                self._server.selector.register(self._socket, event, handler)
            self._watched = event
