"""Least squares in one pass: QR of the design matrix, updated a chunk at a time (Golub and Van Loan, 6.5.3).

x is mapped to [-1, 1] first. Raw powers of a timestamp, or of Filip's x, leave no correct digit.
"""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from daq.metrology.fits.points import Chunks, Extent, Points
from daq.metrology.type_a.blocks import MOST_BLOCKS
from daq.metrology.type_a.moments import Floats


@dataclass(frozen=True)
class Basis:
    """Powers of (x − centre)/half. Through zero, the centre is x0 and there is no constant."""

    degree: int
    centre: float
    half: float
    lowest: int

    @classmethod
    def over(cls, extent: Extent, degree: int, x0: float, through_zero: bool) -> "Basis":
        centre = x0 if through_zero else (extent.low + extent.high) / 2
        return cls(degree, centre, max(extent.high - centre, centre - extent.low) or 1.0, int(through_zero))

    @property
    def size(self) -> int:
        return self.degree + 1 - self.lowest

    def at(self, x: Floats) -> Floats:
        """A row for each x."""
        rows: Floats = np.vander((x - self.centre) / self.half, self.degree + 1, increasing=True)[:, self.lowest :]
        return rows

    def about(self, x0: float) -> Floats:
        """Row k turns coefficients of this basis into that of (x − x0)^k, by the binomial theorem."""
        shift = np.float64((x0 - self.centre) / self.half)
        powers = range(self.lowest, self.degree + 1)
        return np.array(
            [
                [math.comb(j, k) * shift ** (j - k) / np.float64(self.half) ** k if j >= k else 0.0 for j in powers]
                for k in range(self.degree + 1)
            ]
        )


@dataclass(frozen=True, eq=False)
class Solution:
    """`root` is R⁻¹: the coefficients' covariance is root·rootᵀ for a unit variance of the weighted residuals."""

    basis: Basis
    n: int
    coefficients: Floats
    root: Floats
    squares: float  # of the weighted residuals: χ² where the uncertainties are known
    plain_squares: float
    mean_variance: float | None  # of one y, where the uncertainties are known
    #: For each scale, what an offset of 1 and a gain error of 1 in its readings add to the coefficients.
    responses: dict[int, Floats]
    #: Q's columns and the weighted residuals, summed over equal blocks of points and scaled to keep their variance.
    block_q: Floats
    block_residuals: Floats


def solve(chunks: Chunks, extent: Extent, basis: Basis) -> Solution:
    size, length = basis.size, math.ceil(extent.n / MOST_BLOCKS)
    origin = 0.0 if basis.lowest else extent.first_y  # nanovolts on 10 V keep their digits
    weighted = plain = np.zeros((size + 1, size + 1))
    blocks = np.zeros((math.ceil(extent.n / length), size + 1))
    pulls: defaultdict[int, Floats] = defaultdict(lambda: np.zeros((size, 2)))
    taken, variances = 0, 0.0
    for points in chunks():
        rows = np.column_stack((basis.at(points.x), points.y - origin))
        plain = _updated(plain, rows)
        if points.u is None:
            weighted = plain
        else:
            rows /= points.u[:, None]
            weighted = _updated(weighted, rows)
            variances += float((points.u**2).sum())
        block = np.arange(taken, taken + len(rows)) // length
        blocks += np.column_stack([np.bincount(block, column, len(blocks)) for column in rows.T])
        _add_pulls(pulls, points, rows[:, :size])
        taken += len(rows)

    triangle = weighted[:size, :size]
    coefficients, root = solve_triangular(triangle, weighted[:size, size]), solve_triangular(triangle, np.eye(size))
    misfit, whole = np.append(-coefficients, 1.0), blocks[: extent.n // length] / math.sqrt(length)
    return Solution(
        basis,
        extent.n,
        coefficients + origin * np.eye(size)[0],
        root,
        squares=float(weighted[size, size] ** 2),
        plain_squares=float(((plain @ misfit) ** 2).sum()),
        mean_variance=variances / extent.n or None,
        responses={scale: root @ (root.T @ pull) for scale, pull in pulls.items()},
        block_q=whole[:, :size] @ root,
        block_residuals=whole @ misfit,
    )


def _updated(triangle: Floats, rows: Floats) -> Floats:
    return np.asarray(np.linalg.qr(np.vstack((triangle, rows)), mode="r"))


def _add_pulls(pulls: defaultdict[int, Floats], points: Points, design: Floats) -> None:
    """XᵀW·1 and XᵀW·y over the points of each scale."""
    errors = np.column_stack((np.ones(points.y.size), points.y))
    if points.u is not None:
        errors /= points.u[:, None]
    scales = np.zeros(points.y.size, dtype=np.int64) if points.scale is None else points.scale
    for scale in np.unique(scales).tolist():
        pulls[scale] += design[scales == scale].T @ errors[scales == scale]
