"""Plots and reports as files."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Unpack

from daq.analysis.formulas.derivation import Derivation
from daq.analysis.parts.sheets import Inspection
from daq.analysis.results import Result
from daq.analysis.stored import Series
from daq.common.errors import InputError
from daq.common.replacing import replacing
from daq.common.times import Instant
from daq.metrology.inputs.options import KeywordsWithUnit
from daq.options.keywords import make_options
from daq.report import figures, plots
from daq.report.canvas import FORMATS
from daq.report.derived import derived_page
from daq.report.page import page_of
from daq.report.sheets import sheets_page
from daq.report.study import distinct, study

_PLOTS = {
    plot.__name__: plot for plot in (plots.readings, plots.sequence, plots.histogram, plots.allan, plots.distribution)
}
KINDS = (*_PLOTS, "means")


def write_report(
    series: Series | Sequence[Series] | Derivation | Sequence[Derivation] | Inspection,
    output: str | os.PathLike[str],
    *,
    since: Instant | None = None,
    until: Instant | None = None,
    random_effects: bool = False,
    explain: bool = False,
    **options: Unpack[KeywordsWithUnit],
) -> list[Result]:
    """Write one self-contained HTML page, and return each series' result. Options are named after the flags.

    What `derive` or `parts` returns is reported as it is, and gives no results back.
    """
    target = Path(output)
    if target.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"A report cannot be '{target.name}'. End the name in .html; a browser prints that to PDF.")
    if isinstance(series, Inspection):
        if since or until or random_effects or explain or options:
            raise InputError("Parts are reported as they were inspected. Leave the options out, or name one series.")
        with replacing(target, series.series) as scratch:
            scratch.write_bytes(sheets_page(series).encode())
        return []
    given = [series] if isinstance(series, Series | Derivation) else list(series)
    derived = [one for one in given if isinstance(one, Derivation)]
    if derived and len(derived) == len(given):
        if since or until or random_effects or options:
            raise InputError("A derivation is reported as it was worked out. Give the options to `derive`.")
        with replacing(target, [one for found in derived for one in found.series]) as scratch:
            scratch.write_bytes(derived_page(derived, explain).encode())
        return []
    chosen = distinct(given)
    with replacing(target, chosen) as scratch:
        found = study(chosen, make_options(options), since, until, compare=True, random_effects=random_effects)
        scratch.write_bytes(page_of(found, explain).encode())
    return found.results


def write_plot(
    series: Series | Sequence[Series],
    output: str | os.PathLike[str],
    *,
    kind: str = "readings",
    since: Instant | None = None,
    until: Instant | None = None,
    **options: Unpack[KeywordsWithUnit],
) -> list[Result]:
    """Write a PNG, SVG or PDF, and return each series' result. Options are named after the flags.

    `kind` is readings, sequence, histogram, allan, distribution or means.
    """
    target, chosen = Path(output), distinct(series)
    format, kind = target.suffix.lower().removeprefix("."), kind.lower()
    if format not in FORMATS:
        raise InputError(f"Cannot tell the format from '{target.name}'. End the name in one of .{', .'.join(FORMATS)}.")
    if kind not in KINDS:
        raise InputError(f"--kind cannot be '{kind}'. Choose from {', '.join(KINDS)}.")
    if kind == "distribution":
        if str(options.get("method") or "composition").lower() != "composition":
            raise InputError("Only the composition method gives a distribution function. Leave out --method.")
        options["method"] = "composition"
    with replacing(target, chosen) as scratch:
        found = study(chosen, make_options(options), since, until, compare=kind == "means")
        if kind == "means":
            drawing = figures.intervals(found.groups, figures.WIDE, titled=True)
        else:
            drawing = figures.panels(_PLOTS[kind], found.subjects)
        scratch.write_bytes(drawing.render(format))
    return found.results
