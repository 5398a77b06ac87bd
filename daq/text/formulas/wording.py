"""Derived results in words, as plain data for every front end: the terminal, reports and the dashboard."""

import math
import re
from typing import NamedTuple

from daq.metrology.formulas.records import Outcome, Pairing, Solution
from daq.metrology.formulas.statement import NEAR, interval_text
from daq.metrology.inputs.units import printable, unit_symbol
from daq.metrology.result.rounding import spread_text
from daq.text.remarks import Caution, warnings_of
from daq.text.result.wording import conformity_text, coverage, dof_text, figure, percent

BUDGET_HEADINGS = ("input", "value", "u", "ν", "sensitivity", "contribution", "share")

_AN_OPTION = re.compile(r"--(accuracy|resolution|range|outliers|term|independent)\b(?: (none))?")


class BudgetRow(NamedTuple):
    input: str
    value: str
    u: str
    dof: str
    sensitivity: str
    contribution: str
    share: str


def headline(output: Outcome, simulated: bool = False) -> str:
    return f"{output.name} = {output.result.text}" + " [SIMULATED]" * simulated


def coverage_text(output: Outcome) -> str:
    if output.result.u:
        return coverage(output.result)
    if output.monte_carlo and not output.monte_carlo.agrees:
        return "The linear law gives no uncertainty here, which is wrong"
    return "Its inputs' errors cancel" if any(line.u for line in output.budget) else "Exact, as its inputs are"


def budget_rows(output: Outcome) -> list[BudgetRow]:
    """Each input, the largest share first. The figures are those of the linear law, whatever the method."""
    return [
        BudgetRow(
            printable(line.input),
            f"{figure(line.value, _digits(line.value, line.u))} {unit_symbol(line.unit)}".rstrip(),
            spread_text(line.u, line.unit) if line.u else "exact",
            dof_text(line.dof) if line.u else "",
            figure(line.sensitivity, 4),
            "" if line.contribution is None or not line.u else spread_text(line.contribution, output.unit),
            "" if line.share is None or not line.u else f"{100 * line.share:z.1f} %",
        )
        for line in output.budget
    ]


def check_lines(output: Outcome, solution: Solution) -> list[str]:
    """The combined uncertainty, what was paired, the Monte Carlo check and the verdict."""
    lines = [f"Standard uncertainty: {spread_text(output.result.u, output.unit)}."] if output.result.u else []
    lines += [paired_text(pairing) for pairing in solution.paired if len(set(pairing.inputs) & set(output.needs)) > 1]
    if any((line.share or 0) < -0.0005 for line in output.budget):
        lines.append("Negative share: such an input moves with another, and cancels some of its effect.")
    if output.monte_carlo and (output.result.u or not output.monte_carlo.agrees):
        lines += _monte_carlo(output)
    if output.conformity:
        verdict = conformity_text(output, output.conformity).partition(". The verdict is on the mean")[0]
        lines.append(f"Conformity: {verdict}.")
    return lines


def correlation_lines(solution: Solution) -> list[str]:
    names = [output.name for output in solution.outputs]
    return [
        f"r({names[a]}, {names[b]}) = {r:z.3f}"
        for a, row in enumerate(solution.correlation)
        for b, r in enumerate(row)
        if a < b and r is not None
    ]


def lag_text(pairing: Pairing) -> str:
    """The usual time between readings that were taken together; empty where that is not known."""
    return "" if pairing.lag is None else f"read {_seconds(pairing.lag)} apart"


def warnings(output: Outcome, solution: Solution) -> tuple[Caution, ...]:
    """The result's own, then each of its inputs' once, behind the names of those that it concerns."""
    concerned: dict[Caution, list[str]] = {}
    for used in (used for used in solution.inputs if used.name in output.needs):
        for caution in warnings_of(used.cautions, used.unit):
            concerned.setdefault(caution, []).append(used.name)
    inherited = (Caution(one.code, f"{', '.join(names)}: {as_keys(one.message)}") for one, names in concerned.items())
    return (*warnings_of(output.cautions, output.unit), *inherited)


def as_keys(message: str) -> str:
    """An input takes its options as keys."""
    return _AN_OPTION.sub(lambda found: f"'; {found[1]}={found[2] or '…'}'", message)


def _digits(value: float, u: float) -> int:
    return min(max(math.ceil(math.log10(abs(value)) - math.log10(u)) + 2, 3), 15) if value and u else 12


def paired_text(pairing: Pairing) -> str:
    line = f"Paired: {', '.join(pairing.inputs)}, with {pairing.n} readings each"
    if pairing.longest_lag:
        line += f", {lag_text(pairing)} ({_seconds(pairing.longest_lag)} at most)"
    if len(pairing.inputs) == 2 and (r := pairing.correlation[0][1]) is not None:
        line += f"; r = {r:z.2f}"
    return line + "."


def _seconds(seconds: float) -> str:
    size, unit = (1, "s") if seconds >= 1 else (1e-3, "ms") if seconds >= 1e-3 else (1e-6, "µs")
    return f"{figure(seconds / size, 2)} {unit}"


def _monte_carlo(output: Outcome) -> list[str]:
    found, statement = output.monte_carlo, output.result
    assert found
    interval = interval_text(found.low, found.high, output.unit)
    line = f"Monte Carlo: {interval} at {percent(found.confidence)}, from {found.trials:,} trials"
    if statement.method == "monte-carlo":
        robust = (
            "Heavy tails: the trials have no mean, so their median is the value, and half their 68 % interval is u."
        )
        return [
            f"{line}; the shortest is {interval_text(*found.shortest, output.unit)}.",
            *[robust] * (not found.moments),
        ]
    if found.agrees:
        return [f"{line}. It agrees."]
    if any(caution.code in ("too-narrow", "undefined") for caution in output.cautions):
        return [f"{line}. It does NOT agree."]
    beyond = (output.value - statement.expanded - found.low, found.high - output.value - statement.expanded)
    if max(beyond) <= NEAR * statement.expanded:
        return [f"{line}. It is narrower, so the result errs on the safe side."]
    if min(beyond) <= 0:
        return [f"{line}. It is shifted, but the linear interval is wide enough."]
    return [f"{line}. It is wider, as it draws from Student's distribution; the linear interval is wide enough."]
