"""A result in words, as plain data for every front end: the terminal, reports and the dashboard."""

import math
from typing import NamedTuple, Protocol

from daq.metrology.inputs.units import printable, unit_symbol
from daq.metrology.result.records import Conformity, Evaluation, Statement
from daq.metrology.result.rounding import spread_text
from daq.metrology.type_a.mixture import FEWEST
from daq.text.checks import describe_wander, figures_of, findings_of, note_of
from daq.text.result.point import point_lines
from daq.text.result.verdict import grounds

BUDGET_HEADINGS = ("term", "limit", "distribution", "u", "ν", "share")
_LISTED = 5
_FAMILIES = {"flicker": "the readings wander (1/f noise)", "walk": "the readings wander or drift"}
_MANY_DOF = 1e4  # beyond this, Student's factor is the normal one to four digits


class InUnit(Protocol):
    """Any result."""

    @property
    def unit(self) -> str: ...


class BudgetRow(NamedTuple):
    """One line of the budget, ready to print; `share` is the term's part of u_c²."""

    term: str
    limit: str
    distribution: str
    u: str
    dof: str
    share: str


def figure(value: float | None, digits: int = 3) -> str:
    """A number to so many significant digits, with an exponent only where it is very small or large."""
    if value is None:
        return "-"
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:.0f}" if 1 <= abs(rounded) < 1e7 and rounded.is_integer() else f"{value:.{digits}g}"


def percent(probability: float) -> str:
    """A probability that is never rounded to 100 %."""
    if probability > 0.9999999:
        return "over 99.99999 %"
    return f"{100 * probability:.{max(4, 2 - math.floor(math.log10(1 - probability)))}g} %"


def amount(result: InUnit, value: float | None, digits: int = 3) -> str:
    """A figure with the result's unit."""
    return f"{figure(value, digits)} {unit_symbol(result.unit)}".rstrip()


def value_digits(result: Evaluation) -> int:
    """Enough significant digits to show a reading, or the mean, well past its uncertainty."""
    spreads = [u for u in (result.type_a.u, result.result and result.result.u) if u]
    if not (spreads and result.mean):
        return 7
    return min(max(math.ceil(math.log10(abs(result.mean)) - math.log10(min(spreads))) + 3, 7), 16)


def statement_of(result: Evaluation) -> str | None:
    """The answer: the mean with its uncertainty, or for a calibration point the error."""
    if result.calibration:
        return f"error {result.calibration.text}"
    return result.result.text if result.result else None


def coverage(statement: Statement) -> str:
    """What stands beside the statement: p, k, ν and the method."""
    parts = [f"p = {percent(statement.confidence)}"]
    if statement.k is not None:
        parts.append(f"{'K' if statement.gost else 'k'} = {statement.k:.2f}")
    if statement.method == "gum" and (statement.dof or 0) < _MANY_DOF:
        parts.append(f"ν = {dof_text(statement.dof)}")
    return ", ".join([*parts, f"method {statement.method}"])


def summary_lines(result: Evaluation, *, left_out: bool = True) -> list[str]:
    """The readings' statistics, and what the method reports besides its interval."""
    digits = value_digits(result)
    count = f"n = {result.n}" + (f" of {result.n_total}" if result.n_total != result.n else "")
    if result.mean is None:
        return [count]
    lines = [f"{count}, mean {amount(result, result.mean, digits)}"]
    if result.std is not None:
        lines[0] += f", s = {spread_text(result.std, result.unit)}"
    if result.column:
        lines[0] += f", from column {result.column if result.column.isdecimal() else repr(result.column)}"
    if left_out and result.n != result.n_total:
        lines.append(_left_out(result))
    if result.n > 1 and result.min is not None:
        lines.append(f"min {amount(result, result.min, digits)}, max {amount(result, result.max, digits)}")
    if result.calibration:
        lines += point_lines(result.calibration, result.unit)
    if result.result and result.plain_result and result.plain_result.text != result.result.text:
        lines.append(f"Wider than the plain GUM figure, {result.plain_result.text}, as {why_wider(result)}.")
    if result.options.correction:
        lines.append(f"A correction of {amount(result, result.options.correction, 12)} is included.")
    if result.result and (gost := result.result.gost):
        named = (("Θ", gost.theta), ("S of the mean", gost.s_mean), ("ε", gost.epsilon), ("S_Σ", result.result.u))
        lines.append(", ".join(f"{name} = {spread_text(value, result.unit)}" for name, value in named))
    if (
        result.result
        and result.type_b
        and not result.calibration
        and _exceeds_limit(result, result.result, result.type_b.limit)
    ):
        lines.append(
            f"U exceeds the limit of {spread_text(result.type_b.limit, result.unit)}, as k is that of a normal "
            "distribution. --method classical gives the limit itself, and convolution the exact interval."
        )
    if shape := result.result and result.result.composition:
        lines += [
            f"hard limits {figure(shape.lower, digits)} to {amount(result, shape.upper, digits)}, "
            f"standard deviation {spread_text(shape.std, result.unit)}",
            f"median and mode {amount(result, shape.median, digits)}, "
            f"skewness {figure(shape.skewness)}, kurtosis {figure(shape.kurtosis, 4)}",
        ]
    return lines


