"""`daq import` and `daq export`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from daq.cli.flags import Db, Json, Since, Tags, Until, argument, pairs, switch
from daq.cli.terminal import output
from daq.files.options import FileOptions
from daq.metrology.inputs.options import Options


def import_(
    file: Annotated[str, argument("FILE", "CSV, text, a workbook or an export; - is standard input.")],
    *,
    name: Annotated[str | None, typer.Option("--name", metavar="NAME", help="Default: the file's name.")] = None,
    tag: Tags = None,
    layout: FileOptions,
    analysis: Options,
    db: Db = None,
    json: Json = False,
) -> None:
    """Store a file's readings as a series.

    Analysis flags are kept with the series. A failed import stores nothing.

    \b
    Examples, after `daq demo`:
      daq export demo-shaft -o shaft.csv
      daq import shaft.csv --db other.db

    \b
    With your own data:
      daq import log.csv --column voltage --accuracy "0.05% + 2 digits"
      daq import gears.xlsx --column diameter --group-by batch --name gears
    """
    from daq.analysis.stored import Store
    from daq.files.importing import store_readings
    from daq.files.reading import open_readings

    tags = pairs(tag)
    # The file comes first, so that one that is refused does not leave a new, empty store.
    with open_readings(file, layout, times=True) as readings, Store(db) as store, _bar("Importing") as progress:
        found = store_readings(readings, store, name, tags, analysis, progress)
    for line in readings.understood:
        output.tell(line)
    if json:
        output.say_json([series.to_dict() for series in found])
        return
    for series in found:
        counts = {
            "without a usable value": series.n_total - series.n - series.n_withdrawn,
            "withdrawn": series.n_withdrawn,
        }
        facts = [_readings(series.n_total), *(f"{count} of them {why}" for why, count in counts.items() if count)]
        output.say(f"Imported '{series.name}' (id {series.id}): {', '.join(facts + ['SIMULATED'] * series.simulated)}.")


def export(
    series: Annotated[list[str], argument("SERIES...", "Names or ids. Several go into one file.")],
    path: Annotated[str, typer.Option("--output", "-o", metavar="FILE", help="A .csv, .jsonl, .parquet or .xlsx.")],
    since: Since = None,
    until: Until = None,
    decimal_comma: Annotated[bool, switch("--decimal-comma", "CSV for an Excel that writes 1,5.")] = False,
    db: Db = None,
) -> None:
    """Write series to CSV, JSON Lines, Parquet or a workbook.

    Each reading has its time, status, range and error limit, and `daq import` reads the file back exactly.
    An existing file is replaced once the new one is whole.

    \b
    Examples, after `daq demo`:
      daq export demo-reference -o ref.csv --since 2h --decimal-comma
      daq export demo-reference demo-drifting -o both.xlsx
    """
    from daq.analysis.stored import Store
    from daq.files import exporting

    with Store(db, create=False) as store, _bar("Exporting") as progress:
        chosen = list(map(store.lookup, series))
        count = exporting.export(chosen, path, since=since, until=until, decimal_comma=decimal_comma, progress=progress)
    output.tell(f"Wrote {_readings(count)} to {path}.")


def _readings(count: int) -> str:
    return f"{count} reading{'s' * (count != 1)}"


@contextmanager
def _bar(title: str) -> Iterator[Callable[[float], None]]:
    """A function to call with the fraction done. Only a terminal is shown the bar."""
    if not sys.stderr.isatty():
        yield lambda fraction: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=1)
        yield lambda fraction: bar.update(task, completed=fraction)
