"""How far readings wander by themselves: the floor at which averaging stops helping, and what is no news."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from daq.metrology.checks.quantisation import Floats
from daq.metrology.plain import Record
from daq.metrology.type_a.mixture import mixture_of

FEWEST_FOR_FLOOR, FEWEST_FOR_WANDER = 64, 128
WITHIN_WANDER = 8  # a change of up to so many times the wander is part of it
_NEAR_LEAST = 1.25
_MEDIAN_DIFFERENCE = 0.954  # of two normal values, in their σ


@dataclass(frozen=True)
class Floor(Record):
    """Averaging stops helping after so many readings, or seconds, at this Allan deviation."""

    readings: int
    deviation: float
    seconds: float | None = None


def floor_of(n: int, factors: Sequence[int], deviations: Sequence[float], period: float | None) -> Floor | None:
    """For n readings that are known to wander: the first length near the least deviation, if two longer ones follow."""
    usable = [deviation for factor, deviation in zip(factors, deviations, strict=True) if 16 * factor <= n]
    if n < FEWEST_FOR_FLOOR or not any(usable):
        return None
    best = next(index for index, deviation in enumerate(usable) if deviation <= _NEAR_LEAST * min(usable))
    if len(usable) - best < 3:
        return None
    return Floor(factors[best], usable[best], period and period * factors[best])


def wander_of(levels: Floats) -> float | None:
    """A robust Allan deviation over an eighth of these readings or block means; None unless they clearly wander."""
    mixture = mixture_of(levels) if levels.size >= FEWEST_FOR_WANDER else None
    if not (mixture and mixture.established):
        return None
    longest = 1 << (levels.size // 8).bit_length() - 1
    differences = {
        length: np.diff(levels[levels.size % length :].reshape(-1, length).mean(axis=1))
        for length in (longest, longest // 2, longest // 4)
    }
    # A level that has only ever risen, or only fallen, drifts; that must not excuse more of the same.
    slope = float(np.median(differences[longest])) / longest
    slope *= bool((differences[longest] * slope > 0).all())
    medians = (np.median(np.abs(found - slope * length)) for length, found in differences.items())
    return float(max(medians)) / _MEDIAN_DIFFERENCE or None
