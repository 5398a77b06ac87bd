"""All that watches a growing series: the monitor, the jumps, and the wander that tells what is news."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from daq.metrology.checks.alarm import Alarm, Found
from daq.metrology.checks.allan import allan_deviation
from daq.metrology.checks.jumps import Jumps
from daq.metrology.checks.monitor import Monitor
from daq.metrology.checks.quantisation import Floats
from daq.metrology.checks.wander import WITHIN_WANDER, Floor, floor_of, wander_of
from daq.metrology.type_a.blocks import BlockSums

MOST_ALARMS = 100  # of more, the first and the latest fifty are kept
_SAME_EVENT = 64  # readings
_AT_ONCE = 1 << 17


class Watch:
    """Constant memory, and the same alarms however the stream is cut into batches.

    An alarm that the earlier wander explains is `folded`: it is kept, with its `wander`, but is no news.
    """

    def __init__(self, alpha: float = 0.05, independent: bool = False) -> None:
        self.blocks = BlockSums()
        self.announced: list[Alarm] = []
        self.folded: list[Alarm] = []
        self._monitor, self._jumps, self._independent = Monitor(alpha, independent), Jumps(), independent
        self._latest: list[Found] = []  # of those announced
        self._drift_announced = False
        self._short_allan: list[float] = []  # for each length that the blocks have outgrown

    def update(self, values: Floats, seq: NDArray[np.int64]) -> list[Alarm]:
        """Take finite readings, and return the new alarms of both kinds."""
        raised = []
        for start in range(0, values.size, _AT_ONCE):
            raised += self._take(values[start : start + _AT_ONCE], seq[start : start + _AT_ONCE])
        self.announced += [alarm for alarm in raised if alarm.wander is None]
        self.folded += [alarm for alarm in raised if alarm.wander is not None]
        for alarms in (self.announced, self.folded):
            del alarms[MOST_ALARMS // 2 : -MOST_ALARMS // 2]
        return raised

    def floor(self, period: float | None) -> Floor | None:
        """For readings that are known to wander. Lengths below the blocks' keep the last figure that they had."""
        deviations = [*self._short_allan, *allan_deviation(self.blocks.means())[1].tolist()]
        return floor_of(self.blocks.n, [1 << power for power in range(len(deviations))], deviations, period)

    def _take(self, values: Floats, seq: NDArray[np.int64]) -> list[Alarm]:
        changes = [(found, False) for found in self._monitor.changes(values, seq)]
        changes += [(found, True) for found in self._jumps.update(values, seq)]
        first, raised = self.blocks.n, []
        for found, jump in sorted(changes, key=lambda change: change[0].detected):
            self._add(values[self.blocks.n - first : found.detected - first])
            if alarm := self._judged(found, jump=jump):
                raised.append(alarm)
        self._add(values[self.blocks.n - first :])
        return raised

    def _add(self, values: Floats) -> None:
        while values.size > (room := self.blocks.room):
            self.blocks.update(values[:room])
            self._short_allan.append(float(allan_deviation(self.blocks.means(), [1])[1][0]))
            self.blocks.update(values[room : room + 1])
            values = values[room + 1 :]
        self.blocks.update(values)

    def _judged(self, found: Found, *, jump: bool) -> Alarm | None:
        alarm = found.alarm
        if alarm.kind == "spread":
            return alarm
        if (found.repeated and self._drift_announced) or (alarm.kind == "shift" and self._is_told(found, jump=jump)):
            return None
        wander = None if jump or self._independent else wander_of(self.blocks.means(found.onset))
        folded = wander is not None and abs(alarm.size) <= WITHIN_WANDER * wander
        if alarm.kind == "drift":
            self._drift_announced = not folded
        if folded:
            return None if found.repeated else replace(alarm, wander=wander)
        self._latest = [*self._latest[-3:], found]
        return alarm

    def _is_told(self, found: Found, *, jump: bool) -> bool:
        """A small alarm just before a jump does not tell of the jump."""
        least = abs(found.alarm.size) / 2 if jump else 0.0
        return any(
            abs(told.onset - found.onset) <= _SAME_EVENT
            and told.alarm.size * found.alarm.size > 0
            and abs(told.alarm.size) >= least
            for told in self._latest
        )
