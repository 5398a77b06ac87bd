"""A process's capability or a gauge study, as a picture or a page."""

import os
from pathlib import Path

from matplotlib.figure import Figure

from daq.analysis.inspection.capability import Capability
from daq.analysis.inspection.study import CrossedStudy, Study
from daq.common.errors import InputError
from daq.common.replacing import replacing
from daq.report import control_charts
from daq.report.canvas import FORMATS, folded
from daq.report.figures import NARROW, WIDE, Drawing
from daq.report.page import Picture, data_uri, render_page
from daq.text.inspection import capability, study
from daq.text.inspection.layout import Findings, counted

_CAPTIONS = {
    "process": "The control charts, and the parts against the tolerance.",
    "type-1": "The readings of the standard, and the share of the tolerance that they may take.",
    "crossed": "A good gauge keeps the ranges inside their limits, and has most of the means outside theirs.",
}


def write_inspection(found: Capability | Study, output: str | os.PathLike[str]) -> None:
    """Write what `capability` or `study` returned as an HTML report, or as a PNG, SVG or PDF picture."""
    target = Path(output)
    format = target.suffix.lower().removeprefix(".")
    if format not in (*FORMATS, "html", "htm"):
        raise InputError(f"Cannot tell the format from '{target.name}'. End the name in .html, .png, .svg or .pdf.")
    with replacing(target, []) as scratch:
        scratch.write_bytes(drawing(found, 8.0, True).render(format) if format in FORMATS else page_of(found).encode())


def page_of(found: Capability | Study) -> str:
    caption = _CAPTIONS["process" if isinstance(found, Capability) else found.kind]
    picture = Picture(caption, *(data_uri(drawing(found, width, False)) for width in (WIDE, NARROW)))
    return render_page("inspection.html", found=_findings(found), cautions=found.warnings, picture=picture)


def drawing(found: Capability | Study, width: float, titled: bool) -> Drawing:
    narrow = width == NARROW

    def draw(figure: Figure) -> None:
        if isinstance(found, Capability):
            control_charts.process(figure, found, narrow)
        elif isinstance(found, CrossedStudy):
            control_charts.gauge(figure, found, narrow)
        else:
            control_charts.standard(figure, found, narrow)
        if titled:  # a picture travels alone, and must not look surer than the result
            words = _findings(found)
            notes = [
                words.answer,
                (words.verdict or "").upper(),
                counted(len(found.warnings), "warning") * bool(found.warnings),
            ]
            name = (folded(found.name, 60, 1) or words.kind) + " [SIMULATED]" * found.simulated
            figure.suptitle(f"{name}\n{'; '.join(filter(None, notes))}", x=0.01, ha="left", size=9.5, weight="bold")

    height = 5.6 if isinstance(found, Capability) else (11.0 if narrow else 6.2) if found.kind == "crossed" else 3.0
    return Drawing(draw, (width, height + 0.6 * titled))


def _findings(found: Capability | Study) -> Findings:
    return capability.findings(found) if isinstance(found, Capability) else study.findings(found)
