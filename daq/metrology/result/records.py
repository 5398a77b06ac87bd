"""The result of an analysis. Attributes are named after the JSON keys; infinite degrees of freedom are null there."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from daq.metrology.inputs.options import DEFAULTS, Options
from daq.metrology.plain import HIDDEN, plain

if TYPE_CHECKING:
    from daq.metrology.checks.outliers import Screening
    from daq.metrology.checks.stability import Stability
    from daq.metrology.checks.verdict import Test


@dataclass(frozen=True)
class Caution:
    """A warning: a code for scripts, and a message that says what to do."""

    code: str
    message: str


class Cautions(list[Caution]):
    """The warnings gathered during one analysis."""

    def add(self, code: str, message: str) -> None:
        if (caution := Caution(code, message)) not in self:
            self.append(caution)


@dataclass(frozen=True)
class TypeA:
    """The standard uncertainty of the mean from the readings' scatter; None below two readings."""

    u: float | None
    dof: float | None
    n_eff: float
    lag1: float | None = field(default=None, metadata=HIDDEN)
    lags: int = field(default=0, metadata=HIDDEN)


@dataclass(frozen=True)
class Term:
    """One type B line of the budget. `verified` is None for a limit that comes from no instrument table."""

    name: str
    limit: float
    distribution: str
    u: float
    source: str
    verified: bool | None = None
    dof: float = float("inf")
    working: tuple[str, ...] = field(default=(), metadata=HIDDEN, repr=False)


@dataclass(frozen=True)
class TypeB:
    """`limit` is the sum of the terms' limits, and `u` the root of the sum of their u²."""

    limit: float
    u: float
    dof: float
    terms: tuple[Term, ...]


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
class Conformity:
    """The verdict is pass, conditional pass, conditional fail or fail. An open side of the tolerance is infinite."""

    verdict: str
    probability: float | None
    lower: float
    upper: float
    guard_band: float | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A measurement result with its uncertainty budget, checks and warnings."""

    name: str | None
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
    outliers: tuple[Outlier, ...] = ()
    normality: "Test | None" = None
    stability: "Stability"
    conformity: Conformity | None = None
    warnings: tuple[Caution, ...] = ()
    options: Options = field(default=DEFAULTS, metadata=HIDDEN)
    #: None where the readings were not at hand: a summary or a running result.
    screening: "Screening | None" = field(default=None, metadata=HIDDEN, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON data: what is unknown, undefined or infinite is None."""
        return dict(plain(self))

    def explain(self) -> str:
        """The working, step by step, with the numbers put in."""
        from daq.text.result.working import explain

        return explain(self)

    def __str__(self) -> str:
        from daq.text.result.printout import as_text

        return as_text(self)

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"<Result{name}: {self.result.text if self.result else 'none'}, n = {self.n}>"

    def _repr_html_(self) -> str:
        from daq.text.result.printout import as_html

        return as_html(self)
