"""A series within a window of time: which readings, from when to when, and what happened among them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from daq.common.batch import Batch
from daq.common.json import JsonObject
from daq.common.times import Instant, iso, to_ns
from daq.store import withdrawals
from daq.store.condensed import Condensed
from daq.store.records import Event
from daq.store.series import StoredSeries
from daq.store.withdrawals import Spans, count, within


@dataclass(frozen=True)
class Window:
    """`first_ns` and `last_ns` are those of its readings."""

    since_ns: int | None
    until_ns: int | None
    runs: Spans
    first_ns: int | None
    last_ns: int | None

    @classmethod
    def of(
        cls, series: StoredSeries, since: Instant | None, until: Instant | None, read: Batch | Condensed | None = None
    ) -> "Window | None":
        """None for the whole series. `read` is the window's readings, for a caller that has them already."""
        if since is None and until is None:
            return None
        runs: Spans = []
        ends: list[int] = []
        batches: Iterable[Batch | Condensed] = series.select(since, until).chunks() if read is None else [read]
        for batch in filter(len, batches):
            runs += batch.runs()
            ends += [int(batch.time_ns.min()), int(batch.time_ns.max())]
        since_ns, until_ns = (None if end is None else to_ns(end) for end in (since, until))
        return cls(since_ns, until_ns, withdrawals.merged(runs), min(ends, default=None), max(ends, default=None))

    def to_dict(self) -> JsonObject:
        times = {"since": self.since_ns, "until": self.until_ns, "started": self.first_ns, "ended": self.last_ns}
        return {key: iso(time_ns) for key, time_ns in times.items()} | {"n_total": count(self.runs)}

    def events(self, events: Sequence[Event]) -> list[Event]:
        """Those that happened in it, and those that bear on its result all the same."""
        return [event for event in events if self._has(event)]

    def _has(self, event: Event) -> bool:
        if spans := withdrawals.spans_of(event):
            return withdrawals.without(spans, self.runs) != spans
        in_time = (self.since_ns or -(2**63)) <= event.time_ns < (self.until_ns or 2**63)
        if event.seq is None:
            return in_time or event.kind not in ("note", "import")
        if not self.runs:
            return in_time and event.kind != "alarm"
        start, stop = self.runs[0][0], self.runs[-1][1]
        if event.kind == "alarm":
            return start <= event.seq < stop
        if event.kind == "warning" and event.seq < stop:  # such as an overdue calibration: it holds for what follows
            return True
        return start < event.seq < stop or (in_time and event.seq in (start, stop))


def place_in(runs: Spans, seq: int) -> int:
    """A reading's number if only these runs are counted."""
    return count(within(runs, 0, seq))


def renumbered(events: Sequence[Event], runs: Spans, withdrawn: Spans) -> Iterator[Event]:
    """The events as they apply to these runs of readings, numbered from 0. Alarms have to be found anew."""
    for event in events:
        if spans := withdrawals.spans_of(event):
            in_force = withdrawals.without(spans, withdrawals.without(spans, withdrawn))
            moved = withdrawals.merged((place_in(runs, start), place_in(runs, stop)) for start, stop in in_force)
            if moved and event.kind != "restored":
                data = {**(event.data or {}), "readings": withdrawals.inclusive(moved)}
                yield replace(event, seq=None, kind="withdrawal", data=data)
        elif event.kind != "alarm":
            yield event if event.seq is None else replace(event, seq=place_in(runs, event.seq))
