"""The distribution of a sum of independent errors, each symmetric about zero. No random numbers are used.

The type B part is the Fourier series of the product of characteristic functions, which does not cancel as the closed
form for uniform terms does. Student's term has tails too heavy for that, and is convolved with it on a grid.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from daq.metrology.type_a.moments import Floats

_POINTS = 2**14
_STUDENT_CELLS = 2**11  # across half the type B part
_REACH = 8.0  # standard deviations; every shape here has less than 1e-13 beyond
_MOST_WIDTHS = 128
_AS_NORMAL = 1e8  # the sum of so many is nearer to normal than their characteristic function can be computed

# For each shape: its half-width in standard deviations, and its characteristic function at half-width × t.
_SHAPES: dict[str, tuple[float, Callable[[Floats], Floats]]] = {
    "rectangular": (math.sqrt(3), lambda z: np.sinc(z / np.pi)),
    "triangular": (math.sqrt(6), lambda z: np.sinc(z / (2 * np.pi)) ** 2),
    "arcsine": (math.sqrt(2), lambda z: special.j0(z)),
    "normal": (_REACH, lambda z: np.exp(-0.5 * (z / _REACH) ** 2)),
}


class Part(NamedTuple):
    """`copies` independent errors of one shape, each with standard deviation `u`."""

    shape: str
    u: float
    copies: int = 1


def student_factor(confidence: float, dof: float) -> float:
    """The two-sided quantile of Student's distribution, or of the normal one at infinite degrees of freedom."""
    tail = (1 - confidence) / 2
    return -float(special.ndtri(tail) if math.isinf(dof) else special.stdtrit(dof, tail))


def student_cdf(t: float, dof: float) -> float:
    return float(special.ndtr(t) if math.isinf(dof) else special.stdtr(dof, t))


def uniform_parts(half_widths: Floats, counts: Floats) -> list[Part]:
    """Rectangular errors. Where there are very many widths, close ones are grouped so that the variance is kept."""
    group = np.arange(half_widths.size)
    if half_widths.size > _MOST_WIDTHS:
        spread = float(np.ptp(half_widths)) or 1.0
        group = ((half_widths - half_widths.min()) / spread * _MOST_WIDTHS).astype(np.int64)
    copies, squares = np.bincount(group, counts), np.bincount(group, counts * half_widths**2)
    return [
        Part("rectangular", math.sqrt(s / c / 3), round(c)) if c < _AS_NORMAL else Part("normal", math.sqrt(s / 3))
        for c, s in zip(copies, squares, strict=True)
        if s
    ]


class ErrorSum:
    """Σ parts + scale·T, where T has Student's distribution with `dof` degrees of freedom."""

    def __init__(self, parts: Sequence[Part], scale: float = 0.0, dof: float = math.inf) -> None:
        self._scale, self._dof = scale, dof
        spread = math.hypot(*(part.u * math.sqrt(part.copies) for part in parts))
        support = sum(_SHAPES[part.shape][0] * part.u * part.copies for part in parts)
        #: The type B part lies within ± this.
        self.reach = min(support, _REACH * spread) if spread > 1e-9 * scale else 0.0
        self._grid = np.linspace(-self.reach, self.reach, _POINTS + 1)
        self._table = _distribution_function(parts, self.reach) if self.reach else np.empty(0)

    def cdf(self, x: float) -> float:
        """The probability that the sum is at most x."""
        if not self.reach:
            return student_cdf(x / self._scale, self._dof)
        if abs(x) > 1e9 * self.reach:
            return student_cdf(x / self._scale, self._dof) if self._scale else float(x > 0)
        return self._cdf_between(x, x)(x)

    def half_width(self, confidence: float) -> float:
        """Half the symmetric interval that holds the sum with this probability."""
        student = student_factor(confidence, self._dof) * self._scale
        if self.reach <= 1e-9 * student:
            return student
        # A symmetric term cannot narrow Student's interval, nor widen it by more than its own reach.
        low, high = student, student + self.reach
        cdf = self._cdf_between(low, high)
        for _ in range(40):
            middle = (low + high) / 2
            low, high = (middle, high) if cdf(middle) < (1 + confidence) / 2 else (low, middle)
        return (low + high) / 2

    def _cdf_between(self, low: float, high: float) -> Callable[[float], float]:
        """The distribution function, good for arguments from `low` to `high`."""
        centres, masses, below = np.zeros(1), np.ones(1), 0.0
        if self._scale:
            cell = self.reach / _STUDENT_CELLS
            first, last = math.floor((low - self.reach) / cell), math.ceil((high + self.reach) / cell)
            edges = (np.arange(first, last + 2, dtype=np.float64) - 0.5) * cell
            t = edges / self._scale
            cumulative = special.ndtr(t) if math.isinf(self._dof) else special.stdtr(self._dof, t)
            centres, masses, below = edges[:-1] + cell / 2, np.diff(cumulative), float(cumulative[0])
        return lambda x: below + float((masses * np.interp(x - centres, self._grid, self._table)).sum())


def _distribution_function(parts: Sequence[Part], reach: float) -> Floats:
    """F(x) = 1/2 + x/2L + Σ φ(πk/L)·sin(πkx/L)/πk, on a grid from −L to L."""
    k = np.arange(1, _POINTS // 2, dtype=np.float64)
    coefficients = 1 / (np.pi * k)
    for part in parts:
        width, characteristic = _SHAPES[part.shape]
        coefficients *= characteristic(np.pi * k * (width * part.u / reach)) ** part.copies
    sines = np.fft.irfft(np.concatenate(([0], -0.5j * _POINTS * coefficients, [0])), _POINTS)
    table: Floats = np.linspace(0, 1, _POINTS + 1) + np.append(np.fft.fftshift(sines), 0)
    return table.clip(0, 1)
