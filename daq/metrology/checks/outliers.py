"""Gross errors: Grubbs's test, Rosner's generalised ESD test and the three-sigma rule."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from daq.metrology.checks.quantisation import Floats
from daq.metrology.errors import MetrologyError
from daq.metrology.type_a.moments import Moments, pieces

Indices = NDArray[np.intp]

_RULES = ("grubbs", "esd", "3sigma", "none")
_ESD_FROM = 25
_STEPS_SHOWN, _FEW_ROUNDS = 10, 1000
# So many readings in a row are a level of their own: at either end of the series, and inside it.
_RUN_AT_END, _RUN_INSIDE = 5, 16
_SUSPECTS_AT_ONCE = 1 << 13
# Errors that mask one another still lie beyond this many interquartile ranges, or 8 σ, from the median.
_FAR, _FAR_FROM = 6, 9


class Step(NamedTuple):
    """One round of the test: the most distant of the n readings left, against `mean` and `std`."""

    n: int
    value: float
    mean: float
    std: float
    statistic: float
    critical: float
    rejected: bool


@dataclass(frozen=True)
class Screening:
    """The positions of the gross errors, in time order.

    `capped`: more stand out than may be left out. `in_runs`: distant readings kept as part of a step or a drift.
    """

    rule: str
    indices: Indices = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    capped: bool = False
    steps: tuple[Step, ...] = ()
    in_runs: int = 0


class _Rounds(NamedTuple):
    """Round by round: the reading peeled off, and the n readings it was the most distant of."""

    position: Indices
    n: Floats
    value: Floats
    mean: Floats
    std: Floats
    others_mean: Floats
    others_std: Floats


def grubbs_critical(n: ArrayLike, alpha: float) -> Floats:
    """The two-sided critical value of max|x − mean|/s (GOST R 8.736, and Rosner's λ for the n readings left)."""
    count = np.asarray(n, dtype=np.float64)
    t = special.stdtrit(count - 2, alpha / (2 * count))
    return np.asarray((count - 1) / np.sqrt(count * (1 + (count - 2) / t**2)))


def find_outliers(
    values: Floats, *, rule: str, alpha: float, step: float | None, sigma: float | None = None
) -> Screening:
    """Screen finite readings in time order. At most a tenth of them, and at least one, can be left out."""
    n = len(values)
    if rule == "auto":
        rule = "grubbs" if n < _ESD_FROM else "esd"
    if rule not in _RULES:
        raise MetrologyError(f"Unknown outlier rule {rule!r}. Use auto, grubbs, esd, 3sigma or none.")
    if rule == "none" or n < 3 or values.min() == values.max():
        return Screening(rule)
    cap = max(1, n // 10)
    ordered = np.sort(values)
    median = float(ordered[(n - 1) // 2] / 2 + ordered[n // 2] / 2)
    rounds = _enough_rounds(ordered, median, cap, 3.0 if rule == "3sigma" else -special.ndtri(alpha / n), sigma)
    grid = step or 0.0
    distant = _distance(rounds, grid, sigma) > 3 if rule == "3sigma" else _grubbs(rounds, grid, alpha)
    # Counted in half steps, because the median can lie between two readings.
    flicker = np.rint(2 * np.abs(rounds.value) / step) <= 2 if step else rounds.value == 0
    found = _count(distant & ~flicker, cap, masking=rule == "esd")
    suspects = np.flatnonzero(~flicker[:found])
    indices = _unsorted(values, ordered, rounds.position[suspects])
    far = _count_far(ordered, median, grid)
    del ordered
    in_run = _in_runs(values, median, indices, rounds, found)
    rejected = suspects[~in_run]
    steps = _steps(rounds, median, rejected[:cap], min(found + 1, _STEPS_SHOWN), rule, alpha, sigma)
    capped = rejected.size > cap or far > cap
    return Screening(rule, np.sort(indices[~in_run][:cap]), capped, steps, int(in_run.sum()))


def _unsorted(values: Floats, ordered: Floats, positions: Indices) -> Indices:
    """Where in `values` the readings are that stand at these positions, near either end, of `ordered`."""
    low = positions < values.size // 2
    last_low, first_high = ordered[positions[low]].max(initial=-np.inf), ordered[positions[~low]].min(initial=np.inf)
    tails = np.flatnonzero((values <= last_low) | (values >= first_high))
    return tails[np.argsort(values[tails], kind="stable")][np.where(low, positions, positions - values.size)]


def _count_far(ordered: Floats, median: float, step: float) -> int:
    """How many readings lie far out by a measure of spread that they cannot inflate."""
    n = ordered.size
    reach = _FAR * max(float(ordered[-1 - n // 4] - ordered[n // 4]), step)
    if n < _FAR_FROM or not reach:
        return 0
    return n - int(ordered.searchsorted(median + reach, side="right") - ordered.searchsorted(median - reach))


def _enough_rounds(ordered: Floats, median: float, cap: int, least: float, sigma: float | None) -> _Rounds:
    """Up to the cap; or, in a long series, until no reading is left that could ever lie `least` s from the others."""
    n, most = ordered.size, min(cap + 1, ordered.size - 2)
    if most > _FEW_ROUNDS:
        # Every round keeps the core, and its mean lies between those without the highest and without the lowest.
        reach = least * min(math.sqrt(Moments.of(ordered[most:-most]).m2 / n), sigma or math.inf)
        low, high = ordered[most:].mean() - reach, ordered[:-most].mean() + reach
        below, within = int(ordered.searchsorted(low)), int(ordered.searchsorted(high, side="right"))
        count = 2 * (below + n - within) + _FEW_ROUNDS
        while count < most:
            rounds = _peel(ordered, median, count)
            from_below = int(np.count_nonzero(rounds.position < n // 2))
            if from_below >= below and count - from_below >= n - within:
                return rounds
            count *= 4
    return _peel(ordered, median, most)


def _peel(ordered: Floats, median: float, count: int) -> _Rounds:
    """Take the most distant of the sorted readings off, `count` times. Values are deviations from the median."""
    n, middle = ordered.size, ordered.size // 2

    def outward(half: Floats) -> tuple[Floats, Floats]:
        # Sums run from the middle outward, so that a huge error leaves no rounding behind when it goes.
        tail, core, total, squares = half[:count][::-1] - median, half[count:], 0.0, 0.0
        for part in (core[piece] - median for piece in pieces(core.size)):
            total, squares = total + part.sum(), squares + np.einsum("i,i", part, part)
        return np.cumsum(np.append(total, tail))[::-1], np.cumsum(np.append(squares, tail * tail))[::-1]

    (low_sum, low_squares), (high_sum, high_squares) = outward(ordered[:middle]), outward(ordered[middle:][::-1])
    # Single items of a buffer come several times faster than those of an array.
    lows, highs = (ordered[: count + 1] - median).data, (ordered[::-1][: count + 1] - median).data
    below, above = low_sum.data, high_sum.data
    low, taken = 0, [0]
    for done in range(count):
        high = done - low
        low += lows[low] + highs[high] < 2 * (below[low] + above[high]) / (n - done)
        taken.append(low)
    from_low = np.array(taken)
    from_high = np.arange(count + 1) - from_low
    left = n - np.arange(count + 1.0)
    mean = (low_sum[from_low] + high_sum[from_high]) / left
    std = np.sqrt(np.maximum(low_squares[from_low] + high_squares[from_high] - left * mean**2, 0) / (left - 1))
    position = np.where(np.diff(from_low) == 1, from_low[:-1], n - 1 - from_high[:-1])
    return _Rounds(position, left[:-1], ordered[position] - median, mean[:-1], std[:-1], mean[1:], std[1:])


def _distance(rounds: _Rounds, step: float, sigma: float | None = None) -> Floats:
    """Each reading's distance from the others in their s, giving it the benefit of the display's rounding."""
    spread = sigma or np.maximum(rounds.others_std, step / np.sqrt(12))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray((np.abs(rounds.value - rounds.others_mean) - step / 2) / spread)


def _grubbs(rounds: _Rounds, step: float, alpha: float) -> NDArray[np.bool_]:
    """Grubbs's criterion in its equivalent form, Student's t of one reading against the others."""
    t = _distance(rounds, step) * np.sqrt((rounds.n - 1) / rounds.n)
    distant: NDArray[np.bool_] = t > -special.ndtri(alpha / (2 * rounds.n[-1]))  # cheap, and below every critical t
    n = rounds.n[distant]
    distant[distant] = 2 * n * special.stdtr(n - 2, -t[distant]) < alpha
    return distant


def _count(distant: NDArray[np.bool_], cap: int, *, masking: bool) -> int:
    """How many rounds found a gross error. The ESD test looks past rounds in which errors mask one another."""
    if not masking:
        return int(np.argmin(np.append(distant, False)))
    found = int(np.flatnonzero(distant[:cap]).max(initial=-1)) + 1
    return found + int(found == cap and distant[cap:].any())


def _in_runs(values: Floats, median: float, suspects: Indices, rounds: _Rounds, found: int) -> NDArray[np.bool_]:
    """Which suspects have neighbours that are displaced with them, as in a step, a drift or a settling reading."""
    if not suspects.size or values.size < 4 * _RUN_AT_END:
        return np.zeros(suspects.size, dtype=np.bool_)
    if suspects.size < _RUN_AT_END and _is_sorted(values):  # as tables of readings often are
        return np.zeros(suspects.size, dtype=np.bool_)
    centre, spread = median + rounds.others_mean[found - 1], rounds.others_std[found - 1]
    edge, reach = 2 * _RUN_AT_END - 1, _RUN_INSIDE - 1
    first, last = np.median(values[:edge]), np.median(values[-edge:])

    def medians_around(places: Indices) -> Floats:
        near = places[:, None] + np.arange(-reach, reach + 1)
        windows = np.where(near < 0, first, np.where(near < values.size, values.take(near, mode="clip"), last))
        return np.sort(windows)[:, reach].copy()

    parts = np.array_split(suspects, suspects.size // _SUSPECTS_AT_ONCE + 1)
    local = np.concatenate([medians_around(part) for part in parts])
    displaced = np.abs(local - centre)
    return np.asarray((displaced > 2 * spread) & (np.abs(values[suspects] - local) <= 4 * displaced))


def _is_sorted(values: Floats) -> bool:
    return bool((values[1:] >= values[:-1]).all() or (values[1:] <= values[:-1]).all())


def _steps(
    rounds: _Rounds, median: float, rejected: Indices, shown: int, rule: str, alpha: float, sigma: float | None
) -> tuple[Step, ...]:
    """The textbook working of the first rounds."""
    steps = []
    for index in range(min(shown, rounds.n.size)):
        n, value = int(rounds.n[index]), float(rounds.value[index])
        if rule == "3sigma":
            mean, std, critical = float(rounds.others_mean[index]), sigma or float(rounds.others_std[index]), 3.0
        else:
            mean, std, critical = float(rounds.mean[index]), float(rounds.std[index]), float(grubbs_critical(n, alpha))
        if std:
            statistic = abs(value - mean) / std
            steps.append(Step(n, median + value, median + mean, std, statistic, critical, index in rejected))
    return tuple(steps)
