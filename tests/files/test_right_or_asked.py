"""Whatever the dialect: the right series, or a question that offers it, and never another."""

import random
from collections import Counter

import daq
from daq.files.question import Question
from tests.files.dialects import written


def outcome(read, table, depth=0, **options):
    """`read`, `asked` if some answers lead to the right series, or else what went wrong."""
    try:
        found = read(table.text, **options)
    except Question as question:
        answers = ({**options, choice.option: choice.value} for choice in question.choices if depth < 3)
        offered = any(outcome(read, table, depth + 1, **answer) in ("read", "asked") for answer in answers)
        return "asked" if offered else f"not offered: {question}"
    except daq.InputError as error:
        return f"refused: {error}"
    return "read" if found.values == table.values and found.unit in (table.unit, "") else f"misread: {found}"


def test_random_tables(read):
    outcomes = {seed: outcome(read, written(random.Random(seed))) for seed in range(250)}
    assert {seed: found for seed, found in outcomes.items() if found not in ("read", "asked")} == {}
    assert min(Counter(outcomes.values()).values()) > 50


def test_a_table_with_one_measured_column_is_read_unasked(read):
    tables = (written(random.Random(seed)) for seed in range(500))
    alone = [table for table in tables if table.is_plain]
    assert len(alone) > 50
    assert [table.text for table in alone if outcome(read, table) != "read"] == []
