"""The verdict on each part, and the counts so far, in words."""

from collections.abc import Iterable
from dataclasses import dataclass

from daq.metrology.inputs.units import printable, unit_symbol
from daq.metrology.result.records import Conformity
from daq.metrology.result.rounding import spread_text
from daq.text.inspection.layout import counted
from daq.text.remarks import Caution
from daq.text.result.printout import Page, wrapped
from daq.text.result.verdict import reason_text
from daq.text.result.wording import tolerance_text

NO_NUMBER = "no reading"
WAITING = {
    "first": "Measure the first part.",
    "resumed": "Next is part {}.",
    "taken-back": "Taken back. Next is part {}.",
    "refused": "The last press was not taken. Next is part {}.",
    "lost": "A press may have been lost. Next is part {}.",
}
#: Warnings that say nothing of a part.
OF_THE_MEAN = ("correlated", "few-readings", "unstable", "last-digit", "not-normal", "normality")


@dataclass(frozen=True)
class Part:
    """`value` is corrected, and `decimals` are the display's."""

    seq: int
    name: str
    value: float
    decimals: int
    verdict: str

    @property
    def number(self) -> str:
        return "---" if self.verdict == NO_NUMBER else f"{self.value:z.{self.decimals}f}"


@dataclass(frozen=True, eq=False, kw_only=True)
class Count:
    """`counts` are by verdict; if `partial`, of the last parts only.

    `waiting` says why the last part's verdict is not to be shown: it could be taken for that of the part in hand.
    """

    name: str
    unit: str
    simulated: bool
    conformity: Conformity
    counts: dict[str, int]
    partial: bool
    waiting: str | None
    recent: list[Part]


def part_line(count: Count, part: Part) -> str:
    """Such as `part 7: 12.13 mm FAIL, too large`."""
    value = "" if part.verdict == NO_NUMBER else f"{part.number} {unit_symbol(count.unit)}".rstrip() + " "
    return f"part {part.name}: {value}{part.verdict.upper()}" + (f", {why}" if (why := remark(count, part)) else "")


def remark(count: Count, part: Part) -> str:
    """Which limit is at stake, as that decides between rework and scrap."""
    is_high = count.conformity.upper - part.value < part.value - count.conformity.lower
    side = "upper" if is_high else "lower"
    return {
        "pass": "",
        "conditional pass": f"too near the {side} limit to be sure",
        "conditional fail": f"just {'over' if is_high else 'under'} the {side} limit",
        "fail": "too large" if is_high else "too small",
        NO_NUMBER: "take it back and measure again",
    }[part.verdict]


def counts_line(count: Count) -> str:
    named = [f"{n:,} {verdict}" for verdict, n in count.counts.items() if n or verdict in ("pass", "fail")]
    return f"{'the last ' * count.partial}{counted(sum(count.counts.values()), 'part')}: {', '.join(named)}"


def limits_line(count: Count) -> str:
    band = count.conformity.guard_band
    allowance = f", guard band {spread_text(band, count.unit)}" if band else ", with no allowance for the gauge"
    return f"tolerance {tolerance_text(count, count.conformity)}{allowance * (band is not None)}"


def batch_text(count: Count, warnings: Iterable[Caution], page: Page) -> str:
    """A batch's verdict, with the parts to take out of it, which are `recent`."""
    lead = f"{printable(count.name)}: {count.conformity.verdict.upper()}, {counts_line(count)}"
    lines = filter(None, (reason_text(count.conformity), limits_line(count)))
    others = sum(count.counts.values()) - count.counts["pass"] - len(count.recent)
    sections = {
        "Not passed": wrapped(
            [f"{part_line(count, part)} (reading {part.seq})" for part in count.recent]
            + [f"and {others:,} more"] * (others > 0),
            page=page,
        ),
        "Warnings": wrapped((each.message for each in warnings if each.code not in OF_THE_MEAN), "  ! ", page),
    }
    blocks = [[*wrapped([lead + " [SIMULATED]" * count.simulated], "", page), *wrapped(lines, page=page)]]
    blocks += [[title, *listed] for title, listed in sections.items() if listed]
    return "\n\n".join("\n".join(block) for block in blocks)
