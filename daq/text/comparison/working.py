"""The working of a comparison, with the numbers put in."""

from collections.abc import Iterator

from daq.metrology.checks.verdict import Test
from daq.metrology.comparison.outcome import Combined, Homogeneity
from daq.metrology.inputs.units import conversion_factor, unit_symbol
from daq.text.comparison.wording import outcome_line
from daq.text.result.printout import PAGE, Page, wrapped
from daq.text.result.wording import coverage, figure

# By the start of a test's name; the fields are its extras.
_FORMULAS = {
    "Student": "s_p = {pooled_std:.6g}; t = (m₁ − m₂) / (s_p·√(1/n₁ + 1/n₂)) = {difference:.6g} / {u:.6g}",
    "Welch's t": "t = (m₁ − m₂) / √(u_A1² + u_A2²) = {difference:.6g} / {u:.6g}",
    "Fisher's F": "F = variance between / variance within = {between:.6g} / {within:.6g}",
    "Welch's ANOVA": "F = (Σ (m − m_w)²/u_A² / (L − 1)) / Welch's correction = {between:.6g} / {within:.6g}",
    "Fisher's variance": "F = s₁² / s₂² = {variances[0]:.6g} / {variances[1]:.6g}",
    "Bartlett": "χ² = Σ ν·ln(s_p²/s²) / C = {log_sum:.6g} / {correction:.6g}",
    "Levene": "F = variance between / variance within of |x − median| = {between:.6g} / {within:.6g}",
    "Wilcoxon": "the first series' ranks add up to W = {rank_sum:.12g}; U = W − n₁(n₁ + 1)/2",
    "Siegel": "ranked from both ends inward, the first series' ranks add up to {rank_sum:.1f}",
    "Kruskal": "H = Σ n·(mean rank − (N + 1)/2)² / variance of all ranks",
}
_REASONS = {
    "student": "nothing speaks against normal readings of equal precision",
    "welch": "equal precision cannot be assumed",
    "wilcoxon": "a series is not normal",
    "fisher": "nothing speaks against normal readings",
    "levene": "a series is not normal, or shows little but flicker of the last digit",
    "effective_means": "a series is correlated, so its n_eff stands for n",
}
_LIKE = {
    "anova": "student",
    "welch_anova": "welch",
    "kruskal": "wilcoxon",
    "siegel_tukey": "wilcoxon",
    "bartlett": "fisher",
    "effective_variances": "effective_means",
}
_WEIGHTS = {
    "pooled": "The readings are pooled, so the weights are n/N",
    "weighted": "The precision differs, so the weights go as 1/u_A²",
    "random-effects": "The weights go as 1/(τ² + u²), with τ such that Σ (m − m_w)²/(τ² + u²) = L − 1",
}


def explain(comparison: Homogeneity, page: Page = PAGE) -> str:
    unit = unit_symbol(comparison.unit)
    sections = {
        f"Series{f', in {unit}' * bool(unit)}, without their gross errors": _series(comparison),
        f"Tests at the {100 * comparison.alpha:g} % level": _tests(comparison),
        "Decision": _decision(comparison),
        "Offsets from the first series": _offsets(comparison),
    }
    if comparison.combined:
        sections["Combination"] = _combination(comparison.combined)
    blocks = (
        [*wrapped([f"{number}. {title}"], "", page), *wrapped(lines, page=page)]
        for number, (title, lines) in enumerate(sections.items(), 1)
    )
    return "\n\n".join("\n".join(block) for block in blocks)


def _series(comparison: Homogeneity) -> Iterator[str]:
    for offset, result in zip(comparison.offsets, comparison.series, strict=True):
        factor, type_a = conversion_factor(result.unit, comparison.unit), result.type_a
        line = f"{offset.name}: n = {result.n}, m = {offset.mean:.12g}"
        if result.std is not None and type_a.u is not None:
            line += f", s = {result.std * factor:.6g}, u_A = {type_a.u * factor:.6g}"
        yield line + f", n_eff = {type_a.n_eff:.1f}" * (type_a.n_eff < result.n)


def _tests(comparison: Homogeneity) -> Iterator[str]:
    for test in comparison.tests.values():
        yield outcome_line(test)
        if test.passed is not None:
            yield f"    {_formula(test)}"


def _formula(test: Test) -> str:
    return next(text for start, text in _FORMULAS.items() if test.name.startswith(start)).format(**test.extras)


def _decision(comparison: Homogeneity) -> Iterator[str]:
    for question, key in comparison.decided_by.items():
        if key is None:
            yield f"The {question} are not testable."
        else:
            test, reason = comparison.tests[key], _REASONS[_LIKE.get(key, key)]
            if f"effective_{question}" in comparison.tests and not key.startswith("effective"):
                reason = "a series changed, and n_eff would take that change for correlated noise"
            yield f"The {question} {'agree' if test.passed else 'differ'} by {test.name}, chosen because {reason}."


def _offsets(comparison: Homogeneity) -> Iterator[str]:
    first, *others = comparison.offsets
    for offset in others:
        line = f"{offset.name}: {offset.mean:.12g} − {first.mean:.12g} = {offset.offset:.6g}"
        if offset.u:
            line += f"; u = √(u_A1² + u_A2²) = {offset.u:.6g}, ν = {figure(offset.dof, 4)}: {offset.text}"
        yield line
        if offset.e_n is not None:
            yield f"    E_n = |offset| / √(U₁² + U₂²) = {offset.e_n:.4g}"


def _combination(combined: Combined) -> Iterator[str]:
    yield f"{_WEIGHTS[combined.rule]}: {', '.join(f'{weight:.4g}' for weight in combined.weights)}"
    if combined.tau is not None:
        yield f"τ = {combined.tau:.6g}"
    yield f"mean = Σ weight·m = {combined.mean:.12g}"
    yield f"u_A = {figure(combined.type_a.u, 6)}, ν = {figure(combined.type_a.dof, 4)}"
    for term in combined.type_b.terms if combined.type_b else ():
        yield f"{term.name}: Σ weight·u over the series that share it = {term.u:.6g}"
    yield f"u = {combined.u:.6g}; half-width {combined.expanded:.6g} ({coverage(combined.statement)})"
    yield combined.text
