"""Nelson's tests for special causes (J. Quality Technology 16, 1984). A point that completes a pattern is marked."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from daq.metrology.type_a.moments import Floats

Marks = NDArray[np.bool_]

_P1, _P2, _P3 = (math.erfc(z / math.sqrt(2)) / 2 for z in (1, 2, 3))
_ZIGZAGS = 199_360_981  # the orders of 14 values that go up and down in turn: Euler's number
# The chance that a point of a steady normal process completes each pattern.
_CHANCE = {
    1: 2 * _P3,
    2: 2 * 0.5**9,
    3: 2 / math.factorial(6),
    4: 2 * _ZIGZAGS / math.factorial(14),
    5: 2 * _P2 * (1 - (1 - _P2) ** 2),
    6: 2 * _P1 * (4 * _P1**3 * (1 - _P1) + _P1**4),
    7: (1 - 2 * _P1) ** 15,
    8: (2 * _P1) ** 8 - 2 * _P1**8,
}


def false_alarm_rate(rules: Iterable[int]) -> float:
    """The share of a steady process's points that get marked. A little high, as two rules may mark one point."""
    return sum(_CHANCE[rule] for rule in rules)


def marked(rule: int, z: Floats, blur: float = 0.0) -> Marks:
    """`z` is in standard deviations from the centre. Within `blur` of it, the display's rounding hides the side."""
    match rule:
        case 1:
            return np.abs(z) > 3
        case 2:
            return _run(z > blur, 9) | _run(z < -blur, 9)
        case 3:
            steps = np.diff(z, prepend=z[0])
            return _run(steps > 0, 5) | _run(steps < 0, 5)
        case 4:
            steps = np.sign(np.diff(z, prepend=z[0]))
            return _run(np.append(False, steps[1:] * steps[:-1] < 0), 12)
        case 5:
            return _most(z > 2, 3) | _most(z < -2, 3)
        case 6:
            return _most(z > 1, 5) | _most(z < -1, 5)
        case 7:
            return _run(np.abs(z) < 1, 15)
    return _run(np.abs(z) > 1, 8) & ~_run(z > 1, 8) & ~_run(z < -1, 8)


def _among_last(hits: Marks, length: int) -> NDArray[np.int64]:
    total = np.cumsum(np.append(np.zeros(length, np.bool_), hits), dtype=np.int64)
    return total[length:] - total[:-length]


def _run(hits: Marks, length: int) -> Marks:
    return _among_last(hits, length) >= length


def _most(hits: Marks, length: int) -> Marks:
    """All but one of the last so many, with the point itself among them."""
    return hits & (_among_last(hits, length) >= length - 1)
