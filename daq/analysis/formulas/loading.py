"""Hands a definition's inputs to the metrology, each with its terms, corrections and withdrawals."""

from __future__ import annotations

import zlib
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from daq.analysis.formulas.definition import Definition, Numbers, Saved, Source, Stored, Unsaved
from daq.analysis.formulas.notation import Keys
from daq.common.batch import IN_STEP, NO_TIME
from daq.common.errors import InputError, input_errors
from daq.metrology.formulas.layout import MOST_INPUTS
from daq.metrology.formulas.problem import NO_ROW, Earlier, Input, Ints, Problem
from daq.metrology.formulas.quantities import parse_unit
from daq.metrology.formulas.syntax import parse_formulas
from daq.metrology.inputs.sample import Sample
from daq.metrology.inputs.units import normalise_unit

if TYPE_CHECKING:
    from daq.analysis.stored import Series, Store
    from daq.store.records import Event


class Loader:
    """`series` ends up with those that were used. With `last`, only so many readings of each are read."""

    def __init__(self, store: Store | None, known: Mapping[str, Series], last: int | None = None) -> None:
        self._store, self._known, self._last = store, known, last
        self.series: dict[str, Series] = {}
        self.is_partial = False
        self._count = 0
        self._windows: dict[tuple[str, int, int], str] = {}

    def problem(self, definition: Definition) -> Problem:
        inputs = {}
        for name, source in definition.inputs.items():
            self._count += 1
            if self._count > 2 * MOST_INPUTS:
                raise InputError(f"Formulas may have {MOST_INPUTS} inputs in all. Use fewer.")
            try:
                with input_errors():
                    inputs[name] = self._input(source, (definition.key or id(definition), name))
            except InputError as error:
                raise InputError(f"{name}: {error}") from error
        with input_errors():
            return Problem(parse_formulas(definition.formulas), inputs, definition.options)

    def _input(self, source: Source, origin: Hashable) -> Input | Earlier:
        match source:
            case Numbers():
                return _numbers(source, origin)
            case Stored():
                return self._series(source)
            case Saved():
                assert self._store
                document = self._store.documents.get("derived", source.uuid)
                return Earlier(self.problem(Definition.from_dict(document.body, document.uuid)), source.result)
            case Unsaved():
                problem = self.problem(source.definition)
                return Earlier(problem, problem.formulas[-1].name)

    def _series(self, source: Stored) -> Input:
        from daq.analysis.series import sample_of

        if source.uuid not in self.series:
            assert self._store or source.uuid in self._known
            self.series[source.uuid] = self._known.get(source.uuid) or self._store.series(source.uuid)  # type: ignore[union-attr]
        series, keys = self.series[source.uuid], Keys.of(source.keys)
        if keys.layout.given():
            raise InputError(f"{min(keys.layout.given())} is for a file, and '{series.name}' is stored. Leave it out.")
        start = max(series.n_total - self._last, 0) if self._last else 0
        self.is_partial |= start > 0
        batch = series.select(keys.since, keys.until, start).batch()
        if not len(batch):
            raise InputError(
                f"'{series.name}' has no readings{' in this window' * bool(series.n_total)}. See `daq show`."
            )
        sample = _plain(sample_of(series, keys.options, keys.since, keys.until, batch))
        seq = np.asarray(sample.seq, dtype=np.int64)
        times = batch.time_ns[np.searchsorted(batch.seq, seq)]
        is_timed = bool(len(times) and times[0] != NO_TIME and (times[1:] >= times[:-1]).all())
        table, rows = _steps(series.events(), seq)
        if table is None and not is_timed and series.resource:  # columns that were imported from one file
            table, rows = (series.resource, series.n_total), seq
        origin = self._window(series, int(batch.seq[0]), int(batch.seq[-1]))
        is_scanned = series.settings.get("channel") and series.unit != "mm"  # a multiplexer's gauges are several
        scanner = (series.model, series.serial_number) if is_scanned else None
        meter = _meter(replace(sample, instrument=scanner or sample.instrument), series.quantity)
        timed = times if is_timed else None
        return Input(
            sample, origin, False, keys.stated(sample.unit), table, rows, timed, meter or series.uuid, origin[1]
        )

    def _window(self, series: Series, first: int, last: int) -> tuple[str, int, int]:
        self._windows[series.uuid, first, last] = series.name
        for (uuid, _, end), (other, begin, _) in combinations(sorted(self._windows), 2):
            if uuid == other and begin <= end:
                raise InputError(f"Two windows of '{series.name}' overlap. Make them the same, or let one end first.")
        return series.uuid, first, last


def _numbers(source: Numbers, origin: Hashable) -> Input:
    sample, keys = source.sample, Keys.of(source.keys)
    layout = keys.layout.given()
    if keys.since or keys.until:
        raise InputError("since and until are for a stored series. Leave them out.")
    if source.file:
        values = sample.readings().values
        origin = (source.file, sample.name, zlib.crc32(values.tobytes()))
    elif set(layout) - {"unit"} or (layout and sample.unit):
        raise InputError(f"{min(layout)} is for a file. Leave it out.")
    else:
        sample = replace(sample, unit=normalise_unit(keys.layout.unit or sample.unit))
    if sample.seq is None:  # an export has had its options laid over its own already
        sample = replace(sample, options=keys.options)
    is_number = not source.file and len(sample.readings().values) == 1 and not keys.options.given()
    return Input(
        _plain(sample), origin, is_number, keys.stated(sample.unit), source.file, source.rows, None, _meter(sample, "")
    )


def _plain(sample: Sample) -> Sample:
    """Without what a series was told about its own result."""
    sample = sample.as_measurement()
    return replace(sample, options=sample.options.but(method=None, k=None, tolerance=None, guard_band=None, each=None))


def _meter(sample: Sample, quantity: str) -> Hashable | None:
    """The instrument, its function, and the range of most of the readings. Nothing is shared across those."""
    if sample.instrument is None:
        return None
    ranges = np.asarray([] if sample.ranges is None else sample.ranges, dtype=np.float64)
    used, counts = np.unique(ranges[ranges > 0], return_counts=True)
    unit = parse_unit(sample.unit)
    range_ = used[counts.argmax()] if len(used) else sample.options.range
    return sample.instrument, quantity, unit.dimensions, range_ and f"{range_ * unit.factor:.6g}"


def _steps(events: Sequence[Event], seq: Ints) -> tuple[Hashable | None, Ints | None]:
    """The step of each reading that was taken in step with other instruments'. No two runs share a step's number."""
    marks = sorted(
        {event.seq or 0: event.data["step"] for event in events if event.kind == IN_STEP and event.data}.items()
    )
    if not marks:
        return None, None
    firsts = np.array([-1, *(first for first, _ in marks)])
    steps = np.array([NO_ROW, *(NO_ROW if step is None else step for _, step in marks)])
    mark = np.searchsorted(firsts, seq, side="right") - 1
    return IN_STEP, np.where(steps[mark] == NO_ROW, NO_ROW, steps[mark] + seq - firsts[mark])
