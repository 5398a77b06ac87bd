"""Homogeneity while recording: alarms for a shift, a drift or a change of spread."""

import math

import numpy as np
from numpy.typing import NDArray

from daq.metrology.checks.alarm import Alarm, Found
from daq.metrology.checks.onset import Change, diagnose
from daq.metrology.checks.quantisation import Floats
from daq.metrology.checks.segment import LOOK, STEP, Segment
from daq.metrology.checks.windows import Finding, first_finding
from daq.metrology.errors import MetrologyError

_RECENT = 8 * LOOK
_LONGEST_PASS = 512 * LOOK


class Monitor:
    """Watches a stream with constant work per reading. The alarms do not depend on how it is cut into batches.

    On a stable stream the chance of any alarm, however long the run, is at most `alpha`. Only half of that is spent,
    which leaves the rest to the tests that `check_stability` makes on the finished series.
    """

    def __init__(self, alpha: float = 0.05, independent: bool = False) -> None:
        if not 0 < alpha < 1:
            raise MetrologyError(f"The significance level must lie between 0 and 1, not {alpha}. Try 0.05.")
        self._alpha, self._independent = alpha / 2, independent
        self._passed = 0  # readings before those that are kept
        # The latest readings and their numbers. The last `_waiting` of them do not yet fill a look.
        self._values, self._seq = np.empty(0), np.empty(0, dtype=np.int64)
        self._waiting = 0
        self._segment: Segment | None = None
        self._first_seq = np.empty(0, dtype=np.int64)  # of the reading after each look that the segment keeps
        self._step = math.inf
        self._drift = 0.0  # the direction of a drift that was reported and may be going on
        self._drift_from = 0

    def changes(self, readings: Floats, numbers: NDArray[np.int64]) -> list[Found]:
        """Take the next finite readings with their sequence numbers, and return what is found in them."""
        readings = np.concatenate((self._values, readings))
        numbers = np.concatenate((self._seq, numbers.astype(np.int64, copy=False)))
        done = self._values.size - self._waiting
        raised: list[Found] = []
        while readings.size - done >= LOOK:
            done = self._advance(readings, numbers, done, raised)
        kept = max(0, done - _RECENT)
        self._values, self._seq, self._waiting = readings[kept:].copy(), numbers[kept:].copy(), readings.size - done
        self._passed += kept
        return raised

    def _advance(self, readings: Floats, numbers: NDArray[np.int64], done: int, raised: list[Found]) -> int:
        """Test the readings from `done` on, up to the first finding, and return how far that was."""
        if self._segment is None:
            self._segment = Segment(readings[done : done + LOOK], self._step)
            self._first_seq = numbers[:0]
        segment = self._segment
        past = int(segment.looks[-1])
        # Work beyond a finding is wasted, so a young segment takes short passes.
        count = min(readings.size - done, _LONGEST_PASS, 8 * LOOK * (past + 4)) // LOOK
        end = done + count * LOOK
        segment.extend(readings[done:end], readings[max(done - 1, 0)])
        finding = first_finding(segment, count, self._alpha, independent=self._independent, drift_from=self._drift_from)
        kept = segment.forget(finding.look if finding else past + count)
        self._first_seq = np.concatenate((self._first_seq, numbers[done:end:LOOK]))[kept[:-1]]
        if finding is None:
            return end
        end = done + (finding.look - past) * LOOK
        self._segment, self._step = None, float(segment.table[STEP, -1])
        if finding.kind != "stale":
            recent = slice(end - min(_RECENT, finding.look * LOOK), end)
            change = diagnose(segment, finding, readings[recent])
            alarm, onset = self._alarm(change, segment, numbers[recent]), end - finding.look * LOOK + change.start
            raised.append(Found(alarm, self._passed + onset, self._passed + end, not self._is_news(change, finding)))
        return end

    def _is_news(self, change: Change, finding: Finding) -> bool:
        """A drift is reported once. While it goes on, it is looked at again only after twice as long each time."""
        if change.kind != "drift":
            return True
        goes_on = change.size * self._drift > 0 and (
            change.start < finding.look * LOOK / 2 or finding.look <= 2 * self._drift_from
        )
        self._drift, self._drift_from = math.copysign(1.0, change.size), 2 * finding.look
        return not goes_on

    def _alarm(self, change: Change, segment: Segment, recent: NDArray[np.int64]) -> Alarm:
        ago = int(segment.looks[-1]) * LOOK - change.start
        began = (
            recent[-ago] if ago <= recent.size else self._first_seq[segment.looks.searchsorted(change.start // LOOK)]
        )
        return Alarm(int(began), change.kind, change.size, int(recent[-1]))
