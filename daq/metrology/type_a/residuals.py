"""The uncertainty of a least-squares estimate, such as a slope, whose residuals may wander."""

import math

import numpy as np

from daq.metrology.type_a.blocks import BlockSums
from daq.metrology.type_a.mixture import FEWEST, Fit, Mixture, p_of_slow
from daq.metrology.type_a.moments import Floats
from daq.metrology.type_a.shapes import shapes


def mixture_about(residuals: Floats, regressors: Floats, weights: Floats) -> Mixture | None:
    """For the estimate Σ weights·y of a fit to points in time order. None for too few points, or an exact fit.

    `regressors` has a row for each fitted term but the constant. The shapes are weighed on what the regressors leave of
    the slow components (restricted likelihood). Use `.fit()` where `.evident`, and `.plain` otherwise.
    """
    n, fitted = residuals.size, len(regressors)
    squares = float(np.einsum("i,i", residuals, residuals))
    if n - fitted < FEWEST or not squares:
        return None
    left, own, *terms = (BlockSums.of(row).spectrum(0.0).cosines for row in (residuals, weights, *regressors))
    shape, q = shapes(n, left.size), left.size - fitted
    design = np.array([term / (np.linalg.norm(term) or 1.0) for term in terms]).reshape(fitted, left.size)
    normal = np.einsum("aj,mj,bj->mab", design, 1 / shape.g, design) + 1e-12 * np.eye(fitted)
    estimates = np.linalg.solve(normal, np.einsum("aj,mj,j->ma", design, 1 / shape.g, left)[..., None])[..., 0]
    scales = np.maximum(((left - estimates @ design) ** 2 / shape.g).sum(axis=1) / q, 1e-30 * squares / n)
    likelihood = -(shape.log_determinant + np.linalg.slogdet(normal)[1] + q * np.log(scales)) / 2

    total, of_mean = float(np.einsum("i,i", weights, weights)), float(weights.sum()) ** 2 / n
    fast = max(total - of_mean - float(own @ own), 0.0)
    variances = scales * (of_mean * shape.h + shape.g @ own**2 + fast * shape.g[:, -1])
    dof = n - 1 - fitted
    plain, p_slow = Fit(math.sqrt(total * squares / dof), dof), p_of_slow(q * float(scales[0]), q, squares, dof)
    return Mixture(likelihood - likelihood[0], variances, np.full(variances.size, float(q)), plain, p_slow)
