"""The crossed gauge R&R study by analysis of variance (AIAG, Measurement Systems Analysis, 4th edition)."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from daq.metrology.inspection.design import Design
from daq.metrology.inspection.options import StudyOptions
from daq.metrology.inspection.parts import Measured
from daq.metrology.plain import HIDDEN, Record

GOOD, BAD = 10, 30  # percent
_CATEGORIES = 5
_FEWEST_PARTS, _FEWEST_DOF = 5, 10
_WILD = 0.01


@dataclass(frozen=True)
class Source(Record):
    """A row of the full model's table. Parts and operators are tested against their interaction."""

    source: str
    dof: int
    ss: float
    ms: float
    f: float | None = None
    p: float | None = None


@dataclass(frozen=True)
class Variances(Record):
    repeatability: float
    operator: float
    interaction: float
    part: float
    grr: float
    total: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Crossed(Record):
    """The verdict is pass, marginal, fail or undecided. Its `basis` is the tolerance, or without one the variation."""

    kind: str = "crossed"
    name: str
    unit: str
    n: int
    part_names: list[str]
    operator_names: list[str]
    trials: int
    mean: float
    anova: list[Source]
    pooled: bool
    variances: Variances
    u: float | None
    resolution: float | None
    lower: float
    upper: float
    percent_grr: float | None
    percent_tolerance: float | None
    ndc: int | None
    sigmas: float
    pool: float
    basis: str
    verdict: str
    reason: str | None
    design: Design = field(metadata=HIDDEN, repr=False)
    parts: Measured = field(metadata=HIDDEN, repr=False)


def crossed(design: Design, readings: Measured, asked: StudyOptions) -> Crossed:
    p, o, r = design.values.shape
    warn, least, mean = readings.cautions.add, readings.least_std**2, float(design.values.mean())
    table = _anova(design, least)
    part, operator, interaction, error = table
    pooled = o == 1 or (interaction.p is not None and interaction.p >= asked.pool)
    scatter = (error.ss + interaction.ss) / (error.dof + interaction.dof) if pooled else error.ms
    repeatability = max(scatter, least)
    against = repeatability if pooled else interaction.ms
    of_operator, of_part = max((operator.ms - against) / (p * r), 0.0), max((part.ms - against) / (o * r), 0.0)
    of_interaction = max((against - repeatability) / r, 0.0)
    grr = repeatability + of_operator + of_interaction
    u = math.sqrt(grr)
    percent_grr = 100 * math.sqrt(grr / (grr + of_part)) if grr else None
    ndc = max(int(1.41 * math.sqrt(of_part) / u), 1) if grr else None
    # One limit has half the spread to hold, between itself and the parts' mean.
    width = readings.width or 2 * abs(min(mean - readings.lower, readings.upper - mean))
    percent_tolerance = 100 * asked.sigmas * u / width if grr and 0 < width < math.inf else None
    basis = "variation" if math.isinf(width) else "tolerance"
    percent = percent_grr if basis == "variation" else percent_tolerance

    if not repeatability:
        warn("no-scatter")
    elif scatter < least:
        warn("hidden-scatter", step=readings.step, least=readings.least_std)
    if o == 1:
        warn("one-operator")
    is_small = error.dof < _FEWEST_DOF or (p < _FEWEST_PARTS and basis == "variation")
    if is_small or p < _FEWEST_PARTS:
        warn("small-study", parts=p, dof=error.dof)
    if ndc is not None and ndc < _CATEGORIES:
        warn("few-categories", ndc=ndc, enough=_CATEGORIES)
    _warn_of_wild_cell(design, error, readings)
    verdict, reason = "pass", None
    if readings.too_coarse():
        verdict, reason = "fail", "coarse"
    elif percent is not None and percent > BAD:
        verdict = "fail"
    elif percent is None or not repeatability:
        verdict, reason = "undecided", "on-the-limit" if repeatability else "no-scatter"
    elif is_small:
        verdict, reason = "undecided", "small-study"
    elif percent >= GOOD:
        verdict = "marginal"
    return Crossed(
        name=readings.name,
        unit=readings.unit,
        n=design.values.size,
        part_names=design.parts,
        operator_names=design.operators,
        trials=r,
        mean=mean,
        anova=[row for row in table if row.dof],
        pooled=pooled,
        variances=Variances(repeatability, of_operator, of_interaction, of_part, grr, grr + of_part),
        u=u or None,
        resolution=readings.step,
        lower=readings.lower,
        upper=readings.upper,
        percent_grr=percent_grr,
        percent_tolerance=percent_tolerance,
        ndc=ndc,
        sigmas=asked.sigmas,
        pool=asked.pool,
        basis=basis,
        verdict=verdict,
        reason=reason,
        design=design,
        parts=readings,
    )


def _anova(design: Design, least: float) -> list[Source]:
    """Each sum is of differences between readings, so that equal readings give exactly 0."""
    values = design.values
    p, o, r = values.shape
    cells = (values - values[:, :1, :1]).mean(axis=2)
    residuals = cells - cells.mean(axis=0) - cells.mean(axis=1, keepdims=True) + cells.mean()
    dof = p * o * (r - 1)
    ss = r * float((values - values[:, :, :1]).var(axis=2).sum())
    error = Source("repeatability", dof, ss, ss / dof)
    floor = Source("", dof, ss, max(error.ms, least))
    interaction = _tested("interaction", (p - 1) * (o - 1), r * float(np.sum(residuals**2)), floor)
    against = interaction if o > 1 else floor
    part = _tested("part", p - 1, p * o * r * float((values - values[0, 0, 0]).mean(axis=(1, 2)).var()), against)
    return [part, _tested("operator", o - 1, p * o * r * float(cells.mean(axis=0).var()), against), interaction, error]


def _tested(source: str, dof: int, ss: float, against: Source) -> Source:
    ms = ss / dof if dof else 0.0
    if not (dof and against.ms):
        return Source(source, dof, ss, ms)
    return Source(source, dof, ss, ms, ms / against.ms, float(special.fdtrc(dof, against.dof, ms / against.ms)))


def _warn_of_wild_cell(design: Design, error: Source, readings: Measured) -> None:
    """Cochran's test. One slip of the hand or the pen can fail a good gauge."""
    variances, dof = design.values.var(axis=2, ddof=1), design.values.shape[2] - 1
    part, operator = np.unravel_index(variances.argmax(), variances.shape)
    largest = float(variances.max())
    others = max((error.ss - dof * largest) / (error.dof - dof), 3 * readings.least_std**2)
    if others > 0 and special.fdtrc(dof, error.dof - dof, largest / others) < _WILD / variances.size:
        readings.cautions.add("wild-cell", part=design.parts[part], operator=design.operators[operator])
