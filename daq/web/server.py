"""Listens, serves in a thread of its own, and shuts down promptly."""

import asyncio
import os
import socket
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager

import uvicorn

from daq.common.errors import DaqError, InputError
from daq.web.access import Access
from daq.web.app import create_app
from daq.web.service import Service

_GRACE = 0.5  # seconds for responses under way at the end; a client that has stopped reading would take for ever


class _Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        asyncio.get_running_loop().call_later(_GRACE, self._hang_up)
        await super().shutdown(sockets)

    def _hang_up(self) -> None:
        for connection in list(self.server_state.connections):
            connection.transport.abort()


def listen(access: Access, port: int) -> socket.socket:
    """The listening socket. Port 0 picks a free one."""
    if not 0 <= port <= 65535:
        raise InputError(f"--port cannot be {port}. Give 1 to 65535, or 0 for any free port.")
    host = access.host
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:  # TypeError: a name that cannot be encoded
        number = getattr(error, "errno", None) or 0
        cause = os.strerror(number) if number > 0 else "there is no such address"
        raise InputError(f"Cannot listen on {host}, port {port}: {cause}. Give another --port or --host.") from error
    # Connections inherit this. Without it each reply's body waits 40 ms for its header to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


@contextmanager
def serving(service: Service, listener: socket.socket) -> Iterator[str]:
    """Serve during the block, which is given the URL. Afterwards every recording has ended and is stored."""
    with closing(service):
        config = uvicorn.Config(
            create_app(service),
            loop="asyncio",
            http="h11",
            ws="none",
            lifespan="off",
            log_config=None,
            access_log=False,
            server_header=False,
            limit_concurrency=500,
            timeout_graceful_shutdown=3,
        )
        server, url = _Server(config), _url(listener)
        thread = threading.Thread(target=server.run, args=([listener],), name="serve", daemon=True)
        thread.start()
        try:
            while not server.started:
                thread.join(0.01)
                if not thread.is_alive():
                    raise DaqError("The web server could not start. Run it again with --debug, and report that.")
            yield url
        finally:
            server.should_exit = True
            service.begin_closing()
            thread.join()


def _url(listener: socket.socket) -> str:
    host, port, *_ = listener.getsockname()
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
