"""Lines that take turns between labelled quantities, as an Arduino or sigrok-cli prints them."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from daq.files.account import Account
from daq.files.options import SPACES, FileOptions
from daq.files.table.cells import Kind, is_comment, kind_of, numeral, rough_value, stands_apart
from daq.files.table.formats.quantities import Measured, by_quantity
from daq.files.table.rows import Row, Table
from daq.files.vocabulary import is_summary, plain

_LOG_LEVEL = re.compile(r"\W*(?:DEBUG|INFO|WARN(?:ING)?|ERROR|CRITICAL)\W*")


def by_label(table: Table, options: FileOptions, account: Account) -> Table | None:
    """None unless the lines differ in their labels."""
    if options.group_by is not None or options.row is not None or not table.separator:
        return None
    head = table.head()
    last = [cell.rstrip() for row in head[-5:] for cell in row.cells]
    if table.separator != SPACES and not any(cell.endswith((":", "=")) for cell in last):
        return None
    names = _quantities([row for row in head if not is_comment(row.cells[0])], str(options.column).isdigit())
    if not names:
        return None
    places = {plain(name): index for index, name in enumerate(names)}

    def readings() -> Iterator[Measured]:
        started = False
        for line, cells in table.rows():
            time, pairs = _labelled([] if is_comment(cells[0]) else cells)
            known = [
                Measured(line, places[plain(label)], cell, time) for label, cell in pairs if plain(label) in places
            ]
            started = started or bool(known)
            yield from known
            if not known:
                lost = started and any(re.search(r"\d[.,]\w", cell) for cell in cells if kind_of(cell) is not Kind.TIME)
                lost = lost and not is_comment(cells[0]) and not any(is_summary(label) for label, _ in pairs)
                account.skip(line, "a number of no known label" if lost else "text", " ".join(cells), doubtful=lost)

    found = by_quantity(readings, names, options.column, f"{table.description}, with a column for each label")
    return replace(found, decimal=table.decimal)


def _labelled(cells: list[str]) -> tuple[str, list[tuple[str, str]]]:
    """A line's time, and each of its numbers with the words before it."""
    times, pairs, words = list[str](), list[tuple[str, str]](), list[str]()
    for cell in map(str.strip, cells):
        kind = kind_of(cell)
        if kind is Kind.TIME and not pairs:
            times.append(cell.strip("[]():"))
            words = []
        elif words and (words[-1].endswith((":", "=")) or kind is Kind.NUMBER) and cell:
            pairs.append((" ".join(words).strip(" :="), cell))
            words = []
        elif kind is Kind.TEXT and not _LOG_LEVEL.fullmatch(cell) and (words or any(map(str.isalpha, cell))):
            words.append(cell)
    return " ".join(times), pairs


def _quantities(head: list[Row], by_number: bool) -> list[str]:
    rows = [(row, _labelled(row.cells)[1]) for row in head if any(map(numeral, row.cells))]
    kinds = Counter(tuple(plain(label) for label, _ in pairs) for _, pairs in rows if pairs)
    # A mean now and then is a summary. A range or a count in every turn is a quantity.
    most = max(kinds.values(), default=0)
    kinds = Counter({its: count for its, count in kinds.items() if 2 * count > most or not is_summary(its[0])})
    repeated = {labels: count for labels, count in kinds.items() if count > 1}
    if len(kinds) < 2 or sum(repeated.values()) < 0.6 * len(rows):
        return []
    if by_number and max(repeated.values()) > 0.8 * len(rows):  # a plain table with a few other lines
        return []
    everything = [pairs for _, pairs in rows if pairs]
    rows = [(row, pairs) for row, pairs in rows if tuple(plain(label) for label, _ in pairs) in repeated]
    cells: dict[str, list[str]] = {}
    for label, cell in (pair for _, pairs in rows for pair in pairs):
        cells.setdefault(label, []).append(cell)
    marked = all(any(cell.endswith((":", "=")) for cell in row.cells) for row, _ in rows)
    logged = all(any(map(_LOG_LEVEL.fullmatch, row.cells)) for row, _ in rows)
    if marked or logged or (len(cells) == 1 and _others_lack_the_unit(everything, *cells)):
        return list(cells)
    # Bare words may as well be a table's labels, such as parts or operators.
    alone = all(len(pairs) == sum(kind_of(cell) is Kind.NUMBER for cell in row.cells) for row, pairs in rows)
    return list(cells) if alone and rows[0][0] in head[:3] and _differ(list(cells.values())) else []


def _others_lack_the_unit(lines: list[list[tuple[str, str]]], label: str) -> bool:
    """As `retry 2` among lines of `voltage 5.01 V`."""
    numerals = [(plain(own), numeral(cell)) for pairs in lines for own, cell in pairs]
    return all(bool(found.suffix) == (own == plain(label)) for own, found in numerals if found)


def _differ(columns: list[list[str]]) -> bool:
    """Whether the first quantity has another unit than some other, or quite another size."""
    units = [{found.suffix[-1:] for found in map(numeral, cells) if found} for cells in columns]
    first, *others = [[value for value in map(rough_value, cells) if value is not None] for cells in columns]
    apart = any(stands_apart(own[0], first) and stands_apart(first[0], own) for own in others if own and first)
    return apart or any(own.isdisjoint(units[0]) for own in units)
