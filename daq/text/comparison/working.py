"""The working of a comparison, with the numbers put in."""

from collections.abc import Iterable, Iterator

from daq.metrology.checks.verdict import Test
from daq.metrology.comparison.outcome import Combined, Homogeneity
from daq.metrology.comparison.verdict import MEANS_SHARE
from daq.metrology.inputs.units import conversion_factor, unit_symbol
from daq.text.comparison.wording import deciding_tests, outcome_line
from daq.text.result.printout import PAGE, Page, wrapped
from daq.text.result.wording import coverage, figure

# By the start of a test's name; the fields are its extras.
_FORMULAS = {
    "Student": "s_p = {pooled_std:.6g}; t = (m₁ − m₂) / (s_p·√(1/n₁ + 1/n₂)) = {difference:.6g} / {u:.6g}",
    "Welch's t": "t = (m₁ − m₂) / √(u₁² + u₂²) = {difference:.6g} / {u:.6g}",
    "Fisher's F": "F = variance between / variance within = {between:.6g} / {within:.6g}",
    "Welch's ANOVA": "F = (Σ (m − m_w)²/u² / (L − 1)) / Welch's correction = {between:.6g} / {within:.6g}",
    "Fisher's variance": "F = s₁² / s₂² = {variances[0]:.6g} / {variances[1]:.6g}",
    "Bartlett": "χ² = Σ ν·ln(s_p²/s²) / C = {log_sum:.6g} / {correction:.6g}",
    "Levene's test of": "F = variance between / variance within of |xᵢ₊₁ − xᵢ| = {between:.6g} / {within:.6g}",
    "Levene": "F = variance between / variance within of |x − median| = {between:.6g} / {within:.6g}",
    "Wilcoxon": "the first series' ranks add up to W = {rank_sum:.12g}; U = W − n₁(n₁ + 1)/2",
    "Siegel": "ranked from both ends inward, the first series' ranks add up to {rank_sum:.1f}",
    "Kruskal": "H = Σ n·(mean rank − (N + 1)/2)² / variance of all ranks",
}
_BASES = {
    "independent": "No correlation is evident in the series, so their readings are taken as independent.",
    "correlated": "The readings are correlated. Welch's test is made under each of 26 shapes of noise and under each "
    "series' own fit, and the p-values are averaged by weight. The precision is that between neighbouring readings.",
    "stated": "A stated result has only its whole uncertainty, so each series brings its own, with type B.",
}
_WEIGHTS = {
    "pooled": "The readings are pooled, so the weights are n/N",
    "weighted": "The weights go as 1/u_A², or beside a stated result as 1/u²",
    "random-effects": "The weights go as 1/(τ² + u²), with τ such that Σ (m − m_w)²/(τ² + u²) = L − 1",
}


def explain(comparison: Homogeneity, page: Page = PAGE) -> str:
    unit = unit_symbol(comparison.unit)
    sections = {
        f"Series{f', in {unit}' * bool(unit)}, without their gross errors": _series(comparison),
        f"The verdict, at the {100 * comparison.alpha:g} % level": _decision(comparison),
        "Offsets from the first series": _offsets(comparison),
    }
    if comparison.combined:
        sections["Combination"] = _combination(comparison.combined)
    if textbook := [test for key, test in comparison.tests.items() if not key.startswith("effective_")]:
        sections["Textbook tests, which take the readings as independent and do not decide"] = _tests(textbook)
    blocks = (
        [*wrapped([f"{number}. {title}"], "", page), *wrapped(lines, page=page)]
        for number, (title, lines) in enumerate(sections.items(), 1)
    )
    return "\n\n".join("\n".join(block) for block in blocks)


def _series(comparison: Homogeneity) -> Iterator[str]:
    for offset, result in zip(comparison.offsets, comparison.series, strict=True):
        factor, type_a = conversion_factor(result.unit, comparison.unit), result.type_a
        line = (
            f"{offset.name}: {'stated' if result.stated else f'n = {result.n}'}, m = {(result.mean or 0) * factor:.12g}"
        )
        if comparison.basis == "stated" and result.result:
            line += f", u = {result.result.u * factor:.6g}"
        if result.std is not None and type_a.u is not None:
            line += f", s = {result.std * factor:.6g}, u_A = {type_a.u * factor:.6g}"
        yield line + f", n_eff = {figure(type_a.n_eff)}" * type_a.widened


def _tests(tests: Iterable[Test]) -> Iterator[str]:
    for test in tests:
        yield outcome_line(test)
        if test.statistic is not None:
            formula = next(text for start, text in _FORMULAS.items() if test.name.startswith(start))
            yield f"    {formula.format(**test.extras)}"


def _decision(comparison: Homogeneity) -> Iterator[str]:
    yield _BASES[comparison.basis]
    if comparison.basis != "stated":
        means, precision = MEANS_SHARE * comparison.alpha, (1 - MEANS_SHARE) * comparison.alpha
        yield f"The series differ if p < {means:.3g} for the means, or p < {precision:.3g} for the precision."
    if any(result.outliers for result in comparison.series):
        yield "These tests and the offsets leave out only the gross errors that are found at the level 0.001."
    yield from _tests(deciding_tests(comparison))
    yield f"So: {comparison.verdict}."


def _offsets(comparison: Homogeneity) -> Iterator[str]:
    first, *others = comparison.offsets
    for offset in others:
        line = f"{offset.name}: {offset.mean:.12g} − {first.mean:.12g} = {offset.offset:.6g}"
        if offset.u:
            line += f"; u = {offset.u:.6g}, ν = {figure(offset.dof, 4)}; the test passes within ±{offset.expanded:.6g}"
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
