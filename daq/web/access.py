"""Who may use the service: its address, the host names that it answers to, and its token."""

import hmac
import re
import socket
from dataclasses import dataclass, field
from ipaddress import IPv4Address, IPv6Address, ip_address

from daq.common.errors import InputError

SHORTEST_TOKEN = 16

_TOKEN = re.compile(r"[!-~]{1,500}")
_NAME = re.compile(r"[\w.-]+", re.ASCII)
_HOST_HEADER = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d{1,5})?", re.ASCII)
_MAKE_ONE = 'Make one with: python -c "import secrets; print(secrets.token_urlsafe())"'


@dataclass(frozen=True)
class Access:
    """Checked on construction, so that an unsafe service is refused before it listens."""

    host: str = "127.0.0.1"
    token: str | None = field(default=None, repr=False)
    names: tuple[str, ...] = ()  # further names by which clients reach it

    def __post_init__(self) -> None:
        for name in self.names:
            if not _NAME.fullmatch(name):
                raise InputError(f"--allow-host cannot be '{name}'. Give a host name alone, such as bench3.lab.")
        if self.token is not None and not _TOKEN.fullmatch(self.token):
            raise InputError(f"A token must be up to 500 printable ASCII characters, with no space.\n{_MAKE_ONE}")
        if self.is_shared and len(self.token or "") < SHORTEST_TOKEN:
            where = f"as {self.names[0]}" if _is_loopback(self.host) else f"on '{self.host}'"
            raise InputError(
                f"Serving {where} needs a token of {SHORTEST_TOKEN} characters or more, in DAQ_TOKEN or --token.\n"
                + _MAKE_ONE
            )

    @property
    def is_shared(self) -> bool:
        """Whether other computers can reach the service, directly or through a proxy."""
        return not all(map(_is_loopback, (self.host, *self.names)))

    def knows(self, host_header: str) -> bool:
        """Whether a request is meant for us. A page that points its own name at our address sends that name."""
        found = _HOST_HEADER.fullmatch(host_header.lower())
        if not found:
            return False
        name = found[1] or found[2]
        if _is_loopback(name) or name in map(str.lower, self.names):
            return True
        if _is_loopback(self.host):
            return False
        own = socket.gethostname().lower()
        return _address(name) is not None or name in (self.host.lower(), own, f"{own}.local")

    def admits(self, authorization: str, session: str) -> bool:
        """Whether an Authorization header or a browser's session cookie proves the token."""
        if self.token is None:
            return True
        scheme, _, offered = authorization.partition(" ")
        by_header = scheme.lower() == "bearer" and _same(offered.strip(), self.token)
        return by_header or _same(session, self.session())

    def session(self) -> str:
        """What a browser keeps in place of the token. It outlasts a restart, and ends when the token is changed."""
        return hmac.new((self.token or "").encode(), b"benchdaq session", "sha256").hexdigest()


def _address(host: str) -> IPv4Address | IPv6Address | None:
    try:
        return ip_address(host)
    except ValueError:
        return None


def _is_loopback(host: str) -> bool:
    address = _address(host)
    return address.is_loopback if address else host.lower() == "localhost"


def _same(offered: str, secret: str) -> bool:
    return hmac.compare_digest(offered.encode(), secret.encode())
