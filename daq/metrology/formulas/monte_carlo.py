"""The propagation of distributions: JCGM 101, clauses 6.4 (what is drawn) and 7 (the trials and their summary)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from daq.metrology.formulas.covariance import Block, Spread
from daq.metrology.formulas.model import Model
from daq.metrology.type_a.moments import Floats

_AT_A_TIME = 16_384  # trials whose arrays stay in the processor's cache
_AS_NORMAL = 1e6  # degrees of freedom
_ONE_SIGMA = math.erf(math.sqrt(0.5))
_MOST_OF_ONE = 0.02  # of the variance: a sum that one trial in so many rules has no limit

_DRAWS: dict[str, Callable[[np.random.Generator, int], Floats]] = {
    "normal": lambda random, n: random.standard_normal(n),
    "rectangular": lambda random, n: (random.random(n) - 0.5) * math.sqrt(12),
    "triangular": lambda random, n: (random.random(n) - random.random(n)) * math.sqrt(6),
    "arcsine": lambda random, n: np.cos(math.pi * random.random(n)) * math.sqrt(2),
}


@dataclass(frozen=True, eq=False)
class Trials:
    """A result in each trial, NaN where it is undefined; and the same by the linear law."""

    values: Floats
    linear: Floats


def run_trials(
    model: Model, place: int, values: Sequence[float], value: float, spread: Spread, count: int, seed: int
) -> Trials:
    """Each block has its own random numbers, so that all results of one problem see the same trials."""
    needed = [n for n in model.needs(place) if n < model.inputs]
    drawn = [
        (block, [np.random.Generator(np.random.SFC64([seed, number, n])) for n in range(2)])
        for number, block in enumerate(spread.blocks)
        if block.mixing[needed].any()
    ]
    results, linear = np.empty(count), np.full(count, value)
    for start in range(0, count, _AT_A_TIME):
        size = min(_AT_A_TIME, count - start)
        errors = {n: np.zeros(size) for n in needed}
        for block, generators in drawn:
            for column, draw in zip(block.mixing.T, _draw(block, size, *generators), strict=True):
                for n in (n for n in needed if column[n]):
                    errors[n] += column[n] * draw
        for n, error in errors.items():
            linear[start : start + size] += spread.slopes[n] * error
        results[start : start + size] = model.evaluate(place, {n: values[n] + error for n, error in errors.items()})
    return Trials(np.where(np.isfinite(results), results, np.nan), linear)


def is_student(block: Block) -> bool:
    return block.dof < _AS_NORMAL and set(block.shapes) == {"normal"}


def _draw(block: Block, size: int, random: np.random.Generator, for_scale: np.random.Generator) -> list[Floats]:
    """A mean of readings is drawn from Student's distribution, and several together from its multivariate form."""
    if is_student(block) and len(block.shapes) == 1:
        # Bailey's polar method, Math. Comp. 62 (1994) 779. In single precision it is several times as fast.
        radius, angle = random.random((2, size), np.float32)
        square = block.dof * np.expm1(np.log1p(-radius) * (-2 / block.dof))
        return [(np.sqrt(square) * np.cos(2 * math.pi * angle)).astype(np.float64)]
    draws = [_DRAWS[shape](random, size) for shape in block.shapes]
    if not is_student(block):
        return draws
    scale = np.sqrt(block.dof / 2 / for_scale.standard_gamma(block.dof / 2, size))
    return [draw * scale for draw in draws]


class Distribution:
    """Of the trials that have a result."""

    def __init__(self, values: Floats) -> None:
        self._sorted = np.sort(values)[: np.count_nonzero(values == values)]
        self.undefined = 1 - len(self._sorted) / len(values)

    def symmetric(self, probability: float) -> tuple[float, float]:
        """With equal probabilities below and above it."""
        outside = round((1 - probability) / 2 * (len(self._sorted) - 1))
        return float(self._sorted[outside]), float(self._sorted[-1 - outside])

    def shortest(self, probability: float) -> tuple[float, float]:
        inside = round(probability * (len(self._sorted) - 1))
        first = int(np.argmin(self._sorted[inside:] - self._sorted[: len(self._sorted) - inside]))
        return float(self._sorted[first]), float(self._sorted[first + inside])

    def cdf(self, value: float) -> float:
        return float(np.searchsorted(self._sorted, value)) / len(self._sorted)

    def moments(self, fewest_dof: float) -> tuple[float, float, bool]:
        """The mean, the standard deviation and True; where those do not exist, the median and half the 68 % interval.

        They do not for three readings or fewer, nor for a quotient whose divisor may be zero.
        """
        median, (low, high) = float(self._sorted[len(self._sorted) // 2]), self.symmetric(_ONE_SIGMA)
        with np.errstate(all="ignore"):
            deviations = self._sorted - median
            mean, std = float(deviations.mean()), float(deviations.std(ddof=1))
            largest = max(-deviations[0], deviations[-1]) ** 2
        if fewest_dof > 2 and largest <= _MOST_OF_ONE * len(deviations) * std * std < math.inf:
            return median + mean, std, True
        return median, (high - low) / 2, False
