"""What the findings on a process and on a gauge have in common, for the terminal, reports and the dashboard."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import ROUND_FLOOR, Decimal

from daq.metrology.inputs.units import printable, unit_symbol
from daq.metrology.inspection.parts import Measured
from daq.text.remarks import warnings_of
from daq.text.result.printout import PAGE, Page, wrapped
from daq.text.result.wording import amount, figure


@dataclass(frozen=True)
class Table:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True, kw_only=True)
class Findings:
    """`answer` leads, with the verdict and its `grounds`. `closing` is what to do with it."""

    kind: str
    parts: Measured
    answer: str
    verdict: str | None
    grounds: str
    lines: list[str]
    tables: list[Table]
    notes: dict[str, list[str]]
    closing: list[str] = field(default_factory=list)

    @property
    def simulated(self) -> bool:
        return is_simulated(self.parts)


def is_simulated(parts: Measured) -> bool:
    return any(caution.code == "simulated" for caution in parts.cautions)


def as_text(found: Findings, page: Page = PAGE) -> str:
    name = f"{printable(found.parts.name)}: " if found.parts.name else ""
    verdict = [f"{found.verdict.upper()}: {found.grounds}"] if found.verdict else []
    lead = name + found.answer + " [SIMULATED]" * found.simulated
    blocks = [[*wrapped([lead], "", page), *wrapped([*verdict, *found.lines], page=page)]]
    blocks += [_table(table, page) for table in found.tables]
    blocks += [[title, *wrapped(lines, page=page)] for title, lines in found.notes.items()]
    if warnings := warnings_of(found.parts.cautions, found.parts.unit):
        blocks.append(["Warnings", *wrapped((caution.message for caution in warnings), "  ! ", page)])
    if found.closing:
        blocks.append([*wrapped(found.closing[:-1], "", page), page.spell(f"  {found.closing[-1]}")])
    return "\n\n".join("\n".join(block) for block in blocks)


def index_text(value: float | None) -> str:
    """Rounded as usual, except that an index just short of a customary minimum never reads as that minimum."""
    if value is None:
        return "-"
    text = f"{value:.2f}"
    is_short = text in ("1.00", "1.33", "1.50", "1.67", "2.00") and value < float(text)
    return str(Decimal(value).quantize(Decimal("0.001"), ROUND_FLOOR)) if is_short else text


def level_text(value: float, spread: float, unit: str = "") -> str:
    """A value with the digits that show `spread` to two."""
    if not (spread and 1e-9 < spread < 1e9):
        return f"{value:.12g} {unit_symbol(unit)}".rstrip()
    return f"{value:z.{max(1 - math.floor(math.log10(spread)), 0)}f} {unit_symbol(unit)}".rstrip()


def limits_text(parts: Measured) -> str:
    if math.isinf(parts.lower):
        return "none" if math.isinf(parts.upper) else f"at most {amount(parts, parts.upper, 12)}"
    if math.isinf(parts.upper):
        return f"at least {amount(parts, parts.lower, 12)}"
    return f"{figure(parts.lower, 12)} to {amount(parts, parts.upper, 12)}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _table(table: Table, page: Page) -> list[str]:
    rows = [[page.spell(cell) for cell in row] for row in (table.headings, *table.rows)]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = ("  ".join(["", name.ljust(first), *map(str.rjust, rest, widths)]).rstrip() for name, *rest in rows)
    return [table.title, *lines]
