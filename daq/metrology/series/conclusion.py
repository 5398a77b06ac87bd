"""The steps that readings, summaries and running results share: budget, statement, conformity and warnings."""

import dataclasses
import math
from collections.abc import Iterable, Sequence

import numpy as np

from daq.metrology.calibration.point import judge_point, point_budget, stated_reference
from daq.metrology.checks.alarm import Alarm
from daq.metrology.checks.stability import Stability
from daq.metrology.inputs.options import DEFAULTS
from daq.metrology.reference import Reference
from daq.metrology.result.conformity import Evidence, judge
from daq.metrology.result.convolution import Part, student_factor, uniform_parts
from daq.metrology.result.methods import Budget, combine_terms
from daq.metrology.result.records import Evaluation, Statement
from daq.metrology.result.rounding import last_digit
from daq.metrology.type_a.evaluation import TypeA, plain_type_a, widened_type_a
from daq.metrology.type_a.moments import Moments
from daq.metrology.type_b.indications import Group, Limits, Setting
from daq.metrology.type_b.records import Term
from daq.metrology.type_b.terms import as_term, instrument_limits, probe_term, spec_limits, step_limits

_FEW_READINGS = 4
_LEFT_OUT_BY_CALLER = ("overload", "invalid", "hold", "withdrawn", "left-out")


def conclude(
    moments: Moments,
    type_a: TypeA,
    groups: Sequence[Group],
    setting: Setting,
    *,
    stability: Stability,
    name: str | None,
    n_total: int,
    evidence: Evidence,
    reference: Reference | None = None,
) -> Evaluation:
    """The result of readings with these moments, as indicated; the correction is added here."""
    options, n = setting.options, moments.n
    budget = Budget(moments.mean + options.correction, type_a, (), options, setting.unit, n)
    statement, limit = None, None
    if reference := stated_reference(setting) or reference:
        options.check_as_point()
    elif options.rule != DEFAULTS.rule:
        setting.cautions.add("unused-option/rule")
    if n and reference and reference.value is not None:
        budget = point_budget(budget, reference, groups, setting)
        statement = budget.statement()
        _warn_of_method(budget, moments, None, setting)
    elif n:
        budget, limit = _with_type_b(budget, moments, groups, setting)
        statement = budget.statement()
        _warn_of_method(budget, moments, limit, setting)
    elif not any(caution.code == "no-readings" for caution in setting.cautions):  # the caller may know why
        setting.cautions.add("no-readings")
    evidence = dataclasses.replace(evidence, changed=stability.mean_changed)
    if reference:
        conformity, calibration = judge_point(budget, statement, reference, groups, setting, evidence)
    else:
        conformity, calibration = judge(budget, statement, setting.cautions, evidence), None
    if stability.stable and evidence.missing.overloads.size:  # the overloads may be the shift
        stability = dataclasses.replace(stability, stable=None)
    stability = dataclasses.replace(
        stability, alarms=tuple(with_share(stability.alarms, limit)), folded=tuple(with_share(stability.folded, limit))
    )
    plain, allowed = _alternatives(budget, moments)
    mean, low, high = (x + options.correction if n else None for x in (moments.mean, moments.min, moments.max))
    return Evaluation(
        name=name,
        unit=setting.unit,
        n=n,
        n_total=n_total,
        mean=mean,
        std=moments.std,
        min=low if low is not None and math.isfinite(low) else None,
        max=high if high is not None and math.isfinite(high) else None,
        type_a=type_a,
        type_b=combine_terms(budget.terms),
        result=statement,
        plain_result=plain,
        allowed=allowed,
        stability=stability,
        conformity=conformity,
        calibration=calibration,
        cautions=tuple(setting.cautions),
        options=options,
        overloads=evidence.missing.overloads.size,
    )


