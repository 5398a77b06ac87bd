"""What a column's own numbers show. Names suggest a role; only these patterns, which no measurement has, prove it."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median


def steps_of(values: Sequence[float]) -> list[float]:
    return [after - before for before, after in pairwise(values)]


def counts(values: Sequence[float]) -> bool:
    """1, 2, 3, perhaps with gaps, repeats and fresh starts."""
    moves = [(before, after) for before, after in pairwise(values) if after != before]
    ones = sum(after == before + 1 for before, after in moves)
    lowest = min(values, default=0)
    if any(before > after != lowest for before, after in moves):
        return False
    from_one = lowest in (0, 1) and values[0] == lowest
    if all(after > before for before, after in pairwise(values)):
        return from_one or is_steady(values) or 4 * ones >= 3 * len(moves)
    return (from_one or len(moves) >= 5) and 4 * ones >= 3 * len(moves)


def takes_turns(values: Sequence[float]) -> bool:
    """101, 102, 103, 101, 102, 103."""
    period = len(set(values))
    return len(values) >= 2 * period and list(values[period:]) == list(values[:-period])


def are_labels(values: Sequence[float]) -> bool:
    """The numbers of a few parts or channels, in any order."""
    found = sorted(set(values))
    return 2 * len(found) <= len(values) and found[0] % 100 in (0, 1) and set(steps_of(found)) == {1}


def is_steady(values: Sequence[float]) -> bool:
    """Equal steps up, as a timer or a sweep makes them. A long log may jitter a little and miss a beat."""
    steps = steps_of(values)
    if len(steps) < 2 or min(steps) <= 0:
        return False
    usual = median(steps)
    if len(steps) < 4:
        return values[0] <= 1.001 * usual and max(steps) - min(steps) <= 0.01 * usual
    return 10 * sum(abs(step - usual) > 0.05 * usual for step in steps) <= len(steps)


def starts_at_zero(values: Sequence[float]) -> bool:
    """Whether it rises at every step, from where a stopwatch would start."""
    steps = steps_of(values)
    return min(steps, default=0) > 0 and 0 <= values[0] <= 1.5 * median(steps)


def is_epoch(values: Sequence[float]) -> bool:
    """Rising seconds, milliseconds, microseconds or nanoseconds since 1970, in the years 1989 to 2096."""
    return min(steps_of(values), default=0) > 0 and any(6e8 < values[0] / 1000**power < 4e9 for power in range(4))


def are_ranges(values: Sequence[float]) -> bool:
    """A meter's ranges lie a factor of two or more apart."""
    found = sorted(set(values))
    return found[0] > 0 and len(found) < 0.7 * len(values) and all(high >= 2 * low for low, high in pairwise(found))
