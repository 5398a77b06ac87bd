"""Joins the readings of one feature, from wherever they come."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from daq.analysis.files import load_samples
from daq.analysis.series import sample_of
from daq.common.errors import InputError, NotFound, input_errors
from daq.common.times import Instant
from daq.files.account import listed, quoted
from daq.files.options import FileOptions
from daq.metrology.inputs.options import Options
from daq.metrology.inputs.sample import Sample
from daq.metrology.inputs.tolerance import parse_tolerance
from daq.metrology.inspection.options import ANALYSIS
from daq.metrology.inspection.parts import Measured
from daq.metrology.remarks import Cautions, remark
from daq.metrology.type_b.indications import evident_step
from daq.store.series import StoredSeries
from daq.store.store import SeriesStore

S = TypeVar("S", bound=StoredSeries)
Source = ArrayLike | StoredSeries | os.PathLike[str]


@dataclass(frozen=True, eq=False)
class Gathered:
    """A sample for each series. `labels` has each reading's part, for the samples whose parts have names."""

    samples: list[Sample]
    labels: list[list[str]] = field(default_factory=list)
    series: Sequence[StoredSeries] = ()
    understood: list[str] = field(default_factory=list)


def named(store: SeriesStore[S], names: Iterable[str]) -> list[S]:
    """A name is a series, a pattern or a run."""
    found: dict[int, S] = {}
    for name in names:
        try:
            matches = [store.lookup(name)]
        except NotFound:
            if not (matches := store.find(name) if re.search(r"[*?]", name) else store.find(tag={"run": name})):
                raise
        found |= {each.id: each for each in matches}
    return list(found.values())


def gather(
    sources: Sequence[Source],
    layout: FileOptions,
    options: Options,
    since: Instant | None = None,
    until: Instant | None = None,
) -> Gathered:
    """Stored series, or one file, or one list of numbers."""
    check_options(options)
    stored = [source for source in sources if isinstance(source, StoredSeries)]
    is_file = len(sources) == 1 and isinstance(sources[0], str | os.PathLike)
    if not is_file and (unused := layout.given().keys() - {"unit"}):
        raise InputError(f"--{min(unused).replace('_', '-')} is for a file, and none is given. Check its name.")
    if stored and len(stored) == len(sources):
        series = list({each.uuid: each for each in stored}.values())
        asked = options.but(unit=layout.unit or options.unit or series[0].unit or None)
        samples = [_trusted(sample_of(each, asked, since, until)) for each in series]
        return Gathered(samples, list(map(part_labels, series, (np.asarray(s.seq) for s in samples))), series)
    source = sources[0] if len(sources) == 1 and not (since or until) else None
    if source is None or isinstance(source, StoredSeries):
        raise InputError("Give stored series, or one file, or one list of numbers. --since and --until are for series.")
    if isinstance(source, str | os.PathLike):
        samples, understood = load_samples(source, layout, options.but(unit=None))
        return Gathered(list(map(_trusted, samples)), understood=understood)
    return Gathered([Sample(source, options, unit=layout.unit or "")])


def _trusted(sample: Sample) -> Sample:
    """How a file writes equal readings says little of the gauge: 5.00 may come from one with a step of 0.05."""
    return sample if sample.instrument else replace(sample, resolutions=None)


def check_options(options: Options) -> None:
    for name in options.given().keys() - set(ANALYSIS):
        raise InputError(f"{name} has no bearing on capability or on a gauge study. Leave it out.")


def part_labels(series: StoredSeries, readings: ArrayLike) -> list[str]:
    """Empty unless every reading knows its part."""
    parts, seq = series.parts(), np.asarray(readings)
    if not (parts and seq.size and seq[0] >= min(parts)):
        return []
    names = list(parts.values())
    return [names[place - 1] for place in np.searchsorted(list(parts), seq, side="right").tolist()]


def part_numbers(series: StoredSeries, seq: ArrayLike) -> NDArray[np.int64]:
    """What the operator was told, from 1. A reading taken back at once leaves its number to the next; no other does."""
    again = sorted({event.seq for event in series.events() if event.kind == "withdrawn" and event.seq is not None})
    return np.asarray(seq, np.int64) + 1 - np.searchsorted(again, np.asarray(seq))


def joined(found: Gathered) -> Measured:
    """The readings that hold a number, corrected and in order."""
    samples, values, steps, lost = found.samples, [], [], 0
    if not samples:
        raise InputError("There are no readings. Check the file.")
    names = [sample.name or "" for sample in samples]
    cautions = Cautions(
        remark(code, told=words) for code, words in dict.fromkeys(n for s in samples for n in s.notices)
    )
    with input_errors():
        for sample in samples:
            every = sample.readings()
            numbers = every.values[every.numeric()]
            values.append(numbers + sample.options.correction)
            steps.append(sample.options.resolution or max((sample.resolutions or {}).values(), default=None))
            if gaps := every.values.size - numbers.size:
                cautions.add("not-numbers", count=gaps, n=every.values.size)
            lost += gaps or sample.missing.overloads.size + sample.missing.unusable
        limits = {parse_tolerance(s.options.tolerance, s.unit) for s in samples if s.options.tolerance is not None}
    features = {each.tags.get("feature") for each in found.series} - {None}
    if len(limits) > 1 or len(features) > 1 or len({sample.unit for sample in samples}) > 1:
        raise InputError(
            f"{listed(map(quoted, names), 8)} differ in feature, tolerance or unit. Name one feature's series."
        )
    whole = np.concatenate(values)
    is_corrected = len({sample.options.correction for sample in samples}) == 1 and samples[0].options.correction
    shown = np.concatenate([sample.readings().values for sample in samples]) if is_corrected else whole
    lower, upper = limits.pop() if limits else (-np.inf, np.inf)
    return Measured(
        values=whole,
        name=_title(names, found.series),
        unit=samples[0].unit,
        lower=lower,
        upper=upper,
        step=max(filter(None, steps), default=None) or evident_step(shown[np.abs(shown) < 9e37]),
        confidence=samples[0].options.confidence,
        lost=lost,
        labels=_labels(found),
        cautions=cautions,
    )


def _labels(found: Gathered) -> list[str]:
    """Empty where the parts are simply counted from 1."""
    if all(found.labels):
        return [label for labels in found.labels for label in labels]
    if len(found.series) != 1:
        return []
    numbers = part_numbers(found.series[0], np.asarray(found.samples[0].seq))
    return list(map(str, numbers.tolist())) if numbers.size and numbers[-1] != numbers.size else []


def _title(names: list[str], series: Sequence[StoredSeries]) -> str:
    runs = {each.tags.get("run") for each in series}
    run = runs.pop() if names[1:] and len(runs) == 1 else None
    return run or (", ".join(names) if len(names) < 3 else f"{names[0]} and {len(names) - 1:,} more")
