"""`daq derive`."""

from __future__ import annotations

import shutil
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from daq.cli.flags import Db, Explain, Json, argument, flag
from daq.cli.terminal import output
from daq.metrology.formulas.options import FormulaOptions

_INPUT = typer.Option("--in", metavar="NAME=SOURCE", help="An input. May be repeated.", show_default=False)


def derive(
    formulas: Annotated[list[str], argument("FORMULA...", "Such as 'R = U / I'. Each may use those before it.")],
    *,
    inputs: Annotated[list[str] | None, _INPUT] = None,
    file: Annotated[str | None, flag("FILE", "Has a column for each other name; - is standard input.")] = None,
    save: Annotated[str | None, flag("NAME", "Keep the definition in the store.")] = None,
    options: FormulaOptions,
    db: Db = None,
    json: Json = False,
    explain: Explain = False,
) -> int:
    """Work out a formula, such as R = U / I, with its uncertainty.

    A SOURCE is a stored series, a saved derived quantity, FILE, FILE#COLUMN, or numbers with their unit. One bare
    number is exact. Keys may follow, each behind a semicolon:

    \b
      limit=0.02       an error limit; rectangular unless distribution= is given
      u=0.01           a standard uncertainty
      U=0.02; k=2      an expanded uncertainty
      dof=9            the degrees of freedom of one of those
      accuracy=0.5%    this, or any other flag of `daq analyze`

    \b
    Examples, after `daq demo`:
      daq derive "v = s / t" --in "s=2.00 m; limit=0.005" --in "t=1.43 1.39 1.41 1.45 s"
      daq derive "A = pi * d^2 / 4" --in d=demo-shaft --unit "mm^2" --explain

    \b
    With your own data:
      daq derive "R = U / I" --in U=volts --in I=amps --unit ohm --save load
      daq derive "P = U * I" --file log.csv --in "U=; accuracy=0.5% + 2 digits"
    """
    from daq.analysis.formulas.derivation import derive_from
    from daq.analysis.formulas.lookup import Lookup
    from daq.analysis.formulas.notation import named_sources
    from daq.analysis.stored import Store
    from daq.cli.terminal.results import say_derivation
    from daq.common.errors import NotFound

    given = named_sources(inputs or [])
    with ExitStack() as stack:
        try:
            store = stack.enter_context(Store(db, create=save is not None))
        except NotFound:
            if db:
                raise
            store = None
        lookup, path = Lookup(store, Path()), None if file is None else Path(file)
        if file == "-":  # each column is read by itself
            path = Path(stack.enter_context(tempfile.TemporaryDirectory()), "standard input")
            with path.open("wb") as copy:
                shutil.copyfileobj(sys.stdin.buffer, copy)
        found = derive_from(lookup, store, formulas, given, options, path, save)
    for line in lookup.understood:
        output.tell(line)
    say_derivation(found, as_json=json, explain=explain)
    if save is not None:
        output.tell(f"Saved as '{save}'.")
    return int(not found.passed)
