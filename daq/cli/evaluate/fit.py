"""`daq fit`."""

from contextlib import ExitStack
from typing import Annotated

import typer

from daq.cli.flags import Db, Json, Since, Until, argument, is_file
from daq.cli.groups import Only
from daq.cli.terminal import output
from daq.files.options import FileOptions
from daq.metrology.fits.options import ANALYSIS, FitOptions
from daq.metrology.inputs.options import Options
from daq_drivers.errors import InputError

_OUTPUT = typer.Option("--output", "-o", metavar="FILE", help="A .png, .svg or .pdf plot, or an .html report.")
_LAYOUT = ("unit", "sheet", "lines", "encoding", "separator", "decimal", "date_order", "timezone")


def fit(
    sources: Annotated[list[str], argument("SERIES...|FILE", "Stored series, a pattern or a run; or one file.")],
    *,
    asked: FitOptions,
    file: Annotated[str | None, _OUTPUT] = None,
    since: Since = None,
    until: Until = None,
    analysis: Annotated[Options, Only(ANALYSIS)],
    layout: Annotated[FileOptions, Only(_LAYOUT)],
    db: Db = None,
    json: Json = False,
) -> None:
    """Fit a line or a polynomial: a drift, a coefficient, a sweep.

    One series gives a point for each reading, and several give a point each.

    \b
    Example, after `daq demo`:
      daq fit demo-drifting -o drift.png

    \b
    With your own data:
      daq fit ref --x room --x0 23
      daq fit sweep-1 --x tag:volts -o sweep.html
      daq fit table.csv --x t --y b --x0 20 --at 30
    """
    from daq.analysis.fits.fit import fit_of, named, of_file, of_series
    from daq.analysis.stored import Store
    from daq.cli.terminal.results import terminal_page
    from daq.text.fits.printout import as_text

    with ExitStack() as stack:
        if sources[0] == "-" or is_file(sources[0]):
            if sources[1:] or since or until:
                raise InputError("A fit takes one file, whole. Import files to fit several, or a window of time.")
            subject = of_file(sources[0], asked, layout, analysis)
        elif unused := layout.given():
            raise InputError(
                f"--{min(unused).replace('_', '-')} is for a file, and there is none named '{sources[0]}'."
            )
        else:
            store = stack.enter_context(Store(db, create=False))
            subject = of_series(*named(store, sources, asked.x), asked, analysis, since, until)
        for line in subject.understood:
            output.tell(line)
        found = fit_of(subject, asked)
        if json:
            output.say_json(found.to_dict())
        else:
            output.say(as_text(found, terminal_page()))
        if file is not None:
            from daq.report.fit import write_fit

            write_fit(found, file)
            output.tell(f"Wrote {file}.")
