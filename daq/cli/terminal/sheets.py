"""A run's parts as tables, with a row for each."""

from __future__ import annotations

from typing import TYPE_CHECKING

from daq.cli.terminal import output

if TYPE_CHECKING:
    from daq.analysis.parts.rows import Cell
    from daq.analysis.parts.sheets import Inspection, Sheet

_LONGEST = 50  # rows; beyond that, only the parts that need a look are listed


def say_sheets(inspection: Inspection) -> None:
    from daq.analysis.parts.sheets import tally

    for sheet in inspection.sheets:
        if sheet.series and sheet.verdict != "done":
            output.say("\n" + f"{sheet.form.name}\n" * bool(sheet.form.name) + _table(sheet) + tally(sheet.parts))
            for part in sheet.parts:
                for retake in part.retakes:
                    output.say(f"  Part {part.name}: {retake}.")


def _table(sheet: Sheet) -> str:
    parts = sheet.parts
    if len(parts) > _LONGEST:
        parts = [part for part in parts if part.is_begun and part.verdict not in ("pass", "done")]
    rows = [(part.name, *map(_text, part.cells.values()), part.verdict) for part in parts]
    return output.table(["Part", *sheet.features, "Verdict"], rows) + "\n" if rows else ""


def _text(cell: Cell | None) -> str:
    return "-" if cell is None else cell.text + f" {cell.verdict.upper()}" * (cell.verdict not in ("pass", "done"))
