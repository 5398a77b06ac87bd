"""One result from several series."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from daq.metrology.checks.quantisation import Floats
from daq.metrology.comparison.members import Member, shared_errors
from daq.metrology.comparison.outcome import Combined
from daq.metrology.comparison.parametric import pooled_variance
from daq.metrology.remarks import Cautions
from daq.metrology.result.conformity import judge
from daq.metrology.result.methods import Budget, combine_terms, welch_satterthwaite
from daq.metrology.type_a.evaluation import Correlation, TypeA, type_a_of
from daq.metrology.type_a.mixture import Fit, mixture_of
from daq.metrology.type_a.moments import Moments
from daq.metrology.type_b.records import Term


def combine(members: Sequence[Member], rule: str, cautions: Cautions) -> Combined:
    """The `pooled`, `weighted` or `random-effects` mean, expanded by the first series' method."""
    first, n = members[0], sum(member.result.n for member in members)
    means, parts = np.array([member.summary.mean for member in members]), random_parts(members)
    weights, tau = _weights(members, rule, means, np.array([u for u, _ in parts]))
    u, dof = welch_satterthwaite((w * math.hypot(u, tau or 0), dof) for w, (u, dof) in zip(weights, parts, strict=True))
    type_a = TypeA(float(u), float(len(members) - 1 if tau else dof), sum(m.result.type_a.n_eff for m in members))
    if not tau and not any(member.stated for member in members):
        type_a = _of_all_readings(members, rule, weights, type_a)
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


def _of_all_readings(members: Sequence[Member], rule: str, weights: Floats, apart: TypeA) -> TypeA:
    """One instrument's wander does not average out between its series, so they are also analysed end to end."""
    wandering = any(member.result.type_a.widened for member in members)
    alone = len({member.instrument for member in members}) == 1
    if (wandering and not alone) or not (wandering or rule == "pooled"):
        return apart
    centre, n = float(weights @ [m.summary.mean for m in members]), sum(member.values.size for member in members)
    # Scaled so that their plain mean is the weighted one.
    scaled = [(m.values - centre) * (w * n / m.values.size) for m, w in zip(members, weights, strict=True)]
    joined = np.concatenate([member.values for member in members] if rule == "pooled" else scaled)
    examined = alone and not members[0].result.options.independent
    mixture = mixture_of(joined, min(member.spacing.dof for member in members)) if examined else None
    together = type_a_of(Moments.of(joined), Correlation.of(mixture), steady=all(m.spacing.steady for m in members))
    return together if rule == "pooled" or (together.u or 0.0) > (apart.u or 0.0) else apart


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


def random_parts(members: Sequence[Member]) -> list[Fit]:
    """Each mean's u_A and ν. One reading takes the other series' scatter; equal readings, the display's rounding."""
    variance, dof = pooled_variance([member.summary for member in members])
    parts = []
    for member in members:
        type_a = member.result.type_a
        if member.stated:
            parts.append(Fit(0.0, math.inf))
        elif type_a.u and type_a.dof:
            parts.append(Fit(type_a.u * member.factor, type_a.dof))
        elif member.result.n == 1 and variance:
            parts.append(Fit(math.sqrt(variance), dof))
        else:
            parts.append(Fit(math.sqrt(member.least_variance), math.inf))
    return parts


def _weights(members: Sequence[Member], rule: str, means: Floats, u: Floats) -> tuple[Floats, float | None]:
    """Weights that add up to one, and τ."""
    if rule == "pooled":
        counts = np.array([member.result.n for member in members])
        return counts / counts.sum(), None
    variances = u**2
    whole = rule == "random-effects" or any(member.stated for member in members)
    if whole and len({member.instrument for member in members}) > 1:
        # Between instruments, their own limits explain part of the scatter of the means.
        own = np.array([sum(term.u**2 for term in member.terms(own=True)) for member in members])
        if rule == "weighted":  # an instrument weighs no more for having given several series
            series = Counter(member.instrument for member in members)
            own *= [series[member.instrument] for member in members]
        variances += own
    variances = np.maximum(variances, np.spacing(abs(members[0].origin) + np.abs(means).max() or 1.0) ** 2)
    between = mandel_paule(means, variances) if rule == "random-effects" else None
    weights = 1 / (variances + (between or 0.0))
    return weights / weights.sum(), None if between is None else math.sqrt(between)


def _shared_terms(members: Sequence[Member], weights: Floats) -> list[Term]:
    """An error shared by series adds linearly: one instrument's limit, and extra terms of one name."""
    several = len({member.instrument for member in members}) > 1
    combined = []
    for key, terms in shared_errors(members).items():
        first, term = next(iter(terms.items()))
        name = f"{term.name} of {members[first].label}" if several and isinstance(key, tuple) else term.name
        limit, u = (sum(float(weights[i]) * getattr(t, size) for i, t in terms.items()) for size in ("limit", "u"))
        verified = False if any(one.verified is False for one in terms.values()) else term.verified
        combined.append(replace(term, name=name, limit=limit, u=u, verified=verified))
    return combined


def _warn_of_budget(members: Sequence[Member], cautions: Cautions) -> None:
    unknown = [member.label for member in members if member.limit is None]
    if 0 < len(unknown) < len(members):
        cautions.add("no-accuracy/combined", name=unknown[0])
    if members[0].result.options.method == "composition":
        cautions.add("method/combined")
