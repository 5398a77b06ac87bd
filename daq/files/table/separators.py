"""Which separator a text file uses."""

from __future__ import annotations

import re
from itertools import pairwise

from daq.files.account import quoted
from daq.files.options import ONE_COLUMN, SPACES
from daq.files.question import Choice, Question
from daq.files.table.cells import Kind, has_number, is_comment, kind_of, numeral
from daq.files.table.splitting import split_line
from daq.files.vocabulary import unit_named

# Excel's `sep=` line, and the header of our own exports.
_DECLARED = re.compile(r'"?sep=(.)"?\s*|series(\W)seq\2time\2.*', re.IGNORECASE)
_SPACED_THOUSANDS = re.compile(r"\s*-?(\d\d?) \d{3}(?:[.,]\d+)?\s*")
_LAST_WORD_WITH_COMMA = re.compile(r"([^,]*?[^\s,])(?:(?<=[=:])|\s+)[-+]?(\d+),\d+(?![\d.])")


def detect_separator(sample: list[str], decimal: str | None) -> str:
    """`sample` is the first lines that are not blank."""
    if sample and (declared := _DECLARED.fullmatch(sample[0])):
        return declared[1] or declared[2]
    lines = [text for text in sample if not is_comment(text.lstrip(";"))]
    lines = lines[:30] + lines[30:][-30:]
    found = {mark: _explained(lines, mark) for mark in ("\t", ";", "|", ONE_COLUMN, ",", SPACES)}
    # A title such as "Run 2" also splits into a word and a number, so spaces must explain more than the others.
    needed = max(len(found[mark]) / (2 if mark == SPACES else 1) for mark in found) / 2
    fitting = [mark for mark, texts in found.items() if texts and len(texts) >= needed] or [","]
    if fitting[0] in (ONE_COLUMN, ",", SPACES) and _has_spaced_thousands(sample, found[SPACES]):
        return ONE_COLUMN
    if fitting[0] == "\t" and _mixes_tabs_and_spaces(lines, found[SPACES]):
        return SPACES
    if fitting[0] == ONE_COLUMN and "," in fitting:
        return _comma_or_one_column(sample, found[ONE_COLUMN], decimal)
    if fitting[0] == "," and SPACES in fitting:
        return _comma_or_spaces(sample, found[SPACES], decimal)
    return fitting[0]


def _explained(lines: list[str], separator: str) -> list[str]:
    """The lines in which this separator finds a number."""
    if separator == ONE_COLUMN:
        return [text for text in lines if _is_one_number(text)]
    if separator == "\t" and all(re.search("[,;]\t", text) for text in lines if "\t" in text):
        return []
    return [text for text in lines if len(cells := split_line(text, separator)) > 1 and has_number(cells)]


def _mixes_tabs_and_spaces(lines: list[str], spaced: list[str]) -> bool:
    """Whether some lines have spaces where the header or other lines have tabs."""
    rows = [(len(text.strip().split("\t")), split_line(text, SPACES)) for text in spaced]
    rows = [(tabbed, cells) for tabbed, cells in rows if all(kind_of(cell) is not Kind.TEXT for cell in cells)]
    widths = {len(cells) for _, cells in rows}
    short = [cells for tabbed, cells in rows if tabbed < len(cells)]
    if any(numeral(cell) and re.search(r"\d \d", cell) for text in spaced for cell in text.split("\t")):
        return False  # 1 002,5
    return len(widths) == 1 and bool(short) and any(len(text.split("\t")) in widths for text in lines)


def _is_one_number(text: str) -> bool:
    cells = split_line(text, ONE_COLUMN)
    found = numeral(cells[0]) if cells else None
    if found is None:
        return bool(cells) and kind_of(cells[0]) is Kind.NO_NUMBER
    if kind_of(cells[0]) is Kind.TEXT and " " in found.suffix:  # 1.5 V DC AUTO
        return False
    return not re.search(r"\d \d", text) and not (found.digits.count(",") > 1 and "." not in found.digits)


def _line_above(sample: list[str], text: str) -> str:
    index = sample.index(text)
    return sample[index - 1] if index else ""


def _rises(numbers: list[int]) -> bool:
    return all(after > before for before, after in pairwise(numbers))


