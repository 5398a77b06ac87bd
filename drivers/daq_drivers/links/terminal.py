"""Ports that are meant for a person: telnet on 5024, and a serial port in TERMINAL mode. They echo and prompt."""

import re
from collections import deque

PORTS = (23, 5024)

_PROMPTS = re.compile(rb"(?:[0-9A-Z]{4,10}> |>>|[=?!]>)*+")  # 34461A>, Siglent's and Fluke's
_NEGOTIATION = re.compile(rb"\xff[\xfb-\xfe].", re.DOTALL)  # RFC 854
_LINE_END = re.compile(rb"[\r\n]")
_LONGEST_HELD = 1 << 22


def bare(line: bytes) -> bytes:
    """A line without the prompts before it."""
    return _PROMPTS.sub(b"", _NEGOTIATION.sub(b"", line).lstrip(b"\0"), count=1)


class Terminal:
    """Takes prompts, and the echo of what was sent, out of what is received."""

    def __init__(self) -> None:
        self._unechoed: deque[bytes] = deque(maxlen=200)
        self._held = b""

    def sent(self, data: bytes) -> None:
        self._unechoed.extend(filter(None, map(bytes.strip, _LINE_END.split(data))))

    def replies(self, data: bytes) -> bytes:
        """The whole lines that are the instrument's own. The rest is held until its line ends."""
        *lines, rest = _LINE_END.split(self._held + data)
        self._held = rest if len(rest) < _LONGEST_HELD else b""
        return b"".join(line + b"\n" for line in map(bare, lines) if line.strip() and not self._is_echo(line.strip()))

    def _is_echo(self, line: bytes) -> bool:
        if line not in self._unechoed:
            return False
        while self._unechoed.popleft() != line:
            pass
        return True
