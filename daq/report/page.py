"""The report: one HTML page that needs nothing else."""

import base64
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from importlib.metadata import version
from typing import Unpack

import jinja2

from daq.analysis.results import Comparison, Result
from daq.analysis.stored import Series
from daq.common.times import Instant
from daq.metrology.inputs.options import KeywordsWithUnit
from daq.metrology.inputs.units import unit_symbol
from daq.options.keywords import make_options
from daq.report import facts, figures, plots
from daq.report.figures import NARROW, WIDE, Drawing
from daq.report.study import Group, Study, Subject, distinct, study
from daq.text.comparison.wording import comparison_lines
from daq.text.result import wording

_MOSTLY_PAUSED = 0.6  # with so much of the time axis empty, the readings are also drawn by their numbers


@dataclass(frozen=True)
class Picture:
    """Data URIs. A picture as wide as the page has a `narrow` form too, so that its text stays legible on a phone."""

    caption: str
    uri: str
    narrow: str | None = None


def render_report(
    series: Series | Sequence[Series],
    *,
    since: Instant | None = None,
    until: Instant | None = None,
    random_effects: bool = False,
    explain: bool = False,
    **options: Unpack[KeywordsWithUnit],
) -> str:
    """The page for one series, or for several with their comparison. Options are named after the flags."""
    return page_of(
        study(distinct(series), make_options(options), since, until, compare=True, random_effects=random_effects),
        explain,
    )


def page_of(found: Study, explain: bool) -> str:
    return render_page("report.html", study=found, explain=explain)


def render_page(template: str, **values: object) -> str:
    return _templates().get_template(template).render(values, made=time.time_ns(), version=version("benchdaq"))


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("daq.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        wording=wording,
        facts=facts,
        comparison_lines=comparison_lines,
        unit_symbol=unit_symbol,
        pictures=_pictures,
        means_picture=_means_picture,
        combined_result=_combined_result,
    )
    return environment


def _pictures(subject: Subject) -> list[Picture]:
    result, timed = subject.result, subject.by_time
    by_number = subject.by_number and (not timed or timed.paused > _MOSTLY_PAUSED)
    curve = ", and the normal curve with their mean and s" if plots.has_curve(subject) else ""
    wide = [
        (timed, plots.readings, "Readings against time."),
        (by_number, plots.sequence, "Readings in the order taken."),
    ]
    narrow = [
        (result.n > 1, plots.histogram, f"Histogram of the readings used{curve}."),
        (plots.has_allan(result), plots.allan, "Overlapping Allan deviation. Averaging helps for as long as it falls."),
        (result.result and result.result.composition, plots.distribution, "Distribution function of the mean."),
    ]
    return [
        Picture(caption, *(data_uri(figures.single(plot, subject, width)) for width in widths))
        for choices, widths in ((wide, (WIDE, NARROW)), (narrow, (NARROW,)))
        for applies, plot, caption in choices
        if applies
    ]


def _means_picture(subjects: list[Subject], comparison: Comparison | None, caption: str) -> Picture:
    return Picture(
        caption, *(data_uri(figures.intervals([Group(subjects, comparison)], width)) for width in (WIDE, NARROW))
    )


def _combined_result(comparison: Comparison) -> Result | None:
    """The combined result in the form that the wording of a budget and a verdict takes."""
    if (combined := comparison.combined) is None:
        return None
    same = {key: getattr(combined, key) for key in ("n", "mean", "type_a", "type_b", "conformity")}
    return replace(comparison.series[0], result=combined.statement, **same)


def data_uri(drawing: Drawing) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(drawing.render("svg")).decode()
