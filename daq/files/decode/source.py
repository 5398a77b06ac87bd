"""A file's bytes, and its lines."""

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
from typing import IO, NamedTuple

from daq.files.account import Account
from daq.files.limits import MAX_LINE_CHARACTERS
from daq_drivers.errors import InputError

_BLOCK_BYTES = 1 << 17
_PADDING = re.compile("[\x1a\ufeff]|\x1b\\[[0-9;]*m")
_NUL_RUN = re.compile("\0{3,}")
_JOINED = re.compile(r"[^\s\0]\s*\0\0\s*[^\s\0]|[\d.,]\0[\d.,]")
_WIDE = re.compile("\0?(?:[^\0]\0){2,}[^\0]?")  # UTF-16, as PowerShell appends it to any file


class Text(NamedTuple):
    """Whole lines, without the last one's end."""

    lines: range
    text: str
    ended: bool = True  # False: the file stops here without a line end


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
                self.scratch = stack.pop_all()  # what is closed with the file
        except OSError as error:
            raise InputError(f"Cannot read {self.label}: {error.strerror}. Check the path.") from error

    def close(self) -> None:
        self.scratch.close()

    def _copy(self, stream: IO[bytes]) -> None:
        size = 4 * MAX_LINE_CHARACTERS + 4
        while block := stream.read(size):
            if len(block) == size and b"\n" not in block and b"\r" not in block:
                raise InputError(f"{self.label}: {_too_long('a line')}")
            self.file.write(block)

    def read(self, offset: int, size: int) -> bytes:
        self.file.seek(offset)
        return self.file.read(min(size, self.size - offset))  # a log may still be growing

    def texts(self, encoding: str, span: range) -> Iterator[Text]:
        """The lines whose numbers are in `span`, a block at a time."""
        for lines, text, ended in self._decoded(encoding):
            if lines.start >= span.stop:
                return
            if lines.start < span.start or lines.stop > span.stop:
                wanted = slice(max(span.start - lines.start, 0), span.stop - lines.start)
                lines, text = lines[wanted], "\n".join(text.split("\n")[wanted])
            if lines:
                yield Text(lines, self._without_nuls(lines, text, ended) if "\0" in text else text, ended)

    def _decoded(self, encoding: str) -> Iterator[Text]:
        decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)("backslashreplace"), True)
        number, rest = 1, ""
        for offset in range(0, self.size, _BLOCK_BYTES):
            self.position = min(offset + _BLOCK_BYTES, self.size)
            try:
                text = rest + decoder.decode(self.read(offset, _BLOCK_BYTES), self.position == self.size)
            except UnicodeError as error:
                raise InputError(f"this is not {encoding} text. Give another --encoding.") from error
            if any(character in text for character in "\0\x1a\x1b\ufeff"):
                text = _NUL_RUN.sub("\0\0", _PADDING.sub("", text))
            whole, end, rest = text.rpartition("\n")
            if (text.find("\n") if end else len(rest)) > MAX_LINE_CHARACTERS:
                raise InputError(_too_long(f"line {number}"))
            if end:
                lines = range(number, number + whole.count("\n") + 1)
                yield Text(lines, whole)
                number = lines.stop
        if rest:
            yield Text(range(number, number + 1), rest, ended=False)

    def _without_nuls(self, lines: range, text: str, ended: bool) -> str:
        """A power cut leaves NULs in place of what was being written. Some programs also end or pad lines with them."""
        texts = text.split("\n")
        padded = ended and 2 * sum(line.endswith("\0") for line in texts) > len(texts)
        for index, line in enumerate(texts):
            if "\0" not in line:
                continue
            texts[index] = bare = line.replace("\0", "")
            cut = line.endswith("\0\0") and not padded and bare.strip()
            if cut or (_JOINED.search(line) and not _WIDE.fullmatch(line)):
                texts[index] = ""
                why = "broken by NUL bytes, as a power cut leaves them"
                self.account.skip(lines[index], why, line.replace("\0\0", "\0"), doubtful=True)
        return "\n".join(texts)


def _too_long(what: str) -> str:
    return f"{what} is longer than the limit of {MAX_LINE_CHARACTERS:,} characters. Save one reading a line."
