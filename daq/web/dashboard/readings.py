"""A series' readings for the eye: the last one, the trend and the histogram."""

import math
import time

import numpy as np

from daq import metrology
from daq.analysis.stored import Series
from daq.common.batch import NO_TIME
from daq.metrology.inputs.units import PREFIXES, unit_symbol
from daq.metrology.result.rounding import last_digit
from daq.web.dashboard.trend import trend
from daq_drivers.readings import Flag

MOST_COUNTED = 20_000

_RECENT = 16
_FEWEST_SECONDS = 3.0
_TAKE_PREFIXES = ("V", "A", "ohm", "Hz", "F")
_TOLD = (Flag.OVERLOAD, Flag.INVALID, Flag.HOLD, Flag.RELATIVE, Flag.LOW_BATTERY)


def last_reading(series: Series, interval: float | None) -> dict[str, object] | None:
    """The last stored reading. It is stale once the next is well overdue, going by `interval` or the recent pace."""
    batch = series.select(start=max(series.n_total - _RECENT, 0)).batch()
    if not len(batch):
        return None
    range_, flags = float(batch.range[-1]), int(batch.flags[-1])
    times = batch.time_ns[batch.time_ns != NO_TIME] / 1e9
    age = max(time.time() - float(times[-1]), 0) if len(times) else None
    pace = max(interval or 0, float(np.median(np.diff(times))) if len(times) > 2 else 0)
    steps = dict(series.resolutions)
    on_range, (power, unit) = batch.value[(batch.range == range_) | np.isnan(range_)].tolist(), _scale(series)
    marks = [str(flag.name).lower().replace("_", " ") for flag in _TOLD if flags & flag]
    return {
        "number": "OL" if flags & Flag.OVERLOAD else _number(on_range, steps.get(range_, steps.get(None)), power),
        "unit": unit,
        "marks": marks + ["withdrawn"] * bool(batch.is_withdrawn()[-1]),
        "age": age,
        "stale": series.state != "recording" or age is None or age > _FEWEST_SECONDS + 1.5 * pace,
    }


def plots(series: Series, size: int | None, stop: int | None, points: int, correction: float) -> dict[str, object]:
    """The `size` readings before `stop`, by default all, corrected. The histogram counts the last of them."""
    stop = series.n_total if stop is None else min(stop, series.n_total)
    start = max(stop - size, 0) if size else 0
    counted = series.select(start=max(start, stop - MOST_COUNTED), stop=stop).batch(times=False).observed()
    edges, counts = metrology.histogram(counted.value)
    return {
        "start": start,
        "stop": stop,
        "unit": unit_symbol(series.unit),
        "trend": trend(series, start, stop, points, correction),
        "histogram": {
            "edges": (edges + correction).tolist(),
            "counts": counts.tolist(),
            "partial": stop - start > MOST_COUNTED,
        },
    }


def _scale(series: Series) -> tuple[int, str]:
    """A power of ten and the unit with its prefix, where a row of zeros would otherwise have to be counted."""
    largest = max(abs(series.min or 0), abs(series.max or 0))
    power = 0 if 1e-4 <= largest < 1e6 or not largest else math.floor(math.log10(largest)) // 3 * 3
    prefixes = [prefix for prefix, its in PREFIXES.items() if its == power and series.unit in _TAKE_PREFIXES]
    return (power, unit_symbol(prefixes[0] + series.unit)) if prefixes else (0, unit_symbol(series.unit))


def _number(recent: list[float], step: float | None, power: int) -> str | None:
    """The last value with the display's decimals, or else the most of any recent one, so the digits stand still."""
    if not math.isfinite(recent[-1]):
        return None
    shown = [f"{step:.3g}"] if step else [f"{value:.9g}" for value in recent if math.isfinite(value)]
    decimals = -round(math.log10(min(last_digit(float(text) / 10.0**power) for text in shown)))
    value = recent[-1] / 10.0**power
    return f"{value:.{decimals}f}" if decimals <= 12 and abs(value) < 1e12 else f"{value:.9g}"
