"""Readings travel as batches of NumPy arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from daq_drivers.readings import NOT_OBSERVED, Flag

NO_TIME = int(np.iinfo(np.int64).min)
"""The time of an imported reading that had none. NumPy reads it as NaT."""
IN_STEP = "in-step"
"""The kind of event that gives a reading's step among instruments that are read together. Those after it count on."""

_LEFT_OUT = ((Flag.OVERLOAD, "overload"), (Flag.INVALID, "invalid"), (Flag.HOLD, "hold"))


@dataclass(frozen=True, slots=True)
class Batch:
    """Readings in order. NaN stands for no number and for an unknown range."""

    seq: NDArray[np.int64]
    time_ns: NDArray[np.int64]
    value: NDArray[np.float64]
    range: NDArray[np.float64]
    flags: NDArray[np.int64]
    withdrawn: NDArray[np.bool_] | None = None  # None if none is

    @classmethod
    def of(cls, first: int, value: ArrayLike, time_ns: ArrayLike, range: ArrayLike, flags: ArrayLike) -> Self:
        """Copy readings into a batch numbered from `first`. A scalar serves for the whole column."""
        values = np.array(value, dtype=np.float64)
        marks = np.full(len(values), flags, dtype=np.int64)
        missing = ~np.isfinite(values)
        if missing.any():
            values[missing] = np.nan
            marks[missing & (marks & NOT_OBSERVED == 0)] |= int(Flag.INVALID)
        seq = np.arange(first, first + len(values), dtype=np.int64)
        return cls(seq, np.full(len(values), time_ns, np.int64), values, np.full(len(values), range, np.float64), marks)

    @classmethod
    def join(cls, batches: Sequence[Self]) -> Self:
        """The batches end to end."""
        if len(batches) == 1:
            return batches[0]
        parts = batches or [cls.of(0, [], 0, 0, 0)]
        columns = [np.concatenate([getattr(part, column) for part in parts]) for column in cls.__slots__[:-1]]
        if any(part.withdrawn is not None for part in parts):
            columns.append(np.concatenate([part.is_withdrawn() for part in parts]))
        return cls(*columns)

    def __len__(self) -> int:
        return len(self.value)

    def __getitem__(self, which: slice | NDArray[np.bool_] | NDArray[np.intp]) -> Self:
        withdrawn = None if self.withdrawn is None else self.withdrawn[which]
        return type(self)(
            self.seq[which], self.time_ns[which], self.value[which], self.range[which], self.flags[which], withdrawn
        )

    def marking(self, withdrawn: Sequence[tuple[int, int]]) -> Self:
        """With the readings of these runs, each `start <= seq < stop` and all in order, marked as withdrawn."""
        if not withdrawn:
            return self
        return replace(self, withdrawn=np.searchsorted(np.ravel(withdrawn), self.seq, side="right") % 2 == 1)

    def is_withdrawn(self) -> NDArray[np.bool_]:
        return np.zeros(len(self), np.bool_) if self.withdrawn is None else self.withdrawn

    def kept(self) -> Self:
        """The readings that were not withdrawn, overloads and held values among them."""
        return self if self.withdrawn is None else self[~self.withdrawn]

    def counted(self) -> NDArray[np.bool_]:
        """Which readings count in statistics."""
        counted: NDArray[np.bool_] = self.flags & NOT_OBSERVED == 0
        return counted if self.withdrawn is None else counted & ~self.withdrawn

    def observed(self) -> Self:
        """The readings that count in statistics."""
        counted = self.counted()
        return self if counted.all() else self[counted]

    def status(self) -> NDArray[np.str_]:
        """Each reading's status as `readings_flat` spells it: ok, or why it is left out of statistics."""
        reasons = {"withdrawn": self.is_withdrawn()} | {word: self.flags & int(flag) != 0 for flag, word in _LEFT_OUT}
        return np.select(list(reasons.values()), list(reasons), "ok")

    def runs(self) -> list[tuple[int, int]]:
        """The runs of consecutive readings, each as `start <= seq < stop`."""
        starts = np.diff(self.seq, prepend=-2) != 1
        return list(zip(self.seq[starts].tolist(), (self.seq[np.roll(starts, -1)] + 1).tolist(), strict=True))
