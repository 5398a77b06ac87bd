"""Whether a result meets a tolerance: the four verdicts of ILAC G8, and the probability of JCGM 106."""

import math

from daq.metrology.inputs.notation import parse_tolerance
from daq.metrology.remarks import Cautions
from daq.metrology.result.methods import Budget
from daq.metrology.result.records import Conformity, Statement


def judge(budget: Budget, statement: Statement | None, cautions: Cautions) -> Conformity | None:
    """None without a tolerance. Nothing passes without a statement."""
    options = budget.options
    if options.tolerance is None:
        if options.guard_band is not None:
            cautions.add("unused-option/guard-band")
        return None
    lower, upper = parse_tolerance(options.tolerance, budget.unit)
    if statement is None:
        return Conformity("fail", None, lower, upper, options.guard_band)

    band = statement.expanded if options.guard_band is None else options.guard_band
    if 2 * band > upper - lower:
        cautions.add("guard-band")
    cdf = budget.error_cdf()
    probability = min(max(cdf(upper - budget.mean) - cdf(lower - budget.mean), 0.0), 1.0)
    # A result on a limit is inside it, whichever way its last bit fell.
    margin = min(budget.mean - lower, upper - budget.mean) + 4 * math.ulp(abs(budget.mean) + abs(band))
    return Conformity(_verdict(margin, band), probability, lower, upper, band)


def _verdict(margin: float, band: float) -> str:
    """`margin` is how far inside the tolerance the result lies. A negative band is guarded rejection."""
    if margin >= band:
        return "pass"
    if margin >= 0:
        return "conditional pass"
    return "conditional fail" if margin >= -band else "fail"
