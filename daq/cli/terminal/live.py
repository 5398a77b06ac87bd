"""Shows recordings as they go: a live panel on a terminal, and plain lines elsewhere."""

from __future__ import annotations

import signal
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from daq.cli.terminal import keys, output
from daq.cli.terminal.presses import Presses, has_lines
from daq.cli.terminal.reading import last_reading
from daq.common.times import spell_seconds

if TYPE_CHECKING:
    from daq.acquisition.recording import Progress, Recording

Watcher = Callable[[Sequence["Recording"]], None]

TICK = 0.1
_REDRAW = 0.25
_FIRST_LINE, _SLOWEST_LINES = 0.5, 60.0


@contextmanager
def stop_signals() -> Iterator[Callable[[], bool]]:
    """Within the block, Ctrl-C and its kin only make the function that is yielded return True."""
    caught: list[int] = []
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGQUIT", "SIGBREAK") if hasattr(signal, name)]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # respect nohup
        numbers.append(signal.SIGHUP)
    before = [signal.signal(number, lambda number, _: caught.append(number)) for number in numbers]
    try:
        yield lambda: bool(caught)
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)


def watch(recording: Recording, interrupted: Callable[[], bool]) -> None:
    """Show a recording until it has ended. It never outlives this call."""
    try:
        with keys.obeyed(recording) as obey, display(typed=recording.meter.resource == "-") as show:
            while not recording.wait(TICK):
                if interrupted():
                    recording.stop()
                obey()
                show([recording])
            show([recording])
    finally:
        recording.stop()
        recording.wait()


@contextmanager
def display(typed: bool = False, derived: Callable[[], list[str]] = list) -> Iterator[Watcher]:
    """A function to call every TICK with the recordings under way. A panel would overwrite `typed` input.

    `derived` gives a line for each quantity that is worked out from them.
    """
    if typed or not sys.stderr.isatty():
        yield _Lines(derived, every_change=typed and sys.stdin.isatty())
        return
    from rich.console import Console, Group
    from rich.live import Live

    from daq.cli.terminal.panel import panels

    console, drawn = Console(stderr=True, markup=False, highlight=False, emoji=False), 0.0
    presses = Presses()

    def show(recordings: Sequence[Recording]) -> None:
        nonlocal drawn
        with suppress(OSError):  # a terminal that has gone away must not end a recording
            for line in _event_lines(recordings):
                console.print(output.spelled(line, sys.__stderr__), style="yellow")
            for line in (news := presses.news(recordings)):
                console.print(output.spelled(line, sys.__stderr__))
            if news or time.monotonic() - drawn >= _REDRAW:
                drawn, large = time.monotonic(), presses.foremost(recordings)
                rest = panels([each.progress() for each in recordings if each is not large], console, derived())
                live.update(Group(presses.picture(large, console), rest) if large else rest, refresh=True)

    live = Live(console=console, transient=True, auto_refresh=False, redirect_stdout=False)
    try:
        with suppress(OSError):
            live.start()
        yield show
    finally:
        with suppress(OSError):
            live.stop()


class _Lines:
    """A line when something has changed; ever more rarely, so that a week's log stays short."""

    def __init__(self, derived: Callable[[], list[str]], every_change: bool) -> None:
        self._derived, self._worked_out = derived, list[str]()
        self._every_change, self._presses = every_change, Presses()
        self._started = time.monotonic()
        self._due = self._started + _FIRST_LINE
        self._said: dict[int, tuple[int, str]] = {}

    def __call__(self, recordings: Sequence[Recording]) -> None:
        for line in _event_lines(recordings):
            output.tell(line)
        self._tell_parts(recordings)
        now = time.monotonic()
        if now < self._due:
            return
        self._due = (
            now if self._every_change else now + min(max((now - self._started) / 5, _FIRST_LINE), _SLOWEST_LINES)
        )
        for progress in (recording.progress() for recording in recordings if not has_lines(recording)):
            if self._said.get(progress.series_id, (0, "recording")) != (progress.stored, progress.state):
                self._said[progress.series_id] = (progress.stored, progress.state)
                output.tell(_line(progress))
        before, self._worked_out = self._worked_out, self._derived()
        for line in self._worked_out:
            if line not in before:
                output.tell(line)

    def _tell_parts(self, recordings: Sequence[Recording]) -> None:
        """A gauge that types its readings gets the large letters too, below what it typed."""
        for line in (news := self._presses.news(recordings)):
            output.tell(line)
        if news and self._every_change and sys.stderr.isatty() and (large := self._presses.foremost(recordings)):
            from rich.console import Console

            with suppress(OSError):
                console = Console(stderr=True)
                console.print(self._presses.picture(large, console))


def _line(progress: Progress) -> str:
    from daq.text.result.printout import mark

    state = "" if progress.state == "recording" else f" ({progress.state})"
    statement = progress.result.result
    result = f", {statement.text}" if statement else ""
    result += mark([progress.result])
    return (
        f"{progress.name}{state}: {progress.stored} stored in {spell_seconds(progress.elapsed)}, "
        f"last {last_reading(progress)}{result}"
    )


def _event_lines(recordings: Sequence[Recording]) -> Iterator[str]:
    from daq.common.batch import IN_STEP

    for recording in recordings:
        for name, event in recording.take_events():
            if event.kind not in ("failure", IN_STEP):  # the command reports the one, and the other is routine
                yield f"{name}: {event.title}: {event.message}"
