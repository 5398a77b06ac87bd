"""A fit's figures, each with its text. Attributes are named after the JSON keys; time is in seconds since 1970."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from daq.common.times import spell_seconds, to_datetime
from daq.metrology.fits.curve import Estimate
from daq.metrology.fits.fitting import Fitted
from daq.metrology.inputs.units import unit_symbol
from daq.metrology.plain import HIDDEN, Record
from daq.metrology.remarks import Cautions
from daq.metrology.result.methods import coverage_factor
from daq.metrology.result.rounding import statement_text
from daq.text.remarks import Caution, warnings_of

_DAY, _YEAR = 86400.0, 365.25 * 86400
_POWERS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_SMALL_CHANGE = 0.1  # up to this share of the level, a slope is also given in ppm


@dataclass(frozen=True)
class Axis:
    """Inside a fit, time counts from `origin_ns`: seconds since 1970 would cost a burst its microseconds."""

    name: str
    unit: str
    origin_ns: int | None = field(default=None, metadata=HIDDEN)

    def outer(self, x: float) -> float:
        return x if self.origin_ns is None else x + self.origin_ns / 1e9

    def spell(self, x: float) -> str:
        """Of an outer x."""
        if self.origin_ns is not None and 0 <= x < 2e11:
            return f"{to_datetime(round(x * 1e9)):%Y-%m-%d %H:%M:%S} UTC"
        return f"{x:.12g} {unit_symbol(self.unit)}".rstrip()


@dataclass(frozen=True)
class Coefficient:
    """`relative` is the text of a small slope as a share of the level, such as ppm/K."""

    power: int
    value: float
    u: float
    dof: float
    k: float
    expanded: float
    unit: str
    text: str
    relative: str | None


@dataclass(frozen=True)
class Prediction:
    """The curve's y at this x."""

    x: float
    value: float
    u: float
    expanded: float
    text: str


@dataclass(frozen=True)
class Inverse:
    """The x at which the line reads this y."""

    y: float
    value: float
    u: float
    expanded: float
    text: str


@dataclass(frozen=True)
class Point:
    """One series' mean. `u` is its type A uncertainty, where that weighs it."""

    series: str
    x: float
    y: float
    u: float | None
    residual: float


@dataclass(frozen=True, kw_only=True)
class Figures(Record):
    x: Axis
    y: Axis
    n: int
    degree: int
    through_zero: bool
    x0: float
    dof: int
    residual_std: float
    chi2: float | None
    confidence: float
    coefficients: tuple[Coefficient, ...]
    correlation: list[list[float]]
    predictions: tuple[Prediction, ...]
    inverses: tuple[Inverse, ...]
    points: tuple[Point, ...]
    simulated: bool
    warnings: tuple[Caution, ...]


def figures_of(
    fitted: Fitted,
    x: Axis,
    y: Axis,
    names: Sequence[str],
    at: Sequence[float],
    inverse: Sequence[tuple[float, float | None]],
    cautions: Cautions,
) -> Figures:
    """`at` is in the fit's inner x."""
    curve, extent, basis = fitted.curve, fitted.extent, fitted.curve.solution.basis
    digits, estimates = curve.options.digits or 2, curve.coefficients(fitted.x0)
    predicted, inverted = [curve.at(each) for each in at], [curve.inverse(*each) for each in inverse]
    for beyond in (*at, *(each.value for each in inverted)):
        if not extent.low <= beyond <= extent.high:
            cautions.add("extrapolated", x=x.spell(x.outer(beyond)))
    points: list[Point] = []
    for chunk in fitted.chunks() if names else ():
        known = [None] * len(names) if chunk.u is None else chunk.u.tolist()
        columns = map(x.outer, chunk.x.tolist()), chunk.y.tolist(), known, (chunk.y - curve.values(chunk.x)).tolist()
        points += map(Point, names, *columns)
    return Figures(
        x=x,
        y=y,
        n=extent.n,
        degree=basis.degree,
        through_zero=bool(basis.lowest),
        x0=x.outer(fitted.x0),
        dof=fitted.dof,
        residual_std=fitted.residual_std,
        chi2=fitted.chi2,
        confidence=coverage_factor(curve.options, estimates[-1].dof)[1],
        coefficients=tuple(_coefficient(fitted, power, each, x, y, digits) for power, each in enumerate(estimates)),
        correlation=curve.correlation(fitted.x0).tolist(),
        predictions=tuple(
            Prediction(x.outer(place), each.value, each.u, each.expanded, _text(each, 1.0, y.unit, digits))
            for place, each in zip(at, predicted, strict=True)
        ),
        inverses=tuple(
            Inverse(value, x.outer(each.value), each.u, each.expanded, _text_of_x(each, x, digits))
            for (value, _), each in zip(inverse, inverted, strict=True)
        ),
        points=tuple(points),
        simulated=any(caution.code == "simulated" for caution in cautions),
        warnings=warnings_of(cautions, y.unit),
    )


def raised(symbol: str, power: int) -> str:
    return symbol + str(power).translate(_POWERS) * (power > 1)


def _coefficient(fitted: Fitted, power: int, estimate: Estimate, x: Axis, y: Axis, digits: int) -> Coefficient:
    of_x = "K" if x.unit == "°C" else x.unit
    # A few seconds say nothing of a day, let alone of a year.
    timed = x.origin_ns is not None and fitted.extent.high - fitted.extent.low >= 60
    text = _text(estimate, _DAY**power if timed else 1.0, y.unit, digits)
    text = _per(text, y.unit, "day" if timed else unit_symbol(of_x), power)
    unit = _per(y.unit, y.unit, of_x, power).strip()
    relative, extent = None, fitted.extent
    if power == 1 and (timed or of_x == "K") and y.unit not in ("°C", "°F"):
        level = fitted.curve.at(fitted.x0 if extent.low <= fitted.x0 <= extent.high else (extent.low + extent.high) / 2)
        if max(abs(estimate.value) * (extent.high - extent.low), level.expanded) < _SMALL_CHANGE * abs(level.value):
            share = 1e6 * (_YEAR if timed else 1.0) / level.value
            relative = _text(estimate, share, "ppm", digits) + ("/year" if timed else "/K")
    return Coefficient(power, *estimate[:5], unit, text, relative)


def _per(text: str, unit: str, of_x: str, power: int) -> str:
    if not (power and of_x):
        return text
    below = raised(f"({of_x})" if "/" in of_x else of_x, power)
    return f"{text}/{below}" if unit else f"{text} 1/{below}"


def _text(estimate: Estimate, factor: float, unit: str, digits: int) -> str:
    if not estimate.expanded:
        return f"{estimate.value * factor + 0.0:.9g} {unit_symbol(unit)}".rstrip()
    return statement_text(estimate.value * factor, estimate.expanded * math.fabs(factor), unit, digits)


def _text_of_x(estimate: Estimate, x: Axis, digits: int) -> str:
    if x.origin_ns is None:
        return _text(estimate, 1.0, x.unit, digits)
    return f"{x.spell(x.outer(estimate.value))} ± {spell_seconds(estimate.expanded)}"
