"""What has been taken back. The events are the trail, and what is in force follows from them alone."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from daq.store.records import Event

Spans = list[tuple[int, int]]
"""Runs of readings, each with `start <= seq < stop`."""

# `withdrawn` is the one reading at its `seq`, taken back during the recording. The others say in `data` what they mean.
KINDS = ("withdrawn", "withdrawal", "restored")

_MOST_SPELT = 5


class Correction(NamedTuple):
    """`number` counts a series' corrections from 1. `key` names this one in every copy of the series."""

    number: int
    key: str
    event: Event
    withdrawn: bool


def withdrawn_readings(events: Iterable[Event]) -> Spans:
    """Undoing exactly one withdrawal cancels that one, so a mistyped reading stays out when its warm-up comes back."""
    standing: list[Spans] = []
    for event in events:
        spans = spans_of(event)
        if spans and event.kind != "restored":
            standing.append(spans)
        elif spans in standing:
            standing.remove(spans)
        elif spans:
            standing = [rest for each in standing if (rest := without(each, spans))]
    return merged(span for each in standing for span in each)


def spans_of(event: Event) -> Spans:
    """The readings that an event withdraws or restores."""
    if event.kind == "withdrawn":
        return [] if event.seq is None else [(event.seq, event.seq + 1)]
    listed = (event.data or {}).get("readings", ()) if event.kind in KINDS else ()
    return [(int(first), int(last) + 1) for first, last in listed]


def corrections(events: Sequence[Event]) -> list[Correction]:
    """All of a series' corrections, oldest first."""
    last_word = {event.data.get("correction"): event.kind for event in events if event.kind in KINDS and event.data}
    found: list[Correction] = []
    at_once: Counter[int] = Counter()  # a coarse clock gives two the same time
    for event in events:
        if event.kind == "correction" and event.data:
            key = f"{event.time_ns}/{at_once[event.time_ns]}"
            at_once[event.time_ns] += 1
            found.append(Correction(len(found) + 1, key, event, last_word.get(key) == "withdrawal"))
    return found


def merged(spans: Iterable[tuple[int, int]]) -> Spans:
    """The same readings in order, with no two runs touching."""
    runs: Spans = []
    for start, stop in sorted(span for span in spans if span[0] < span[1]):
        if runs and start <= runs[-1][1]:
            runs[-1] = (runs[-1][0], max(stop, runs[-1][1]))
        else:
            runs.append((start, stop))
    return runs


def without(spans: Spans, removed: Spans) -> Spans:
    """Both must be in order."""

    def rest(start: int, stop: int) -> Iterator[tuple[int, int]]:
        for low, high in removed:
            if low < stop and high > start:
                yield start, low
                start = high
        yield start, stop

    return merged(part for span in spans for part in rest(*span))


def within(spans: Spans, start: int, stop: int) -> Spans:
    return merged((max(low, start), min(high, stop)) for low, high in spans)


def count(spans: Spans) -> int:
    return sum(stop - start for start, stop in spans)


def inclusive(spans: Spans) -> list[list[int]]:
    """As JSON keeps them: the first and the last of each run."""
    return [[start, stop - 1] for start, stop in spans]


def spell(spans: Spans) -> str:
    """`reading 7`, or `readings 0 to 99, 250`."""
    runs = [f"{first}" if first == last else f"{first} to {last}" for first, last in inclusive(spans[:_MOST_SPELT])]
    more = f" and {count(spans[_MOST_SPELT:])} more" if spans[_MOST_SPELT:] else ""
    return f"reading{'s' * (count(spans) != 1)} {', '.join(runs)}{more}"
