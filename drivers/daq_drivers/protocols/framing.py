"""Cuts a byte stream into frames. Few of these protocols have a checksum, so a frame's whole shape must match."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

T = TypeVar("T", covariant=True)

_WITHOUT_PARITY = bytes(byte & 0x7F for byte in range(256))
_LINE_START = b"\n"
_MID_LINE = b"\0"
_SAMPLE = 40


@dataclass(frozen=True)
class Grammar(Generic[T]):
    """A frame's shape, terminator included, and its meaning. `decode` gives None for a match that is no frame."""

    shape: re.Pattern[bytes]
    decode: Callable[[re.Match[bytes]], T | None]
    longest: int = 64
    seven_bit: bool = False  # some USB adapters leave the parity bit in bit 7
    filler: bytes = b"\r\n\0 >"  # harmless between frames
    is_message: bool = False  # a frame fills one message of a link that has them, such as a Bluetooth notification


def with_length(head: bytes, lengths: range, size: int) -> re.Pattern[bytes]:
    """The shape of `head`, a length of `size` bytes with the low one first, and so many bytes."""
    bodies = (re.escape(length.to_bytes(size, "little")) + b".{%d}" % length for length in lengths)
    return re.compile(re.escape(head) + b"(?:" + b"|".join(bodies) + b")", re.DOTALL)


class Framer(Generic[T]):
    """Finds frames however the bytes are split, and keeps count of what lies between them."""

    def __init__(self, grammar: Grammar[T]) -> None:
        self._grammar = grammar
        self.echo = b""  # the last request, which infrared cables and some gauges send back
        self.on_frame: Callable[[bytes, T], None] | None = None
        self.reset(at_line_start=True)

    def reset(self, *, at_line_start: bool) -> None:
        """Forget everything. A shape that looks behind for a line end skips a line that may have begun earlier."""
        # Byte 0 has been dealt with. It stays for shapes that look behind.
        self._buffer = bytearray(_LINE_START if at_line_start else _MID_LINE)
        self._junk_size = 0
        self._junk_sample = b""

    @property
    def pending(self) -> bytes:
        """The bytes that may yet become a frame."""
        return bytes(self._buffer[1:])

    @property
    def at_line_start(self) -> bool:
        """Whether the last byte seen ended a line."""
        return self._buffer[-1] in b"\r\n"

    def feed(self, data: bytes) -> None:
        self._buffer += data.translate(_WITHOUT_PARITY) if self._grammar.seven_bit else data

    def feed_message(self, data: bytes) -> None:
        """Feed bytes that came as one message. Where that makes a frame, messages are neither joined nor split."""
        if self._grammar.is_message:
            self.abandon()
        self.feed(data)
        if self._grammar.is_message and not self._grammar.shape.fullmatch(data):
            self.abandon()

    def next_frame(self) -> T | None:
        """The oldest whole frame, or None until more bytes are fed."""
        start = 1
        while match := self._grammar.shape.search(self._buffer, start):
            frame = self._grammar.decode(match)
            if frame is not None:
                if self.on_frame:
                    self.on_frame(bytes(match[0]), frame)
                self._drop(match.start() - 1)
                del self._buffer[: match.end() - match.start()]
                return frame
            start = match.start() + 1
        self._drop(len(self._buffer) - 1 - self._grammar.longest)
        return None

    def abandon(self) -> None:
        """Give up on a frame that has begun, so that it cannot be spliced to the end of another."""
        self._drop(len(self._buffer) - 1)

    def take_junk(self) -> str | None:
        """Describes the bytes that were no frame since the last call, if there were any."""
        if not self._junk_size:
            return None
        text = f"{self._junk_size} byte{'s' * (self._junk_size != 1)} ({self._junk_sample!r})"
        self._junk_size, self._junk_sample = 0, b""
        return text

    def _drop(self, count: int) -> None:
        if count <= 0:
            return
        junk = self._buffer[1 : count + 1]
        del self._buffer[:count]
        if junk.replace(self.echo, b"", 1).strip(self._grammar.filler):
            self._junk_size += count
            self._junk_sample = (self._junk_sample + junk[:_SAMPLE])[:_SAMPLE]
