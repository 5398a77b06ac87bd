"""The working of derived results, step by step, with the numbers put in."""

from daq.metrology.formulas.records import Outcome, Solution, Used
from daq.metrology.formulas.statement import NEAR
from daq.metrology.inputs.units import unit_symbol
from daq.metrology.result.methods import welch_satterthwaite
from daq.metrology.result.rounding import spread_text
from daq.text.result.printout import PAGE, Page, wrapped
from daq.text.result.wording import dof_text, figure, percent


def steps(solution: Solution) -> list[tuple[str, list[str]]]:
    """Each step's title and lines."""
    found = [("Inputs", [line for used in solution.inputs for line in input_lines(used)])]
    for pairing in solution.paired:
        lines = [
            f"r({a}, {b}) = {figure(pairing.correlation[i][j])}"
            for i, a in enumerate(pairing.inputs)
            for j, b in enumerate(pairing.inputs)
            if i < j
        ]
        found.append((f"Correlation of {pairing.n} readings taken together (GUM 5.2.3)", lines))
    return found + [(f"{output.name} = {output.formula}", _output(output)) for output in solution.outputs]


def explain(solution: Solution, page: Page = PAGE) -> str:
    return "\n\n".join(
        "\n".join([*wrapped([f"{number}. {title}"], "", page), *wrapped(lines, "   ", page)])
        for number, (title, lines) in enumerate(steps(solution), 1)
    )


def input_lines(used: Used) -> list[str]:
    origin = (f", the mean of {used.n} readings" if used.n > 1 else "") + (
        f", from {used.source}" if used.source else ""
    )
    lines = [f"{used.name} = {used.value:.12g} {unit_symbol(used.unit)}".rstrip() + origin]
    if used.type_a.u is not None:
        lines.append(f"  scatter: u = {spread_text(used.type_a.u, used.unit)}, ν = {dof_text(used.type_a.dof)}")
    for term in used.terms:
        limit = f"limit {spread_text(term.limit, used.unit)}, " * (term.limit != term.u)
        name = term.name + " (unverified)" * (term.verified is False)
        lines.append(
            f"  {name}: {limit}{term.distribution}, u = {spread_text(term.u, used.unit)}, ν = {dof_text(term.dof)}"
        )
    return lines if lines[1:] else [lines[0] + ", exact"]


def _output(output: Outcome) -> list[str]:
    unit, statement = output.unit, output.result
    lines = [
        f"∂{output.name}/∂{line.input} = {figure(line.sensitivity, 7)}{_per(unit, line.unit)}" for line in output.budget
    ]
    if output.parts:
        u, dof = welch_satterthwaite(part[:2] for part in output.parts)
        lines.append("Errors that are correlated make one part, with u² = cᵀVc (Willink 2007):")
        lines += [
            f"  {', '.join(names)}: u = {spread_text(x, unit)}, ν = {dof_text(nu)}" for x, nu, names in output.parts
        ]
        lines.append(f"u = √Σu² = {spread_text(u, unit)}; ν = u⁴ / Σ(u⁴/ν) = {dof_text(dof)} (GUM G.4.1)")
    if statement.method == "gum" and statement.u:
        product = f"{statement.k:.3f} × {spread_text(statement.u, unit)} = {spread_text(statement.expanded, unit)}"
        lines.append(f"U = k·u = {product}, at {percent(statement.confidence)}")
    if found := output.monte_carlo:
        names = ("mean", "standard deviation") if found.moments else ("median", "half the 68 % interval")
        lines.append(
            f"Monte Carlo with the seed {found.seed} (JCGM 101): {names[0]} {figure(found.mean, 9)}, {names[1]} "
            f"{spread_text(found.u, unit)}. It agrees if both ends lie within {NEAR:g}·U of the linear ones."
        )
    return lines


def _per(unit: str, other: str) -> str:
    return "" if unit == other else f" {unit_symbol(unit)}".rstrip() + (f" per {unit_symbol(other)}" if other else "")
