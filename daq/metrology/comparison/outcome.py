"""The outcome of a comparison. Attributes are named after the JSON keys."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from daq.metrology.checks.verdict import Test
from daq.metrology.plain import HIDDEN, plain
from daq.metrology.result.records import Caution, Conformity, Result, Statement, TypeA, TypeB


@dataclass(frozen=True)
class Offset:
    """A series' mean less the first's, with its type A uncertainty. The first series has offset 0 and no `u`.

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


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison:
    """Whether series agree. A verdict is None where it is not testable.

    Each of `series` keeps its own unit; everything else is in `unit`. `decided_by` gives, for "means" and "variances",
    the key in `tests` of the test that decided. `whole` is the uncut series of a split.
    """

    unit: str
    alpha: float
    series: tuple[Result, ...]
    means_agree: bool | None
    variances_agree: bool | None
    decided_by: Mapping[str, str | None]
    tests: Mapping[str, Test]
    offsets: tuple[Offset, ...]
    combined: Combined | None
    whole: Result | None = None
    warnings: tuple[Caution, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON data: what is unknown, undefined or infinite is None."""
        return dict(plain(self))

    def explain(self) -> str:
        """The working, step by step, with the numbers put in."""
        from daq.text.comparison.working import explain

        return explain(self)

    def __str__(self) -> str:
        from daq.text.comparison.printout import as_text

        return as_text(self)

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.series)} series: {self.combined.text if self.combined else 'not combined'}>"

    def _repr_html_(self) -> str:
        from daq.text.comparison.printout import as_html

        return as_html(self)
