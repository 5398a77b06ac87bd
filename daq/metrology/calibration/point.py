"""One calibration point (EA-4/02, S9 and S10). The device's own limit is what is tested, and no term of the budget."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from daq.metrology.calibration.rules import guard_band, worst_false_accept
from daq.metrology.inputs.notation import parse_spec
from daq.metrology.inputs.tolerance import parse_value
from daq.metrology.reference import Reference
from daq.metrology.remarks import Cautions
from daq.metrology.result.conformity import Evidence, judge, withheld
from daq.metrology.result.convolution import student_factor
from daq.metrology.result.methods import Budget
from daq.metrology.result.records import LEAST_TUR, Calibration, Conformity, Evaluation, Statement
from daq.metrology.result.rounding import last_digit, statement_text
from daq.metrology.type_b.indications import Group, Setting
from daq.metrology.type_b.records import Term
from daq.metrology.type_b.tables import table_limits
from daq.metrology.type_b.terms import as_term, spec_limits, step_limits

_ABOUT_95 = (0.9499, 0.96)  # k = 2 counts as 95 %
_LIMIT_UNKNOWN = ("no-accuracy", "last-digit")


def stated_reference(setting: Setting) -> Reference | None:
    """The reference that the options give, if they give one."""
    options = setting.options
    if options.reference is None:
        return None
    value = parse_value(options.reference, setting.unit)
    if options.reference_accuracy is None:
        return Reference(value, doubt="reference-accuracy")
    groups = [Group(None, np.array([abs(value)]), 1)]
    limits = spec_limits("reference", parse_spec(str(options.reference_accuracy)), groups, setting)
    term = as_term(limits, groups, setting)
    return Reference(value, (term,) if term else ())


def measured_reference(found: Evaluation, doubt: str | None = None) -> Reference:
    """The reference that a better meter gives: its mean, with its scatter and its whole budget."""
    if found.mean is None:
        return Reference(None)
    terms = [replace(term, name=f"reference: {term.name}") for term in (found.type_b.terms if found.type_b else ())]
    if u := found.type_a.u:
        terms.insert(0, Term("reference: scatter", u, "k=1", u, "its readings", dof=found.type_a.dof or math.inf))
    if any(caution.code in _LIMIT_UNKNOWN for caution in found.cautions):
        doubt = doubt or "reference-accuracy"
    return Reference(found.mean, tuple(terms), doubt or ("reference-readings" if found.overloads else None))


def point_budget(budget: Budget, reference: Reference, groups: Sequence[Group], setting: Setting) -> Budget:
    """The scatter, the device's resolution, the reference and the further terms."""
    at = _at(reference, groups)
    extra = (as_term(spec_limits(*term, at, setting), at, setting) for term in setting.options.specs()[1])
    terms = [_resolution(budget, groups, setting), *reference.terms, *extra]
    if budget.method == "convolution":  # it takes every term's shape as known, so Student's width goes in as it is
        terms = [term and _widened(term, setting.options.confidence) for term in terms]
    return replace(budget, terms=[term for term in terms if term])


