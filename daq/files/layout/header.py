"""What a table's columns are called."""

from __future__ import annotations

import re
from collections import Counter

from daq.files.options import SPACES
from daq.files.table.cells import Kind, cell_at, is_comment, kind_of, numeral, rough_value
from daq.files.table.rows import Row
from daq.files.vocabulary import INDEX, TIME, unit_named, words_of


def find_header(above: list[Row], rows: list[Row], width: int, separator: str) -> tuple[int, list[str]]:
    """Where the header starts, and the names. A title or a setting does not reach over all the numbers."""
    numbers = [index for index, cell in enumerate(rows[0].cells[:width]) if numeral(cell)]

    def names_in(row: Row) -> list[str]:
        names = [cell.strip() for cell in row.cells]
        if len(names[0]) > 1:
            names[0] = names[0].lstrip("#%;/! ")
        covered = sum(bool(cell_at(names, index)) for index in numbers)
        misaligned = separator == SPACES and len(names) != width and not lacks_row_label(names, rows)
        setting = is_setting(names) or (is_comment(row.cells[0]) and any(map(_is_value, names)))
        title = width > 1 and sum(map(bool, names)) == 1 and names[0] and (len(names) == 1 or len(numbers) > 1)
        enough = 2 * covered >= len(numbers) and not (misaligned or setting or title or is_rule(names))
        return names if enough and not names[0].startswith(("```", "sep=")) else []

    # Comments, rules and the name of a first section may stand between the header and the data.
    order = sorted(range(max(len(above) - 4, 0), len(above)), key=lambda at: (_is_remark(above[at], width), -at))
    for index in order[:2]:
        cells = above[index].cells
        if index and _is_units(cells, numbers) and (names := names_in(above[index - 1])):
            units = [cell_at(cells, column).strip("()[]-") for column in range(len(names))]
            return index - 1, [f"{name} ({unit})" if unit else name for name, unit in zip(names, units, strict=True)]
    return next(((index, names) for index in order if (names := names_in(above[index]))), (len(above), []))


def is_setting(cells: list[str]) -> bool:
    """Whether a row is like `Operator:,Ann` or `Humidity,45`."""
    key, *values = [cell.strip() for cell in cells if cell.strip()] or [""]
    if key.endswith(":"):
        return not all(value.endswith(":") for value in values)
    names_a_column = not key or (INDEX | {"time", "t"}) & set(words_of(key))
    return len(values) == 1 and kind_of(key) is Kind.TEXT and _is_value(values[0]) and not names_a_column


def _is_value(cell: str) -> bool:
    return kind_of(cell) in (Kind.NUMBER, Kind.TIME)


def _is_remark(row: Row, width: int) -> bool:
    return is_comment(row.cells[0]) and (width == 1 or len(row.cells) < width)


def _is_units(cells: list[str], numbers: list[int]) -> bool:
    """Whether most of what stands above the columns of numbers is units, and nothing is plainly a name."""
    filled = list(filter(None, (cell_at(cells, index) for index in numbers)))
    units = [cell for cell in filled if unit_named(cell) or re.fullmatch(r"[(\[].*[)\]]|-", cell)]
    named = any(set(words_of(cell)) & (TIME - {"ts", "utc"}) and not unit_named(cell) for cell in cells)
    return 2 * len(units) > len(filled) and not named


def lacks_row_label(names: list[str], rows: list[Row]) -> bool:
    """R and pandas write no name above the row numbers."""
    shifted = all(len(row.cells) == len(names) + 1 and row.cells[-1].strip() for row in rows[:5])
    numbered = counts_up([row.cells[0] for row in rows[:5]])
    return bool(names) and shifted and numbered and not (INDEX & set(words_of(names[0])) or "#" in names[0])


def labels_in(rows: list[Row], width: int) -> list[str]:
    """Names for a table whose every row has them: `U= 1.5 T= 20.1`."""
    names, words = [""] * width, list[str]()
    for index in range(1, width):
        (word, count), *_ = Counter(cell_at(row.cells, index - 1) for row in rows).most_common(1)
        is_label = count > max(1, 0.8 * len(rows)) and kind_of(word) is Kind.TEXT and re.search(r"[^\W\d]|[:=]$", word)
        words = [*words[-2:], word] if is_label else []
        if is_label and word.endswith((":", "=")):
            names[index], words = " ".join(words).strip(" :="), []
    return names


def is_rule(cells: list[str]) -> bool:
    return bool(re.fullmatch(r"[-=:+_ ]{5,}", "".join(cells)))


def counts_up(cells: list[str]) -> bool:
    """Whether the numbers in these cells run 1, 2, 3 or 0, 1, 2."""
    values = [value for value in map(rough_value, cells) if value is not None]
    return len(values) >= 3 and values[0] in (0, 1) and values == [values[0] + step for step in range(len(values))]