def _left_out(result: Evaluation) -> str:
    """Accounts for the difference between the readings stored and the readings used."""
    gross = min(len(result.outliers), result.n_total - result.n)
    codes = {caution.code for caution in result.cautions}
    is_mixed = codes & {"overload", "invalid", "hold", "left-out", "not-numbers"}
    why = "unusable" if "withdrawn" not in codes else "withdrawn or unusable" if is_mixed else "withdrawn"
    counts = {f"gross error{'s' * (gross != 1)}": gross, why: result.n_total - result.n - gross}
    return "left out: " + ", ".join(f"{count} {what}" for what, count in counts.items() if count)


def budget_rows(result: Evaluation) -> list[BudgetRow]:
    """Type A, each type B term, and last their combination. Empty without a statement."""
    statement, type_a = result.result, result.type_a
    if statement is None:
        return []
    terms = result.type_b.terms if result.type_b else ()
    lines: list[tuple[str, float | None, str, float, float | None]] = [
        (printable(t.name) + (" (unverified)" if t.verified is False else ""), t.limit, t.distribution, t.u, t.dof)
        for t in terms
    ]
    if statement.composition:
        own = math.sqrt(max(statement.u**2 - sum(term.u**2 for term in terms[1:]), 0))
        lines[0] = (lines[0][0], terms[0].limit, f"mean of {result.n} uniform", own, terms[0].dof)
    elif type_a.u is not None:
        lines.insert(0, ("scatter (type A)", None, "Student", type_a.u, type_a.dof))
    total = math.hypot(*(line[3] for line in lines))
    lines.append(("combined", None, "", total, statement.dof if statement.method in ("gum", "convolution") else None))
    rows = []
    for name, limit, shape, u, dof in lines:
        limit_text = "" if limit is None else spread_text(limit, result.unit)
        share = f"{100 * (u / total) ** 2:.1f} %"
        rows.append(BudgetRow(name, limit_text, shape, spread_text(u, result.unit), dof_text(dof), share))
    return rows


def check_lines(result: Evaluation) -> list[str]:
    """One line in plain words for each check."""
    lines = []
    if result.n and result.screening:
        lines += [f"Gross errors: {_outliers(result)}.", f"Normality: {_normality(result)}."]
    elif result.n:
        lines.append("Gross errors and normality: not checked, as that needs the readings; none is left out.")
    if result.n and (result.screening or result.stability.stable is not None or result.type_a.widened):
        lines += [f"Correlation: {_correlation(result)}.", f"Stability: {_stability(result)}."]
    if result.conformity:
        lines.append(f"Conformity: {conformity_text(result, result.conformity)}.")
    return lines


def tolerance_text(result: InUnit, conformity: Conformity) -> str:
    if math.isinf(conformity.lower) and math.isinf(conformity.upper):
        return "limits that are not known"
    if math.isinf(conformity.lower):
        return f"at most {amount(result, conformity.upper, 12)}"
    if math.isinf(conformity.upper):
        return f"at least {amount(result, conformity.lower, 12)}"
    return f"{figure(conformity.lower, 12)} to {amount(result, conformity.upper, 12)}"


