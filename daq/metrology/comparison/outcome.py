"""The outcome of a comparison. Attributes are named after the JSON keys."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from daq.metrology.checks.verdict import Test
from daq.metrology.plain import HIDDEN, Record
from daq.metrology.remarks import Remark
from daq.metrology.result.records import Conformity, Evaluation, Statement
from daq.metrology.type_a.evaluation import TypeA
from daq.metrology.type_b.records import TypeB


@dataclass(frozen=True)
class Offset:
    """A series' mean less that of `reference`. The first series has offset 0 and no `u`.

    The test of the means passes within ± `expanded`, whose `confidence` is that test's.
    `e_n` is |offset| over the two results' expanded uncertainties in quadrature; None within one instrument.
    """

    name: str
    mean: float
    offset: float
    u: float | None = None
    dof: float | None = None
    expanded: float | None = None
    text: str | None = None
    e_n: float | None = None
    confidence: float | None = None
    reference: str | None = None


@dataclass(frozen=True, kw_only=True)
class Combined:
    """One result from all the series. `tau` is the standard deviation between series under random effects."""

    rule: str
    mean: float
    u: float
    expanded: float
    text: str
    method: str
    confidence: float
    k: float | None
    dof: float | None
    n: int
    weights: tuple[float, ...]
    tau: float | None
    type_a: TypeA
    type_b: TypeB | None
    conformity: Conformity | None
    statement: Statement = field(metadata=HIDDEN, repr=False)


@dataclass(frozen=True, kw_only=True)
class Homogeneity(Record):
    """`verdict` is agree, differ or undecided. Its two parts are None where they are not testable.

    Each of `series` keeps its own unit; everything else is in `unit`. `decided_by` gives, for "means" and "variances",
    the key in `tests` of the test that decided; the others are the textbook's. `basis` says how the series were taken:
    independent, correlated or stated. `whole` is the uncut series of a split. `farthest` is a pair that differs, where
    no offset from the first series shows one.
    """

    verdict: str
    basis: str
    unit: str
    alpha: float
    series: tuple[Evaluation, ...]
    means_agree: bool | None
    variances_agree: bool | None
    decided_by: Mapping[str, str | None]
    tests: Mapping[str, Test]
    offsets: tuple[Offset, ...]
    combined: Combined | None
    farthest: Offset | None = None
    whole: Evaluation | None = None
    cautions: tuple[Remark, ...] = field(default=(), metadata=HIDDEN)


def has_overloads(found: Homogeneity) -> bool:
    """If so, only what was left of the series has been compared, and no check of their agreement passes."""
    return any(result and result.overloads for result in (*found.series, found.whole))


def agrees(found: Homogeneity) -> bool:
    return found.verdict == "agree" and not has_overloads(found)
