"""Knows the twins that `daq sim` serves on this computer.

On the wire a twin is the instrument that it stands for, so no driver can tell. Instead its server holds a lock that is
named after its port for as long as it lives.
"""

import os
import re
import socket
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from daq.common.errors import InputError
from daq.store import locks

_SOCKET = re.compile(r"(?:\[([^\]]+)\]|([\w.-]+))(?:::?|,)(\d{1,5})(?![\w.])")
_USUAL_PORT = re.compile(r"(?:(prologix):|TCPIP\d*::)([\w.-]+)", re.IGNORECASE)  # an adapter's, or VXI-11's
_PATH = re.compile(r"(?:ASRL|prologix:)?(.+?)(?:::INSTR|,.*)?", re.IGNORECASE)


@contextmanager
def announced(addresses: Iterable[str]) -> Iterator[None]:
    """Within the block, `is_served` knows these addresses."""
    with ExitStack() as stack:
        for lock in {_place(address)[0] for address in addresses}:
            try:
                stack.callback(locks.lock(lock) or (lambda: None))  # if another twin has it, that serves as well
            except sqlite3.Error as error:
                raise InputError(f"Cannot write {lock}, which marks the readings as simulated. Remove it.") from error
        yield


def is_served(address: str) -> bool:
    """However the address is spelt: as a VISA resource, a URL or a link to the device."""
    with suppress(OSError, ValueError):
        lock, host = _place(address)
        return locks.is_locked(lock) and (host is None or _is_this_computer(host))
    return False


def _place(address: str) -> tuple[Path, str | None]:
    """The lock's file, and the host if the address is a socket's."""
    path = _PATH.fullmatch(address.strip())
    device = path[1] if path else ""
    if not os.path.exists(device) and (found := _SOCKET.search(address)):  # noqa: PTH110 - Path refuses some names
        name, host = f"tcp-{int(found[3])}", found[1] or found[2]
    elif not os.path.exists(device) and (found := _USUAL_PORT.match(address)):  # noqa: PTH110
        name, host = f"tcp-{1234 if found[1] else 111}", found[2]
    else:
        name, host = re.sub(r"\W", "-", os.path.realpath(device))[-100:], None
    return Path(tempfile.gettempdir()) / f"benchdaq-twin-{name}", host


def _is_this_computer(host: str) -> bool:
    """Only our own addresses can be bound. Nothing is sent."""
    for family, kind, _, _, place in socket.getaddrinfo(host, 0, type=socket.SOCK_DGRAM):
        with suppress(OSError), socket.socket(family, kind) as probe:
            probe.bind(place)
            return True
    return False
