"""Compares a set of series: the verdict, the textbook's tests beside it, and what follows."""

from collections.abc import Sequence
from dataclasses import replace

from scipy import special

from daq.metrology.checks.verdict import Test
from daq.metrology.comparison import cautions as warn
from daq.metrology.comparison import parametric, robust
from daq.metrology.comparison.combination import combine
from daq.metrology.comparison.members import MOST_SERIES, Member, cut, gather
from daq.metrology.comparison.offsets import farthest_apart, offsets
from daq.metrology.comparison.outcome import Homogeneity
from daq.metrology.comparison.verdict import judge_series
from daq.metrology.errors import MetrologyError
from daq.metrology.inputs.sample import Sample
from daq.metrology.remarks import Cautions, remark
from daq.metrology.result.conformity import together
from daq.metrology.result.records import Evaluation
from daq.metrology.series.full import analyze_sample
from daq.metrology.type_a.evaluation import ALWAYS_FROM


def compare(samples: Sequence[Sample], *, split: int | None = None, random_effects: bool = False) -> Homogeneity:
    """Test whether series agree in mean and precision, and combine them if they may be.

    The unit, level, confidence and method are the first sample's. `split` cuts one series into consecutive parts.
    """
    if split is not None and len(samples) != 1:
        raise MetrologyError(f"--split cuts one series into parts, but {len(samples)} were given. Give one.")
    if split is None and len(samples) < 2:
        raise MetrologyError("A comparison needs at least two series. Give another, or cut this one with --split 2.")
    if len(samples) > MOST_SERIES:
        raise MetrologyError(f"{len(samples)} series are too many to compare. Give at most {MOST_SERIES}.")
    if split is not None and samples[0].stated:
        raise MetrologyError("A stated result has no readings to cut. Leave out --split.")
    whole = None if split is None else analyze_sample(samples[0])
    members = gather(cut(samples[0], whole, split or 0) if whole else samples)
    alpha, cautions = samples[0].options.alpha, Cautions()
    verdict = judge_series(members, alpha)
    deciding = {"means": verdict.means, "variances": verdict.precision}
    tests = {} if verdict.basis == "stated" else _textbook_tests(members, alpha)
    tests |= {f"effective_{question}": test for question, test in deciding.items()}
    decided_by = {q: None if test.passed is None else f"effective_{q}" for q, test in deciding.items()}
    means_agree, variances_agree = verdict.means.passed, verdict.precision.passed
    blunted = any(_is_blunted(result, verdict.basis) for result in ([whole] if whole else (m.result for m in members)))
    rule = "random-effects" if random_effects else None if blunted else _rule(members, means_agree, variances_agree)
    differences = offsets(members, verdict)
    warn.of_verdict(tests, means_agree, variances_agree, rule, differences, cautions)
    warn.of_units(members, cautions)
    warn.of_repeats(members, cautions)
    if whole:
        warn.of_split(whole, members, means_agree, cautions)
    combined = combine(members, rule, cautions) if rule else None
    if combined and combined.conformity:
        parts = [whole.conformity] if whole else [member.conformity for member in members]
        combined = replace(combined, conformity=together(combined.conformity, [part for part in parts if part]))
    differ = means_agree is False or variances_agree is False
    return Homogeneity(
        verdict="differ" if differ else "agree" if means_agree and not blunted else "undecided",
        basis=verdict.basis,
        farthest=farthest_apart(members, verdict, differences),
        unit=members[0].result.unit,
        alpha=alpha,
        series=tuple(member.result for member in members),
        means_agree=means_agree,
        variances_agree=variances_agree,
        decided_by=decided_by,
        tests=tests,
        offsets=differences,
        combined=combined,
        whole=whole,
        cautions=tuple(cautions),
    )


def _textbook_tests(members: Sequence[Member], alpha: float) -> dict[str, Test]:
    groups, values = [member.summary for member in members], [member.values for member in members]
    anova = _with_lower_bound(parametric.anova(groups, alpha), alpha)
    bartlett, levene = parametric.bartlett(groups, alpha), robust.levene(values, alpha)
    if len(members) > 2:
        unequal, ranks = parametric.welch_anova(groups, alpha), robust.kruskal(values, alpha)
        return {"anova": anova, "welch_anova": unequal, "kruskal": ranks, "bartlett": bartlett, "levene": levene}
    return {
        "student": parametric.student(groups[0], groups[1], alpha),
        "welch": parametric.welch(groups[0], groups[1], alpha),
        "anova": anova,
        "wilcoxon": robust.wilcoxon(values[0], values[1], alpha),
        "fisher": parametric.fisher(groups[0], groups[1], alpha),
        "bartlett": bartlett,
        "siegel_tukey": robust.siegel_tukey(values[0], values[1], alpha),
        "levene": levene,
    }


def _with_lower_bound(anova: Test, alpha: float) -> Test:
    """An F below the lower bound of the two-sided interval is no disagreement, but is worth a note."""
    if anova.statistic is None or not isinstance(anova.dof, tuple):
        return anova
    lower = float(special.fdtri(*anova.dof, alpha / 2))
    close = anova.statistic < lower
    extras = {**anova.extras, "lower_bound": lower, "too_close": close}
    return replace(anova, remark=remark("note/too-close") if close else None, extras=extras)


def _is_blunted(result: Evaluation, basis: str) -> bool:
    """A shift or a drift widens a series' own interval until it agrees with anything, which then shows nothing."""
    stability = result.stability
    moved = stability.failed or any(alarm.kind != "spread" for alarm in stability.alarms)
    if basis == "independent" or not moved or result.n < ALWAYS_FROM:
        return False
    # Type B can dwarf the change only where it is part of the test.
    return basis == "correlated" or any(caution.code == "unstable" for caution in result.cautions)


def _rule(members: Sequence[Member], means_agree: bool | None, variances_agree: bool | None) -> str | None:
    identical = means_agree is None and len({member.summary.mean for member in members}) == 1
    if not (means_agree or identical):
        return None
    return "weighted" if variances_agree is False or any(member.stated for member in members) else "pooled"
