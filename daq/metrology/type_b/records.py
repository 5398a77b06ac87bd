"""The type B part of a budget."""

from dataclasses import dataclass, field

from daq.metrology.plain import HIDDEN
from daq.metrology.remarks import Remark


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
    working: tuple[Remark, ...] = field(default=(), metadata=HIDDEN, repr=False)


@dataclass(frozen=True)
class TypeB:
    """`limit` is the sum of the terms' limits, and `u` the root of the sum of their u²."""

    limit: float
    u: float
    dof: float
    terms: tuple[Term, ...]
