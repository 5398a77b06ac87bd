"""Faults that wait for their reading."""

import sys
from bisect import insort

from daq_sim.errors import SimError, unknown

AT_INPUT = ("overload", "dial")
OUTAGES = ("drop", "power-cycle", "swap")
KINDS = ("silence", "late", "half", "garbage", *OUTAGES, *AT_INPUT)


class Schedule:
    """Faults in the order of their reading numbers, which count from 0."""

    def __init__(self) -> None:
        self._waiting: list[tuple[int, str]] = []
        self.next_at = sys.maxsize

    def add(self, kind: str, reading: int) -> None:
        insort(self._waiting, (reading, kind), key=lambda fault: fault[0])
        self.next_at = self._waiting[0][0]

    def take_over(self, other: "Schedule") -> None:
        for reading, kind in other._waiting:
            self.add(kind, reading)

    def pop(self) -> str:
        _, kind = self._waiting.pop(0)
        self.next_at = self._waiting[0][0] if self._waiting else sys.maxsize
        return kind


def parse_fault(text: str) -> tuple[str, int | None]:
    """Split `KIND` or `KIND@N`."""
    kind, at, number = text.lower().partition("@")
    if kind not in KINDS:
        raise unknown("fault", kind, KINDS)
    if at and not (number.isdecimal() and len(number) < 19):
        raise SimError(f"Fault {text[:60]!r} needs a reading number from 0, as in {kind}@5.")
    return kind, int(number) if at else None
