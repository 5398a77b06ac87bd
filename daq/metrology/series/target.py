"""When a running result has reached a target uncertainty, and when it never will."""

import math
from statistics import median

from daq.metrology.result.convolution import student_factor
from daq.metrology.result.records import Evaluation

_FEWEST_HELD = 20
_HOLD = 1.5
_AMPLE = 30  # no estimate of type A is too small by so many times
_FEWEST_TO_GIVE_UP = 8192  # by then noise with a lag-1 correlation of 0.9 has stopped seeming to have a floor
_STILL_FALLING = 0.5  # sixteen times the readings leave a quarter of type A, and all of it at a floor


class UncertaintyTarget:
    """An estimate can dip below a target by luck, so it must stay there for 20 more readings.

    One that allows for correlation is far less steady, and must stay for half as many readings again.
    """

    def __init__(self, expanded: float) -> None:
        self._expanded = expanded
        self._met_at: int | None = None
        self._widened_at = 0
        self._type_a: list[tuple[int, float]] = []  # its 95 % half-width at each look

    def is_met(self, running: Evaluation) -> bool:
        """Call it at every look, from the fewest readings that the user allows."""
        statement = running.result
        if running.type_a.u and running.type_a.dof:
            self._type_a.append((running.n, running.type_a.u * student_factor(0.95, running.type_a.dof)))
        if running.type_a.widened:
            self._widened_at = running.n
        if statement is None or statement.expanded > self._expanded:
            self._met_at = None
            return False
        self._met_at = self._met_at or running.n
        if statement.expanded * _with_type_a(running, _AMPLE * (running.type_a.u or 0.0)) <= self._expanded:
            return True
        hold = _HOLD if _HOLD * self._widened_at >= running.n else 1
        return running.n >= max(hold * self._met_at, self._met_at + _FEWEST_HELD)

    def floor_above(self, running: Evaluation) -> float | None:
        """The least half-width that the noise's floor leaves, if that exceeds the target."""
        statement, floor = running.result, running.stability.floor
        if not (statement and floor) or statement.expanded <= self._expanded:
            return None
        narrowest = min(floor.deviation, running.type_a.u or 0.0)
        least = statement.expanded * _with_type_a(running, narrowest) * _normal_share(running)
        return least if least > self._expanded else None

    def is_hopeless(self, running: Evaluation) -> bool:
        """Whether the target lies under the floor, and type A has not fallen while the series grew sixteenfold.

        The floor alone is not enough: filtered noise seems to have one, and averages out later all the same.
        """
        if running.n < _FEWEST_TO_GIVE_UP or not self.floor_above(running):
            return False
        early, late = ([u for n, u in self._type_a if end / 4 < n <= end] for end in (running.n / 16, running.n))
        return bool(early and late) and median(late) > _STILL_FALLING * median(early)


def _with_type_a(running: Evaluation, u: float) -> float:
    """By what factor the combined uncertainty would change with this type A."""
    type_b = running.type_b.u if running.type_b else 0.0
    return math.hypot(u, type_b) / math.hypot(running.type_a.u or 0.0, type_b)


def _normal_share(running: Evaluation) -> float:
    """What is left of Student's factor with many degrees of freedom."""
    statement = running.result
    if statement is None or not statement.k or running.options.k:
        return 1.0
    return min(student_factor(statement.confidence, math.inf) / statement.k, 1.0)
