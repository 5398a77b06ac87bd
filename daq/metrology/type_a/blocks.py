"""A series as a bounded number of block sums, and its slowest cosine components."""

import math
from typing import NamedTuple

import numpy as np

from daq.metrology.type_a.moments import Floats

MOST_BLOCKS = 8192
MOST_COSINES = 128
_AT_ONCE = 1 << 16


class Spectrum(NamedTuple):
    """Of n readings: `squares` is Σ(x − x̄)², and `cosines` holds c_j = √(2/n)·Σ(xᵢ − x̄)·cos(πj(i − ½)/n), j = 1…q."""

    n: int
    squares: float
    cosines: Floats


class BlockSums:
    """Sums over blocks that double in length whenever their store is full. Batch boundaries leave no trace."""

    def __init__(self) -> None:
        self.n, self.length = 0, 1
        self._origin = 0.0  # the first reading; the sums are of differences from it
        self._sums = np.zeros(MOST_BLOCKS)

    @classmethod
    def of(cls, values: Floats) -> "BlockSums":
        blocks = cls()
        blocks.update(values)
        return blocks

    @property
    def room(self) -> int:
        """How many more readings fit before the blocks double."""
        return self.length * MOST_BLOCKS - self.n

    def update(self, values: Floats) -> None:
        if values.size and not self.n:
            self._origin = float(values[0])
        for start in range(0, values.size, _AT_ONCE):
            self._add(values[start : start + _AT_ONCE] - self._origin)

    def means(self, before: int | None = None) -> Floats:
        """Of the whole blocks, or of those among the first so many readings, less the first reading."""
        return self._sums[: (self.n if before is None else before) // self.length] / self.length

    def spectrum(self, squares: float) -> Spectrum:
        """Each block stands at its middle, which is exact for up to 8192 readings."""
        n, length, q = self.n, self.length, min(self.n - 1, MOST_COSINES)
        whole, rest = divmod(n, length)
        mean, j = float(self._sums.sum()) / n, np.arange(1, q + 1)
        sums = _cosine_sums(self._sums[:whole] - length * mean, math.pi * length / n, q)
        if rest:
            sums += (self._sums[whole] - rest * mean) * np.cos(math.pi * j * (n - rest / 2) / n)
        return Spectrum(n, squares, math.sqrt(2 / n) * sums)

    def _add(self, x: Floats) -> None:
        while x.size > self.room:
            self._sums = np.append(self._sums[::2] + self._sums[1::2], np.zeros(MOST_BLOCKS // 2))
            self.length *= 2
        block, filled = divmod(self.n, self.length)
        starts = np.arange(-filled, x.size, self.length)
        starts[0] = 0
        self._sums[block : block + starts.size] += np.add.reduceat(x, starts)
        self.n += x.size


def _cosine_sums(terms: Floats, angle: float, q: int) -> Floats:
    """Σ terms[b]·cos(j·angle·(b + ½)) for j = 1…q, by Bluestein's chirp: scipy.signal takes a second to import."""
    count, size = terms.size, 1 << (terms.size + q).bit_length()
    chirp = np.exp(0.5j * angle * np.arange(max(count, q + 1)) ** 2)
    kernel = np.zeros(size, dtype=np.complex128)
    kernel[: q + 1], kernel[size - count + 1 :] = chirp[: q + 1].conj(), chirp[count - 1 : 0 : -1].conj()
    sums = np.fft.ifft(np.fft.fft(terms * chirp[:count], size) * np.fft.fft(kernel))[1 : q + 1]
    return np.array((sums * chirp[1 : q + 1] * np.exp(0.5j * angle * np.arange(1, q + 1))).real)
