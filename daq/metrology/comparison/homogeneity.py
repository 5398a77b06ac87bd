"""Which tests apply to a set of series, which of them decide, and what follows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from scipy import special

from daq.metrology.checks.verdict import Test
from daq.metrology.comparison import cautions as warn
from daq.metrology.comparison import parametric, robust
from daq.metrology.comparison.combination import combine, offsets
from daq.metrology.comparison.members import MOST_SERIES, Member, cut, gather
from daq.metrology.comparison.outcome import Homogeneity
from daq.metrology.errors import MetrologyError
from daq.metrology.inputs.sample import Sample
from daq.metrology.remarks import Cautions, remark
from daq.metrology.result.conformity import together
from daq.metrology.series.full import analyze_sample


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
    whole = None if split is None else analyze_sample(samples[0])
    members = gather(cut(samples[0], whole, split or 0) if whole else samples)
    alpha, cautions = samples[0].options.alpha, Cautions()
    tests = _textbook_tests(members, alpha)
    decided_by = _deciders(members, tests)
    if any(member.correlated for member in members):
        tests |= _effective_tests(members, alpha)
        judged = [whole] if whole else [member.result for member in members if member.correlated]
        decided_by = _effective_deciders(tests, changed=any(result.stability.mean_changed for result in judged))
    means_agree, variances_agree = (tests[key].passed if key else None for key in decided_by.values())
    rule = "random-effects" if random_effects else _rule(members, means_agree, variances_agree)
    differences = offsets(members)
    warn.of_verdict(tests, means_agree, variances_agree, rule, differences, cautions)
    warn.of_units(members, cautions)
    warn.of_repeats(members, cautions)
    if whole:
        warn.of_split(whole, members, means_agree, cautions)
    combined = combine(members, rule, cautions) if rule else None
    if combined and combined.conformity:
        parts = [whole.conformity] if whole else [member.conformity for member in members]
        combined = replace(combined, conformity=together(combined.conformity, [part for part in parts if part]))
    return Homogeneity(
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


def _effective_tests(members: Sequence[Member], alpha: float) -> dict[str, Test]:
    """The tests with each series' effective number of readings and degrees of freedom."""
    groups = [member.effective for member in members]
    # Zięba's ν is that of s². u_A rests on the estimated correlation as well, which leaves it about n_eff/2.
    wary = [g._replace(dof=min(g.dof, g.n / 2)) if m.correlated else g for g, m in zip(groups, members, strict=True)]
    if len(members) == 2:
        means, variances = parametric.welch(wary[0], wary[1], alpha), parametric.fisher(groups[0], groups[1], alpha)
    else:
        means, variances = parametric.welch_anova(wary, alpha), parametric.bartlett(groups, alpha)
    if means.passed is None:
        means = parametric.anova(groups, alpha)
    if not _normal(members):
        strides = [round(member.result.n / member.effective.n) for member in members]
        variances = robust.levene([m.values[::stride] for m, stride in zip(members, strides, strict=True)], alpha)
    tests = {"effective_means": means, "effective_variances": variances}
    return {key: replace(test, name=f"{test.name} with n_eff") for key, test in tests.items()}


def _normal(members: Sequence[Member]) -> bool:
    return not any(member.result.normality and member.result.normality.passed is False for member in members)


def _deciders(members: Sequence[Member], tests: Mapping[str, Test]) -> dict[str, str | None]:
    """The first testable one of the tests whose assumptions hold, for the means and for the variances."""

    def first(*keys: str) -> str | None:
        return next((key for key in keys if key in tests and tests[key].passed is not None), None)

    if not _normal(members):
        means = first("wilcoxon", "kruskal")
        # Siegel and Tukey assume equal medians.
        spread_tests = ("siegel_tukey", "levene") if means and tests[means].passed else ("levene",)
        return {"means": means, "variances": first(*spread_tests)}
    # Flicker of the last digit has far heavier tails than Fisher's and Bartlett's tests bear.
    flicker = any(m.result.n > 10 and m.summary.variance < m.step**2 / 4 for m in members)
    variances = first("levene") if flicker else first("fisher", "bartlett")
    equal = variances and tests[variances].passed
    means = first(*(() if equal else ("welch", "welch_anova")), "student", "anova")
    return {"means": means, "variances": variances}


def _effective_deciders(tests: Mapping[str, Test], *, changed: bool) -> dict[str, str | None]:
    """The tests with n_eff decide, unless what looks like correlation is a step or a drift."""
    chosen = {q: None if tests[f"effective_{q}"].passed is None else f"effective_{q}" for q in ("means", "variances")}
    if changed and tests["effective_means"].passed:
        # Rank tests would overlook a large change in few readings.
        suited = ("welch", "welch_anova", "anova")
        chosen["means"] = next((key for key in suited if key in tests and tests[key].passed is False), chosen["means"])
    return chosen


def _rule(members: Sequence[Member], means_agree: bool | None, variances_agree: bool | None) -> str | None:
    identical = means_agree is None and len({member.summary.mean for member in members}) == 1
    if not (means_agree or identical):
        return None
    return "weighted" if variances_agree is False else "pooled"
