"""What a protocol hands over: single readings, batches of them, and notices."""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import IntFlag
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Flag(IntFlag):
    """The status of a reading. These numbers are stored, so they never change."""

    OVERLOAD = 1
    INVALID = 2  # the instrument answered with no number: underload, open sensor, not-a-number
    HOLD = 4  # a held, minimum or maximum value: not a new observation
    RELATIVE = 8
    LOW_BATTERY = 16
    INTERPOLATED = 32  # the time was worked out, not observed
    RANGE_GUESSED = 64


NOT_OBSERVED = int(Flag.OVERLOAD | Flag.INVALID | Flag.HOLD)
"""Readings with any of these flags are stored, and left out of statistics."""
OVERLOAD_WORD = re.compile(
    r"[-+]?(?:\.?[o0]\.?l\.?|over ?(?:load|flow|range)?|ovl?d|ovl|ovr|ovrflw|inf(?:inity)?|∞) ?(.{0,8})"
)
"""An overload as people and loggers write it, in lower case. Its group is what follows, which may be a unit."""


class Reading(NamedTuple):
    """One reading in the series' unit. NaN stands for no number and for an unknown range."""

    value: float
    range: float = float("nan")
    flags: int = 0
    resolution: float | None = None


@dataclass(frozen=True, slots=True)
class Burst:
    """Readings drained from a meter's memory, oldest first, all on one range."""

    values: NDArray[np.float64]
    flags: NDArray[np.int64]
    range: float
    overrun: bool = False  # the meter overwrote readings before these


class Notice(NamedTuple):
    """Something the user should know that is not a reading. It becomes an event of the series."""

    kind: str  # "warning", "instrument-error", "gap" or "withdrawn"
    message: str
