"""Sudden changes of level, which stand out however much the readings wander."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from daq.metrology.checks.alarm import Alarm, Found
from daq.metrology.checks.quantisation import Floats
from daq.metrology.checks.segment import BLOCK

_TIMES_RMS, _LEAST_STEPS = 10, 2
_LEARNING, _MEMORY = 16, 4096  # differences before the first test, and in the running mean square
_WINDOW = 5  # blocks: three before the one that objects, and one after it
_SHARPNESS = 4  # a jump is this many times the scatter on either side, which no ramp is
_GROWTH = (1 - 1 / _MEMORY) ** -np.arange(1.0, 1025)


class Jumps:
    """Compares the trimmed level of each block with that two blocks earlier. Batch boundaries leave no trace."""

    def __init__(self) -> None:
        self._values, self._seq = np.empty(0), np.empty(0, dtype=np.int64)  # from the start of a block
        self._dropped = self._done = 0  # blocks before those, and blocks tested
        self._mean_square, self._count = 0.0, 0
        self._first: list[float] = []
        self._step = math.inf
        self._resume = 3

    def update(self, values: Floats, seq: NDArray[np.int64]) -> list[Found]:
        """Take finite readings. A block is tested when the next is full, which shows the level that it led to."""
        values, seq = np.concatenate((self._values, values)), np.concatenate((self._seq, seq))
        count, found = values.size // BLOCK, []
        first = self._done - self._dropped
        if count >= _WINDOW and count - 1 > first:
            blocks = values[: count * BLOCK].reshape(count, BLOCK)
            ordered = np.sort(blocks)
            middle = ordered[:, BLOCK // 2]
            rests = np.einsum("ij->i", ordered[:, 2:-2] - middle[:, None]) / (BLOCK - 4)
            differences = (middle[2:] - middle[:-2]) + (rests[2:] - rests[:-2])
            seen = 0
            for block in self._to_test(differences[:-1], max(first, 2)):
                difference = float(differences[block - 2])
                square, bound = difference * difference, _TIMES_RMS**2 * self._mean_square
                if square > bound and self._count >= _LEARNING:
                    window = slice((block - 3) * BLOCK, (block + 2) * BLOCK)
                    self._step = step = min(self._step, _smallest_change(values[seen : window.stop]))
                    seen = window.stop - 1
                    if abs(difference) > _LEAST_STEPS * step and (jump := _locate(values[window])):
                        found.append(self._found(window, *jump, seq))
                        self._resume = block + self._dropped + 3
                        continue
                    square = min(square, max(bound, (_LEAST_STEPS * step) ** 2))  # a burst must not deafen it
                self._learn(square)
            self._done = self._dropped + count - 1
        drop = max(self._done - self._dropped - 3, 0)
        if drop:
            self._step = min(self._step, _smallest_change(values[: drop * BLOCK + 1]))
        self._dropped += drop
        self._values, self._seq = values[drop * BLOCK :].copy(), seq[drop * BLOCK :].copy()
        return found

    def _to_test(self, differences: Floats, block: int) -> Iterator[int]:
        """The blocks from this one on, less those that follow a jump and those that can be learnt in bulk."""
        while (block := max(block, self._resume - self._dropped)) - 2 < differences.size:
            if self._count == _MEMORY:
                block += self._learn_calm(np.square(differences[block - 2 : block - 2 + _GROWTH.size]))
            if block - 2 < differences.size:
                yield block
            block += 1

    def _learn_calm(self, squares: Floats) -> int:
        """`_learn` in closed form, up to the first square that is beyond the bound. Returns how many those were."""
        growth = _GROWTH[: squares.size]
        means = np.append(self._mean_square, (self._mean_square + np.cumsum(squares * growth) / _MEMORY) / growth)
        calm = int(np.argmax(np.append(squares > _TIMES_RMS**2 * means[:-1], True)))
        self._mean_square = float(means[calm])
        return calm

    def _learn(self, square: float) -> None:
        self._count = min(self._count + 1, _MEMORY)
        self._mean_square += (square - self._mean_square) / self._count
        if self._count <= _LEARNING:
            self._first.append(square)
        if self._count == _LEARNING:  # a jump among the first differences, where it takes three, must not deafen it
            others = float(np.mean(sorted(self._first)[:-3]))
            self._mean_square = others if max(self._first) > _TIMES_RMS**2 * others else self._mean_square

    def _found(self, window: slice, split: int, size: float, seq: NDArray[np.int64]) -> Found:
        onset, before = window.start + split, self._dropped * BLOCK
        alarm = Alarm(int(seq[onset]), "shift", size, int(seq[window.stop - 1]))
        return Found(alarm, before + onset, before + window.stop)


def _smallest_change(values: Floats) -> float:
    changes = np.abs(np.diff(values))
    return float(changes.min(where=changes > 0, initial=math.inf))


def _locate(window: Floats) -> tuple[int, float] | None:
    """Where the level changed and by how much; None if it did not change at once."""
    window = window - window[0]
    padded = np.pad(window, 2, mode="median", stat_length=5)
    smooth = np.median(np.lib.stride_tricks.sliding_window_view(padded, 5), axis=1)
    before = np.arange(1, window.size)
    sums = np.cumsum(smooth - smooth.mean())[:-1]
    split = int(np.argmax(sums**2 / (before * (window.size - before)))) + 1
    if not BLOCK // 2 <= split <= window.size - BLOCK // 2:
        return None
    early, late = (np.sort(side)[2:-2] for side in (window[:split], window[split:]))
    size = float(late.mean() - early.mean())
    scatter = max(1.4826 * np.median(np.abs(side - np.median(side))) for side in (smooth[:split], smooth[split:]))
    return (split, size) if abs(size) > _SHARPNESS * scatter else None
