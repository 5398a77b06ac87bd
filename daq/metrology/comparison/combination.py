"""Offsets between series, and one result from several."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from daq.metrology.checks.quantisation import Floats
from daq.metrology.comparison.members import Member
from daq.metrology.comparison.outcome import Combined, Offset
from daq.metrology.comparison.parametric import Summary, pooled_variance
from daq.metrology.remarks import Cautions
from daq.metrology.result.conformity import judge
from daq.metrology.result.convolution import student_factor
from daq.metrology.result.methods import Budget, combine_terms, welch_satterthwaite
from daq.metrology.result.records import TypeA
from daq.metrology.result.rounding import statement_text
from daq.metrology.type_b.records import Term


def offsets(members: Sequence[Member]) -> tuple[Offset, ...]:
    """Each mean against the first. One instrument's error cancels in the difference, so `u` is type A alone."""
    first, parts = members[0], _random_parts(members)
    options, unit = first.result.options, first.result.unit
    found = [Offset(first.label, first.origin + first.summary.mean, 0.0)]
    for member, part in zip(members[1:], parts[1:], strict=True):
        difference = member.summary.mean - first.summary.mean
        offset = Offset(member.label, member.origin + member.summary.mean, difference, e_n=_e_n(first, member))
        u, dof = welch_satterthwaite([parts[0], part])
        if u:
            expanded = u * (options.k or student_factor(options.confidence, dof))
            text = statement_text(difference, expanded, unit, options.digits or 2)
            offset = replace(offset, u=u, dof=dof, expanded=expanded, text=text)
        found.append(offset)
    return tuple(found)


def combine(members: Sequence[Member], rule: str, cautions: Cautions) -> Combined:
    """The `pooled`, `weighted` or `random-effects` mean, expanded by the first series' method."""
    first, n = members[0], sum(member.result.n for member in members)
    means, parts = np.array([member.summary.mean for member in members]), _random_parts(members)
    weights, tau = _weights(members, rule, means, np.array([u for u, _ in parts]))
    u, dof = welch_satterthwaite((w * math.hypot(u, tau or 0), dof) for w, (u, dof) in zip(weights, parts, strict=True))
    if tau:
        dof = len(members) - 1
    elif rule == "pooled" and not any(member.correlated for member in members):
        u, dof = Summary.of(np.concatenate([member.values for member in members])).u, n - 1
    type_a = TypeA(float(u), float(dof), sum(member.effective.n for member in members))
    mean, terms = first.origin + float(weights @ means), _shared_terms(members, weights)
    _warn_of_budget(members, cautions)
    budget = Budget(mean, type_a, terms, first.result.options, first.result.unit, n)
    statement = budget.statement()
    return Combined(
        **{key: getattr(statement, key) for key in ("u", "expanded", "text", "method", "confidence", "k", "dof")},
        rule=rule,
        mean=mean,
        n=n,
        weights=tuple(weights.tolist()),
        tau=tau,
        type_a=type_a,
        type_b=combine_terms(terms),
        conformity=judge(budget, statement, cautions),
        statement=statement,
    )


def mandel_paule(means: Floats, variances: Floats) -> float:
    """The variance τ² between L series at which Σ (mean − weighted mean)²/(τ² + u²) equals L − 1."""

    def excess(between: float) -> float:
        weights = 1 / (variances + between)
        return float(weights @ (means - np.average(means, weights=weights)) ** 2) - (means.size - 1)

    if excess(0.0) <= 0:
        return 0.0
    from scipy.optimize import brentq

    most = 2 * float(means.var(ddof=1))
    return float(brentq(excess, 0.0, most, xtol=1e-15 * most, rtol=1e-14))


def _random_parts(members: Sequence[Member]) -> list[tuple[float, float]]:
    """Each mean's u_A and ν. One reading takes the other series' scatter; equal readings, the display's rounding."""
    variance, dof = pooled_variance([member.summary for member in members])
    parts = []
    for member in members:
        if member.effective.u:
            parts.append((member.effective.u, member.effective.dof))
        elif member.result.n == 1 and variance:
            parts.append((math.sqrt(variance), dof))
        else:
            steps = [other.step for other in members if other.step and other.instrument == member.instrument]
            parts.append((min(steps, default=0.0) / math.sqrt(12), math.inf))
    return parts


def _weights(members: Sequence[Member], rule: str, means: Floats, u: Floats) -> tuple[Floats, float | None]:
    """Weights that add up to one, and τ."""
    if rule == "pooled":
        counts = np.array([member.result.n for member in members])
        return counts / counts.sum(), None
    variances = u**2
    if rule == "random-effects" and len({member.instrument for member in members}) > 1:
        # Between instruments, their own limits explain part of the scatter of the means.
        variances += [sum(term.u**2 for term in member.terms(own=True)) for member in members]
    variances = np.maximum(variances, np.spacing(abs(members[0].origin) + np.abs(means).max() or 1.0) ** 2)
    between = mandel_paule(means, variances) if rule == "random-effects" else None
    weights = 1 / (variances + (between or 0.0))
    return weights / weights.sum(), None if between is None else math.sqrt(between)


def _shared_terms(members: Sequence[Member], weights: Floats) -> list[Term]:
    """An error shared by series adds linearly: one instrument's limit, and extra terms of one name."""
    several = len({member.instrument for member in members}) > 1
    shared: dict[Hashable, Term] = {}
    for own in (True, False):
        for member, weight in zip(members, weights.tolist(), strict=True):
            for term in member.terms(own=own):
                key = (member.instrument, None) if own else term.name
                name = f"{term.name} of {member.label}" if own and several else term.name
                so_far = shared.get(key, replace(term, name=name, limit=0.0, u=0.0))
                verified = False if term.verified is False else so_far.verified
                limit, u = so_far.limit + weight * term.limit, so_far.u + weight * term.u
                shared[key] = replace(so_far, limit=limit, u=u, verified=verified)
    return list(shared.values())


def _warn_of_budget(members: Sequence[Member], cautions: Cautions) -> None:
    unknown = [member.label for member in members if member.limit is None]
    if 0 < len(unknown) < len(members):
        cautions.add("no-accuracy/combined", name=unknown[0])
    if members[0].result.options.method == "composition":
        cautions.add("method/combined")


def _e_n(first: Member, second: Member) -> float | None:
    statements = first.result.result, second.result.result
    if first.instrument == second.instrument or not (first.limit and second.limit and statements[0] and statements[1]):
        return None
    reach = math.hypot(statements[0].expanded * first.factor, statements[1].expanded * second.factor)
    return abs(second.summary.mean - first.summary.mean) / reach
