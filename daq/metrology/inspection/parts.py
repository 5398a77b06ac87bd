"""Parts that were each measured once, and what is known of the gauge."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from daq.metrology.remarks import Cautions
from daq.metrology.type_a.moments import Floats

COARSEST = 0.05  # of the tolerance, for the gauge's step (VDA 5)


@dataclass(frozen=True, eq=False, kw_only=True)
class Measured:
    """Corrected values in the order of measuring. An open side of the tolerance is infinite.

    `step` is the display's, or else the one that the values show. `lost` readings held no number.
    """

    values: Floats
    name: str = ""
    unit: str = ""
    lower: float = -math.inf
    upper: float = math.inf
    step: float | None = None
    confidence: float = 0.95
    lost: int = 0
    labels: Sequence[str] = ()  # each value's part, where parts have names
    cautions: Cautions = field(default_factory=Cautions)

    @property
    def width(self) -> float | None:
        return self.upper - self.lower if math.isfinite(self.upper - self.lower) else None

    @property
    def least_std(self) -> float:
        """The scatter that the display's rounding may hide (VDA 5). No index rests on less."""
        return (self.step or 0.0) / math.sqrt(12)

    def too_coarse(self) -> bool:
        """Warns if the step is too large for the tolerance."""
        if self.step and self.width and self.step > COARSEST * self.width * (1 + 1e-9):
            self.cautions.add("coarse/tolerance", step=self.step, share=self.step / self.width)
            return True
        return False


def mean_and_std(values: Floats) -> tuple[float, float]:
    """Equal values give exactly their value, and exactly 0."""
    offsets = values - values[0]
    return float(values[0] + offsets.mean()), float(offsets.std(ddof=1))
