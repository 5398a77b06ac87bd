"""Finds the readings that were taken together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from daq.metrology.errors import MetrologyError
from daq.metrology.formulas.problem import NO_ROW, Input, Ints

_NEAR = 0.25  # of the interval: readings further apart are no pair
_MOST_PAIRED = 0.9  # of the readings of either, while both were read

Match = tuple[Ints, Ints]  # the positions of the same occasions in two inputs


@dataclass(frozen=True, eq=False)
class Together:
    """For each input's place, the row of each of its readings. Most inputs are alone in theirs."""

    rows: Mapping[int, Ints]


def find_groups(inputs: Mapping[str, Input], paired: Sequence[set[int]]) -> list[Together]:
    """Each input that has readings is in one group."""
    named = list(inputs.items())
    for places in paired:
        _check_lengths([named[place] for place in sorted(places)])
    left = {place: one for place, one in enumerate(inputs.values()) if not one.is_number}
    groups = []
    while left:
        first = min(left)
        rows, reached = {first: np.arange(_size(left[first]))}, [(first, left.pop(first))]
        for place, member in reached:
            for other, candidate in list(left.items()):
                told = any({place, other} <= places for places in paired)
                if match := _by_position(member, candidate) if told else _match(member, candidate):
                    rows[other] = np.full(_size(candidate), NO_ROW)
                    rows[other][match[1]] = rows[place][match[0]]
                    reached.append((other, left.pop(other)))
        groups.append(Together(rows))
    return groups


def side_by_side(inputs: Sequence[Input], groups: Sequence[Together]) -> list[tuple[int, int]]:
    """The inputs that were read during the same time, and yet could not be paired."""
    spans = {
        place: (number, times[0], times[-1])
        for number, group in enumerate(groups)
        for place in group.rows
        if (times := inputs[place].times) is not None and len(times) > 1
    }
    return [
        (a, b)
        for (a, (group, start, end)), (b, (other, begin, stop)) in combinations(sorted(spans.items()), 2)
        if group != other and min(end, stop) - max(start, begin) > min(end - start, stop - begin) / 2
    ]


def _size(one: Input) -> int:
    return int(np.size(one.sample.values))


def _check_lengths(named: Sequence[tuple[str, Input]]) -> None:
    counts = {name: one.sample.n_total or _size(one) for name, one in named}
    if len(set(counts.values())) > 1 or min(counts.values()) < 2:
        listed = ", ".join(f"{name} has {count}" for name, count in counts.items())
        raise MetrologyError(f"--paired needs as many readings of each, and two or more: {listed}. Check the inputs.")


def _by_position(a: Input, b: Input) -> Match:
    """Readings that were left out keep their positions, so an overload does not shift those after it."""
    return _common(*(one.sample.readings().seq - one.first for one in (a, b)))


def _match(a: Input, b: Input) -> Match | None:
    if a.origin == b.origin:
        return _by_position(a, b)
    if a.table is not None and a.table == b.table and a.rows is not None and b.rows is not None:
        match = _common(a.rows, b.rows)
        if len(match[0]) >= 2:
            return match
    if a.times is None or b.times is None or min(len(a.times), len(b.times)) < 2:
        return None
    return _by_time(a.times, b.times)


def _common(a: Ints, b: Ints) -> Match:
    rows, in_a, in_b = np.intersect1d(a, b, return_indices=True)
    return in_a[rows != NO_ROW], in_b[rows != NO_ROW]


def _by_time(a: Ints, b: Ints) -> Match | None:
    """Readings at one pace, each close to its partner, during most of the time of both."""
    if np.array_equal(a, b) and a[0] < a[-1]:
        return np.arange(len(a)), np.arange(len(a))
    near = _NEAR * min(np.median(np.diff(a)), np.median(np.diff(b)))
    after = np.clip(np.searchsorted(b, a), 1, len(b) - 1)
    nearest = after - (a - b[after - 1] < b[after] - a)
    close = np.flatnonzero(np.abs(b[nearest] - a) < near)
    in_b, first = np.unique(nearest[close], return_index=True)
    return (close[first], in_b) if len(in_b) >= max(_MOST_PAIRED * max(len(a), len(b)), 2) else None
