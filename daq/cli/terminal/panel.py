"""The live panel of a recording."""

import sys
from collections.abc import Sequence

import numpy as np
from rich.console import Console, Group, RenderableType
from rich.panel import Panel
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from daq.acquisition.recording import Progress
from daq.analysis.results import Result
from daq.cli.terminal.output import spelled, visible
from daq.cli.terminal.reading import last_reading
from daq.common.times import spell_seconds
from daq.text.checks import describe_alarm
from daq.text.result.printout import mark

_LINES_EACH = 9


def panels(recordings: Sequence[Progress], console: Console, derived: Sequence[str] = ()) -> RenderableType:
    """A panel each where they fit on the screen, and otherwise a line each. The lines of `derived` stand below."""
    below = [_text(visible(line), "bold cyan") for line in derived]
    if len(recordings) * _LINES_EACH + 2 * len(below) < console.height:
        return Group(*(_panel(progress, console) for progress in recordings), *below)
    grid = Table.grid(padding=(0, 2))
    for _ in range(4):
        grid.add_column(overflow="fold")
    for progress in recordings:
        cells = (
            progress.name,
            f"{progress.taken} {progress.state}",
            last_reading(progress),
            _statement(progress.result),
        )
        grid.add_row(*(_text(cell) for cell in cells))
    return Group(grid, *below)


def _panel(progress: Progress, console: Console) -> Panel:
    result, width = progress.result, min(console.width, 80)
    alarms = result.stability.alarms
    rate = f"{progress.rate:,.0f}" if progress.rate >= 100 else f"{progress.rate:.3g}"
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="dim", no_wrap=True)
    grid.add_column(overflow="fold")
    grid.add_row("last", _text(last_reading(progress), "bold"))
    grid.add_row("result", _text(_statement(result), "bold cyan"))
    grid.add_row("shares", _shares(result))
    grid.add_row("trend", _trend(progress.recent, max(width - 14, 5), console.encoding.startswith("utf")))
    grid.add_row("alarms", _text(describe_alarm(alarms[-1], progress.unit), "red") if alarms else "none")
    grid.add_row("readings", f"{progress.taken} in {spell_seconds(progress.elapsed)}, {rate}/s")
    if progress.done is not None:
        grid.add_row(f"{progress.done:.0%}", ProgressBar(total=1, completed=progress.done))
    colour = "red" if progress.state == "reconnecting" else "none"
    title = _text(f"{progress.name}: {progress.state}")
    return Panel(grid, title=title, subtitle="Ctrl-C ends it", title_align="left", border_style=colour, width=width)


def _text(text: str, style: str = "") -> Text:
    return Text(spelled(text, sys.__stderr__), style)  # Rich has replaced sys.stderr by now


def _statement(result: Result) -> str:
    text = f"{result.result.text}, p = {100 * result.result.confidence:.4g} %" if result.result else "none yet"
    return text + mark([result])


def _shares(result: Result) -> str:
    """Of the variance."""
    type_a, type_b = (result.type_a.u or 0) ** 2, result.type_b.u**2 if result.type_b else 0
    if not type_a + type_b:
        return ""
    share = type_a / (type_a + type_b)
    return f"u_A {share:.0%}, u_B {1 - share:.0%}" if result.type_b else "u_A alone: no limit is known"


def _trend(recent: Sequence[float], width: int, unicode: bool) -> str:
    values, bars = np.array(recent[-width:]), "▁▂▃▄▅▆▇█" if unicode else "_.-~^"
    if not len(values):
        return ""
    heights = (values - values.min()) / (np.ptp(values) or 1) * (len(bars) - 1)
    return "".join(bars[round(height)] for height in heights)
