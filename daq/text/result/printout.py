"""Lays a result out for a terminal of any width and for a notebook."""

import html
import re
import textwrap
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from daq.metrology.inputs.units import printable
from daq.metrology.result.records import Evaluation
from daq.text.remarks import warnings_of
from daq.text.result.wording import (
    BUDGET_HEADINGS,
    BudgetRow,
    budget_rows,
    check_lines,
    coverage,
    statement_of,
    summary_lines,
)

_LEFT_COLUMNS = (0, 2)
_NARROWEST_NAMES = 16
_GLUE = "\N{NO-BREAK SPACE}"
# Spaces at which a line should not end: within "p = 95 %", "(1.0 ± 0.1) V" and "231 µV".
_BOUND = re.compile(
    r"(?<=\b[^\W\d]) (?=[=<>])|(?<=\b[^\W\d] [=<>]) | (?=[±%])|(?<=±) |(?<=[\d)]) (?=[nµmckM]?[VAΩm]\b|°)"
)


class Page(NamedTuple):
    """Where text goes. `spell` writes out the characters that the terminal lacks, before they are counted."""

    width: int = 80
    spell: Callable[[str], str] = str


PAGE = Page()


def wrapped(lines: Iterable[str], indent: str = "  ", page: Page = PAGE) -> list[str]:
    """Each line folded to the page, with a hanging indent."""
    folded = []
    for line in map(printable, lines):
        hanging = " " * (len(indent.rstrip()) + 1 if indent.strip() else len(indent + line) - len(line.lstrip()) + 2)
        words = _GLUE.join(map(page.spell, _BOUND.split(line)))
        text = textwrap.fill(
            indent + words, page.width, subsequent_indent=hanging, break_long_words=False, break_on_hyphens=False
        )
        folded.append(text.replace(_GLUE, " "))
    return folded


def is_simulated(results: Iterable[Evaluation | None]) -> bool:
    return any(caution.code == "simulated" for result in results if result for caution in result.cautions)


def mark(results: Iterable[Evaluation | None]) -> str:
    """What follows a figure that rests on these results, so that a simulated one never looks real."""
    return " [SIMULATED]" * is_simulated(results)


def headline(result: Evaluation, page: Page = PAGE) -> str:
    """The first line of `as_text`, or two where the name and the statement do not fit in one."""
    text = page.spell(statement_of(result) or "no result") + mark([result])
    if not result.name:
        return text
    name = page.spell(printable(result.name))
    return f"{name}: {text}" if columns(f"{name}: {text}") <= page.width else f"{name}:\n{text}"


def as_text(result: Evaluation, page: Page = PAGE) -> str:
    """The statement, then the budget, the checks and the warnings."""
    lines = [*([coverage(result.result)] if result.result else []), *summary_lines(result)]
    sections = {
        "Budget": _budget(budget_rows(result), page) if result.result else [],
        "Checks": wrapped(check_lines(result), page=page),
        "Warnings": wrapped((caution.message for caution in warnings_of(result.cautions, result.unit)), "  ! ", page),
    }
    head = [headline(result, page), *wrapped(lines, page=page)]
    blocks = [head, *([title, *lines] for title, lines in sections.items() if lines)]
    return "\n\n".join("\n".join(block) for block in blocks)


def as_html(result: Evaluation) -> str:
    """The same content as `as_text`."""
    lines = [*([coverage(result.result)] if result.result else []), *summary_lines(result)]
    parts = [f"<p>{_elements('strong', [headline(result)])}<br>{'<br>'.join(map(html.escape, lines))}</p>"]
    if rows := budget_rows(result):
        body = "".join(f"<tr>{_elements('td', row)}</tr>" for row in rows)
        parts.append(f"<table><thead><tr>{_elements('th', BUDGET_HEADINGS)}</tr></thead><tbody>{body}</tbody></table>")
    remarks = [
        *check_lines(result),
        *(f"Warning: {caution.message}" for caution in warnings_of(result.cautions, result.unit)),
    ]
    return f"<div>{''.join(parts)}<ul>{_elements('li', remarks)}</ul></div>"


def _budget(rows: Sequence[BudgetRow], page: Page) -> list[str]:
    """A table, in which long names are folded. Where even that is too wide, a paragraph for each term."""
    cells = [[page.spell(cell) for cell in row] for row in (BUDGET_HEADINGS, *rows)]
    widths = [max(map(columns, column)) for column in zip(*cells, strict=True)]
    room = page.width - sum(widths[1:]) - 2 * len(widths)
    if room < min(widths[0], _NARROWEST_NAMES):
        return [line for row in rows for line in _paragraph(row, page)]
    widths[0] = min(widths[0], room)
    lines = []
    for name, *figures in cells:
        fitting = room if columns(name) == len(name) else room // 2
        first, *rest = textwrap.wrap(name, fitting, subsequent_indent="  ") if columns(name) > room else [name]
        shown = (padded(cell, widths[place], place in _LEFT_COLUMNS) for place, cell in enumerate([first, *figures]))
        lines += ["  ".join(shown).rstrip(), *rest]
    return [f"  {line}" for line in lines]


def _paragraph(row: BudgetRow, page: Page) -> list[str]:
    dof = row.dof and f"ν = {row.dof}".replace("= >", ">")
    title = ", ".join(filter(None, (row.term, row.distribution)))
    figures = ", ".join(filter(None, (row.limit and f"limit {row.limit}", f"u = {row.u}", dof)))
    return wrapped([f"{title}: {row.share}", f"  {figures}"], page=page)


def padded(cell: str, width: int, left: bool) -> str:
    padding = " " * (width - columns(cell))
    return cell + padding if left else padding + cell


def columns(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _elements(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)
