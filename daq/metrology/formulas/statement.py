"""A result's interval by the linear law and by Monte Carlo, and whether the two agree (JCGM 101, clause 8)."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from daq.metrology.errors import MetrologyError
from daq.metrology.formulas.covariance import Spread
from daq.metrology.formulas.monte_carlo import Distribution, Trials, is_student
from daq.metrology.formulas.options import FormulaOptions
from daq.metrology.formulas.records import MonteCarlo
from daq.metrology.inputs.units import unit_symbol
from daq.metrology.remarks import Cautions
from daq.metrology.result.convolution import student_cdf, student_factor
from daq.metrology.result.records import Statement
from daq.metrology.result.rounding import statement_text

#: Of U: by how much an end may differ. It is the δ of JCGM 101's example 9.3, without the jumps of a decimal rule.
NEAR = 0.05
_IN_THE_TAILS = 100  # the fewest trials outside an interval
_MORE_MISSED = 1.2  # a 95 % interval is too narrow if it holds under 94 % of the trials
_MOST_UNDEFINED = 0.1  # of the probability outside the interval


@dataclass(frozen=True)
class Interval:
    """`cdf` is the distribution function of the value's error. `reach` is the trials' interval, if it goes further."""

    value: float
    statement: Statement
    cdf: Callable[[float], float]
    reach: tuple[float, float] | None = None
    is_defined: bool = True


def linear_interval(value: float, spread: Spread, unit: str, options: FormulaOptions) -> Interval:
    u, dof = spread.combined
    k, confidence = options.k or student_factor(options.confidence, dof), options.confidence
    if options.k:
        confidence = 1 - 2 * student_cdf(-k, dof)
    statement = Statement("gum", confidence, u, dof, k, k * u, _text(value, k * u, unit, options))
    return Interval(value, statement, lambda x: student_cdf(x / u, dof) if u else float(x > 0))


def checked(
    name: str, linear: Interval, trials: Trials, spread: Spread, unit: str, options: FormulaOptions, cautions: Cautions
) -> tuple[Interval, MonteCarlo]:
    """The interval to state, and the summary of the trials."""
    found, (u, dof) = Distribution(trials.values), spread.combined
    p = min(linear.statement.confidence, 1 - _IN_THE_TAILS / options.trials)
    is_defined = found.undefined <= _MOST_UNDEFINED * (1 - p)
    if found.undefined > 0.9 or (options.method == "monte-carlo" and not is_defined):
        cause = f"{name} is not defined in {100 * found.undefined:.2g} % of the trials"
        raise MetrologyError(f"{cause}: its inputs lie too near the end of a root's or another function's range.")
    (low, high), width = found.symmetric(p), student_factor(p, dof) * u
    near = NEAR * width + 16 * math.ulp(linear.value)
    beyond = (linear.value - width - low, high - linear.value - width)
    students = [block.dof for block in spread.blocks if is_student(block) and block.u(spread.slopes)]
    mean, std, exist = found.moments(min(students, default=math.inf))
    agrees = is_defined and max(map(abs, beyond)) <= near
    summary = MonteCarlo(
        mean, std, low, high, options.trials, agrees, p, found.shortest(p), exist, found.undefined, options.seed
    )
    # No uncertainty at all is no result to warn of.
    if options.method == "monte-carlo" or (options.method is None and not u and max(beyond) > near and is_defined):
        if options.method is None:
            cautions.add("monte-carlo/flat")
        return _by_trials(found, summary, linear, unit, options), summary
    if not is_defined:
        cautions.add("undefined", share=100 * found.undefined)
        return replace(linear, is_defined=False), summary
    if max(beyond) <= near or (students and _is_linear(trials, summary)):
        return linear, summary
    # An interval that is only shifted holds as many of the trials as it should.
    missed, allowed = (np.mean(np.abs(x - linear.value) > width) for x in (trials.values, trials.linear))
    if missed > _MORE_MISSED * max(1 - p, allowed if students else 0):
        cautions.add("too-narrow", interval=interval_text(low, high, unit), p=100 * p)
    return replace(linear, cdf=lambda x: found.cdf(linear.value + x), reach=(low, high)), summary


def interval_text(low: float, high: float, unit: str) -> str:
    """Both ends to the third digit of half their distance."""
    if not high > low:
        return f"{low:.12g} {unit_symbol(unit)}".rstrip()
    place, lead = (math.floor(math.log10(x)) for x in ((high - low) / 2, max(-low, high)))
    form = f"z.{max(2 - place, 0)}f" if -5 < lead < 9 else f"z.{min(lead - place + 2, 16)}e"
    return f"{low:{form}} to {high:{form}} {unit_symbol(unit)}".rstrip()


def _is_linear(trials: Trials, summary: MonteCarlo) -> bool:
    """A sum of Student's variables is wider than Welch and Satterthwaite say, though their interval does cover."""
    low, high = Distribution(trials.linear).symmetric(summary.confidence)
    return max(low - summary.low, summary.high - high) <= NEAR * (high - low) / 2


def _by_trials(
    found: Distribution, summary: MonteCarlo, linear: Interval, unit: str, options: FormulaOptions
) -> Interval:
    """`expanded` is the longer side of a skewed interval, whose text gives both."""
    if summary.confidence < linear.statement.confidence:
        raise MetrologyError(f"{options.trials} trials are too few for so high a confidence. Raise --trials.")
    value = summary.mean
    width = max(value - summary.low, summary.high - value)
    text = _text(value, width, unit, options)
    if min(value - summary.low, summary.high - value) < (1 - 2 * NEAR) * width:
        text = _skewed(text, (summary.high - value) / width, (summary.low - value) / width)
    k = width / summary.u if summary.u else None
    statement = Statement("monte-carlo", summary.confidence, summary.u, None, k, width, text)
    return Interval(value, statement, lambda x: found.cdf(value + x))


def _skewed(text: str, above: float, below: float) -> str:
    """From `(50 ± 130) V` and each side as a share of that: `(50 +130 -50) V`."""

    def sides(found: re.Match[str]) -> str:
        decimals = len(found[1].partition(".")[2])
        return " ".join(f"{share * float(found[1]):+.{decimals}f}" for share in (above, below))

    return re.sub(r"± ([\d.]+)", sides, text, count=1)


def _text(value: float, width: float, unit: str, options: FormulaOptions) -> str:
    if not width:
        return f"{value:z.12g} {unit_symbol(unit)}".rstrip()
    return statement_text(value, width, unit, options.digits or 2)
