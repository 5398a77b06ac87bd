"""A run's parts as tables, with a row for each."""

from __future__ import annotations

from typing import TYPE_CHECKING

from daq.cli.terminal import output

if TYPE_CHECKING:
    from daq.analysis.parts.rows import Cell
    from daq.analysis.parts.sheets import Inspection, Sheet

_LONGEST = 50  # rows; beyond that, only the parts that need a look are listed


def say_inspection(inspection: Inspection, as_json: bool) -> int:
    """Gives the exit status."""
    if as_json:
        output.say_json(inspection.to_dict())
    else:
        run = "SIMULATED run" if inspection.simulated else "Run"
        output.say(f"{run} {inspection.run}: {inspection.verdict.upper()}")
        say_sheets(inspection, every=True)
    return int(inspection.verdict not in ("pass", "done"))


def say_sheets(inspection: Inspection, every: bool = False) -> None:
    """Unless `every` row is asked for, leaves out what needs no look."""
    from daq.analysis.parts.sheets import tally

    for sheet in inspection.sheets:
        if every or (sheet.series and sheet.verdict != "done"):
            output.say(
                "\n" + f"{sheet.form.name}\n" * bool(sheet.form.name) + _table(sheet, every) + tally(sheet.parts)
            )
            for part in sheet.parts:
                for retake in part.retakes:
                    output.say(f"  Part {part.name}: {retake}.")


def _table(sheet: Sheet, every: bool) -> str:
    parts = sheet.parts
    if len(parts) > _LONGEST and not every:
        parts = [part for part in parts if part.is_begun and part.verdict not in ("pass", "done")]
    rows = [(part.name, *map(_text, part.cells.values()), part.verdict) for part in parts]
    return output.table(["Part", *sheet.features, "Verdict"], rows) + "\n" if rows else ""


def _text(cell: Cell | None) -> str:
    return "-" if cell is None else cell.text + f" {cell.verdict.upper()}" * (cell.verdict not in ("pass", "done"))
