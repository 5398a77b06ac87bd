"""Whether the level of a series, and not just its scatter, went beyond a pair of limits."""

import math

import numpy as np
from scipy import special

from daq.metrology.type_a.moments import Floats

_ALPHA = 0.01  # that steady, independent readings are taken for an excursion
_SHORTEST = 3  # fewer readings in a row are gross errors or bad parts, unless the series ends with them
_LONG = 30
_TRIMMED_RMS = 0.789  # of a standard normal variable, without the largest tenth


def excursion(values: Floats, lower: float, upper: float, *, changed: bool, paced: bool = False) -> bool:
    """A scan over stretches of doubling length, with the level shared among them (Bonferroni).

    A stretch counts if it lies beyond a limit, and further from the other readings than their scatter explains. Where
    the stability tests have found that the level `changed`, an end of the series or a third of a long stretch beyond a
    limit is enough. The last reading counts alone in a long series, or if `paced`: a few typed ones may be parts.
    """
    n = values.size
    if n < _SHORTEST or lower <= values.min() <= values.max() <= upper:
        return False
    if changed and not (lower <= values[0] <= upper and lower <= values[-1] <= upper):
        return True
    mean = float(values.mean())
    sums, squares = np.append(0, np.cumsum(values - mean)), float(np.square(values - mean).sum())
    critical, short_term = -special.stdtrit(n - 2, _ALPHA / (8 * n)), _short_term_variance(values)
    lengths = [1] * (paced or n >= _LONG) + [2, _SHORTEST] + [2**power for power in range(2, n.bit_length())]
    for sign, limit in ((1, upper), (-1, lower)):
        beyond = np.append(0, np.cumsum(sign * values > sign * limit))
        for length in (length for length in lengths if length < n and beyond[-1]):
            stop = np.arange(n, length - 1, -max(length // 4, 1)) if length >= _SHORTEST else np.array([n])
            count, fewest = beyond[stop] - beyond[stop - length], min(length, _SHORTEST)
            if changed and length >= max(n / 16, _SHORTEST) and (count >= max(length / 3, fewest)).any():
                return True
            stop = stop[count >= max(length / 2, fewest)]
            offset = (sums[stop] - sums[stop - length]) / length
            explained = offset**2 * length * n / (n - length)
            variance = np.minimum((squares - explained) / (n - 2), short_term)
            if ((sign * (mean + offset - limit) > 0) & (explained > critical**2 * variance)).any():
                return True
    return False


def _short_term_variance(values: Floats) -> float:
    """From successive differences (von Neumann), of which steps and spikes are the largest."""
    squares = np.square(np.diff(values))
    if values.size < _LONG:
        return math.inf  # too rough an estimate
    kept = squares.size * 9 // 10
    return float(np.partition(squares, kept)[:kept].mean()) / _TRIMMED_RMS**2 / 2