def _has_spaced_thousands(sample: list[str], texts: list[str]) -> bool:
    """Lines such as `1 002,5` are one number or two. A header of one name settles it."""
    firsts = [int(match[1]) for match in map(_SPACED_THOUSANDS.fullmatch, texts) if match]
    if 2 * len(firsts) <= len(texts) or (_rises(firsts) and len(firsts) == len(texts) > 2):
        return False
    first = next(text for text in sample if numeral(text))
    if not _SPACED_THOUSANDS.fullmatch(first) or len(split_line(_line_above(sample, first), SPACES)) == 1:
        return True
    if _rises(firsts) or _line_above(sample, first):
        return False
    raise Question(
        f"{quoted(first)} could be one number or two. Give --separator none or --separator space.",
        [Choice("separator", "none", "one number"), Choice("separator", "space", "two numbers")],
    )


def _comma_or_spaces(sample: list[str], texts: list[str], decimal: str | None) -> str:
    """Tells `10:00:01 35,5`, `d = 35,5` and `35,5, 35,0` from `Part 1,35`."""
    header = _line_above(sample, texts[0])
    if re.search(r",\S", header) and header.count(",") == texts[0].count(",") and not has_number(header.split(",")):
        return ","
    listed = [text for text in texts if re.search(r"\d,\d+,? +[-+]?\d+,\d", text) and "." not in text]
    labelled = [match for match in map(_LAST_WORD_WITH_COMMA.match, texts) if match and '"' not in match[0]]
    if 2 * len(listed) > len(texts):
        return SPACES
    if 2 * len(labelled) <= len(texts) or decimal == ".":
        return "," if 2 * _clean_rows(texts, ",") > len(texts) or not _clean_rows(texts, SPACES) else SPACES
    plain = not any(match[1][-1].isalpha() for match in labelled) or any("," not in text for text in texts)
    if plain or decimal == "," or (header and "," not in header and not _rises([int(m[2]) for m in labelled])):
        return SPACES
    raise _one_or_two(texts[0])


def _clean_rows(texts: list[str], separator: str) -> int:
    """How many lines split into cells that are each a word, a number or a time, with one number at least."""
    rows = (split_line(text, separator) for text in texts)
    return sum(has_number(cells) and not any(map(_is_muddled, cells)) for cells in rows)


def _is_muddled(cell: str) -> bool:
    return kind_of(cell) is not Kind.NUMBER and bool(re.search(r"(?:^|\s)[-+]?\d+[.,]\d+(?:$|[\s,])|,", cell))


def _comma_or_one_column(sample: list[str], texts: list[str], decimal: str | None) -> str:
    """Lines such as `35,5` are one number or two."""
    if decimal == ",":
        return ONE_COLUMN
    with_comma = [text for text in texts if "," in text]
    if (
        not with_comma
        or sum(bool(re.fullmatch(r"[-+]?\d+,[-+]\d+", text.strip())) for text in sample) > len(texts) / 10
    ):
        return ","
    above = _line_above(sample, texts[0])
    header = split_line(above, ",")
    firsts = [int(match[0]) for text in texts if (match := re.match(r"\s*\d+(?=,)", text))]
    if len(header) == 2 and len(with_comma) == len(texts):
        # "d, mm" names one column, and so does a title with a comma in it.
        if ", " in above and (unit_named(header[1]) or above.count(" ") > 3):
            return ONE_COLUMN
        if ", " not in above or decimal == "." or (firsts and _rises(firsts)):
            return ","
        if is_comment(above):
            return ONE_COLUMN
        raise _one_or_two(texts[0])
    if len(firsts) < max(len(texts), 2) or not _rises(firsts):
        return ONE_COLUMN
    if decimal == "." or all("." in text for text in texts):
        return ","
    even = len({after - before for before, after in pairwise(firsts)}) == 1
    if len(firsts) < (3 if even else 5):
        return ONE_COLUMN
    raise _one_or_two(texts[0])


def _one_or_two(text: str) -> Question:
    return Question(
        f"{quoted(text)} could be one number or two columns. Give --decimal comma or --separator comma.",
        [Choice("decimal", "comma", "one number"), Choice("separator", "comma", "two columns")],
    )
