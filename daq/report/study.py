"""Reads and analyses the series of a plot or a report, and keeps only what is drawn or printed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from daq import metrology
from daq.analysis.results import Comparison, Result, analyze_sample, compare_samples
from daq.analysis.series import condensed, sample_of
from daq.analysis.stored import Series
from daq.common.batch import NO_TIME, Batch
from daq.common.errors import InputError, input_errors
from daq.common.times import Instant, fixed, to_ns
from daq.metrology import MetrologyError, Sample
from daq.metrology.inputs.options import Options
from daq.metrology.inputs.units import conversion_factor
from daq.metrology.type_a.moments import Floats
from daq.report.trace import Trace, has_times, trace_of
from daq.store.condensed import Condensed
from daq.store.records import Event
from daq.store.windows import Window

MOST_SERIES = 100
MOST_LISTED = 30  # a report lists the readings of a series up to this long


@dataclass(frozen=True)
class Subject:
    """One series within the window. The traces are None without readings, and `by_time` also without usable times."""

    series: Series
    result: Result
    events: list[Event]
    span_ns: tuple[int, int] | None
    by_time: Trace | None
    by_number: Trace | None
    histogram: tuple[Floats, NDArray[np.intp]]
    listed: Batch | None
    interval: float | None  # the usual seconds from one reading used to the next

    @property
    def simulated(self) -> bool:
        return self.series.simulated


@dataclass(frozen=True)
class Group:
    """Series whose units convert into the first one's, and their comparison if one was made."""

    subjects: list[Subject]
    comparison: Comparison | None


@dataclass(frozen=True)
class Study:
    """`subjects` are in the order given. Those without a usable reading are in no group."""

    subjects: list[Subject]
    groups: list[Group]
    window_ns: tuple[int | None, int | None]

    @property
    def results(self) -> list[Result]:
        return [subject.result for subject in self.subjects]


def distinct(series: Series | Sequence[object]) -> list[Series]:
    """Each series once, as it is now. One that came twice would halve the variance of the combined result."""
    given = [series] if isinstance(series, Series) else list(series)
    if not all(isinstance(one, Series) for one in given):
        raise InputError("Plots and reports are of stored series. Give store.series(NAME), or a list of those.")
    once = {one.uuid: one for one in given if isinstance(one, Series)}
    if not 1 <= len(once) <= MOST_SERIES:
        raise InputError(f"A plot or report takes 1 to {MOST_SERIES} series, not {len(once)}. Check the series given.")
    return [one.refresh() for one in once.values()]


def study(
    series: Sequence[Series],
    options: Options,
    since: Instant | None,
    until: Instant | None,
    *,
    compare: bool = False,
    random_effects: bool = False,
) -> Study:
    since, until = fixed(since, until)
    since_ns, until_ns = (None if instant is None else to_ns(instant) for instant in (since, until))
    batches = [condensed(one, since, until) for one in series]
    samples = [sample_of(one, options, since, until, batch) for one, batch in zip(series, batches, strict=True)]
    alike = _alike(samples)
    comparisons: list[Comparison | None] = []
    results: dict[int, Result] = {}
    for members in alike:
        comparison = None
        if compare and len(members) > 1:
            with input_errors():
                options.check_as_compared()
            comparison = compare_samples([samples[index] for index in members], random_effects=random_effects)
            results.update(zip(members, comparison.series, strict=True))
        comparisons.append(comparison)
    results |= {index: analyze_sample(one) for index, one in enumerate(samples) if index not in results}
    windows = [Window.of(one, since, until, batch) for one, batch in zip(series, batches, strict=True)]
    subjects = [
        _subject(one, batches[index], samples[index], results[index], windows[index])
        for index, one in enumerate(series)
    ]
    groups = [Group([subjects[i] for i in members], found) for members, found in zip(alike, comparisons, strict=True)]
    return Study(subjects, groups, (since_ns, until_ns))


def _alike(samples: Sequence[Sample]) -> list[list[int]]:
    """The indices of the samples that have readings, grouped by what their units measure."""
    groups: list[list[int]] = []
    for index, sample in enumerate(samples):
        if sample.readings().numeric().any():
            group = next((group for group in groups if _converts(sample.unit, samples[group[0]].unit)), None)
            if group is None:
                groups.append(group := [])
            group.append(index)
    return groups


def _converts(source: str, target: str) -> bool:
    try:
        conversion_factor(source, target)
    except MetrologyError:
        return False
    return True


def _subject(series: Series, read: Condensed, sample: Sample, result: Result, window: Window | None) -> Subject:
    factor = conversion_factor(series.unit, sample.unit)
    kept = sample.readings().numeric()
    kept[np.searchsorted(read.seq, np.array([outlier.seq for outlier in result.outliers], read.seq.dtype))] = False
    batch = read.drawn(kept)
    batch = replace(batch, value=batch.value * factor, range=batch.range * factor)
    events = window.events(series.events()) if window else series.events()
    used = batch.counted()
    used[used] = kept[np.searchsorted(read.seq, batch.seq[used].astype(read.seq.dtype))]
    edges, counts = metrology.histogram(sample.readings().values[kept])
    times = batch.time_ns[batch.time_ns != NO_TIME]
    return Subject(
        series=series,
        result=result,
        events=events,
        span_ns=(int(times.min()), int(times.max())) if times.size else None,
        by_time=trace_of(batch, used, result, events, timed=True) if has_times(batch) else None,
        by_number=trace_of(batch, used, result, events, timed=False) if len(batch) else None,
        histogram=(edges + result.options.correction, counts),
        listed=batch if 0 < len(batch) <= MOST_LISTED else None,
        interval=read.spacing.period if has_times(batch[used]) else None,
    )
