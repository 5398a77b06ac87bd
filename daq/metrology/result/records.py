"""The result of an analysis. Attributes are named after the JSON keys; infinite degrees of freedom are null there."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from daq.metrology.checks.outliers import Screening
from daq.metrology.checks.stability import Stability
from daq.metrology.checks.verdict import Test
from daq.metrology.inputs.options import DEFAULTS, Options
from daq.metrology.plain import HIDDEN, Record
from daq.metrology.remarks import Remark
from daq.metrology.type_a.evaluation import TypeA
from daq.metrology.type_b.records import Term, TypeB

LEAST_TUR = 4.0  # ANSI/NCSL Z540.3


@dataclass(frozen=True)
class GostBounds:
    """What GOST R 8.736 reports for further processing: Θ, S_Θ, ε, S of the mean, and n."""

    theta: float
    s_theta: float
    epsilon: float
    s_mean: float
    n: int


@dataclass(frozen=True)
class Composition:
    """The distribution of the mean. Its distribution function at `values` is `probabilities`."""

    lower: float
    upper: float
    std: float
    median: float
    mode: float
    skewness: float
    kurtosis: float
    values: tuple[float, ...] = field(repr=False)
    probabilities: tuple[float, ...] = field(repr=False)


@dataclass(frozen=True)
class Statement:
    """The mean ± `expanded`. `u` is the combined standard uncertainty and `k` the method's factor."""

    method: str
    confidence: float
    u: float
    dof: float | None
    k: float | None
    expanded: float
    text: str
    gost: GostBounds | None = None
    composition: Composition | None = None


@dataclass(frozen=True)
class Outlier:
    """A gross error, left out of the result."""

    seq: int
    value: float


@dataclass(frozen=True)
class Rejected:
    """A reading that did not pass on its own."""

    seq: int
    value: float
    verdict: str


@dataclass(frozen=True)
class Conformity:
    """The verdict is pass, conditional pass, conditional fail, fail or undecided. An open side is infinite.

    `reason` is a code for what overruled the result. Of so many `readings`, `outside` are known to lie beyond the
    tolerance. With `each`, probability and guard band are the worst reading's, and `rejected` lists the first hundred.
    """

    verdict: str
    probability: float | None
    lower: float
    upper: float
    guard_band: float | None
    reason: str | None = None
    readings: int | None = None
    outside: int | None = None
    overloads: int = 0
    each: bool = False
    passed: int | None = None
    rejected: tuple[Rejected, ...] = ()
    #: With `each`, every reading's verdict, as its place among the four.
    marks: NDArray[np.int8] | None = field(default=None, metadata=HIDDEN, compare=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """`error` is the indication less the reference, and `limit` the device's own at the reference value.

    `probability` is that this device conforms at this point. `false_accept` is the rule's global risk at this TUR, for
    the worst population of devices. Without a limit there is no verdict.
    """

    reference: float
    error: float
    u: float
    dof: float | None
    k: float | None
    expanded: float
    limit: float | None
    tur: float | None
    rule: str
    verdict: str | None
    probability: float | None
    text: str
    indication: float
    confidence: float
    range: float | None
    guard_band: float | None
    false_accept: float | None
    specification: Term | None = field(default=None, metadata=HIDDEN, repr=False)

    @property
    def has_low_tur(self) -> bool:
        return self.tur is not None and self.tur < LEAST_TUR


@dataclass(frozen=True, kw_only=True)
class Evaluation(Record):
    """The figures of a measurement result: its uncertainty budget, its checks and what to warn of."""

    name: str | None
    column: str | None = None  # of the file that the readings came from: its name, or else its number
    unit: str
    n: int
    n_total: int
    mean: float | None
    std: float | None
    min: float | None
    max: float | None
    type_a: TypeA
    type_b: TypeB | None
    result: Statement | None
    #: The result with s/√n, where type A is wider than that.
    plain_result: Statement | None = None
    #: The result that would allow for correlation, where the series is too short for that to be done unasked.
    allowed: Statement | None = field(default=None, metadata=HIDDEN)
    outliers: tuple[Outlier, ...] = ()
    normality: Test | None = None
    stability: Stability
    conformity: Conformity | None = None
    calibration: Calibration | None = None
    cautions: tuple[Remark, ...] = field(default=(), metadata=HIDDEN)
    stated: bool = field(default=False, metadata=HIDDEN)
    options: Options = field(default=DEFAULTS, metadata=HIDDEN)
    overloads: int = field(default=0, metadata=HIDDEN)
    #: None where the readings were not at hand: a summary or a running result.
    screening: Screening | None = field(default=None, metadata=HIDDEN, compare=False)
