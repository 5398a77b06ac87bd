"""When to read and when to stop."""

import math
from dataclasses import dataclass
from typing import Annotated

from daq.common.errors import InputError
from daq.common.times import to_seconds
from daq.metrology.inputs.declaration import Declared, Option, Reader, number

_S = "When to read and stop"
_TARGET = number(lambda x: x > 0, "the expanded uncertainty wanted, above zero")


def _count(least: int) -> Reader:
    return number(lambda n: least <= n <= 10**15, f"a whole number from {least} up", int)


def _time(flag: str, text: str) -> Option:
    """Kept in seconds."""
    return Option("SPAN", text, _S, lambda span: to_seconds(span, flag), str | float)  # type: ignore[arg-type]


@dataclass(frozen=True, kw_only=True)
class Plan(Declared):
    """The first stop rule to be met ends the recording. With none, it goes on until it is stopped."""

    _error = InputError

    count: Annotated[int | None, Option("N", "Stop at this many readings.", _S, _count(1))] = None
    duration: Annotated[float | None, _time("--duration", "Stop after this time: 30s, 10m, 12h.")] = None
    until_u: Annotated[float | None, Option("U", "Stop at this expanded uncertainty.", _S, _TARGET)] = None
    min_count: Annotated[int, Option("N", "The fewest readings for --until-u.", _S, _count(2))] = 10
    interval: Annotated[float | None, _time("--interval", "Read once in this time. Default: at full speed.")] = None
    give_up: Annotated[
        float | None, _time("--give-up", "Stop if the instrument is lost this long. Default: never.")
    ] = None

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
