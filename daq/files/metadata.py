"""Everything about a series but its readings, as an export carries it."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray
from pydantic import TypeAdapter

from daq.common.errors import InputError
from daq.metrology.inputs.options import DEFAULTS, Options
from daq.options.keywords import make_options
from daq.store import withdrawals
from daq.store.options import options_of
from daq.store.records import Event, Header, check_tags, check_text, is_simulated
from daq.store.series import StoredSeries
from daq.store.store import STATES
from daq.store.windows import place_in, renumbered
from daq.store.withdrawals import Spans

FORMAT = 2  # an export says 1 unless a reader of format 1 would misread it


@dataclass(frozen=True, kw_only=True)
class Metadata:
    name: str
    uuid: str
    state: str
    n_total: int
    header: Header
    resolutions: list[tuple[float | None, float]]
    tags: dict[str, str]
    events: list[Event]
    parts: dict[int, str] = field(default_factory=dict)
    seqs: Spans | None = None  # of an excerpt: the rows' `seq` in their series. All else here counts them from 0
    unsaved: list[Event] | None = None  # of a rescue file: the events that the series lacks

    @classmethod
    def of(cls, series: StoredSeries) -> Metadata:
        return cls(
            name=series.name,
            uuid=series.uuid,
            state=series.state,
            n_total=series.n_total,
            header=series.header,
            resolutions=series.resolutions,
            tags=series.tags,
            events=series.events(),
            parts=series.parts(),
        )

    def excerpt(self, runs: Spans) -> Metadata:
        """Of these readings alone."""
        starts = {seq: part for seq, part in sorted(self.parts.items()) if seq < runs[-1][1]}
        return replace(
            self,
            n_total=withdrawals.count(runs),
            events=list(renumbered(self.events, runs, self.withdrawn())),
            parts={place_in(runs, seq): part for seq, part in starts.items()},
            seqs=runs,
        )

    def to_json(self) -> str:
        is_plain = not (self.seqs or any(event.kind in ("withdrawal", "restored") for event in self.events))
        # The mark leads, so that it shows in the cell.
        lead = ({"SIMULATED": True} if is_simulated(self.header, self.tags) else {}) | {
            "benchdaq_export": 1 if is_plain else FORMAT
        }
        facts = {key: value for key, value in asdict(self).items() if value is not None}
        # ASCII survives any re-saving; `_x` would start an escape in a workbook.
        return json.dumps(lead | facts, separators=(",", ":")).replace("_x", "_\\u0078")

    @classmethod
    def from_json(cls, text: str) -> Metadata:
        """Checked by use, so that nothing is stored that a later analysis could not read."""
        try:
            document = json.loads(text)
            if document["benchdaq_export"] > FORMAT:
                raise InputError("this export is from a newer benchdaq. Upgrade benchdaq to read it.")
            found = _validator().validate_python(document)
            found.check()
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
            raise InputError(
                "the metadata of this export is damaged. Export it again, or delete the metadata column."
            ) from error
        return found

    def check(self) -> None:
        from daq.metrology.checks.alarm import Alarm

        check_text(self.name, "series name")
        check_tags(self.tags)
        STATES.index(self.state)
        make_options(self.header.options).check(self.header.unit, self.header.accuracy)
        options_of(self, DEFAULTS, self.events)
        for seq, part in self.parts.items():
            range(2**62).index(seq)
            check_text(part, "part's name")
        for edge in (edge for span in [*self.withdrawn(), *(self.seqs or ())] for edge in span):
            range(2**62).index(edge)
        for event in [*self.events, *(self.unsaved or ())]:
            if max(abs(event.time_ns), abs(event.seq or 0)) >= 2**63:
                raise ValueError(event)
            if event.kind == "alarm" and event.data:
                Alarm(**event.data)

    def options_with(self, given: Options) -> Options:
        """The series' own options overridden by those given, without its corrections."""
        return options_of(self, given, [])

    def withdrawn(self) -> Spans:
        return withdrawals.withdrawn_readings(self.events)

    def seq_of(self, start: int, stop: int) -> NDArray[np.int64]:
        """The `seq` that these rows, counted from 0, were written with."""
        rows = np.arange(start, stop, dtype=np.int64)
        if not self.seqs:
            return rows
        firsts, stops = np.array(self.seqs, np.int64).T
        ends = np.cumsum(stops - firsts)
        run = np.minimum(np.searchsorted(ends, rows, side="right"), len(ends) - 1)
        return np.asarray(rows + stops[run] - ends[run])


@cache
def _validator() -> TypeAdapter[Metadata]:
    return TypeAdapter(Metadata)
