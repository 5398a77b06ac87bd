"""A run's summary: as it ends, or from the store."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

from daq.cli.terminal import output, sheets

if TYPE_CHECKING:
    from daq.bench.verdicts import Outcome

_COLOURS = {"pass": "green", "done": "", "stopped": "yellow", "undecided": "yellow"}


def say_summary(outcome: Outcome) -> None:
    from daq.bench import summary

    if not summary.is_withheld(outcome):
        output.tell("")
        output.say(output.table(*summary.table(outcome), right=[1]))
        if outcome.inspection:
            sheets.say_sheets(outcome.inspection)
    for title, lines in summary.sections(outcome):
        output.say(f"\n{title}")
        for line in lines:
            output.say(output.wrapped(line, "  ", "    "))
    output.emphasise(f"\n{summary.headline(outcome)}", _COLOURS.get(outcome.verdict, "red"), sys.stdout)
    if summary.can_resume(outcome):
        output.tell(f"To go on, run it again with --resume --name {outcome.run}")
    if outcome.inspection and outcome.inspection.series and not outcome.is_blind:
        output.tell(f"For a report with a row for each part: daq report {outcome.run} -o {outcome.run}.html")
