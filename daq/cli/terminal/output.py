"""Writing to the terminal. Results go to standard output, and everything else to standard error."""

import codecs
import io
import json
import os
import re
import shutil
import sys
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TextIO

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_PASSWORD = re.compile(r"(?i)(postgres[\w+]*:/+[^:/\s]*:)\S+(?=@)|(password=)[^&\s]+")
_SPELLED = dict(
    zip(
        "±−–—×·√≤≥≈∞…’‘“”µμΩ°²³½→Σ",
        [*"+/- - - - x * sqrt <= >= ~ inf ... ' ' \" \" u u ohm deg ^2 ^3 1/2 -> sum".split()],  # noqa: SIM905
        strict=True,
    )
)


def prepare() -> None:
    """Spell out what the terminal's encoding lacks: a ? in place of ± or µ would change a result's meaning."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell")


def visible(text: str) -> str:
    """Text with its control characters shown and not obeyed."""
    return _CONTROL.sub(lambda found: ascii(found.group())[1:-1], text)


def without_password(message: str) -> str:
    """An error may quote a database URL that was typed in the wrong place."""
    return _PASSWORD.sub(r"\1\2***", message)


def spelled(text: str, stream: TextIO | None) -> str:
    """Text as it will appear on the stream, for a layout that counts its columns."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return visible(text).encode(encoding, "spell").decode(encoding)


@contextmanager
def while_read() -> Iterator[None]:
    """A reader that has had enough, as `| head` does, ends the printing but does not change the exit status."""
    try:
        yield
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def say(text: str = "") -> None:
    """Print a result."""
    with while_read():
        print(visible(text))


def tell(text: str) -> None:
    """Print progress, a remark or an error. A terminal that has gone away must not end a recording."""
    try:
        print(visible(text), file=sys.stderr, flush=True)
    except OSError:
        return


def emphasise(text: str, colour: str, stream: TextIO, end: str = "\n") -> None:
    """In bold on a terminal. A live panel puts a stream of its own in place, and must be written through."""
    with suppress(OSError):
        if stream in (sys.__stdout__, sys.__stderr__) and stream.isatty():
            from rich.console import Console

            Console(file=stream).out(visible(text), style=f"bold {colour}", highlight=False, end=end)
        else:
            print(visible(text), file=stream, end=end, flush=True)


def say_json(document: object) -> None:
    text = json.dumps(document, indent=2, allow_nan=False, ensure_ascii=False)
    is_safe = codecs.lookup(sys.stdout.encoding or "ascii").name == "utf-8" and not _CONTROL.search(text)
    say(text if is_safe else json.dumps(document, indent=2))


def width() -> int:
    return shutil.get_terminal_size((100, 24)).columns


def wrapped(text: str, first: str = "", rest: str = "  ") -> str:
    """A paragraph folded to the terminal."""
    return textwrap.fill(
        text,
        min(width(), 100),
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )


def table(header: Sequence[str], rows: Sequence[Sequence[object]], right: Sequence[int] = ()) -> str:
    """Columns, with those in `right` aligned right. Nothing is cut: a narrow terminal gets a paragraph a row."""
    cells = [list(header), *([visible("" if cell is None else str(cell)) for cell in row] for row in rows)]
    widths = [max(map(_columns, column)) for column in zip(*cells, strict=True)]
    if sys.stdout.isatty() and sum(widths) + 2 * len(widths) - 2 > width():
        label = max(map(len, header))
        records = (
            [f"{key:<{label}}  {cell}" for key, cell in zip(header, row, strict=True) if cell] for row in cells[1:]
        )
        return "\n\n".join("\n".join(record) for record in records)

    def padded(place: int, cell: str) -> str:
        padding = " " * (widths[place] - _columns(cell))
        return padding + cell if place in right else cell + padding

    return "\n".join("  ".join(padded(*cell) for cell in enumerate(row)).rstrip() for row in cells)


def _columns(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelling, error.object[error.start : error.end])), error.end


def _spelling(character: str) -> str:
    name = unicodedata.name(character, "")
    if character in _SPELLED:
        return _SPELLED[character]
    if name.startswith("LATIN") and " WITH " in name:  # the letter without its accent
        letter = name.partition(" WITH ")[0].rpartition(" ")[2]
        return letter if "CAPITAL" in name else letter.lower()
    if name.startswith("GREEK"):
        letter = name.rpartition(" ")[2]
        return letter.title() if "CAPITAL" in name else letter.lower()
    if name.startswith(("SUPERSCRIPT", "SUBSCRIPT")):
        plain = unicodedata.normalize("NFKC", character).replace("−", "-")
        return f"^{plain}" if name.startswith("SUPER") else plain
    return "-" if name.startswith("BOX") else ascii(character)[1:-1]


codecs.register_error("spell", _spell)
