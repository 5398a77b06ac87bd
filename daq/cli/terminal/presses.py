"""Follows recordings in which every reading is a part."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from daq.cli.terminal.reading import last_reading
from daq.common.errors import DaqError

if TYPE_CHECKING:
    from rich.console import Console, RenderableType

    from daq.acquisition.recording import Recording
    from daq.analysis.inspection.tally import Tally

_MACHINE_PAUSE = 0.5  # seconds between looks, where no person waits for the verdict


@dataclass
class _Followed:
    version: object = None
    tally: Tally | None = None
    said: int = -1  # the last `seq` that has had its line
    due: float = 0.0


class Presses:
    """Verdicts are given on what is stored."""

    def __init__(self) -> None:
        self._followed: dict[Recording, _Followed] = {}
        self._latest: Recording | None = None

    def news(self, recordings: Sequence[Recording]) -> list[str]:
        """Looks again, and gives a line for each part that a person has measured since."""
        lines: list[str] = []
        for recording in recordings:
            if recording.each:
                with suppress(DaqError):  # the recording tells of trouble with the store itself
                    lines += self._look(recording, self._followed.setdefault(recording, _Followed()))
        return lines

    def foremost(self, recordings: Sequence[Recording]) -> Recording | None:
        """There is room for one in large letters: the gauge that was used last."""
        return self._latest if self._latest in recordings else next((each for each in recordings if each.each), None)

    def picture(self, recording: Recording, console: Console) -> RenderableType:
        from daq.cli.terminal.verdicts import big
        from daq.text.inspection.tally import WAITING, counts_line, limits_line, part_line

        progress, tally = recording.progress(), self._followed.get(recording, _Followed()).tally
        lines = [counts_line(tally), limits_line(tally)] if tally else []
        title = f"{progress.name}: {progress.state}" + " [SIMULATED]" * bool(tally and tally.simulated)
        if _is_by_hand(recording) and progress.taken > (tally.n_total if tally else 0):
            # The verdict on the part before must never stand for this one.
            return big("", "", None, [f"{last_reading(progress)}: storing", *lines], console, title)
        if not (tally and tally.recent) or tally.waiting:
            waiting = (tally and tally.waiting) or WAITING["first"]
            return big("---", "", None, [waiting, *lines], console, title)
        part = tally.recent[-1]
        return big(part.number, tally.unit, part.verdict, [part_line(tally, part), *lines], console, title)

    def _look(self, recording: Recording, followed: _Followed) -> Iterator[str]:
        from daq.analysis.inspection.tally import is_of_parts, tally_of
        from daq.text.inspection.tally import part_line

        if time.monotonic() < followed.due:
            return
        followed.due = 0.0 if _is_by_hand(recording) else time.monotonic() + _MACHINE_PAUSE
        for series in recording.series()[-1:]:
            if not is_of_parts(series):  # the dial was turned
                followed.tally = None
            elif followed.version != (version := (series.id, series.commits, series.n_withdrawn)):
                followed.version, followed.tally = version, (tally := tally_of(series, recording.resumed_at))
                new = [part for part in tally.recent if part.seq > max(followed.said, recording.resumed_at - 1)]
                followed.said = series.n_total - 1
                if new and _is_by_hand(recording):
                    self._latest = recording
                    yield from (
                        f"{tally.name}: {part_line(tally, part)}" + " [SIMULATED]" * tally.simulated for part in new
                    )


def has_lines(recording: Recording) -> bool:
    """Whether each of its parts is told."""
    return recording.each and _is_by_hand(recording)


def _is_by_hand(recording: Recording) -> bool:
    return recording.on_request or recording.meter.pushed or recording.meter.resource == "-"
