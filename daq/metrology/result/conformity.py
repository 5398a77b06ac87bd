"""The one place where verdicts are given: the four of ILAC G8, or `undecided`; with the probability of JCGM 106."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from daq.metrology.checks.excursion import excursion
from daq.metrology.inputs.sample import Missing, Readings
from daq.metrology.inputs.tolerance import parse_tolerance
from daq.metrology.remarks import Cautions
from daq.metrology.result.methods import Budget
from daq.metrology.result.records import Conformity, Rejected, Statement
from daq.metrology.type_a.evaluation import TypeA
from daq.metrology.type_a.moments import Floats

VERDICTS = ("pass", "conditional pass", "conditional fail", "fail")
_SLACK = 1e-14  # a value on a limit is inside it, whichever way its last bits fell
_MOST_UNUSABLE = 0.1
_MOST_REJECTED = 100


@dataclass(frozen=True, eq=False)
class Evidence:
    """What bears on a verdict besides the result. Values are as indicated, with the gross errors among them.

    A running result has only the `extremes` of its readings. `limits` is the instrument's limit at each of either.
    """

    readings: Readings | None = None
    extremes: Floats | None = None
    limits: Floats | None = None
    missing: Missing = field(default_factory=Missing)
    changed: bool = False  # the stability tests found a shift or a drift
    paced: bool = False  # an instrument gave the readings, and no person typed them


def judge(
    budget: Budget, statement: Statement | None, cautions: Cautions, evidence: Evidence | None = None
) -> Conformity | None:
    """The verdict on a result, or with `each` on its readings. None without a tolerance."""
    options, evidence = budget.options, evidence or Evidence()
    if options.tolerance is None:
        if options.guard_band is not None:
            cautions.add("unused-option/guard-band")
        return None
    lower, upper = parse_tolerance(options.tolerance, budget.unit)
    # No result is a fail, unless readings are yet to come or lay beyond a range that was too small.
    may_conform = evidence.missing.unfinished or np.isfinite(evidence.missing.overloads).any()
    found = Conformity(
        "undecided" if may_conform else "fail", None, lower, upper, options.guard_band, "no-result", each=options.each
    )
    shown = evidence.readings.values if evidence.readings else evidence.extremes
    values = None if shown is None else shown + options.correction
    if statement and options.each and values is not None:
        found = _of_each(found, budget, values, evidence)
    elif statement:
        band = statement.expanded if options.guard_band is None else options.guard_band
        verdict, probability = verdict_on(budget.mean, band, lower, upper), _probability(budget, lower, upper)
        found = replace(found, verdict=verdict, probability=probability, guard_band=band, reason=None)
    if statement and 2 * (found.guard_band or 0) > upper - lower:
        cautions.add("guard-band")
    found = _counted(found, budget, values, evidence)
    if _proven_outside(evidence.missing, found, budget):
        return replace(found, verdict="fail", probability=None, reason="overload")
    return withheld(found, _doubt(found, budget, values, evidence))


def verdict_on(value: float, band: float, lower: float, upper: float) -> str:
    """One of VERDICTS, for a value with this guard band."""
    return VERDICTS[int(grades(value, band, lower, upper))]


def grades(values: ArrayLike, bands: ArrayLike, lower: float, upper: float) -> NDArray[np.int64]:
    """Each value's verdict, as its place in VERDICTS. A negative band is guarded rejection."""
    x, band = np.asarray(values, dtype=np.float64), np.asarray(bands, dtype=np.float64)
    margin = np.minimum(x - lower, upper - x) + _SLACK * (np.abs(x) + np.abs(band))
    return np.select([margin >= band, margin >= 0, margin >= -band], [0, 1, 2], 3)


def withheld(found: Conformity, reason: str | None) -> Conformity:
    """`undecided` if there is a reason, unless it fails anyway."""
    if reason is None or found.verdict == "fail":
        return found
    return replace(found, verdict="undecided", probability=None, reason=reason)


def needs_readings(found: Conformity | None) -> bool:
    """Whether a running result's verdict lacks something that the readings would tell."""
    return found is not None and (found.outside is None or found.reason == "running")


def together(found: Conformity, parts: Sequence[Conformity]) -> Conformity:
    """The verdict on a result that was made of these series. What spoils one of them spoils it too."""
    counts = {key: sum(getattr(part, key) or 0 for part in parts) for key in ("readings", "outside", "overloads")}
    found = replace(found, readings=counts["readings"], outside=counts["outside"], overloads=counts["overloads"])
    if found.each:
        worst = max(parts, key=lambda part: VERDICTS.index(part.verdict) if part.verdict in VERDICTS else 0)
        found = replace(found, verdict=worst.verdict, probability=worst.probability, guard_band=worst.guard_band)
    for part in parts:
        if part.verdict == "fail" and part.reason:
            return replace(found, verdict="fail", probability=None, reason=part.reason)
        found = withheld(
            found, part.reason or ("shift-or-drift" if part.verdict in VERDICTS[2:] and not found.each else None)
        )
    return found