def judge_point(
    budget: Budget,
    statement: Statement | None,
    reference: Reference,
    groups: Sequence[Group],
    setting: Setting,
    evidence: Evidence,
) -> tuple[Conformity | None, Calibration | None]:
    """The verdict on the indication against the reference ± the limit, and the point's figures."""
    options, warn = setting.options, setting.cautions.add
    if reference.value is None:
        return Conformity("undecided", None, -math.inf, math.inf, None, "no-reference"), None
    overloaded = [Group(float(r) if r > 0 else options.range, np.zeros(1), 1) for r in evidence.missing.overloads[:1]]
    own = _own_limit(_at(reference, groups or overloaded or [Group(options.range, np.zeros(1), 1)]), setting)
    u95 = _at_95(budget, statement) if statement else None
    band = guard_band(options.rule, own.limit, u95) if own and u95 else None
    conformity = None
    if own:
        sides = (reference.value - own.limit, reference.value + own.limit)
        judged = replace(budget, options=options.but(tolerance=sides, guard_band=band))
        conformity = judge(judged, statement, setting.cautions, evidence)
    else:
        warn("no-limit")
    if reference.doubt == "reference-accuracy":
        warn("no-reference-accuracy")
    if conformity:
        is_blurred = own and u95 and u95 > own.limit and abs(budget.mean - reference.value) <= own.limit + u95
        conformity = _unless_in_doubt(conformity, reference.doubt, bool(is_blurred), evidence.missing.off_range)
    if not (statement and u95):
        return conformity, None
    tur = own.limit / u95 if own and not reference.doubt else None
    if tur and tur < LEAST_TUR:
        warn("low-tur", tur=math.floor(tur * 100) / 100)
    error, ranges = budget.mean - reference.value, {group.range for group in groups}
    return conformity, Calibration(
        reference=reference.value,
        error=error,
        **{key: getattr(statement, key) for key in ("u", "dof", "k", "expanded", "confidence")},
        limit=own.limit if own else None,
        tur=tur,
        rule=options.rule,
        verdict=conformity.verdict if conformity else None,
        probability=conformity.probability if conformity else None,
        text=statement_text(error, statement.expanded, setting.unit, options.digits or 2),
        indication=budget.mean,
        range=ranges.pop() if len(ranges) == 1 else None,
        guard_band=band,
        false_accept=worst_false_accept(own.limit, own.limit - (band or 0), statement.u) if own and tur else None,
        specification=own,
    )


def _unless_in_doubt(found: Conformity, doubt: str | None, is_blurred: bool, off_range: bool) -> Conformity:
    """A doubtful reference cannot fail a device either. No rule can tell anything within a U wider than the limit."""
    if reason := doubt or ("coarse" if is_blurred and not found.reason else None):
        return withheld(replace(found, verdict="undecided"), reason)
    return withheld(found, "other-range" if off_range else None)


def _at(reference: Reference, groups: Sequence[Group]) -> list[Group]:
    """Limits are taken at the reference value: a device must not widen its own by reading high."""
    return [Group(group.range, np.array([abs(reference.value or 0.0)]), group.n) for group in groups]


def _own_limit(at: Sequence[Group], setting: Setting) -> Term | None:
    """Only a limit that somebody stated. One scale division does not stand in for it here."""
    if accuracy := setting.options.specs()[0]:
        term = as_term(spec_limits("accuracy", accuracy, at, setting), at, setting)
    else:
        term = as_term(table_limits(setting.table, at, setting), at, setting) if setting.table else None
    return term if term and term.limit > 0 else None


def _resolution(budget: Budget, groups: Sequence[Group], setting: Setting) -> Term | None:
    """Half a display step. Readings that scatter on no grid have none that matters."""
    step = max(filter(None, (setting.resolution(group.range) for group in groups)), default=None)
    if not step:
        step = setting.grid or (None if budget.type_a.u else last_digit(budget.mean - setting.options.correction))
        if step:
            step = min(step, _coarsest_step(groups, setting))
            setting.cautions.add("resolution-inferred", step=step)
    return (
        as_term(step_limits("resolution", step / 2, groups, "half a display step"), groups, setting) if step else None
    )


def _coarsest_step(groups: Sequence[Group], setting: Setting) -> float:
    """A table's limit is at least one step. So five readings of exactly 10 V do not mean steps of 10 V."""
    if setting.table is None:
        return math.inf
    quiet = replace(setting, cautions=Cautions())
    limits = (table_limits(setting.table, at, quiet).mean(at) for at in (_at(Reference(0.0), groups), groups))
    least = min((limit for limit in limits if limit > 0), default=math.inf)
    is_decimal = least < math.inf and setting.unit not in ("mm", "in")  # a vernier may step by 0.02 or 0.05
    return 10.0 ** math.floor(math.log10(least) + 1e-9) if is_decimal else least


def _widened(term: Term, confidence: float) -> Term:
    if term.distribution != "k=1" or math.isinf(term.dof):
        return term
    u = term.u * student_factor(confidence, term.dof) / student_factor(confidence, math.inf)
    return replace(term, limit=u, u=u)


def _at_95(budget: Budget, statement: Statement) -> float:
    """The TUR and the rules are defined on U at 95 %, whatever coverage the statement has."""
    if _ABOUT_95[0] <= statement.confidence <= _ABOUT_95[1]:
        return statement.expanded
    return replace(budget, options=budget.options.but(confidence=0.95, k=None)).statement().expanded
