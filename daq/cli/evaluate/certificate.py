"""`daq certificate`."""

from typing import Annotated

import typer

from daq.cli.flags import Db, Json, argument, flag
from daq.cli.terminal import output

_OUTPUT = typer.Option("--output", "-o", metavar="FILE", help="A .pdf, an .html or a DCC .xml file. May be repeated.")


def certificate(
    run: Annotated[
        str, argument("RUN", "The --name of a run with calibration points, or the tag `run` of such series.")
    ],
    *,
    as_found: Annotated[str | None, flag("RUN", "The run from before an adjustment.")] = None,
    details: Annotated[
        str | None, flag("FILE", "TOML with laboratory, customer and so on. Without it, a draft.")
    ] = None,
    rule: Annotated[str | None, flag("RULE", "simple, guard-band or method-6. Default: as recorded.")] = None,
    instrument: Annotated[str | None, flag("NAME", "The device, where the run calibrated several.")] = None,
    files: Annotated[list[str] | None, _OUTPUT] = None,
    db: Db = None,
    json: Json = False,
) -> int:
    """Print a calibration's errors, and write its certificate.

    `daq models MODEL --procedure` writes the bench file for such a run. Exits with 1 if a point
    did not pass or was not measured.

    \b
    Examples:
      daq record sim:uni-t-ut61e,value=2 --count 5 --tag run=job-42 \\
          --reference 2 --reference-accuracy "50 ppm"
      daq certificate job-42 -o job-42.html

    \b
    With your own data:
      daq certificate job-42 --details job-42.toml -o job-42.pdf -o job-42.xml
      daq certificate after --as-found before -o both.pdf
    """
    from daq.analysis.calibration.certificate import certificate as certificate_of
    from daq.analysis.stored import Store
    from daq.cli.terminal.results import terminal_page
    from daq.report.certificate.writing import format_of, write_certificate
    from daq.text.calibration.printout import as_text

    for file in files or ():
        format_of(file)
    with Store(db, create=False) as store:
        found = certificate_of(run, store, as_found=as_found, details=details, rule=rule, instrument=instrument)
    if json:
        output.say_json(found.to_dict())
    else:
        output.say(as_text(found, terminal_page()))
    for file in files or ():
        write_certificate(found, file)
        output.tell(f"Wrote {file}.")
    return int(found.verdict not in ("pass", None))
