"""The type B part of a budget."""

from dataclasses import dataclass

from daq.metrology.term import Term

__all__ = ["Term", "TypeB"]


@dataclass(frozen=True)
class TypeB:
    """`limit` is the sum of the terms' limits, and `u` the root of the sum of their u²."""

    limit: float
    u: float
    dof: float
    terms: tuple[Term, ...]
