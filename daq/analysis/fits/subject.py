"""What is to be fitted: the points, and what they are called."""

from dataclasses import dataclass, field

from daq.analysis.typed import typed_numbers
from daq.common.errors import InputError
from daq.metrology.fits.fitting import Data
from daq.metrology.inputs.notation import LARGEST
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


def one_number(text: str, what: str) -> tuple[float, str]:
    """Such as `-10`, `0,5` or `100 mV`, with its unit."""
    numbers, unit = typed_numbers(text) or ([], "")
    if len(numbers) != 1 or abs(numbers[0]) > LARGEST:
        raise InputError(f"{what} is '{text}', and must be one number, such as 10 or 100 mV.")
    return float(numbers[0]), unit
