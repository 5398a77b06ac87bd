"""What every reader of a file yields."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from daq.common.batch import NO_TIME, Batch

if TYPE_CHECKING:
    from daq.files.metadata import Metadata


@dataclass(frozen=True)
class Chunk:
    """Readings of one group, in order. NaN stands for no number and for an unknown range."""

    value: NDArray[np.float64]
    flags: NDArray[np.int64]
    time_ns: NDArray[np.int64] | None = None
    range: NDArray[np.float64] | None = None
    group: str | None = None  # a label of the --group-by column, or an exported series' name
    metadata: Metadata | None = None  # of an exported series

    def batch(self, first: int) -> Batch:
        """The readings, numbered from `first`."""
        times = NO_TIME if self.time_ns is None else self.time_ns
        return Batch.of(first, self.value, times, np.nan if self.range is None else self.range, self.flags)


def joined(chunks: list[Chunk]) -> Batch:
    firsts = accumulate((len(chunk.value) for chunk in chunks), initial=0)
    batch = Batch.join([chunk.batch(first) for chunk, first in zip(chunks, firsts, strict=False)])
    return batch.marking(chunks[0].metadata.withdrawn()) if chunks and chunks[0].metadata else batch
