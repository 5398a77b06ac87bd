"""What a meter says it is doing, and what a number means on the range in use."""

import math
from typing import NamedTuple

from daq_drivers.functions import COUNTED, OHMS, RANGELESS
from daq_drivers.protocols.bench.options import MeterOptions, Setup
from daq_drivers.readings import Flag, Reading

NOT_A_NUMBER = 9.91e37  # SCPI's
_NO_VOLTS_OR_AMPS = 1e9  # the smallest overload code known


class Panel(NamedTuple):
    """None: the meter has no way to say."""

    function: str  # ours, or the meter's own word for one that we do not record
    auto: bool | None = None
    range: float | None = None  # in use, also under autorange
    nplc: float | None = None
    rate: str | None = None
    flags: int = 0

    @property
    def setup(self) -> Setup:
        return Setup(self.function, self.range if self.auto is False else None, self.nplc, self.rate)

    def agrees(self, setup: Setup) -> bool:
        numbers = ((setup.range, self.range), (setup.nplc, self.nplc))
        return (
            self.function == setup.function
            and self.auto in (None, setup.range is None)
            and self.rate in (None, setup.rate)
            and all(math.isclose(set_, seen, rel_tol=0.01) for set_, seen in numbers if set_ and seen is not None)
        )

    def rounds_up(self, setup: Setup) -> bool:
        """Whether the integration time is the one asked for, or the meter's next step."""
        return bool(self.nplc and setup.nplc and 0.9 * setup.nplc <= self.nplc <= 2 * setup.nplc)


class Scale:
    """The ranges of one function, and the numbers that are codes on it."""

    def __init__(self, setup: Setup, ranges: tuple[float, ...], options: MeterOptions) -> None:
        self.ranges, self.ranged = ranges, setup.function not in RANGELESS
        self.codes = options.overload_codes.get(setup.function, ())
        self.zero_is_no_signal = setup.function in COUNTED
        self._overrange = options.overrange
        self._code = 0.999 * min(options.overload, math.inf if setup.function in OHMS else _NO_VOLTS_OR_AMPS)
        self._largest = self.largest_on(setup.range or max(ranges, default=math.inf))
        self.ordinary = min(self._largest, 0.999 * min(self.codes, default=math.inf))  # nothing up to this is a code

    def largest_on(self, nominal: float) -> float:
        """Anything larger is an overload code, whatever its spelling."""
        return min(nominal * self._overrange, self._code)

    def is_code(self, value: float) -> bool:
        return abs(value) > self._code or abs(value) in self.codes

    def judged(self, value: float, nominal: float | None, flags: int) -> Reading:
        on = nominal or math.nan
        if value == NOT_A_NUMBER or flags & Flag.INVALID or (self.zero_is_no_signal and not value):
            return Reading(math.nan, on, flags | Flag.INVALID.value)
        beyond = abs(value) > self.largest_on(on)
        if not abs(value) <= self._largest or abs(value) in self.codes or (beyond and not self.ranges):
            return Reading(math.nan, on, flags | Flag.OVERLOAD.value)
        if beyond:  # autorange has moved down since this conversion
            fitting = next((r for r in self.ranges if abs(value) <= r), self.ranges[-1])
            return Reading(value, fitting, flags | Flag.RANGE_GUESSED.value)
        return Reading(value, on, flags)


def listed_range(function: str, reported: float, ranges: tuple[float, ...]) -> float:
    """Our name for a range. Some meters report its full scale, and some call the one that ends at 750 V AC 1000 V."""
    if function == "acv" and reported == 1000 and 750 in ranges:
        return 750
    return next((nominal for nominal in reversed(ranges) if 0.999 <= reported / nominal <= 1.11), reported)