def _probability(budget: Budget, lower: float, upper: float) -> float:
    cdf = budget.error_cdf()
    return min(max(cdf(upper - budget.mean) - cdf(lower - budget.mean), 0.0), 1.0)


def _one_reading(budget: Budget, limit: float | None = None) -> Budget | None:
    """The budget of a single reading, which is type B alone. None if nothing is known of that."""
    terms = list(budget.terms)
    if limit is not None and terms and terms[0].limit:
        terms[0] = replace(terms[0], limit=limit, u=terms[0].u * limit / terms[0].limit)
    alone = replace(budget, type_a=TypeA(None, None, 1), terms=terms, n=1, reading_errors=())
    return alone if any(term.u for term in terms) else None


def _band(budget: Budget, limit: float | None = None) -> float:
    if budget.options.guard_band is not None:
        return budget.options.guard_band
    alone = _one_reading(budget, limit)
    return alone.statement().expanded if alone else 0.0


def _of_each(found: Conformity, budget: Budget, values: Floats, evidence: Evidence) -> Conformity:
    """The worst reading's verdict. The readings' scatter is the parts' own, and no uncertainty of any of them."""
    limits, bands = evidence.limits, np.full(values.size, _band(budget))
    if limits is not None:  # the band is convex in the limit, so a chord between two points never understates it
        knots = np.unique(np.quantile(limits, np.linspace(0, 1, 17)))
        bands = np.interp(limits, knots, [_band(budget, knot) for knot in knots.tolist()])
    marks = grades(values, bands, found.lower, found.upper)
    worst = int(np.lexsort((np.minimum(values - found.lower, found.upper - values) - bands, -marks))[0])
    alone = _one_reading(replace(budget, mean=float(values[worst])), None if limits is None else float(limits[worst]))
    listed = np.flatnonzero(marks)[:_MOST_REJECTED].tolist()
    seq = evidence.readings.seq if evidence.readings else None
    return replace(
        found,
        verdict=VERDICTS[marks[worst]],
        probability=_probability(alone, found.lower, found.upper) if alone else None,
        guard_band=float(bands[worst]),
        reason=None,
        marks=None if seq is None else marks.astype(np.int8),
        passed=None if seq is None else int(np.count_nonzero(marks == 0)),
        rejected=()
        if seq is None
        else tuple(Rejected(int(seq[i]), float(values[i]), VERDICTS[marks[i]]) for i in listed),
    )


def _counted(found: Conformity, budget: Budget, values: Floats | None, evidence: Evidence) -> Conformity:
    if values is None:
        return found
    missing, outside = evidence.missing, int(np.count_nonzero(grades(values, 0, found.lower, found.upper)))
    if evidence.readings is None:
        return found if outside or missing.unusable else replace(found, readings=budget.n, outside=0)
    overloads, proven = len(missing.overloads), _proven_outside(missing, found, budget)
    return replace(found, readings=values.size + overloads, outside=outside + proven, overloads=overloads)


def _proven_outside(missing: Missing, found: Conformity, budget: Budget) -> int:
    """An overload shows that a reading was larger than its range, with either sign."""
    ranges = np.asarray(missing.overloads, dtype=np.float64)
    ranges = np.where(ranges > 0, ranges, budget.options.range or math.nan)
    reach = max(abs(limit - budget.options.correction) for limit in (found.lower, found.upper))
    return int(np.count_nonzero(ranges >= reach))


def _doubt(found: Conformity, budget: Budget, values: Floats | None, evidence: Evidence) -> str | None:
    """Why the readings do not bear the verdict out."""
    missing = evidence.missing
    if len(missing.overloads):
        return "overload"
    if missing.unfinished:
        return "stop-rule"
    if values is None or not budget.n:
        return None
    band = max(min(_band(budget), found.guard_band or 0.0), 0.0)
    if evidence.readings is None:
        near = grades(values, band, found.lower, found.upper).any() and np.ptp(values) > 0
        in_doubt = near and found.verdict == "pass" and not found.each
        return "running" if missing.unusable or in_doubt else None
    if missing.unusable > (0 if found.each else _MOST_UNUSABLE * (values.size + missing.unusable)):
        return "unusable"
    if found.each or found.verdict == "fail":
        return None
    if found.verdict != "pass":  # the mean itself is within the guard band, so a level there says nothing new
        band = 0.0 if found.verdict == "conditional pass" else -(found.guard_band or 0.0)
    slack = _SLACK * abs(budget.mean)
    lower, upper = found.lower + band - slack, found.upper - band + slack
    left = excursion(values, lower, upper, changed=evidence.changed, paced=evidence.paced)
    return "shift-or-drift" if left else None
