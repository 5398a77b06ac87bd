"""A fit as a picture or a page: the points with the curve and its band, and the residuals below."""

import os
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from daq.analysis.fits.fit import Fit
from daq.common.errors import InputError
from daq.common.replacing import replacing
from daq.metrology.fits.points import Points
from daq.report.canvas import BLUE, FORMATS, GREY, ORANGE, folded
from daq.report.figures import NARROW, WIDE, Drawing
from daq.report.page import Picture, data_uri, render_page
from daq.report.scales import value_scale
from daq.text.fits import printout
from daq.text.result.wording import percent

_COLUMNS = 1500
_BAND_POINTS = 41
_ELAPSED = ((3 * 86400, "days", 86400), (3 * 3600, "h", 3600), (300, "min", 60), (0, "s", 1))


def write_fit(fit: Fit, output: str | os.PathLike[str]) -> None:
    """Write a fit as a PNG, SVG or PDF picture, or as an HTML report."""
    target = Path(output)
    format = target.suffix.lower().removeprefix(".")
    if format not in (*FORMATS, "html", "htm"):
        raise InputError(f"Cannot tell the format from '{target.name}'. End the name in .png, .svg, .pdf or .html.")
    with replacing(target, []) as scratch:
        picture = format in FORMATS
        scratch.write_bytes(drawing(fit, _shown(fit), 8.0, True).render(format) if picture else page_of(fit).encode())


def page_of(fit: Fit) -> str:
    shown = _shown(fit)
    caption = "The points with the fitted curve, and what is left of them without it."
    picture = Picture(caption, *(data_uri(drawing(fit, shown, width, False)) for width in (WIDE, NARROW)))
    return render_page("fit.html", fit=fit, printout=printout, picture=picture)


def drawing(fit: Fit, points: Points, width: float, titled: bool) -> Drawing:
    curve, extent = fit.fitted.curve, fit.fitted.extent
    along = np.linspace(extent.low, extent.high, _BAND_POINTS)
    line, band = curve.values(along), np.array([curve.at(x).expanded for x in along])
    residuals = points.y - curve.values(points.x)
    name, unit, per = fit.x.name, fit.x.unit, 1
    if fit.x.origin_ns is not None:
        name = f"Time since {fit.x.spell(fit.x.outer(0))}"
        unit, per = next((unit, per) for longer, unit, per in _ELAPSED if extent.high >= longer)

    def draw(figure: Figure) -> None:
        top, bottom = figure.subplots(2, sharex=True, height_ratios=(3, 2))
        marks = {"fmt": "o", "ms": 3.5 if extent.n < 200 else 1.2, "color": BLUE, "elinewidth": 0.8}
        label = "points" if points.u is None else "points ± u"
        top.errorbar(points.x / per, points.y, points.u, label=label, **marks)
        bottom.errorbar(points.x / per, residuals, points.u, **marks)
        top.plot(along / per, line, color=ORANGE, zorder=3, label="fit")
        label = f"{percent(fit.confidence)} band"
        top.fill_between(along / per, line - band, line + band, color=ORANGE, alpha=0.2, lw=0, label=label)
        bottom.axhline(0, color=GREY, lw=0.8)
        reach = float(np.max(np.abs(residuals) + (0 if points.u is None else points.u)))
        edges = (points.y.min(), points.y.max(), (line - band).min(), (line + band).max())
        value_scale(top.yaxis, folded(fit.y.name, 28, 2), fit.y.unit, edges)
        value_scale(bottom.yaxis, "Residual", fit.y.unit, (-reach, reach))
        value_scale(bottom.xaxis, folded(name, 60, 2), unit, (extent.low / per, extent.high / per), 0.03)
        if titled:
            top.set_title(folded(printout.title(fit), 70, 2), pad=19)
            note = printout.coefficient_lines(fit)[0] if fit.degree == 1 else f"degree {fit.degree}"
            if count := len(fit.warnings):  # a picture travels alone, and must not look surer than the result
                note += f"; {count} warning{'s' * (count > 1)}"
            top.annotate(note, (0, 1), (0, 7), xycoords="axes fraction", textcoords="offset points", size=8)

    return Drawing(draw, (width, 5.0 if titled else 4.2))


def _shown(fit: Fit) -> Points:
    """Of many points, those with the lowest and the highest residual in each run of them, so that no spike is lost."""
    length, kept = -(-fit.n // _COLUMNS), []
    for points in fit.fitted.chunks():
        residuals = points.y - fit.fitted.curve.values(points.x)
        starts = np.arange(0, residuals.size, length)
        runs = np.split(residuals, starts[1:])
        chosen = np.unique(
            [start + np.array([run.argmin(), run.argmax()]) for start, run in zip(starts, runs, strict=True)]
        )
        kept.append((points.x[chosen], points.y[chosen], *([] if points.u is None else [points.u[chosen]])))
    x, y, *u = map(np.concatenate, zip(*kept, strict=True))
    return Points(x, y, u[0] if u else None)
