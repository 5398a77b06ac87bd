"""The Allan deviation: how the scatter of averages falls with their length."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from daq.metrology.checks.quantisation import Floats, finite
from daq.metrology.errors import MetrologyError
from daq.metrology.type_a.moments import LONG, pieces

_STRIDE = 16


def allan_deviation(values: ArrayLike, factors: Sequence[int] | None = None) -> tuple[NDArray[np.int64], Floats]:
    """Averaging factors, in readings, and the overlapping Allan deviation at each (NIST SP 1065).

    The factors double from 1 up to a quarter of the series unless they are given. Beyond 1,000,000 readings,
    averages of a multiple of 32 start at every 16th reading only, which loses next to nothing.
    """
    readings = finite(values)
    n = readings.size
    if factors is None:
        factors = [1 << power for power in range(max(n // 4, n > 1).bit_length())]
    if any(not 1 <= factor <= n // 2 for factor in factors):
        raise MetrologyError(f"An averaging factor must be from 1 to half the number of readings ({n // 2}).")
    squares = dict.fromkeys(factors, 0.0)
    strided = [factor for factor in squares if n > LONG and factor % (2 * _STRIDE) == 0]
    if strided:
        whole = readings[: n - n % _STRIDE]
        means = np.concatenate([(whole[p] - whole[0]).reshape(-1, _STRIDE).mean(axis=1) for p in pieces(whole.size)])
        squares |= zip(strided, _variances(means, [factor // _STRIDE for factor in strided]), strict=True)
    if rest := [factor for factor in squares if factor not in strided]:
        squares |= zip(rest, _variances(readings, rest), strict=True)
    return np.array(factors, dtype=np.int64), np.sqrt(np.array([squares[factor] for factor in factors]))


def _variances(readings: Floats, factors: Sequence[int]) -> list[float]:
    n, reach, squares = readings.size, 2 * max(factors), np.zeros(len(factors))
    length = max(1 << 15, 2 * reach)
    for start in range(0, n, length):
        part = readings[start : start + length + reach]
        sums = np.zeros(part.size + 1)
        np.cumsum(part - part.mean(), out=sums[1:])
        for index, factor in enumerate(factors):
            if (terms := min(length, sums.size - 2 * factor)) > 0:
                totals = sums[factor : terms + 2 * factor] - sums[: terms + factor]
                change = totals[factor:] - totals[:terms]
                squares[index] += np.einsum("i,i", change, change)
    return [total / (2 * (n + 1 - 2 * m) * m * m) for total, m in zip(squares.tolist(), factors, strict=True)]
