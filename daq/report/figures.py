"""Whole figures: their panels, titles, legend and size."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from daq.report import plots
from daq.report.canvas import folded, nothing_to_draw, render
from daq.report.means import MOST_ROOMY, means, rows_of, scatter_is_hidden
from daq.report.study import Group, Subject
from daq.text.result.wording import percent

Plot = Callable[[Axes, Subject], None]

WIDE, NARROW = 7.2, 3.55  # inches: the width of a printed page's text, and half of it
_TITLE_LETTERS = 10.5  # per inch
_LEGEND_LETTERS = 15.5
_LEGEND_ROW = 0.17  # inches


@dataclass(frozen=True)
class Drawing:
    """A figure that is yet to be drawn."""

    draw: Callable[[Figure], object]
    inches: tuple[float, float]

    def render(self, format: str) -> bytes:
        def with_legend(figure: Figure) -> None:
            self.draw(figure)
            _legend(figure)

        return render(with_legend, self.inches, format)


def single(plot: Plot, subject: Subject, width: float) -> Drawing:
    """One plot without a title, for a page that gives it a caption."""
    return Drawing(lambda figure: plot(figure.add_subplot(), subject), (width, 2.45))


def panels(plot: Plot, subjects: Sequence[Subject]) -> Drawing:
    """A panel for each series, under its name and result."""
    columns = math.ceil(math.sqrt(len(subjects) / 4))
    rows = math.ceil(len(subjects) / columns)
    width, height = 8.0 if columns == 1 else 5.2, 4.5 if len(subjects) == 1 else 2.7

    def draw(figure: Figure) -> None:
        for number, subject in enumerate(subjects, 1):
            axes = figure.add_subplot(rows, columns, number)
            plot(axes, subject)
            _title(axes, subject, int((width - 1) * _TITLE_LETTERS))

    return Drawing(draw, (width * columns, height * rows))


def intervals(groups: Sequence[Group], width: float, *, titled: bool = False) -> Drawing:
    """For each group its means, and below them a closer look where that shows more."""
    views = [(group, close) for group in groups for close in (False, True)[: 1 + scatter_is_hidden(rows_of(group))]]
    counts = [len(rows_of(group)) for group, _ in views]
    heights = [0.2 + count * (0.17 if count > MOST_ROOMY else 0.28) for count in counts]

    def draw(figure: Figure) -> None:
        if not views:
            return nothing_to_draw(figure.add_subplot(), plots.NO_READINGS)
        grid = figure.add_gridspec(len(views), height_ratios=heights)
        for place, (group, close) in enumerate(views):
            axes = figure.add_subplot(grid[place])
            means(axes, group, scatter_only=close, name_width=int(4 * width))
            if close:
                axes.set_title("Enlarged: type A alone", weight="normal", size=8.5)
            elif titled:
                axes.set_title("Means" + " (SIMULATED)" * any(subject.simulated for subject in group.subjects))
        return None

    return Drawing(draw, (width, sum(heights) + (0.6 + 0.15 * titled) * len(views) + 0.3 if views else 2))


def _title(axes: Axes, subject: Subject, letters: int) -> None:
    statement = subject.result.result
    axes.set_title(folded(subject.series.name + " (SIMULATED)" * subject.simulated, letters, 4), pad=19)
    line = f"{statement.text}, p = {percent(statement.confidence)}" if statement else "No result"
    if count := len(subject.result.warnings):  # a picture travels alone, and must not look surer than the result
        line += f"; {count} warning{'s' * (count > 1)}"
    axes.annotate(line, (0, 1), (0, 7), xycoords="axes fraction", textcoords="offset points", size=8)


def _legend(figure: Figure) -> None:
    """One legend below all the panels, where it hides no reading."""
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    if entries:
        widths = sorted((len(label) + 6 for label in entries), reverse=True)
        room = figure.get_figwidth() * _LEGEND_LETTERS
        columns = max(1, sum(total <= room for total in accumulate(widths)))
        figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns, borderpad=0)
        figure.set_figheight(figure.get_figheight() + _LEGEND_ROW * (math.ceil(len(entries) / columns) - 1))