def with_share(alarms: Iterable[Alarm], limit: float | None) -> list[Alarm]:
    """The alarms, each with its size as a share of the instrument's limit."""
    return [dataclasses.replace(a, share_of_limit=abs(a.size) / limit) if limit else a for a in alarms]


def warn_of_gaps(n_total: int, n_numeric: int, setting: Setting) -> None:
    """Say how many readings had no number, unless the caller's notices already say why they are missing."""
    if n_total > n_numeric and not any(caution.code in _LEFT_OUT_BY_CALLER for caution in setting.cautions):
        setting.cautions.add("not-numbers", count=n_total - n_numeric, n=n_total)


def _alternatives(budget: Budget, moments: Moments) -> tuple[Statement | None, Statement | None]:
    """The plain result of a budget that allows for correlation, and the reverse."""
    own, wide = budget.type_a, widened_type_a(moments, budget.type_a.correlation)
    if not wide.widened or budget.method == "composition":
        return None, None
    other = dataclasses.replace(budget, type_a=plain_type_a(moments) if own.widened else wide).statement()
    return (other, None) if own.widened else (None, other)


def _with_type_b(
    budget: Budget, moments: Moments, groups: Sequence[Group], setting: Setting
) -> tuple[Budget, float | None]:
    """The budget with its terms, and the instrument's limit if that is known."""
    limits = instrument_limits(groups, setting)
    own = limits and as_term(limits, groups, setting, setting.options.distribution)
    extra = (as_term(spec_limits(*term, groups, setting), groups, setting) for term in setting.options.specs()[1])
    terms = [term for term in (own, probe_term(groups, setting), *extra) if term]
    if not budget.type_a.u and not (own and any(term.u for term in terms)):
        terms.insert(0, _last_digit_term(moments, groups, setting))
    elif not own:
        setting.cautions.add("no-accuracy/with-terms" if terms else "no-accuracy")
    limit = own.limit if own else None
    errors = _reading_errors(limits, groups) if limits and limit and setting.options.method == "composition" else []
    return dataclasses.replace(budget, terms=terms, reading_errors=errors), limit


def _last_digit_term(moments: Moments, groups: Sequence[Group], setting: Setting) -> Term:
    """Equal readings show only that the scatter is hidden by the display."""
    known = [step for group in groups if (step := setting.resolution(group.range))]
    step = max(known) if known else min(last_digit(moments.mean), setting.grid or math.inf)
    setting.cautions.add("last-digit/one" if moments.n == 1 else "last-digit/equal", step=step)
    term = as_term(step_limits("last digit", step, groups, "the readings"), groups, setting)
    assert term is not None
    return term


def _reading_errors(limits: Limits, groups: Sequence[Group]) -> list[Part]:
    """Each reading's own error as it enters the mean."""
    n = sum(group.n for group in groups)
    counts = [np.full(group.magnitudes.size, group.n / group.magnitudes.size) for group in groups]
    return uniform_parts(np.concatenate(limits.by_group) / n, np.concatenate(counts))


def _warn_of_method(budget: Budget, moments: Moments, limit: float | None, setting: Setting) -> None:
    options, method, type_a, warn = budget.options, budget.method, budget.type_a, setting.cautions.add
    if method != options.method:
        warn("method/no-limits")
    if options.k and method not in ("gum", "classical"):
        warn("unused-option/k", method=method)
    if options.type_b_reliability and method != "gum":
        warn("unused-option/reliability", method=method)
    if method in ("gost", "composition") and any(term.distribution != "rectangular" for term in budget.terms):
        warn("method/shapes", method=method)
    if method == "composition":
        warn("composition")
        if max(moments.max - moments.min, moments.std or 0) > 2 * (limit or 0.0):
            warn("scatter")
    elif limit and type_a.u and type_a.dof and moments.n <= _FEW_READINGS:
        student = student_factor(options.confidence, type_a.dof) * type_a.u
        if student > limit:
            warn("few-readings", n=moments.n, student=student, limit=limit)
