"""Capability and performance indices (ISO 22514-4), with the chart that they presume."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from daq.metrology.checks.normality import check_normality
from daq.metrology.errors import MetrologyError
from daq.metrology.inspection.charts import Chart, Spreads, charts_of, subgroups
from daq.metrology.inspection.options import CapabilityOptions
from daq.metrology.inspection.parts import Measured, mean_and_std
from daq.metrology.inspection.steadiness import unsteadiness
from daq.metrology.plain import HIDDEN, Record
from daq.metrology.result.conformity import grades

Interval = tuple[float, float]

_ENOUGH, _FEWEST = 50, 25  # parts; with under the fewest, the whole interval must reach a minimum
_FEWEST_POINTS = 20  # on a chart, to call its process steady
_NORMALITY = 0.02
_UNLIKELY = 0.001
_NOT_STEADY = {"point": "not-steady/point", "level": "not-steady/level", "spread": "not-steady/spread"}


@dataclass(frozen=True)
class Intervals(Record):
    cp: Interval | None
    cpk: Interval | None
    pp: Interval | None
    ppk: Interval | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Indices(Record):
    """An index is None where a limit that it needs is open, or no scatter shows and the gauge's step is unknown.

    `verdict` is on `min_cpk`: pass, fail or undecided, with a code in `reason`. `unsteady` is point, level or spread.
    `steady` is None where nothing is wrong, but the chart is too short to tell.
    """

    name: str
    unit: str
    n: int
    mean: float
    min: float
    max: float
    lower: float
    upper: float
    outside: int
    expected_ppm: float | None
    std_within: float
    std_overall: float
    resolution: float | None
    cp: float | None
    cpk: float | None
    pp: float | None
    ppk: float | None
    confidence: float
    dof: float
    intervals: Intervals
    subgroup: int
    baseline: int | None
    chart: Chart
    spread_chart: Chart
    steady: bool | None
    unsteady: str | None
    normal: bool | None
    min_cpk: float | None
    verdict: str | None
    reason: str | None
    parts: Measured = field(metadata=HIDDEN, repr=False)


def assess(parts: Measured, asked: CapabilityOptions) -> Indices:
    """Every part counts: none is left out as a gross error."""
    values, n, warn = parts.values, parts.values.size, parts.cautions.add
    is_bounded = math.isfinite(parts.lower) or math.isfinite(parts.upper)
    if asked.min_cpk and not is_bounded:
        raise MetrologyError("--min-cpk needs the limits. Give --tolerance.")
    if parts.lost and asked.subgroup > 1:
        raise MetrologyError(
            f"{parts.lost} of the readings hold no number, so the subgroups cannot be told. Withdraw or replace them."
        )
    groups = subgroups(parts, asked.subgroup)
    spreads = Spreads.of(groups, asked.spread)
    chart, spread_chart = charts_of(groups, spreads, parts, asked)
    (mean, overall), within = mean_and_std(values), spreads.sigma()
    dof = spreads.dof if asked.dof == "effective" else n - 1
    cp, cpk, *of_within = _indices(parts, mean, within, dof)
    pp, ppk, *of_overall = _indices(parts, mean, overall, n - 1)
    outside = int(np.count_nonzero(grades(values, 0, parts.lower, parts.upper)))
    unsteady = unsteadiness(groups, spreads, parts.least_std)
    normality = check_normality(values, alpha=_NORMALITY, step=parts.step)
    normal = normality.passed if normality else None

    if unsteady:
        warn(_NOT_STEADY[unsteady])
    if normal is False and is_bounded:
        warn("not-normal/parts")
    if n < _ENOUGH:
        warn("few-parts", n=n, enough=_ENOUGH)
    _warn_of_step(parts, within)
    verdict, reason = None, None
    if least := asked.min_cpk:
        doubts = {
            "no-scatter": cpk is None,
            "lost": parts.lost > 0,
            "outside": outside > 0 and special.pdtrc(outside - 1, 2 * n * special.ndtr(-3 * least)) < _UNLIKELY,
            "not-steady": unsteady and (ppk or 0) < least,
            "few-parts": n < _FEWEST and (of_within[1] or (0,))[0] < least,
        }
        reason = next((code for code, holds in doubts.items() if holds), None)
        verdict = "undecided" if reason else "pass"
        if (cpk is not None and cpk < least) or (cpk is None and outside):
            verdict, reason = "fail", None
    return Indices(
        name=parts.name,
        unit=parts.unit,
        n=n,
        mean=mean,
        min=float(values.min()),
        max=float(values.max()),
        lower=parts.lower,
        upper=parts.upper,
        outside=outside,
        expected_ppm=_expected_ppm(parts, mean, overall) if is_bounded and overall > parts.least_std else None,
        std_within=within,
        std_overall=overall,
        resolution=parts.step,
        cp=cp,
        cpk=cpk,
        pp=pp,
        ppk=ppk,
        confidence=parts.confidence,
        dof=dof,
        intervals=Intervals(*of_within, *of_overall),
        subgroup=asked.subgroup,
        baseline=asked.baseline,
        chart=chart,
        spread_chart=spread_chart,
        steady=False if unsteady else len(groups) >= _FEWEST_POINTS or None,
        unsteady=unsteady,
        normal=normal,
        min_cpk=asked.min_cpk,
        verdict=verdict,
        reason=reason,
        parts=parts,
    )


def _indices(
    parts: Measured, mean: float, std: float, dof: float
) -> tuple[float | None, float | None, Interval | None, Interval | None]:
    """The two indices and their intervals: from χ², and Bissell's (1990). The step's own scatter has none."""
    sigma, nearer = max(std, parts.least_std), min(mean - parts.lower, parts.upper - mean)
    if not sigma or math.isinf(nearer):
        return None, None, None, None
    potential, actual = parts.width and parts.width / (6 * sigma), nearer / (3 * sigma)
    if sigma > std:
        return potential, actual, None, None
    tail = (1 - parts.confidence) / 2
    low, high = (math.sqrt(special.chdtri(dof, beyond) / dof) for beyond in (1 - tail, tail))
    half = -float(special.ndtri(tail)) * math.sqrt(1 / (9 * parts.values.size) + actual**2 / (2 * dof))
    return potential, actual, (potential * low, potential * high) if potential else None, (actual - half, actual + half)


def _expected_ppm(parts: Measured, mean: float, std: float) -> float:
    return 1e6 * float(special.ndtr((parts.lower - mean) / std) + special.ndtr((mean - parts.upper) / std))


def _warn_of_step(parts: Measured, within: float) -> None:
    if not (within or parts.step):
        parts.cautions.add("no-scatter")
    elif within < parts.least_std:
        parts.cautions.add("hidden-scatter", step=parts.step, least=parts.least_std)
    elif parts.step and parts.step > within:  # a range chart then has under five values inside its limits (Wheeler)
        parts.cautions.add("coarse/process", step=parts.step, std=within)
    parts.too_coarse()
