"""Which encoding a text file was saved in."""

import codecs
import re

from daq.files.decode.source import Source
from daq.files.vocabulary import is_known
from daq_drivers.errors import InputError

_SAMPLE_BYTES = 1 << 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "iso8859_2", "cp852", "cp866", "koi8_r", "gbk", "cp932", "cp949")


def detect_encoding(source: Source, expected: str = "") -> tuple[str, bool]:
    """The encoding, and whether it is a guess. `expected` is text that the user says is in the file."""
    sample = source.read(0, _SAMPLE_BYTES)
    for mark, encoding in _MARKS.items():
        if sample.startswith(mark):
            return encoding, False
    start = sample[:2000].rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 10 * min(even, odd):
        return ("utf-16-be" if even > odd else "utf-16-le"), False
    if len(re.findall(rb"[\x01-\x08\x0e\x10-\x13\x15-\x19]", start)) > 2 + len(start) / 50:
        raise InputError("this is not text, a workbook, Parquet or a zip or gz of one. Save it as CSV or xlsx.")
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(sample)
    broken = text.count("\ufffd")
    if not broken or len(text) - len(text.encode("ascii", "ignore")) > 3 * broken:
        return "utf-8", False
    foreign = [line[:500] for line in sample.splitlines() if not line.isascii()]
    return _code_page(b"\n".join(foreign[:100]), expected), True


def _code_page(sample: bytes, expected: str) -> str:
    """A header is too short for letter statistics alone, so pages that spell known words go first."""
    from charset_normalizer import from_bytes

    def score(page: str) -> int:
        try:
            text = sample.decode(page)
        except UnicodeDecodeError:
            return -1
        words = {word for word in re.findall(r"(?:[^\W\d_]|°)+", text) if not word.isascii()}
        return sum(len(word) for word in words if is_known(word)) + 100 * (expected.casefold() in text.casefold())

    scores = {page: score(page) for page in _CODE_PAGES}
    best = [page for page in _CODE_PAGES if scores[page] == max(scores.values())]
    matches = list(from_bytes(sample, cp_isolation=best))
    calm = {page for match in matches if match.chaos <= matches[0].chaos for page in match.could_be_from_charset}
    return next((page for page in best if page in calm), best[0])
