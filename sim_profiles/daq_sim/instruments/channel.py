"""The ranges and the display of one measuring function."""

import math

import numpy as np

from daq_sim.profile import Facts
from daq_sim.signal import Floats

UNITS = {"dcv": "V", "acv": "V", "dci": "A", "aci": "A", "res2": "ohm", "res4": "ohm"}
UNITS |= {"freq": "Hz", "period": "s", "cap": "F", "temp": "degC", "diode": "V", "ratio": "V/V", "acdcv": "V"}
# These have no ranges to choose from. The decades only give the display its digits.
_DECADES = {"freq": range(1, 7), "period": range(-5, 1), "temp": range(3, 4), "ratio": range(-3, 4)}
RANGELESS = (*_DECADES, "diode")


class Channel:
    """Rounds the input to the display, overloads past full scale, and autoranges with hysteresis."""

    def __init__(self, function: str, facts: Facts) -> None:
        self.unit = UNITS[function]
        self.auto = True
        self.index = self._lowest = int(function in facts.get("lowest_by_hand", ()))  # that autorange takes
        self.offset = 0.0
        self.nplc = float(facts.get("default_nplc", 0))
        self.rate = str(facts.get("default_rate", ""))
        self._facts = facts
        self._counts = float(facts["counts"])
        self._no_return_from = float(facts.get("no_return_from", {}).get(function, "nan"))
        self.set_ranges(facts["ranges"][function] or [f"1e{power}" for power in _DECADES[function]])

    @property
    def range(self) -> float:
        return self.ranges[self.index]

    @property
    def power(self) -> int:
        """The power of ten of the unit's prefix on the display."""
        power = 3 * math.floor(math.log10(self.range) / 3 + 1e-9)
        return power if self.unit == "ohm" else min(power, 0)

    @property
    def decimals(self) -> int:
        return max(self.power - self.exponent, 0)

    def digits(self, value: float) -> int:
        """The display without sign and point."""
        return round(abs(value) * self._up / self._down)

    def mantissa(self, value: float, flags: str = "") -> str:
        """The number on the display, which goes with `power`."""
        return f"{value / 10.0**self.power:{flags}.{self.decimals}f}"

    def set_ranges(self, ranges: list[str]) -> None:
        self.ranges = [float(size) for size in ranges]
        self.select(self.index)

    def set_counts(self, counts: float) -> None:
        self._counts = counts
        self.select(self.index)

    def fitting(self, size: float) -> int | None:
        """The smallest range that is at least `size`."""
        if size > max(self._full_scale(self.ranges[-1]), 1.04 * self.ranges[-1]):
            return None
        return next((i for i, limit in enumerate(self.ranges) if size <= limit * (1 + 1e-9)), len(self.ranges) - 1)

    def fix(self, index: int) -> None:
        self.auto = False
        self.select(index)

    def release(self, level: float) -> None:
        """Autorange, starting from the lowest range that holds `level`."""
        self.auto = True
        self.select(self._lowest)
        self._follow(abs(level))

    def select(self, index: int) -> None:
        self.index = index
        self.exponent = self._exponent(self.range)
        # One of these is 1. Dividing by a power of ten gives the float that the printed digits parse to.
        self._up, self._down = 10.0 ** max(-self.exponent, 0), 10.0 ** max(self.exponent, 0)
        self._high = self._overload_at(self.range)
        self._low = 0.0
        if index > self._lowest and self.range != self._no_return_from:
            down_at = float(self._facts.get("range_down_at", 0.1)) * self.range
            self._low = min(down_at, self._overload_at(self.ranges[index - 1]))

    def show(self, value: float) -> float:
        """The reading for one input; infinite on overload."""
        size = abs(value)
        if self.auto and not self._low <= size < self._high:
            self._follow(size)
        value -= self.offset
        if size >= self._high or abs(value) >= self._high:
            return math.copysign(math.inf, value)
        return round(value * self._up / self._down) * self._down / self._up

    def show_many(self, values: Floats) -> Floats:
        sizes = np.abs(values)
        if self.offset or (self.auto and not self._low <= sizes.min() <= sizes.max() < self._high):
            return np.array([self.show(value) for value in values.tolist()])
        shown = np.rint(values * self._up / self._down) * self._down / self._up + 0.0
        return np.where(sizes < self._high, shown, np.copysign(np.inf, values))

    def _follow(self, size: float) -> None:
        while size >= self._high and self.index + 1 < len(self.ranges):
            self.select(self.index + 1)
        while size < self._low:
            self.select(self.index - 1)

    def _exponent(self, size: float) -> int:
        step = float(self._facts.get("step_on", {}).get(f"{size:g} {self.unit}", size / self._counts))
        return math.ceil(math.log10(step) - 1e-9)

    def _full_scale(self, size: float) -> float:
        exceptions = self._facts.get("full_scale_on", {})
        return size * float(exceptions.get(f"{size:g} {self.unit}", self._facts["full_scale"]))

    def _overload_at(self, size: float) -> float:
        step = 10.0 ** self._exponent(size)
        return (math.floor(self._full_scale(size) / step + 1e-6) + 0.5) * step
