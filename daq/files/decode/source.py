"""A file's bytes, and its lines in whatever encoding it was saved."""

from __future__ import annotations

import codecs
import io
import os
import re
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO

from daq.files.account import Account
from daq.files.options import MAX_LINE_CHARACTERS
from daq_drivers.errors import InputError

_BLOCK_BYTES = 1 << 17
_PADDING = re.compile("[\0\x1a\ufeff]|\x1b\\[[0-9;]*m")
WORKBOOK, PARQUET = b"PK\x03\x04", b"PAR1"


class Source:
    """A file that can be read more than once. A pipe is first copied to a temporary file."""

    def __init__(self, source: str | os.PathLike[str]) -> None:
        piped = os.fspath(source) == "-"
        self.account = Account()
        self.label = "standard input" if piped else str(Path(source))
        self.stem = "stdin" if piped else Path(source).stem
        self.modified_ns = time.time_ns()
        self.position = 0
        try:
            with ExitStack() as stack:
                stream = sys.stdin.buffer if piped else stack.enter_context(Path(source).open("rb"))
                self.file: IO[bytes] = stream
                if not piped and Path(source).is_file():
                    self.modified_ns = Path(source).stat().st_mtime_ns
                else:
                    self.file = stack.enter_context(tempfile.TemporaryFile())
                    self._copy(stream)
                self.size = self.file.seek(0, io.SEEK_END)
                self.close = stack.pop_all().close
        except OSError as error:
            raise InputError(f"Cannot read {self.label}: {error.strerror}. Check the path.") from error

    def _copy(self, stream: IO[bytes]) -> None:
        size = 4 * MAX_LINE_CHARACTERS + 4
        while block := stream.read(size):
            if len(block) == size and b"\n" not in block and b"\r" not in block:
                raise InputError(f"{self.label}: {_too_long('a line')}")
            self.file.write(block)

    def read(self, offset: int, size: int) -> bytes:
        self.file.seek(offset)
        return self.file.read(min(size, self.size - offset))  # a log may still be growing

    def lines(self, encoding: str) -> Iterator[tuple[int, list[str], bool]]:
        """Blocks of lines, each with its first line's number and whether its last line was ended."""
        decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)("backslashreplace"), True)
        number, rest = 1, ""
        for offset in range(0, self.size, _BLOCK_BYTES):
            self.position = min(offset + _BLOCK_BYTES, self.size)
            try:
                text = rest + decoder.decode(self.read(offset, _BLOCK_BYTES), self.position == self.size)
            except UnicodeError as error:
                raise InputError(f"this is not {encoding} text. Give another --encoding.") from error
            if any(character in text for character in "\0\x1a\x1b\ufeff"):
                text = _PADDING.sub("", text)
            *lines, rest = text.split("\n")
            if len(lines[0] if lines else rest) > MAX_LINE_CHARACTERS:
                raise InputError(_too_long(f"line {number}"))
            yield number, lines, True
            number += len(lines)
        if rest:
            yield number, [rest], False


def _too_long(what: str) -> str:
    return f"{what} is longer than the limit of {MAX_LINE_CHARACTERS:,} characters. Save one reading a line."
