"""`daq plot` and `daq report`."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

import typer

from daq.cli.flags import Db, Since, Until, argument, flag, switch
from daq.cli.terminal import output
from daq.metrology.inputs.options import Options
from daq_drivers.errors import InputError

if TYPE_CHECKING:
    from daq.analysis.results import Result
    from daq.common.json import JsonObject

_Names = Annotated[list[str], argument("SERIES...", "Names or ids.")]


def _file(text: str) -> object:
    return typer.Option("--output", "-o", metavar="FILE", help=text, show_default=False)


def plot(
    series: _Names,
    *,
    file: Annotated[str, _file("A .png, .svg or .pdf.")],
    kind: Annotated[
        str, flag("KIND", "readings (against time; the default), sequence, histogram, allan, distribution or means.")
    ] = "readings",
    since: Since = None,
    until: Until = None,
    analysis: Options,
    db: Db = None,
) -> int:
    """Draw stored series into a picture.

    \b
    Examples, after `daq demo`:
      daq plot demo-drifting -o drifting.png
      daq plot demo-reference --since 2h --kind allan -o allan.svg

    \b
    With your own data:
      daq plot monday tuesday --kind means -o means.pdf
    """
    from daq.report.writing import write_plot

    return _write(write_plot, series, file, db, kind=kind, since=since, until=until, **analysis.given())


def report(
    series: _Names,
    *,
    file: Annotated[str, _file("An .html file.")],
    since: Since = None,
    until: Until = None,
    random_effects: Annotated[bool, switch("--random-effects", "Combine the series even if the means differ.")] = False,
    explain: Annotated[bool, switch("--explain", "Add the working, step by step.")] = False,
    analysis: Options,
    db: Db = None,
) -> int:
    """Write a report to print and sign, as one HTML page.

    Several series are compared, and combined if they agree. Derived quantities that are saved may be named instead,
    or a run that inspected parts.

    \b
    Example, after `daq demo`:
      daq report demo-shaft --tolerance 12.4..12.5 --explain -o shaft.html

    \b
    With your own data:
      daq report monday tuesday -o week.html
    """
    from daq.analysis.formulas.derivation import as_formula_options, work_out_saved
    from daq.analysis.formulas.saved import saved_as
    from daq.analysis.parts.sheets import parts, run_named
    from daq.analysis.stored import Store
    from daq.report.writing import write_report

    choices: JsonObject = {"since": since, "until": until, "random_effects": random_effects, "explain": explain}
    with Store(db, create=False) as store:
        if runs := [document for name in series if (document := run_named(store, name))]:
            if len(series) > 1:
                raise InputError(f"'{runs[0].name}' is a run with parts, and gets a report of its own. Name it alone.")
            write_report(parts(store, runs[0].uuid), file, **choices, **analysis.given())
            output.tell(f"Wrote {file}.")
            return 0
        saved = [document for name in series if (document := saved_as(store, name))]
        if saved and len(saved) < len(series):
            raise InputError(f"'{saved[0].name}' is worked out, and gets a report of its own. Leave the series out.")
        if saved:
            asked = as_formula_options(saved[0].name, analysis, since=since, until=until, random_effects=random_effects)
            derived = [work_out_saved(document, store, asked) for document in saved]
            write_report(derived, file, explain=explain)
            output.tell(f"Wrote {file}.")
            failed = [found.title for found in derived if asked.tolerance and not found.passed]
            for name in failed:
                output.tell(f"'{name}' does not pass the tolerance.")
            return int(bool(failed))
    return _write(write_report, series, file, db, **choices, **analysis.given())


def _write(write: Callable[..., list[Result]], names: list[str], file: str, db: str | None, **options: object) -> int:
    from daq.analysis.stored import Store
    from daq.cli.terminal.results import status_of

    with Store(db, create=False) as store:
        results = write([store.lookup(name) for name in names], file, **options)
    output.tell(f"Wrote {file}.")
    for result in results:
        if not result.n:
            output.tell(f"Warning: '{result.name}' has no usable reading here. See `daq show`, --since and --until.")
    # Limits stored with the series are reported, but are no check that this command was asked for.
    failed = [result for result in results if options.keys() & {"tolerance", "reference"} and status_of(result)]
    for result in failed:
        verdict = result.conformity.verdict if result.conformity else "no result"
        against = "the tolerance" if "tolerance" in options else "against the reference"
        output.tell(f"'{result.name}' does not pass {against}: {verdict}.")
    return int(bool(failed))
