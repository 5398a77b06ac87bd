"""A fit as lines and a table, for the terminal, reports and the dashboard."""

from daq.metrology.inputs.units import printable, unit_symbol
from daq.metrology.result.rounding import spread_text
from daq.text.fits.figures import Figures, raised
from daq.text.result.printout import PAGE, Page, wrapped
from daq.text.result.wording import figure, percent

POINT_HEADINGS = ("series", "x", "mean", "u", "residual")


def title(fit: Figures) -> str:
    return printable(f"{fit.y.name} against {fit.x.name}") + " [SIMULATED]" * fit.simulated


def coefficient_lines(fit: Figures) -> list[str]:
    """A line's slope leads, as that is what is asked for."""
    if fit.degree != 1:
        return [f"a{each.power} = {each.text}" for each in fit.coefficients[fit.through_zero :]]
    level, slope = fit.coefficients
    line = f"{'slope' if fit.x.origin_ns is None else 'drift'} {slope.text}"
    line += f", or {slope.relative}" if slope.relative else ""
    line += ", which may be zero" * (abs(slope.value) < slope.expanded)
    return [line] if fit.through_zero else [line, f"value at {fit.x.spell(fit.x0)}: {level.text}"]


def reading_lines(fit: Figures) -> list[str]:
    """Predictions and inverses."""
    unit = unit_symbol(fit.y.unit)
    return [
        *(f"at {fit.x.spell(each.x)}: {each.text}" for each in fit.predictions),
        *(f"{each.y:.12g} {unit}".rstrip() + f" is read at {each.text}" for each in fit.inverses),
    ]


def summary_lines(fit: Figures) -> list[str]:
    counts = f"p = {percent(fit.confidence)}, n = {fit.n}, residual s = {spread_text(fit.residual_std, fit.y.unit)}"
    lines = [counts + ("" if fit.chi2 is None else f", χ² = {figure(fit.chi2, 4)} with {fit.dof} degrees of freedom")]
    if fit.degree > 1:
        x = "(x − x0)" if fit.x0 else "x"
        terms = [f"a{power}" + f"·{raised(x, power)}" * bool(power) for power in range(fit.degree + 1)]
        lines.append(f"y = {' + '.join(terms[fit.through_zero :])}" + f", x0 = {fit.x.spell(fit.x0)}" * bool(fit.x0))
    return lines


def point_rows(fit: Figures) -> list[tuple[str, ...]]:
    unit = fit.y.unit
    return [
        (
            printable(each.series),
            fit.x.spell(each.x),
            f"{each.y:.9g} {unit_symbol(unit)}".rstrip(),
            spread_text(each.u, unit) if each.u else "",
            spread_text(each.residual, unit),
        )
        for each in fit.points
    ]


def as_text(fit: Figures, page: Page = PAGE) -> str:
    lines = [*coefficient_lines(fit), *reading_lines(fit), *summary_lines(fit)]
    blocks = [[page.spell(title(fit)), *wrapped(lines, page=page)]]
    if rows := [[page.spell(cell) for cell in row] for row in point_rows(fit)]:
        first, *widths = (max(map(len, column)) for column in zip(POINT_HEADINGS, *rows, strict=True))
        table = (
            "  ".join([name.ljust(first), *map(str.rjust, rest, widths)]) for name, *rest in (POINT_HEADINGS, *rows)
        )
        blocks.append(["Points", *(f"  {line}" for line in table)])
    if fit.warnings:
        blocks.append(["Warnings", *wrapped((caution.message for caution in fit.warnings), "  ! ", page)])
    return "\n\n".join("\n".join(block) for block in blocks)
