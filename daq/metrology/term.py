"""A line of a budget. A reference brings its own, so it lies below the inputs."""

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