def _exceeds_limit(result: Evaluation, statement: Statement, limit: float) -> bool:
    """Whether k alone, and not the scatter, takes U past a limit that is taken as certain."""
    terms = result.type_b.terms if result.type_b else ()
    bounded = all(term.distribution in ("rectangular", "triangular", "arcsine") for term in terms)
    return statement.method == "gum" and bounded and not result.type_a.u and statement.expanded > limit


def dof_text(dof: float | None) -> str:
    if dof is None or math.isinf(dof):
        return "∞" if dof else ""
    return f"{dof:.3g}" if dof < 999 else f"{dof:.0f}" if dof < _MANY_DOF else f"> {_MANY_DOF - 1:.0f}"


def _outliers(result: Evaluation) -> str:
    rule = result.screening.rule if result.screening else "none"
    if rule == "none" or result.n < 3 - len(result.outliers):
        return "not looked for" if rule == "none" else "too few readings to test"
    test = {"grubbs": "Grubbs's test", "esd": "generalised ESD test", "3sigma": "three-sigma rule"}[rule]
    if not result.outliers:
        return f"none ({test})"
    listed = [f"{amount(result, o.value, 12)} at reading {o.seq}" for o in result.outliers[:_LISTED]]
    more = f" and {len(result.outliers) - _LISTED} more" if result.outliers[_LISTED:] else ""
    return f"{len(result.outliers)} left out ({test}): {', '.join(listed)}{more}"


def _normality(result: Evaluation) -> str:
    test = result.normality
    if test is None:
        return "not tested with ten readings or fewer"
    if test.passed is None:
        return f"not testable ({note_of(test)})"
    return f"{'consistent with a normal distribution' if test.passed else 'NOT normal'} ({figures_of(test)})"


def _correlation(result: Evaluation) -> str:
    type_a = result.type_a
    if result.options.independent:
        return "not examined; the readings were declared independent"
    if type_a.plain_u:
        plain, count = spread_text(type_a.plain_u, result.unit), figure(type_a.n_eff)
        return f"{why_wider(result)}; {result.n} count as {count} independent ones, and s/√n is {plain}"
    if result.allowed:
        return f"possible, but not allowed for in so short a series; that would give {result.allowed.text}"
    if result.n < FEWEST:
        return f"not examined below {FEWEST} readings"
    return "none found" + ("" if type_a.lag1 is None else f" (lag-1 correlation {type_a.lag1:.2f})")


def why_wider(result: Evaluation) -> str:
    correlation = result.type_a.correlation
    if correlation and not correlation.clear:
        return "the readings may be correlated"
    otherwise = "the readings wander" if result.stability.floor else "neighbouring readings are alike"
    return _FAMILIES.get((correlation and correlation.family) or "", otherwise)


def _stability(result: Evaluation) -> str:
    stability = result.stability
    if stability.stable is None:
        return "not known, as overloads are left out" if stability.tests else "too few readings to test"
    text = "no shift, drift or change of spread found" + " beyond slow wander" * stability.mean_changed
    if not stability.stable:
        text = ". ".join(["NOT stable", *findings_of(stability, unit_symbol(result.unit))])
    return ". ".join(filter(None, (text, describe_wander(stability.floor, stability.folded, result.unit))))


def conformity_text(result: InUnit, conformity: Conformity) -> str:
    """The verdict with all that it rests on."""
    text = f"{conformity.verdict.upper()} against {tolerance_text(result, conformity)}"
    if conformity.each:
        text += ", each reading on its own"
    if conformity.reason is None:
        text += f", with a guard band of {spread_text(conformity.guard_band or 0, result.unit)}"
    if conformity.probability is not None and not conformity.each:
        chance = percent(conformity.probability) if conformity.probability >= 1e-6 else "under 0.0001 %"
        text += f"; probability of conformance {'of the mean ' * bool(conformity.outside)}{chance}"
    text = "; ".join(filter(None, (text, grounds(conformity))))
    if listed := [f"{amount(result, r.value, 12)} at reading {r.seq} ({r.verdict})" for r in conformity.rejected]:
        text += f". Not passed: {', '.join(listed[:_LISTED])}" + " and more" * (len(listed) > _LISTED)
    elif conformity.outside and conformity.verdict in ("pass", "conditional pass"):
        text += ". The verdict is on the mean; --each judges every reading"
    return text
