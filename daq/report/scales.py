"""Axes whose ticks are whole values in a named unit: 10.00012 stays 10.00012, with no offset to add in one's head."""

import math
from collections.abc import Callable, Iterable, Sequence
from datetime import UTC

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.axis import Axis, YAxis
from matplotlib.ticker import FixedLocator, Formatter, FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from daq.common.times import to_datetime
from daq.metrology.inputs.units import unit_symbol
from daq.metrology.result.rounding import spread_text
from daq.metrology.type_a.moments import Floats
from daq.report.trace import Trace

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_STEPS = [1, 2, 5, 10]
_CLOCK_FROM = 3600  # seconds; shorter series get the time elapsed
_DIGIT_INCHES = 0.085
_FINEST = 1e-13  # Matplotlib widens a range that is narrower than this, relative to its values


class _Decimals(Formatter):
    """Ticks in units of 10^power, all with the decimals that their spacing needs."""

    def __init__(self, power: int) -> None:
        self._unit = 10.0**power

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        if len(values) < 2:
            return [self(value) for value in values]
        decimals = max(0, -math.floor(math.log10((values[1] - values[0]) / self._unit) + 0.1))
        return [self.fix_minus(f"{value / self._unit:z.{decimals}f}") for value in values]

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.fix_minus(np.format_float_positional(x / self._unit + 0.0, 13, fractional=False, trim="-"))


def value_scale(axis: Axis, quantity: str, unit: str, values: Iterable[float], margin: float = 0.06) -> None:
    """Fit the axis to the values. Where they are all one, that is the only tick: any other would be made up."""
    low, high = min(values := list(values)), max(values)
    largest = max(abs(low), abs(high))
    power = 0 if 1e-3 <= largest < 1e6 else _power(largest)
    room = max((high - low) * margin, largest * _FINEST) if high > low else largest * 1e-3 or 1.0
    _limit(axis, low - room, high + room)
    if high == low:
        axis.set_major_locator(FixedLocator([low]))
    elif isinstance(axis, YAxis):
        axis.set_major_locator(MaxNLocator(6, steps=_STEPS, min_n_ticks=3))
    else:
        digits = max(math.log10(max(largest, 10.0**power) / (high - low)), 0) + 4
        axis.set_major_locator(
            MaxNLocator(min(8, max(2, int(_inches(axis.axes) / _DIGIT_INCHES / digits))), steps=_STEPS)
        )
    axis.set_major_formatter(_Decimals(power))
    axis.set_label_text(_label(quantity, unit, power))


def log_scale(axis: Axis, quantity: str, unit: str, low: float, high: float, *, sparse: bool = False) -> None:
    """Ticks at 1, 2 and 5, or at the decades alone where there are many. `sparse` is for labels side by side."""
    power = min(_power(high), 0) if unit == "s" else _power(high)  # nobody counts in kiloseconds
    if high >= 1e-4 and not _prefixed(unit, power):  # 0.002 mm reads better than 2 times 10⁻³ mm
        power = max(power, 0)
    _limit(axis, low / 1.6, high * 1.6)
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < (20 if sparse else 150) else (1,)))
    axis.set_major_formatter(FuncFormatter(_Decimals(power)))
    axis.set_minor_formatter(NullFormatter())
    axis.set_label_text(_label(quantity, unit, power))


def count_scale(axis: Axis, label: str, most_ticks: int = 6) -> None:
    axis.set_major_locator(MaxNLocator(most_ticks, steps=_STEPS, integer=True, min_n_ticks=1))
    axis.set_major_formatter(_Decimals(0))
    axis.set_label_text(label)


def run_scale(axes: Axes, trace: Trace) -> Callable[[Floats], Floats]:
    """Lay out a trace's horizontal axis: the readings' numbers, the time elapsed or the clock.

    Returns the function that places the trace's `x` on it.
    """
    first, last = trace.ends
    ticks = max(2, int(_inches(axes) / 0.85))
    origin, per_unit = 0.0, 1.0
    if trace.start_ns is None:
        count_scale(axes.xaxis, "Reading number", ticks)
    elif last < _CLOCK_FROM:
        unit, per_unit = ("ms", 1e-3) if last < 0.5 else ("s", 1) if last < 300 else ("min", 60)
        axes.xaxis.set_major_locator(MaxNLocator(ticks + 2, steps=_STEPS))
        axes.xaxis.set_major_formatter(_Decimals(0))
        axes.set_xlabel(f"Time since {to_datetime(trace.start_ns):%Y-%m-%d %H:%M:%S} UTC ({unit})")
    else:
        start = to_datetime(trace.start_ns)
        origin, per_unit = dates.date2num(start), dates.SEC_PER_DAY  # type: ignore[no-untyped-call]
        locator = dates.AutoDateLocator(UTC, minticks=3, maxticks=max(7, ticks + 2))  # type: ignore[no-untyped-call]
        formatter = dates.ConciseDateFormatter(locator, UTC, show_offset=False)  # type: ignore[no-untyped-call]
        axes.xaxis.set(major_locator=locator, major_formatter=formatter)
        axes.set_xlabel(f"Time (UTC), from {start:%Y-%m-%d %H:%M}")
    room = (last - first) * 0.015 or 0.5
    axes.set_xlim(origin + (first - room) / per_unit, origin + (last + room) / per_unit)
    return lambda x: origin + x / per_unit


def _limit(axis: Axis, low: float, high: float) -> None:
    (axis.axes.set_ylim if isinstance(axis, YAxis) else axis.axes.set_xlim)(low, high)


def _inches(axes: Axes) -> float:
    return float(axes.bbox.width / axes.figure.dpi)


def _power(magnitude: float) -> int:
    return math.floor(math.log10(magnitude) / 3) * 3 if magnitude else 0


def _prefixed(unit: str, power: int) -> str | None:
    """The unit with the SI prefix for this power of ten, if it takes one."""
    number, _, symbol = spread_text(10.0**power, unit).partition(" ")
    return symbol if float(number) == 1 else None


def _label(quantity: str, unit: str, power: int) -> str:
    symbol = _prefixed(unit, power)
    if symbol is None:
        symbol = f"10{str(power).translate(_SUPERSCRIPTS)} {unit_symbol(unit)}".rstrip()
    return f"{quantity} ({symbol})" if symbol else quantity
