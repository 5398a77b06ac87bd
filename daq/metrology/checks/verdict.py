"""The outcome of one statistical test."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from daq.metrology.plain import HIDDEN, Document, Record, plain
from daq.metrology.remarks import Remark


@dataclass(frozen=True)
class Test(Record):
    """A test's figures. `passed` is None where the readings cannot be tested, and `remark` then says why."""

    __test__ = False  # pytest would collect it by its name

    name: str
    statistic: float | None = None
    dof: float | tuple[float, float] | None = None
    p_value: float | None = None
    critical: float | None = None
    passed: bool | None = None
    remark: Remark | None = field(default=None, metadata=HIDDEN)
    extras: Mapping[str, object] = field(default_factory=dict, metadata=HIDDEN)

    def number(self, key: str) -> float:
        """One of the extras."""
        value = self.extras[key]
        assert isinstance(value, float | int)
        return value

    def to_dict(self) -> Document:
        return {**super().to_dict(), **plain(self.extras)}


def student_test(name: str, t: float, dof: float, alpha: float, tries: int = 1, **extras: object) -> Test:
    """A two-sided test of t, which may be the largest of so many `tries` (Bonferroni)."""
    from scipy import special

    p_value = min(1.0, 2 * tries * float(special.stdtr(dof, -abs(t))))
    critical = -float(special.stdtrit(dof, alpha / (2 * tries)))
    return Test(name, t, dof, p_value, critical, p_value >= alpha, extras={"symbol": "t", **extras})


def chi_square_test(name: str, statistic: float, dof: int, alpha: float, symbol: str = "χ²", **extras: object) -> Test:
    """A test that rejects a large χ²."""
    from scipy import special

    p_value, critical = float(special.chdtrc(dof, statistic)), float(special.chdtri(dof, alpha))
    return Test(name, statistic, dof, p_value, critical, p_value >= alpha, extras={"symbol": symbol, **extras})
