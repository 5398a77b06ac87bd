"""What formulas give. Attributes are named after the JSON keys; infinite degrees of freedom are null there."""

from dataclasses import dataclass, field

from daq.metrology.plain import HIDDEN, Record
from daq.metrology.remarks import Remark
from daq.metrology.result.records import Conformity, Statement
from daq.metrology.type_a.evaluation import TypeA
from daq.metrology.type_b.records import Term

Matrix = tuple[tuple[float | None, ...], ...]


@dataclass(frozen=True)
class Line:
    """One input of a budget. `sensitivity` is in the result's unit for one of the input's; `contribution` is |c|·u.

    `share` is c·cov(input, result)/u². Shares sum to 1, and that of an input which cancels another is negative.
    """

    input: str
    value: float
    unit: str
    u: float
    dof: float
    sensitivity: float | None
    contribution: float | None
    share: float | None


@dataclass(frozen=True)
class Part:
    """An independent part of the linear result's uncertainty, and the inputs that it comes from."""

    u: float
    dof: float
    inputs: tuple[str, ...]
    is_scatter: bool


@dataclass(frozen=True)
class MonteCarlo:
    """`low` to `high` is the symmetric interval. `agrees` says whether both are near the ends of the linear one.

    Without `moments`, `mean` is the median and `u` half the 68.27 % interval. `undefined` is a share of the trials.
    """

    mean: float
    u: float
    low: float
    high: float
    trials: int
    agrees: bool
    confidence: float
    shortest: tuple[float, float]
    moments: bool
    undefined: float
    seed: int


@dataclass(frozen=True, kw_only=True)
class Outcome(Record):
    """The result of one formula. `needs` are the names of the inputs that it rests on, also through others."""

    name: str
    formula: str
    unit: str
    value: float
    result: Statement
    budget: tuple[Line, ...]
    monte_carlo: MonteCarlo | None
    conformity: Conformity | None
    cautions: tuple[Remark, ...] = field(metadata=HIDDEN)
    needs: tuple[str, ...] = field(metadata=HIDDEN)
    parts: tuple[Part, ...] = field(metadata=HIDDEN)


@dataclass(frozen=True)
class Used:
    """An input as it was used. `source` is the name of its series or column."""

    name: str
    source: str | None
    unit: str
    value: float
    n: int
    type_a: TypeA
    terms: tuple[Term, ...]
    cautions: tuple[Remark, ...] = field(metadata=HIDDEN)


@dataclass(frozen=True)
class Pairing:
    """Inputs that were read together `n` times. `lag` is the usual time between their readings, in seconds."""

    inputs: tuple[str, ...]
    n: int
    correlation: Matrix
    lag: float | None
    longest_lag: float | None


@dataclass(frozen=True, kw_only=True)
class Solution(Record):
    """`correlation` is that of the outputs."""

    outputs: tuple[Outcome, ...]
    correlation: Matrix
    inputs: tuple[Used, ...]
    paired: tuple[Pairing, ...]
