"""Which findings of the checks become warnings: those that could move the result, and one for each cause."""

import math
from dataclasses import replace

from scipy import special

from daq.metrology.remarks import Cautions
from daq.metrology.result.records import Evaluation, Statement
from daq.metrology.type_a.evaluation import MUCH_WIDER

NOTICEABLE = 0.1  # of the half-width
# Real meters' noise has tails up to about Student's with ν = 5, which reach so far in this share of series.
_TAIL_DOF, _TAIL_SHARE, _FARTHEST_TAIL = 5, 0.04, 10.0


def with_findings(result: Evaluation, skewness: float = 0.0) -> Evaluation:
    """A step also makes readings alike, far out and not normal. Only the first of these causes is warned of."""
    statement, cautions = result.result, Cautions(result.cautions)
    if statement is None:
        return result
    least, screening = NOTICEABLE * statement.expanded, result.screening
    random = (statement.k or 2.0) * (result.type_a.u or 0.0)
    unstable = result.stability.stable is False and _largest_change(result) >= least
    kept_some = bool(screening and (screening.capped or screening.in_runs))
    allowed = _if_much_wider(result.allowed, statement, 1 + NOTICEABLE) if _is_clear(result) else None

    if result.outliers and not kept_some and _outliers_matter(result, statement):
        cautions.add("outliers", count=len(result.outliers), n=result.n + len(result.outliers))
    if unstable and not (allowed and result.stability.failed == ("abbe",)):
        cautions.add("unstable/alike" if allowed else "unstable", allowed=allowed)
    elif kept_some and (random >= least or _outliers_matter(result, statement)):
        cautions.add("many-outliers/some-left-out" if result.outliers else "many-outliers", count=len(result.outliers))
    elif allowed:
        cautions.add("correlated/short", allowed=allowed)
    elif result.plain_result and _is_clear(result) and _if_much_wider(statement, result.plain_result, MUCH_WIDER):
        times = float(f"{statement.expanded / result.plain_result.expanded:.2g}")
        cautions.add("correlated/floor" if result.stability.floor else "correlated", times=times)
    elif result.normality and result.normality.passed is False and _skew_error(skewness, result.n) * random >= least:
        cautions.add("not-normal")
    return replace(result, cautions=tuple(cautions))


def _is_clear(result: Evaluation) -> bool:
    return bool(result.type_a.correlation and result.type_a.correlation.clear)


def _if_much_wider(wide: Statement | None, narrow: Statement, times: float) -> str | None:
    return wide.text if wide and wide.expanded >= times * narrow.expanded else None


def _largest_change(result: Evaluation) -> float:
    stability = result.stability
    sizes = [alarm.size for alarm in stability.alarms]
    sizes.append(sum(alarm.size for alarm in stability.alarms if alarm.kind != "spread"))
    for key in stability.failed:
        test = stability.tests[key]
        sizes.append((result.std or 0.0) if key == "abbe" else test.number("change" if key == "slope" else "size"))
    return max(map(abs, sizes))


def _outliers_matter(result: Evaluation, statement: Statement) -> bool:
    """Keeping them would move the mean or the interval, and they are more than the tail of the noise."""
    if not result.outliers or result.mean is None:
        return False
    errors = [outlier.value - result.mean for outlier in result.outliers]
    n, std = result.n + len(errors), result.std or 0.0
    shift = math.fsum(errors) / n
    if abs(shift) >= statement.expanded:
        return True
    added = math.fsum(error * error for error in errors) / n**2
    widening = math.sqrt(1 + added / statement.u**2) - 1
    unsure = 1 + 2 / n  # the s of a few readings is often too small
    tail = min(-float(special.stdtrit(_TAIL_DOF, _TAIL_SHARE / (2 * n))) * unsure, _FARTHEST_TAIL)
    return max(abs(shift) / statement.expanded, widening) >= NOTICEABLE and max(map(abs, errors)) > tail * std


def _skew_error(skewness: float, n: int) -> float:
    """How far skewness moves the ends of Student's 95 % interval, over its half-width (the first Edgeworth term)."""
    z = 1.96
    return abs(skewness) * (2 * z * z + 1) / (6 * z * math.sqrt(n))
