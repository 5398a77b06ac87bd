"""What the readings' flags say is missing from a series."""

import numpy as np
from numpy.typing import NDArray

from daq.metrology.inputs.sample import Missing
from daq.metrology.type_a.moments import Floats
from daq_drivers.readings import NOT_OBSERVED, Flag


def missing_from(flags: NDArray[np.int64], ranges: Floats | None, unfinished: bool = False) -> Missing:
    """A range that was guessed proves nothing of an overload."""
    over = flags & int(Flag.OVERLOAD) != 0
    known = np.where(flags[over] & int(Flag.RANGE_GUESSED), np.nan, np.nan if ranges is None else ranges[over])
    return Missing(known, int(np.count_nonzero(flags & NOT_OBSERVED)) - known.size, unfinished)
