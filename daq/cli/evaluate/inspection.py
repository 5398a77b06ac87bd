"""`daq capability` and `daq study`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from daq.cli.flags import Db, Json, Since, Until, argument, flag, is_file
from daq.cli.groups import Only
from daq.cli.terminal import output
from daq.files.options import FileOptions
from daq.metrology.inputs.options import Options
from daq.metrology.inspection.options import CapabilityOptions, StudyOptions

if TYPE_CHECKING:
    from daq.analysis.inspection.capability import Capability
    from daq.analysis.inspection.gathering import Source
    from daq.analysis.inspection.study import Study
    from daq.text.inspection.layout import Findings

_OUTPUT = typer.Option("--output", "-o", metavar="FILE", help="An .html report, or a .png, .svg or .pdf plot.")
_Sources = Annotated[list[str], argument("SERIES...|FILE", "Stored series, a pattern or a run; or one file.")]
_Tolerance = Annotated[
    str | None, flag("LIMITS", "The parts': 11.9..12.1, 12±0.05, 12+0.1-0.05 or ..0.02. Default: as recorded.")
]
_Analysis = Annotated[Options, Only(("resolution", "correction", "confidence"))]
_LAYOUT = ("column", "unit", "sheet", "lines", "encoding", "separator", "decimal")


def capability(
    sources: _Sources,
    *,
    tolerance: _Tolerance = None,
    asked: CapabilityOptions,
    file: Annotated[str | None, _OUTPUT] = None,
    since: Since = None,
    until: Until = None,
    analysis: _Analysis,
    layout: Annotated[FileOptions, Only((*_LAYOUT, "row", "group_by"))],
    db: Db = None,
    json: Json = False,
) -> int:
    """Chart parts, and give Cp, Cpk, Pp and Ppk.

    Each reading is one part, and none is left out as a gross error.

    \b
    Example, after `daq demo`:
      daq capability demo-shaft --tolerance 12.46±0.1 --min-cpk 1.33

    \b
    With your own data:
      daq capability rings.csv --subgroup 5 --tolerance 74±0.05 -o rings.html
    """
    from daq.analysis.inspection.capability import capability_of
    from daq.analysis.inspection.gathering import gather
    from daq.text.inspection.capability import findings

    with _opened(sources, db) as opened:
        gathered = gather(opened, layout, analysis.but(tolerance=tolerance), since, until)
    for line in gathered.understood:
        output.tell(line)
    found = capability_of(gathered, asked)
    return _say(found, findings(found), json, file)


def study(
    sources: _Sources,
    *,
    tolerance: _Tolerance = None,
    asked: StudyOptions,
    file: Annotated[str | None, _OUTPUT] = None,
    since: Since = None,
    until: Until = None,
    analysis: _Analysis,
    layout: Annotated[FileOptions, Only((*_LAYOUT, "row"))],
    db: Db = None,
    json: Json = False,
) -> int:
    """Judge a gauge: a type 1 study, or gauge R&R.

    With --reference the readings are of one standard. Without it, several operators have measured the same parts.
    Exits with 1 unless the gauge passes.

    \b
    Example, after `daq demo`:
      daq study demo-shaft --reference 12.46 --tolerance 12.5±0.5

    \b
    With your own data:
      daq study "rr-*" --tolerance 12±0.1 -o gauge.html
      daq study sheet.xlsx --tolerance 12±0.1
    """
    from daq.analysis.inspection.study import study_of
    from daq.text.inspection.study import findings

    with _opened(sources, db) as opened:
        found, understood = study_of(opened, asked, layout, analysis.but(tolerance=tolerance), since, until)
    for line in understood:
        output.tell(line)
    return _say(found, findings(found), json, file)


@contextmanager
def _opened(names: list[str], db: str | None) -> Iterator[list["Source"]]:
    from daq.analysis.inspection.gathering import named
    from daq.analysis.stored import Store

    if names[0] == "-" or is_file(names[0]):
        yield list(names)
        return
    with Store(db, create=False) as store:
        yield list(named(store, names))


def _say(found: "Capability | Study", words: "Findings", json: bool, file: str | None) -> int:
    from daq.cli.terminal.results import terminal_page
    from daq.text.inspection.layout import as_text

    if json:
        output.say_json(found.to_dict())
    else:
        output.say(as_text(words, terminal_page()))
    if file is not None:
        from daq.report.inspection import write_inspection

        write_inspection(found, file)
        output.tell(f"Wrote {file}.")
    return int(found.verdict not in (None, "pass"))
