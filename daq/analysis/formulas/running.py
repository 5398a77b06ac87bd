"""Derived results of series that are still growing."""

import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from daq.analysis.formulas.definition import Definition
from daq.analysis.formulas.derivation import Derivation, work_out
from daq.analysis.stored import Series, Store
from daq.common.errors import DaqError
from daq.metrology.result.conformity import withheld
from daq.text.formulas.wording import lag_text

MOST_READINGS = 20_000  # a running result is of so many of the last readings, which keeps its cost flat

_TRIALS = 10_000
_SOONEST, _REST = 0.5, 20  # seconds between looks; and at least this many times the processor time of the last
_STALE = 10.0  # a correction changes no count
_KEPT = 100


@dataclass(frozen=True)
class Running:
    """A result so far, or why there is none. Before its series have readings there is no problem either."""

    found: Derivation | None = None
    problem: str = ""

    @property
    def remarks(self) -> list[str]:
        """What must stand beside it."""
        if self.found is None:
            return []
        scope = "running result" * any(series.state == "recording" for series in self.found.series)
        scope += f" of the last {MOST_READINGS} readings" * self.found.is_partial
        return list(filter(None, (scope.strip(), *map(lag_text, self.found.paired))))


class _Seen(NamedTuple):
    states: object
    counts: object
    due: float
    running: Running


class Watch:
    """Works a definition out anew only if a series has changed, and never so often that it slows a recording."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._seen: dict[Hashable, _Seen] = {}

    def look(self, key: Hashable, series: Sequence[Series], define: Callable[[], Definition]) -> Running:
        states, counts = [(one.uuid, one.state) for one in series], [(one.n_total, one.n_withdrawn) for one in series]
        seen = self._seen.get(key)
        if seen and seen.states == states and time.monotonic() < seen.due + _STALE * (seen.counts == counts):
            return seen.running
        started = time.thread_time()
        last = self._work_out(series, define)
        self._seen.pop(key, None)
        self._seen[key] = _Seen(
            states, counts, time.monotonic() + max(_SOONEST, _REST * (time.thread_time() - started)), last
        )
        if len(self._seen) > _KEPT:
            del self._seen[next(iter(self._seen))]
        return last

    def _work_out(self, series: Sequence[Series], define: Callable[[], Definition]) -> Running:
        try:
            definition = define()
            if definition.options.trials and definition.options.method != "monte-carlo":
                definition = replace(definition, options=definition.options.but(trials=_TRIALS))
            found = work_out(definition, self._store, {one.uuid: one for one in series}, MOST_READINGS)
        except DaqError as error:
            is_early = any(one.n_total < 3 and one.state == "recording" for one in series)
            return Running(None, "" if is_early else str(error))
        if found.is_partial:  # the readings before may have been outside
            doubted = (
                replace(one, conformity=one.conformity and withheld(one.conformity, "running")) for one in found.outputs
            )
            found = replace(found, outputs=tuple(doubted))
        return Running(found)
