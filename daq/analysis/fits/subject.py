"""What is to be fitted: the points, and what they are called."""

from dataclasses import dataclass, field

from daq.metrology.fits.fitting import Data
from daq.metrology.inputs.options import Options
from daq.metrology.remarks import Cautions
from daq.text.fits.figures import Axis


@dataclass(frozen=True, eq=False)
class Subject:
    """`names` are the points', where each is a series. `cautions` is complete once the points have been read."""

    data: Data
    x: Axis
    y: Axis
    options: Options
    cautions: Cautions
    names: list[str] = field(default_factory=list)
    understood: list[str] = field(default_factory=list)
