"""`daq sql`."""

import csv as csv_module
import json as json_module
import math
import sys
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import islice
from typing import Annotated

from daq.cli.flags import Db, Json, argument, switch
from daq.cli.terminal import output
from daq_drivers.errors import InputError

_MOST_ROWS = 1000


def sql(
    query: Annotated[str, argument("QUERY", "One statement that only reads.")],
    csv: Annotated[bool, switch("--csv", "Print CSV.")] = False,
    json: Json = False,
    db: Db = None,
) -> None:
    """Ask the store in SQL, read-only.

    A table stops at 1000 rows; CSV and JSON stream them all.

    \b
    Example, after `daq demo`:
      daq sql "SELECT time, value FROM readings_flat WHERE series = 'demo-shaft'" --csv
    """
    from daq.analysis.stored import Store

    if csv and json:
        raise InputError("Give either --csv or --json.")
    with Store(db, create=False) as store, store.query(query) as (columns, rows):
        cells = ([_plain(cell) for cell in row] for row in rows)
        with output.while_read():
            (_say_csv if csv else _say_json if json else _say_table)(columns, cells)


def _plain(cell: object) -> object:
    if isinstance(cell, Decimal):
        cell = int(cell) if cell.is_finite() and cell == cell.to_integral_value() else float(cell)
    if isinstance(cell, float):
        return cell if math.isfinite(cell) else None
    if isinstance(cell, dict | list):
        return json_module.dumps(cell, default=str)
    return cell.hex() if isinstance(cell, bytes) else cell if isinstance(cell, str | int | None) else str(cell)


def _say_table(columns: Sequence[str], rows: Iterable[list[object]]) -> None:
    shown = list(islice(rows, _MOST_ROWS + 1))
    numbers = [place for place, cell in enumerate(shown[0] if shown else ()) if isinstance(cell, int | float)]
    output.say(output.table(columns, shown[:_MOST_ROWS], right=numbers))
    if len(shown) > _MOST_ROWS:
        output.tell(f"Only the first {_MOST_ROWS} rows are shown. Add --csv or --json for all of them.")


def _say_csv(columns: Sequence[str], rows: Iterable[list[object]]) -> None:
    def as_text(cell: object) -> object:
        """A spreadsheet would run text that starts like a formula."""
        if not isinstance(cell, str):
            return cell
        return output.visible(f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell)

    writer = csv_module.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(as_text, columns))
    writer.writerows(map(as_text, row) for row in rows)


def _say_json(columns: Sequence[str], rows: Iterable[list[object]]) -> None:
    if len(set(columns)) < len(columns):
        raise InputError("Two columns have the same name, which JSON cannot hold. Rename one with AS.")
    separator = "[\n"
    for row in rows:
        sys.stdout.write(separator + json_module.dumps(dict(zip(columns, row, strict=True))))
        separator = ",\n"
    output.say("[]" if separator == "[\n" else "\n]")
