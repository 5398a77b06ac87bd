"""What is to be worked out: formulas, their inputs and the options."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from daq.metrology.formulas.options import FormulaOptions
from daq.metrology.formulas.syntax import Formula
from daq.metrology.inputs.sample import Sample

Ints = NDArray[np.int64]

NO_ROW = -1


class Stated(NamedTuple):
    """An uncertainty that is given with an input: `amount` plus `share` of the value, over `divisor`."""

    amount: float
    share: float
    divisor: float
    distribution: str
    dof: float


@dataclass(frozen=True, eq=False)
class Input:
    """Readings, or one number that is not analysed. Inputs of equal `origin` are one quantity.

    `rows` and `times` have an entry for each reading. Readings of one `table` and row were taken together. Inputs of
    equal `meter` share its error. `first` is the number at which a window of a series begins.
    """

    sample: Sample
    origin: Hashable
    is_number: bool = False
    stated: Stated | None = None
    table: Hashable | None = None
    rows: Ints | None = None
    times: Ints | None = None
    meter: Hashable | None = None
    first: int = 0


@dataclass(frozen=True, eq=False)
class Problem:
    """An input may be a result of another problem, which then brings its own inputs along."""

    formulas: Sequence[Formula]
    inputs: "Mapping[str, Input | Earlier]"
    options: FormulaOptions


class Earlier(NamedTuple):
    problem: Problem
    result: str
