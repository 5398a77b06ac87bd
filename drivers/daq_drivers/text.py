"""Text as editors save it, and what messages say of bytes and misspelt names."""

import codecs
import difflib
import re
import tomllib
from collections.abc import Collection

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\xc2\xc3][\x80-\xbf]")  # whole words of high bytes, or some UTF-8


def parse_toml(data: bytes) -> dict[str, object]:
    """A bench or model file. Raises ValueError. An unknown code page does no harm where only comments use it."""
    table = tomllib.loads(_decoded(data).replace("\xa0", " "))  # text from a web page has no-break spaces
    if (line := _unreadable_line(data)) and not repr(table).isascii():
        raise ValueError(f"it is in an unknown encoding (at line {line}), so save it as UTF-8")
    return table


def _decoded(data: bytes) -> str:
    """A settings file's text with LF line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252. Never raises."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = data.decode(encoding or "cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _unreadable_line(data: bytes) -> int | None:
    """The first line that is not UTF-8, in a file for which Windows-1252 would be a wrong guess."""
    try:
        data.decode()
    except UnicodeDecodeError as error:
        if b"\0" not in data and _NOT_WESTERN.search(data):
            return data.count(b"\n", 0, error.start) + 1
    return None


def shown(data: bytes, longest: int = 60) -> str:
    """The beginning of a reply, quoted, with everything but printable ASCII escaped."""
    return repr(bytes(data[:longest]))[1:] + ("..." if len(data) > longest else "")


def suggestion(word: str, known: Collection[str]) -> str:
    """A question that names the likeliest of the known words, after a space; empty if none is near."""
    word = word[:100].lower()
    longer = sorted((name for name in known if word and word in name), key=len)
    number = word.rpartition("-")[2]  # HP, Agilent and Keysight sold the same meters
    renamed = [name for name in known if number[:1].isdigit() and name.endswith(f"-{number}")]
    close = longer[:2] or renamed[:2] or difflib.get_close_matches(word, known, n=1)
    return f" Did you mean {' or '.join(close)}?" if close else ""
