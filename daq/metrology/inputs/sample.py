"""One series of readings with everything its analysis needs."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from daq.metrology.errors import MetrologyError
from daq.metrology.inputs.notation import LARGEST
from daq.metrology.inputs.options import DEFAULTS, Options
from daq.metrology.inputs.table import StoredTable
from daq.metrology.reference import Reference
from daq.metrology.type_a.moments import Floats
from daq.metrology.type_a.spacing import UNTIMED, Spacing

#: The display step on each range; the key None stands for any range.
Resolutions = Mapping[float | None, float]

#: SCPI sends 9.9e37 for an overload and 9.91e37 for no number; single precision blurs both.
OVERLOAD, _NO_NUMBER, _LAST_CODE = 9.8999e37, 9.905e37, 9.9101e37
UNEQUAL_LENGTHS = "The readings, their ranges and their numbers differ in length. Give one of each."


@dataclass(frozen=True, eq=False)
class Missing:
    """What a series lacks. `overloads` has the range of each, NaN if unknown; `unusable` ones were held or invalid."""

    overloads: Floats = field(default_factory=lambda: np.empty(0))
    unusable: int = 0
    unfinished: bool = False  # its stop rule has not been met
    off_range: bool = False  # a calibration point was not read on the range that it was to test


class Stated(NamedTuple):
    """The standard uncertainty of a stated result, with its degrees of freedom."""

    u: float
    dof: float


@dataclass(frozen=True, eq=False)
class Sample:
    """Indicated values in time order. `instrument` is equal for series of the same physical instrument."""

    values: ArrayLike
    options: Options = DEFAULTS
    _: KW_ONLY
    unit: str = ""
    name: str | None = None
    column: str | None = None  # of the file that the values came from
    ranges: ArrayLike | None = None
    seq: ArrayLike | None = None
    n_total: int | None = None
    table: StoredTable | None = None
    resolutions: Resolutions | None = None
    instrument: Hashable | None = None
    notices: Sequence[tuple[str, str]] = ()
    missing: Missing = field(default_factory=Missing)
    spacing: Spacing = UNTIMED
    stated: Stated | None = None  # for a comparison: the one value is a result, not a reading
    reference: Reference | None = None  # what a better meter read at the same time

    def as_measurement(self) -> "Sample":
        """Without any reference: as a value of the quantity, a point has the device's limit in its budget."""
        options = self.options.but(reference=None, reference_accuracy=None, rule=None)
        notices = [notice for notice in self.notices if not notice[0].startswith("reference")]
        return replace(self, options=options, reference=None, notices=notices)

    def readings(self) -> "Readings":
        """All the readings as arrays of one length."""
        values = _column(self.values, "readings")
        ranges = None if self.ranges is None else _column(self.ranges, "ranges")
        seq = _numbers(self.seq, values.size)
        if seq.shape != values.shape or (ranges is not None and ranges.shape != values.shape):
            raise MetrologyError(UNEQUAL_LENGTHS)
        return Readings(values, seq, ranges)


@dataclass(frozen=True, eq=False)
class Readings:
    """Values with their sequence numbers and ranges."""

    values: Floats
    seq: NDArray[np.int64]  # or 32 bits wide, to save memory
    ranges: Floats | None

    def __getitem__(self, index: slice | NDArray[np.bool_]) -> "Readings":
        values, ranges = self.values[index], self.ranges
        if ranges is not None:  # one range for all stays one number
            ranges = ranges[: values.size] if ranges.strides == (0,) else ranges[index]
        return Readings(values, self.seq[index], ranges)

    def where(self, keep: NDArray[np.bool_]) -> "Readings":
        return self if keep.all() else self[keep]

    def overloaded(self) -> Floats:
        """The range of each value that is infinite or SCPI's code for an overload; NaN where it is unknown."""
        magnitudes = np.abs(self.values)
        over = np.isinf(magnitudes) | ((magnitudes >= OVERLOAD) & (magnitudes < _NO_NUMBER))
        return np.full(np.count_nonzero(over), np.nan) if self.ranges is None else self.ranges[over]

    def numeric(self) -> NDArray[np.bool_]:
        """Which values are numbers: not NaN, infinite or SCPI's code for an overload."""
        if 1 / LARGEST <= max(self.values.max(initial=0), -self.values.min(initial=0)) < OVERLOAD:
            return np.ones(self.values.size, dtype=np.bool_)
        magnitudes = np.abs(self.values)
        keep = magnitudes < OVERLOAD
        rest = magnitudes[~keep]
        large = np.isfinite(rest) & (rest > _LAST_CODE)
        if (rest[large] > LARGEST).any():
            raise MetrologyError(f"A reading exceeds {LARGEST:g}. Remove it, or use a larger unit.")
        keep[~keep] = large
        if 0 < magnitudes.max(where=keep, initial=0) < 1 / LARGEST:
            raise MetrologyError(f"All the readings are below {1 / LARGEST:g}. Use a smaller unit.")
        return keep


def _numbers(seq: ArrayLike | None, n: int) -> NDArray[np.int64]:
    """They are only compared, subtracted and looked up, so 32 bits serve where they fit."""
    numbers = np.arange(n, dtype=np.int32 if n < 2**31 else np.int64) if seq is None else np.asarray(seq)
    return cast("NDArray[np.int64]", numbers if numbers.dtype == np.int32 else numbers.astype(np.int64, copy=False))


def _column(data: ArrayLike, what: str) -> Floats:
    try:
        if np.iscomplexobj(data):
            raise TypeError
        array = np.asarray(np.ma.getdata(data)) if np.ma.isMA(data) else np.asarray(data)
        if array.dtype in (np.float16, np.float32):  # 4.7 was meant, and not the 4.699999809 that it widens to
            distinct, places = np.unique(array, return_inverse=True)
            array = distinct.astype(str).astype(np.float64)[places].reshape(array.shape)
        else:
            array = np.asarray(array if np.ma.isMA(data) else data, dtype=np.float64)
        column = np.atleast_1d(np.where(np.ma.getmaskarray(data), np.nan, array) if np.ma.isMA(data) else array)
    except (TypeError, ValueError, OverflowError):
        raise MetrologyError(f"The {what} are not all real numbers. Give a list or an array of numbers.") from None
    if column.ndim > 1 and column.size != max(column.shape):
        raise MetrologyError(f"The {what} form a table of shape {column.shape}. Give one column.")
    return column.reshape(-1)
