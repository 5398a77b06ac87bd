"""From points to a curve: which scatter holds for them, and what to warn of."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from daq.metrology.errors import MetrologyError
from daq.metrology.fits.curve import Curve, wander_of
from daq.metrology.fits.least_squares import Basis, Solution, solve
from daq.metrology.fits.limits import Scale
from daq.metrology.fits.options import FitOptions
from daq.metrology.fits.points import Chunks, Extent, stretch_means
from daq.metrology.inputs.options import Options
from daq.metrology.remarks import Cautions
from daq.metrology.type_a.evaluation import ALWAYS_FROM, MUCH_WIDER

_EXACT = 1e-13  # residuals this small beside y are the arithmetic's own
_ILL_CONDITIONED = 1e13
_SHORT_SWEEP = 100


@dataclass(frozen=True, eq=False)
class Data:
    """`scales` is filled once `chunks` has been read. `dof` is that of the points' own uncertainties.

    `logged` is for readings that an instrument took one after another, whatever x is.
    """

    chunks: Chunks
    scales: Mapping[int, Scale]
    x_scales: Mapping[int, Scale] = field(default_factory=dict)
    timed: bool = False
    logged: bool = False
    dof: float = math.inf


@dataclass(frozen=True, eq=False)
class Fitted:
    """`chunks` are the points that were fitted: the means of stretches, where there are long gaps."""

    curve: Curve
    extent: Extent
    chunks: Chunks
    x0: float
    chi2: float | None

    @property
    def dof(self) -> int:
        return self.extent.n - self.curve.solution.basis.size

    @property
    def residual_std(self) -> float:
        return math.sqrt(self.curve.solution.plain_squares / self.dof)


def fit_points(data: Data, asked: FitOptions, x0: float | None, options: Options, cautions: Cautions) -> Fitted:
    chunks, extent = data.chunks, Extent.of(data.chunks, asked.degree + 2)
    x0 = (extent.low if data.timed else 0.0) if x0 is None else x0
    _check_points(extent, asked, x0)
    size = asked.degree + 1 - asked.through_zero
    measured_x = data.x_scales and data.logged and extent.n >= ALWAYS_FROM and asked.degree
    dilution = _dilution(extent, cautions) if measured_x else 0.0
    if data.timed and data.logged and extent.n >= ALWAYS_FROM and not options.independent and extent.breaks():
        means = stretch_means(chunks, extent.breaks())
        if means.x.size <= size:
            raise MetrologyError(
                f"The readings are {means.x.size} stretches with long gaps between, too few to tell a drift from "
                "wander. Record again later, use `daq compare`, or give --independent if the readings do not wander."
            )
        cautions.add("stretches", n=extent.n, count=means.x.size)
        chunks = lambda: [means]  # noqa: E731
        extent = Extent.of(chunks, asked.degree + 2)

    solution = solve(chunks, extent, Basis.over(extent, asked.degree, x0, asked.through_zero))
    if not np.isfinite(solution.root).all() or np.linalg.cond(solution.root) > _ILL_CONDITIONED:
        raise MetrologyError(f"The values of x lie too close together for degree {asked.degree}. Lower --degree.")
    variance, dof = _scatter(solution, data.dof, cautions)
    steps = [scale.step for scale in data.scales.values() if scale.step]
    hidden = steps and solution.mean_variance is None and math.sqrt(variance) < max(steps) / 3
    rounding = max(steps) ** 2 / 12 if hidden else 0.0
    if not (solution.mean_variance or rounding) and math.sqrt(variance) <= _EXACT * np.abs(solution.coefficients).sum():
        variance = 0.0
        cautions.add("exact-fit")
    wanders = (
        bool(variance) and not options.independent and _wanders(solution, data.logged or extent.in_order, cautions)
    )
    x_scale = max(data.x_scales.values(), key=lambda scale: scale.limit or 0.0, default=None)
    curve = Curve(solution, options, variance, dof, rounding, dilution, wanders, data.scales, x_scale)
    _warn(curve, extent, data, cautions)
    return Fitted(curve, extent, chunks, x0, solution.squares if solution.mean_variance else None)


def _check_points(extent: Extent, asked: FitOptions, x0: float) -> None:
    size = asked.degree + 1 - asked.through_zero
    if not size:
        raise MetrologyError("--through-zero leaves nothing to fit at degree 0. Raise --degree.")
    if extent.n <= size:
        raise MetrologyError(
            f"There are {extent.n} points, and {size} coefficients need at least {size + 1} to show their scatter. "
            + ("Lower --degree, or take more points." if asked.degree > 1 else "Take more points.")
        )
    distinct = len(extent.distinct - {x0} if asked.through_zero else extent.distinct)
    if distinct < size:
        cause = "x is the same for every point" if len(extent.distinct) == 1 else f"x has only {distinct} values"
        raise MetrologyError(f"{cause}, which cannot fix {size} coefficients. Check --x, or lower --degree.")


def _dilution(extent: Extent, cautions: Cautions) -> float:
    """Noise in x flattens a slope by the share that it has of the variance of x (regression dilution)."""
    share = extent.noise_share()
    if share > 0.5:
        raise MetrologyError(
            "x hardly changes beyond its own scatter, so it is as good as constant. Make it change more, or check --x."
        )
    if share > 0.01:
        cautions.add("noisy-x", share=share)
    return share / (1 - share)


def _scatter(solution: Solution, known_dof: float, cautions: Cautions) -> tuple[float, float]:
    """Known uncertainties stand unscaled, unless χ² refutes them: then they grow by the Birge ratio."""
    dof = solution.n - solution.basis.size
    if solution.mean_variance is None:
        return solution.squares / dof, dof
    if special.chdtrc(dof, solution.squares) >= 0.05:
        return 1.0, known_dof
    cautions.add("chi2", chi2=solution.squares, dof=dof, ratio=math.sqrt(solution.squares / dof))
    return solution.squares / dof, dof


def _wanders(solution: Solution, in_sequence: bool, cautions: Cautions) -> bool:
    """A short table whose x goes to and fro need not be in the order taken, so it keeps the textbook figures."""
    mixture = wander_of(solution, np.eye(solution.basis.size)[-1])
    if not (mixture and mixture.evident):
        return False
    if solution.n >= (ALWAYS_FROM if in_sequence else _SHORT_SWEEP):
        return True
    if mixture.established:
        cautions.add("correlated/few-points")
    return False


def _warn(curve: Curve, extent: Extent, data: Data, cautions: Cautions) -> None:
    highest = curve.estimate(np.eye(curve.solution.basis.size)[-1])
    if highest.scatter > MUCH_WIDER * highest.plain:
        cautions.add("correlated/residuals", ratio=highest.scatter / highest.plain)
    limits = [scale.limit for scale in data.scales.values()]
    if None in limits:
        cautions.add("no-accuracy/fit")
    elif data.timed and curve.solution.basis.degree and abs(highest.value) > highest.expanded:
        change = float(np.ptp(curve.values(np.linspace(extent.low, extent.high, 50))))
        if change < (limit := max(filter(None, limits), default=0.0)):
            cautions.add("own-drift", change=change, limit=limit)
