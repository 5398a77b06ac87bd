"""Standard input as a link: a pipe, a file or a terminal. No thread reads it, so nothing is taken after `close`."""

import codecs
import os
import sys
import time
from collections.abc import Callable, Container
from contextlib import ExitStack, suppress
from functools import partial
from typing import IO

from daq_drivers.errors import EndOfInput, LinkError
from daq_drivers.links.base import Link

_CHUNK = 65536
_POLL = 0.01  # Windows cannot wait on a pipe or a console with a timeout

_Source = Callable[[float], bytes | None]
"""Gives what comes within so many seconds: None if nothing does, and no bytes at the end of input."""


class StdinLink(Link):
    """Reads `stream`, by default standard input. Its end raises EndOfInput, after ending an unfinished last line."""

    def __init__(self, address: str = "-", stream: IO[str] | IO[bytes] | None = None) -> None:
        super().__init__(address)
        self._stream = stream
        self._source: _Source | None = None
        self._cleanup = ExitStack()
        self._ended = False
        self._is_first = True
        self._keys: dict[str, Callable[[], object]] = {}
        self._at_line_start = True
        self._utf16: codecs.IncrementalDecoder | None = None

    def open(self) -> None:
        stream = self._stream or sys.stdin
        if stream is None or stream.closed:
            raise LinkError("There is no standard input. Pipe the values in, or run this in a terminal.")
        self._ended = False
        try:
            descriptor = stream.fileno()
        except OSError:  # an in-memory stream, which never blocks
            self._source = partial(_read_memory, stream)
        else:
            self._source = _source_for(descriptor, self._cleanup, self._keys)

    def bind(self, key: str, action: Callable[[], object]) -> None:
        """At a terminal, this key alone on a line calls `action` and is no input. The last bound needs no Enter."""
        stream = self._stream or sys.stdin
        if self._source is not None and stream.isatty():
            self._keys[key] = action
            _wake_at(stream.fileno(), key, self._cleanup)

    def close(self) -> None:
        self._keys.clear()
        self._source = None
        self._buffer.clear()
        self._cleanup.close()

    def write(self, data: bytes) -> None:
        raise LinkError("Standard input cannot be polled. Leave out --model, or give the instrument's own port.")

    def set_line(self, line: str, level: bool) -> None:
        raise LinkError("Standard input has no modem lines. Leave out --pulse, or give the instrument's own port.")

    def _receive(self, wait: float) -> bytes:
        if self._source is None:
            raise LinkError("Standard input is not open. Open it first.")
        if self._ended:
            raise EndOfInput
        try:
            data = self._source(wait)
        except OSError as error:
            raise LinkError(f"Cannot read standard input: {error.strerror}. Check the pipe or file.") from error
        if data is None:
            return b""
        if (
            self._keys
            and self._at_line_start
            and (action := self._keys.get(data.decode(errors="replace").rstrip("\n")))
        ):
            print(end="\n" * (not data.endswith(b"\n")), file=sys.stderr)
            action()
            return b""
        self._ended, self._at_line_start = not data, data.endswith((b"\n", b"\t"))
        return self._as_utf8(data) if data else b"\n"

    def _as_utf8(self, data: bytes) -> bytes:
        """Windows PowerShell writes its files in UTF-16."""
        if self._is_first and data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            self._utf16 = codecs.getincrementaldecoder("utf-16")("replace")
        self._is_first = False
        return self._utf16.decode(data).encode() if self._utf16 else data


def _read_memory(stream: IO[str] | IO[bytes], wait: float) -> bytes:
    data: str | bytes = stream.read(_CHUNK)
    return data.encode(errors="replace") if isinstance(data, str) else data


class ConsoleLine:
    """The line editing that a Windows console leaves out when it is read key by key."""

    def __init__(
        self, next_key: Callable[[], str | None], echo: Callable[[str], object], keys: Container[str] = ()
    ) -> None:
        self._keys = keys
        self._next_key = next_key
        self._echo = echo
        self._typed = ""

    def poll(self) -> bytes | None:
        """A finished entry; None if there is none yet; no bytes after Ctrl-Z or Ctrl-D."""
        while (key := self._next_key()) is not None:
            if key in "\x1a\x04":
                return b""
            if key in self._keys and not self._typed:
                return key.encode()
            if key in "\r\n\t":
                self._echo("\n")
                entry, self._typed = self._typed, ""
                return f"{entry}\n".encode(errors="replace")
            if key == "\b":
                self._echo("\b \b" if self._typed else "")
                self._typed = self._typed[:-1]
            elif key.isprintable():
                self._echo(key)
                self._typed += key
        return None


if sys.platform == "win32":
    import _winapi
    import msvcrt
    import stat

    def _source_for(descriptor: int, cleanup: ExitStack, keys: Container[str]) -> _Source:
        if stat.S_ISFIFO(os.fstat(descriptor).st_mode):
            return partial(_polling, partial(_peek_pipe, descriptor))
        if _is_console(descriptor):
            return partial(
                _polling, ConsoleLine(_next_key, partial(print, end="", file=sys.stderr, flush=True), keys).poll
            )
        return lambda wait: os.read(descriptor, _CHUNK)

    def _wake_at(descriptor: int, key: str, cleanup: ExitStack) -> None:
        """A console is read key by key anyway."""

    def _is_console(descriptor: int) -> bool:
        """`isatty` is also true of NUL."""
        import ctypes

        handle = ctypes.c_void_p(msvcrt.get_osfhandle(descriptor))
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(ctypes.c_ulong())))

    def _next_key() -> str | None:
        while msvcrt.kbhit():
            key = msvcrt.getwch()
            if key not in "\0\xe0":
                return key
            msvcrt.getwch()  # the second half of an arrow or function key
        return None

    def _peek_pipe(descriptor: int) -> bytes | None:
        try:
            waiting = _winapi.PeekNamedPipe(msvcrt.get_osfhandle(descriptor))[0]
        except BrokenPipeError:
            return b""
        return os.read(descriptor, _CHUNK) if waiting else None

    def _polling(poll: Callable[[], bytes | None], wait: float) -> bytes | None:
        give_up = time.monotonic() + wait
        while (data := poll()) is None and time.monotonic() < give_up:
            time.sleep(_POLL)
        return data

else:
    import select
    import termios

    def _source_for(descriptor: int, cleanup: ExitStack, keys: Container[str]) -> _Source:
        if os.isatty(descriptor):
            cleanup.callback(_set_line_end, descriptor, _set_line_end(descriptor, b"\t"))
        return lambda wait: os.read(descriptor, _CHUNK) if select.select([descriptor], [], [], wait)[0] else None

    def _wake_at(descriptor: int, key: str, cleanup: ExitStack) -> None:
        before = _set_line_end(descriptor, key.encode(), termios.VEOL2)
        cleanup.callback(_set_line_end, descriptor, before, termios.VEOL2)

    def _set_line_end(descriptor: int, key: bytes, slot: int = termios.VEOL) -> bytes:
        """Make `key` end a line as Enter does, which keeps the terminal's line editing. Gives the key that did."""
        before = key
        with suppress(termios.error):  # the terminal has gone
            attributes = termios.tcgetattr(descriptor)
            before, attributes[-1][slot] = attributes[-1][slot], key
            termios.tcsetattr(descriptor, termios.TCSANOW, attributes)
        return before
