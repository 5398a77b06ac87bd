"""The grid that displayed readings lie on."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from daq.metrology.type_a.moments import LONG, pieces

Floats = NDArray[np.float64]

# Leading digits of the steps that displays have; 127 and 254 are inches converted to millimetres.
_USUAL_STEPS = ("1", "2", "5", "127", "254")
_ENOUGH = 50_000  # so many values show a grid as well as all would
# Bins by number of readings, within the ranges that GOST R 8.736 recommends for Pearson's test.
_BINS = ((100, 8), (500, 10), (1000, 13), (10_000, 17), (math.inf, 22))


def finite(values: ArrayLike) -> Floats:
    """The values that are numbers, as a flat array."""
    array = np.asarray(values, dtype=np.float64).ravel()
    usable = np.isfinite(array)
    return array if usable.all() else array[usable]


def display_step(values: ArrayLike) -> float | None:
    """The step of the grid the readings lie on, or None where they show none.

    A step above the last decimal place needs repeated evidence: one gross error among equal readings is not a step.
    """
    readings = finite(values)
    if readings.size > 2 * _ENOUGH and _show_no_grid(readings[:: readings.size // _ENOUGH]):
        return None
    if readings.size > LONG:  # the pieces' extremes show a flicker too rare for the rest to catch
        ends = [end for piece in pieces(readings.size) for end in (readings[piece].min(), readings[piece].max())]
        readings = np.append(readings[:: readings.size // LONG + 1], ends)
    distinct, counts = np.unique(readings, return_counts=True)
    if not distinct.size:
        return None
    place = _last_place(distinct)
    off_mode = int(counts.sum() - counts.max())
    if off_mode >= 3 and counts.max() > 1 and (step := _even_spacing(distinct)):
        return step
    if place is None or off_mode < 2:
        return place
    multiple = int(np.gcd.reduce(np.rint(np.diff(distinct) / place).astype(np.int64)))
    small = multiple <= 5 or multiple * place <= 0.01 * np.abs(distinct).min()
    credible = distinct.size >= 8 or (counts.max() > 1 and small and str(multiple).rstrip("0") in _USUAL_STEPS)
    return float(f"{multiple * place:.12g}") if credible else place


def _show_no_grid(some: Floats) -> bool:
    """Readings that hardly ever repeat and end at no decimal place, which spares sorting a long series."""
    distinct = np.unique(some)
    return distinct.size > 0.9999 * some.size and _last_place(distinct) is None


def _last_place(distinct: Floats) -> float | None:
    """The largest power of ten, up to 1, of which every value is a multiple."""
    blur = 4 * float(np.spacing(np.abs(distinct).max()))
    for decimals in range(25):
        place = float(f"1e-{decimals}")
        if place < 25 * blur:
            break
        # A few values refute most places, which spares passes over a long series.
        if all(np.abs(part - np.rint(part / place) * place).max() <= blur for part in (distinct[:16], distinct)):
            return place
    return None


def _even_spacing(distinct: Floats) -> float | None:
    """The spacing of neighbouring values where it repeats, as with a converter's step that is no round number."""
    distinct = distinct[max(distinct.size - _ENOUGH, 0) // 2 :][:_ENOUGH]  # the middle is the densest
    gaps = np.diff(distinct)
    blur = 8 * np.spacing(np.maximum(np.abs(distinct[1:]), np.abs(distinct[:-1])))
    gaps = gaps[gaps > blur]
    if gaps.size < 2:
        return None
    near = gaps[gaps < 8.5 * gaps.min()]
    single = near[near < 1.5 * gaps.min()]
    step = float(single.mean())
    if single.size < 2 or np.abs(near / step - np.rint(near / step)).max() > 0.05:
        return None
    tidy = float(f"{step:.3g}")
    return tidy if abs(tidy - step) <= np.median(blur) else step


def bin_edges(low: float, high: float, n: int, step: float | None) -> Floats:
    """Equal bins for n readings from `low` to `high`. With a step, `low` is on the grid and no edge is."""
    bins = min(next(count for most, count in _BINS if n <= most), math.ceil(math.sqrt(n)))
    if step and step > 4 * np.spacing(max(abs(low), abs(high))):
        levels = round((high - low) / step) + 1
        width = max(1, round(levels / bins))
        return low + step * (np.arange(math.ceil(levels / width) + 1, dtype=np.float64) * width - 0.5)
    if low == high:
        half = abs(low) * 1e-6 or 0.5
        return np.array([low - half, high + half])
    return np.unique(np.linspace(low, high, bins + 1))


def histogram(values: ArrayLike, step: float | None = None) -> tuple[Floats, NDArray[np.intp]]:
    """Bin edges and counts. Edges fall between display steps, so that every bin holds as many possible readings."""
    readings = finite(values)
    if not readings.size:
        return np.empty(0), np.empty(0, dtype=np.intp)
    edges = bin_edges(float(readings.min()), float(readings.max()), readings.size, step or display_step(readings))
    return edges, count_between(readings, edges[1:-1])


def count_between(values: Floats, inner_edges: Floats, origin: float = 0.0) -> NDArray[np.intp]:
    """Counts of values − origin in the bins that the edges divide; the first and the last bin are open."""
    below = np.zeros(inner_edges.size, dtype=np.intp)
    for piece in pieces(values.size):
        below += np.sort(values[piece] - origin).searchsorted(inner_edges)
    return np.diff(below, prepend=0, append=values.size)
