"""When to read and when to stop."""

import math
from dataclasses import dataclass
from typing import Self

from daq.common.errors import InputError
from daq.common.times import Duration, to_seconds

MIN_COUNT = 10
_MOST_READINGS = 10**15


@dataclass(frozen=True)
class Plan:
    """The first stop rule to be met ends the recording. With none, it goes on until it is stopped."""

    count: int | None = None
    duration: float | None = None
    interval: float | None = None
    until_u: float | None = None
    min_count: int = MIN_COUNT
    give_up: float | None = None  # seconds without a reading after which a lost instrument ends the recording

    @classmethod
    def of(
        cls,
        count: int | None = None,
        duration: Duration | None = None,
        interval: Duration | None = None,
        until_u: float | None = None,
        min_count: int | None = None,
        give_up: Duration | None = None,
    ) -> Self:
        """A plan from the flags' values, checked."""
        for flag, number, least in (("--count", count, 1), ("--min-count", min_count, 2)):
            if number is not None and not (least <= number <= _MOST_READINGS and number == int(number)):
                raise InputError(f"{flag} cannot be {number}. Give a whole number from {least} up.")
        if until_u is not None and not 0 < until_u < math.inf:
            raise InputError(f"--until-u cannot be {until_u}. Give the expanded uncertainty wanted, above zero.")
        spans = {"--duration": duration, "--interval": interval, "--give-up": give_up}
        seconds = [None if span is None else to_seconds(span, flag) for flag, span in spans.items()]
        return cls(count and int(count), seconds[0], seconds[1], until_u, int(min_count or MIN_COUNT), seconds[2])

    @property
    def ends(self) -> bool:
        return any(rule is not None for rule in (self.count, self.duration, self.until_u))


class Schedule:
    """Reading k is due at start + k × interval, so a late reading does not delay those after it."""

    def __init__(self, start: float, interval: float) -> None:
        self._start, self._interval, self._slot = start, interval, -1

    def advance(self, now: float) -> tuple[float, int]:
        """The next reading's offset from the start, and how many slots are skipped because they are half over."""
        slot = max(self._slot + 1, math.ceil((now - self._start) / self._interval - 0.5))
        missed = slot - self._slot - 1 if self._slot >= 0 else 0
        self._slot = slot if self._slot >= 0 else 0
        return self._slot * self._interval, missed
