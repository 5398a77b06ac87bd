"""A fitted polynomial, and the uncertainty of each figure that is read from it (GUM H.3; ISO/TS 28037)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from daq.metrology.errors import MetrologyError
from daq.metrology.fits.least_squares import Solution
from daq.metrology.fits.limits import Scale, shared_errors
from daq.metrology.inputs.options import Options
from daq.metrology.result.methods import coverage_factor, welch_satterthwaite
from daq.metrology.type_a.mixture import Mixture
from daq.metrology.type_a.moments import Floats
from daq.metrology.type_a.residuals import mixture_about

_LOPSIDED = 1.1  # an inverse's exact interval is taken once it is this much wider than k·u


class Estimate(NamedTuple):
    """`plain` is the part of `u` that independent scatter alone would give, and `scatter` allows for wander too."""

    value: float
    u: float
    dof: float
    k: float
    expanded: float
    plain: float
    scatter: float


@dataclass(frozen=True, eq=False)
class Curve:
    """`variance` is that of a weighted residual, with `dof` degrees of freedom.

    `rounding` is a variance that never averages, and `dilution` the share of the slope that noise in x may cost.
    """

    solution: Solution
    options: Options
    variance: float
    dof: float
    rounding: float
    dilution: float
    wanders: bool
    scales: Mapping[int, Scale]
    x_scale: Scale | None

    def coefficients(self, x0: float) -> list[Estimate]:
        """Of the powers of x − x0, from the constant up."""
        return [self.estimate(row) for row in self.solution.basis.about(x0)]

    def correlation(self, x0: float) -> Floats:
        """Of those coefficients. Offsets and gains count as independent here, and wander only widens."""
        rows = self.solution.basis.about(x0)
        spread = rows @ self.solution.root
        wanted = np.array([estimate.scatter for estimate in self.coefficients(x0)])
        columns = [spread * (wanted / np.maximum(np.linalg.norm(spread, axis=1), 1e-300))[:, None]]
        for scale, response in self._responses():
            columns += [rows @ response * parts for parts in scale.terms.values()]
        root = np.hstack(columns)
        if not root.any():  # an exact fit
            root = spread
        root = root / np.maximum(np.linalg.norm(root, axis=1), 1e-300)[:, None]
        correlation: Floats = np.clip(root @ root.T, -1, 1)
        np.fill_diagonal(correlation, 1.0)
        return correlation

    def at(self, x: float) -> Estimate:
        """Of the curve itself, without the scatter of a new reading."""
        return self.estimate(self.solution.basis.at(np.array([x]))[0])

    def values(self, x: Floats) -> Floats:
        return self.solution.basis.at(x) @ self.solution.coefficients

    def inverse(self, y: float, u: float | None) -> Estimate:
        """The x at which a line reads y. Without `u`, y is one new reading that scatters as the points do."""
        basis = self.solution.basis
        if basis.degree != 1:
            raise MetrologyError("--inverse needs a straight line. Leave out --degree.")
        level, slope = self.coefficients(basis.centre)
        if slope.expanded >= abs(slope.value):
            raise MetrologyError("The slope may be zero, so no x follows from a reading. Fit over a wider span of x.")
        new = (math.sqrt(self.variance * (self.solution.mean_variance or 1.0)), True) if u is None else (u, False)
        x, steepness = basis.centre + (y - level.value) / slope.value, abs(slope.value)

        def off(distance: float) -> Estimate:
            return self.estimate(basis.at(np.array([x + distance]))[0], *new)

        # Fieller's interval: every x at which the reading lies within the band. The wider side is stated.
        here = off(0.0)
        linear = reach = here.expanded / steepness
        for _ in range(200):
            before, reach = reach, max(off(side * reach).expanded for side in (-1, 1)) / steepness
            if reach <= before * (1 + 1e-4):
                break
        expanded = reach if reach > _LOPSIDED * linear else linear
        parts = (here.plain / steepness, here.scatter / steepness)
        return Estimate(
            x, here.u / steepness, here.dof, here.k * expanded / linear if linear else here.k, expanded, *parts
        )

    def estimate(self, row: Floats, new: float = 0.0, like_the_points: bool = False) -> Estimate:
        """Of row·coefficients. `new` is the u of a further reading that it is compared with."""
        solution = self.solution
        weights = row @ solution.root
        plain = scatter = math.sqrt(self.variance) * math.hypot(*weights)
        dof = self.dof
        if self.wanders and plain and (mixture := wander_of(solution, weights)):
            slow, slow_dof = mixture.fit()
            fast = max(plain**2 - self.variance * float(((solution.block_q @ weights) ** 2).sum()), 0.0)
            if (wider := math.sqrt(slow**2 + fast)) > plain:
                scatter, dof = wider, slow_dof
        # Scatter found from the same residuals is one term of Welch–Satterthwaite, not two.
        random = [(math.hypot(scatter, new), dof)] if like_the_points else [(scatter, dof), (new, math.inf)]
        shared = shared_errors((scale, row @ moves) for scale, moves in self._responses())
        shared.append(math.sqrt(self.rounding * solution.n) * math.hypot(*weights))
        shared.append(self.dilution / math.sqrt(3) * float(row[1 - solution.basis.lowest :] @ self._varying()))
        u, dof = welch_satterthwaite([*random, *((each, math.inf) for each in shared)])
        k, _ = coverage_factor(self.options, dof)
        return Estimate(float(row @ solution.coefficients), u, dof, k, k * u, plain, scatter)

    def _varying(self) -> Floats:
        """The coefficients but the constant."""
        return self.solution.coefficients[1 - self.solution.basis.lowest :]

    def _responses(self) -> list[tuple[Scale, Floats]]:
        """What each scale's offset and gain add to the coefficients."""
        found = [(self.scales[number], response) for number, response in self.solution.responses.items()]
        if self.x_scale:  # they move the curve by f′(x) and by x·f′(x)
            basis = self.solution.basis
            slope = polynomial.polyder(np.append(np.zeros(basis.lowest), self.solution.coefficients)) / basis.half
            moved = [np.append(slope, 0.0), np.convolve(slope, [basis.centre, basis.half])]
            found.append((self.x_scale, np.column_stack(moved)[basis.lowest : basis.degree + 1]))
        return found


def wander_of(solution: Solution, weights: Floats) -> Mixture | None:
    """The noise of the residuals in the order taken, as it bears on one estimate."""
    level = solution.basis.lowest == 0 and solution.mean_variance is None  # Q's first column is then constant
    return mixture_about(solution.block_residuals, solution.block_q.T[int(level) :], solution.block_q @ weights)
