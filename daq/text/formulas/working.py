"""The working of derived results, step by step, with the numbers put in."""

import math
from collections.abc import Mapping, Sequence

from daq.metrology.formulas.quantities import parse_unit
from daq.metrology.formulas.records import Outcome, Part, Solution, Used
from daq.metrology.formulas.statement import NEAR
from daq.metrology.formulas.syntax import with_values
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
    linear = [output for output in solution.outputs if output.result.method != "monte-carlo"]
    results = {output.name: _operand(output.value, output.unit) for output in linear}
    return found + [(f"{output.name} = {output.formula}", _output(output, results)) for output in solution.outputs]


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
        lines.append(f"  scatter: {_scatter(used.type_a.u, used)}, ν = {dof_text(used.type_a.dof)}")
    for term in used.terms:
        limit = f"limit {spread_text(term.limit, used.unit)}, " * (term.limit != term.u)
        name = term.name + " (unverified)" * (term.verified is False)
        u = f"limit/{_divisor(term.limit / term.u)} = " if limit and term.u else ""
        u += spread_text(term.u, used.unit)
        lines.append(f"  {name}: {limit}{term.distribution}, u = {u}, ν = {dof_text(term.dof)}")
    return lines if lines[1:] else [lines[0] + ", exact"]


def _scatter(u: float, used: Used) -> str:
    if not u or not math.isclose(used.type_a.n_eff, used.n):
        return f"u = {spread_text(u, used.unit)}"
    return f"s = {spread_text(u * math.sqrt(used.n), used.unit)}, u = s/√{used.n} = {spread_text(u, used.unit)}"


def _divisor(number: float) -> str:
    return next((f"√{n}" for n in (2, 3, 6) if math.isclose(number**2, n)), figure(number))


def _quantity(value: float, unit: str) -> str:
    return f"{value:.9g} {unit_symbol(unit)}".rstrip()


def _operand(value: float, unit: str) -> str:
    return f"({_quantity(value, unit)})" if unit or value < 0 else _quantity(value, unit)


def _parts(parts: Sequence[Part], unit: str) -> list[str]:
    lines = ["Each error, times its derivative c:"]
    for part in parts:
        kind, rule = "scatter" if part.is_scatter else "type B", "√(cᵀVc)" if part.inputs[1:] else "|c|·u"
        lines.append(
            f"  {', '.join(part.inputs)}, {kind}: {rule} = {spread_text(part.u, unit)}, ν = {dof_text(part.dof)}"
        )
    if any(part.inputs[1:] for part in parts):
        lines.append("Errors that are correlated make one part, with their covariance V (Willink 2007).")
    u, dof = welch_satterthwaite((part.u, part.dof) for part in parts)
    return [*lines, f"u = √Σu² = {spread_text(u, unit)}; ν = u⁴ / Σ(u⁴/ν) = {dof_text(dof)} (GUM G.4.1)"]


def _output(output: Outcome, results: Mapping[str, str]) -> list[str]:
    unit, statement = output.unit, output.result
    lines = []
    if statement.method != "monte-carlo":  # whose value is that of the trials
        values = {**results, **{line.input: _operand(line.value, line.unit) for line in output.budget}}
        lines.append(f"{output.name} = {with_values(output.formula, values)} = {_quantity(output.value, unit)}")
    lines += [
        f"∂{output.name}/∂{line.input} = {figure(line.sensitivity, 7)}{_per(unit, line.unit)}" for line in output.budget
    ]
    if output.parts:
        lines += _parts(output.parts, unit)
    if statement.method == "gum" and statement.u:
        product = f"{statement.k:.3f} × {spread_text(statement.u, unit)} = {spread_text(statement.expanded, unit)}"
        lines.append(f"U = k·u = {product}, at {percent(statement.confidence)}")
        if statement.expanded < abs(output.value) and not parse_unit(unit).zero:
            lines.append(f"U/|{output.name}| = {100 * statement.expanded / abs(output.value):.2g} %")
    if found := output.monte_carlo:
        names = ("mean", "standard deviation") if found.moments else ("median", "half the 68 % interval")
        lines.append(
            f"Monte Carlo with the seed {found.seed} (JCGM 101): {names[0]} {figure(found.mean, 9)}, {names[1]} "
            f"{spread_text(found.u, unit)}. It agrees if both ends lie within {NEAR:g}·U of the linear ones."
        )
    return lines


def _per(unit: str, other: str) -> str:
    return "" if unit == other else f" {unit_symbol(unit)}".rstrip() + (f" per {unit_symbol(other)}" if other else "")
