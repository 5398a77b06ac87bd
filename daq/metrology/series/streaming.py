"""The running analysis of a series while it is recorded: constant work for each reading, and bounded memory."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from daq.metrology.checks.alarm import Alarm
from daq.metrology.checks.watch import Watch
from daq.metrology.errors import MetrologyError
from daq.metrology.inputs.options import DEFAULTS, Options
from daq.metrology.inputs.sample import OVERLOAD, UNEQUAL_LENGTHS, Readings, Resolutions
from daq.metrology.inputs.table import StoredTable
from daq.metrology.result.records import Evaluation
from daq.metrology.series.conclusion import with_share
from daq.metrology.series.digest import Digest, analyze_digest
from daq.metrology.series.totals import Totals
from daq.metrology.type_a.evaluation import Correlation
from daq.metrology.type_a.mixture import mixture_from
from daq.metrology.type_a.spacing import Intervals
from daq.metrology.type_b.indications import Setting, evident_step
from daq.metrology.type_b.terms import instrument_limits

_HELD = 8192
_STEP_READINGS = 1000


class StreamingAnalyzer:
    """Any split into batches gives the same result. The caller may add to `resolutions` between calls.

    Readings are `paced` if an instrument gave them, and no person typed them.
    """

    def __init__(
        self,
        options: Options = DEFAULTS,
        *,
        unit: str = "",
        name: str | None = None,
        table: StoredTable | None = None,
        resolutions: Resolutions | None = None,
        paced: bool = False,
    ) -> None:
        options.check(unit, table)
        self._options, self._unit, self._name = options, unit, name
        self._table, self._resolutions = table, resolutions
        self._totals = Totals()
        self._watch, self._intervals = Watch(options.alpha, options.independent), Intervals(paced=paced)
        self._times: list[NDArray[np.int64]] = []  # of the readings not yet analysed
        self._digested: Digest | None = None
        self._first: list[float] = []
        self._step: float | None = None  # of the first readings: 0 for none, None until it is looked for
        self._n_total = 0
        self._room, self._n_held = _blank(0), 0  # the first so many readings in it are not yet analysed
        self._unreported: list[Alarm] = []

    def update(
        self,
        values: ArrayLike,
        ranges: ArrayLike | None = None,
        seq: ArrayLike | None = None,
        *,
        time_ns: NDArray[np.int64] | None = None,
        defer: bool = False,
    ) -> list[Alarm]:
        """Take a batch of readings, and return the alarms not yet returned. What is not a number is only counted.

        Analysing a batch has a fixed cost of some thousand readings. With `defer`, small batches share it: their
        alarms may wait for a later call, at the latest the next one without `defer`, which may be `update([])`.
        """
        x = np.asarray(values, dtype=np.float64).ravel()
        n = x.size
        numbers = np.arange(self._n_total, self._n_total + n) if seq is None else seq
        if self._n_held + n > self._room.values.size:
            self._catch_up()
            self._room = _blank(max(n, _HELD))
        room, place = self._room, slice(self._n_held, self._n_held + n)
        assert room.ranges is not None
        try:
            room.values[place], room.seq[place], room.ranges[place] = x, numbers, math.nan if ranges is None else ranges
        except (TypeError, ValueError):
            raise MetrologyError(UNEQUAL_LENGTHS) from None
        if time_ns is not None:
            self._times.append(time_ns.copy())
        self._n_total += n
        self._n_held += n
        if not defer or self._n_held >= _HELD:
            self._catch_up()
        if not self._unreported:
            return []
        alarms, self._unreported = self._unreported, []
        return self._with_share(alarms)

    @property
    def alarms(self) -> list[Alarm]:
        """The alarms so far: those announced, and then those folded into the wander."""
        self._catch_up()
        return self._with_share([*self._watch.announced, *self._watch.folded])

    def digest(self) -> Digest:
        """What `analyze_digest` needs to give the running result."""
        self._catch_up()
        if self._digested is None:
            indications, spacing = self._indications(), self._intervals.spacing()
            mixture = mixture_from(self._watch.blocks, indications.moments.m2, spacing.dof)
            floor = self._watch.floor(spacing.period) if mixture and mixture.established else None
            self._digested = replace(indications, correlation=Correlation.of(mixture), floor=floor, spacing=spacing)
        return self._digested

    def result(self, n_total: int | None = None) -> Evaluation:
        """The running result; `n_total` also counts readings that were not handed over."""
        return analyze_digest(
            self.digest(),
            self._options,
            unit=self._unit,
            name=self._name,
            table=self._table,
            resolutions=self._resolutions,
            n_total=n_total or self._n_total,
            alarms=[*self._watch.announced, *self._watch.folded],
        )

    def _catch_up(self) -> None:
        if count := self._n_held:
            batch, self._room, self._n_held = self._room[:count], self._room[count:], 0
            self._take(batch)
        if self._times:
            self._intervals.update(np.concatenate(self._times))
            self._times, self._digested = [], None

    def _take(self, batch: Readings) -> None:
        if not np.abs(batch.values).max() < OVERLOAD:
            batch = batch.where(batch.numeric())
        if not batch.values.size:
            return
        assert batch.ranges is not None
        self._totals.update(batch.values, batch.ranges)
        self._digested = None
        if missing := _STEP_READINGS - len(self._first):
            self._first += batch.values[:missing].tolist()
            self._step = None
        self._unreported += self._watch.update(batch.values, batch.seq)

    def _indications(self) -> Digest:
        if self._step is None:
            self._step = evident_step(np.array(self._first)) or 0.0
        return Digest(*self._totals.so_far(), self._step or None)

    def _with_share(self, alarms: list[Alarm]) -> list[Alarm]:
        if not alarms:
            return alarms
        digest = self._indications()
        groups = digest.groups(self._options.range)
        setting = Setting.checked(self._options, self._unit, self._table, self._resolutions, digest.step)
        limits = instrument_limits(groups, setting)
        limit = limits.mean(groups) if limits else math.nan
        return with_share(alarms, None if math.isnan(limit) else limit)


def _blank(size: int) -> Readings:
    return Readings(np.empty(size), np.empty(size, dtype=np.int64), np.empty(size))
