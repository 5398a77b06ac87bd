"""Lays derived results out for a terminal of any width."""

from daq.metrology.formulas.records import Outcome, Solution
from daq.text.formulas import wording
from daq.text.result.printout import PAGE, Page, columns, padded, wrapped


def as_text(solution: Solution, simulated: bool, page: Page = PAGE) -> str:
    """Every statement first, and then each result's budget, checks and warnings."""
    several, said = len(solution.outputs) > 1, set[str]()
    blocks = [[line for output in solution.outputs for line in _head(output, simulated, page)]]
    for output in solution.outputs:
        messages = [caution.message for caution in wording.warnings(output, solution)]
        sections = {
            "Budget": budget_lines(wording.budget_rows(output), page),
            "Checks": wrapped(wording.check_lines(output, solution), page=page),
            "Warnings": wrapped((message for message in messages if message not in said), "  ! ", page),
        }
        said.update(messages)
        blocks += [[title + f" of {output.name}" * several, *lines] for title, lines in sections.items() if lines]
    if lines := wording.correlation_lines(solution):
        blocks.append(["Correlation of the results", *wrapped(lines, page=page)])
    return "\n\n".join("\n".join(block) for block in blocks)


def _head(output: Outcome, simulated: bool, page: Page) -> list[str]:
    return [page.spell(wording.headline(output, simulated)), *wrapped([wording.coverage_text(output)], page=page)]


def budget_lines(rows: list[wording.BudgetRow], page: Page) -> list[str]:
    """A table; where that is too wide, a paragraph for each input."""
    cells = [[page.spell(cell) for cell in row] for row in (wording.BUDGET_HEADINGS, *rows)]
    widths = [max(map(columns, column)) for column in zip(*cells, strict=True)]
    if rows and sum(widths) + 2 * len(widths) <= page.width:
        return [
            "  " + "  ".join(padded(cell, widths[n], n == 0) for n, cell in enumerate(row)).rstrip() for row in cells
        ]
    lines = []
    for row in rows:
        named = zip(wording.BUDGET_HEADINGS[2:], row[2:], strict=True)
        lines += [f"{row.input} = {row.value}", "  " + ", ".join(f"{title} {cell}" for title, cell in named if cell)]
    return wrapped(lines, page=page)
