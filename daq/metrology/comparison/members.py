"""The series of a comparison, brought to one unit and one origin."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from daq.metrology.checks.outliers import find_outliers
from daq.metrology.checks.quantisation import Floats, display_step
from daq.metrology.comparison.parametric import Summary
from daq.metrology.comparison.stated import analyze_stated
from daq.metrology.errors import MetrologyError
from daq.metrology.inputs.sample import Missing, Readings, Sample
from daq.metrology.inputs.units import conversion_factor, printable
from daq.metrology.result.records import Conformity, Evaluation
from daq.metrology.series.full import analyze_sample
from daq.metrology.type_a.mixture import Mixture, mixture_of
from daq.metrology.type_a.spacing import Spacing
from daq.metrology.type_b.records import Term

MOST_SERIES = 1000
# Trimming good readings at the usual level shrinks s, and five series of ten would differ twice as often.
_SURE = 0.001


@dataclass(frozen=True, eq=False)
class Member:
    """One series. Its `values` are those its result used: corrected, times `factor`, less `origin`.

    `judged` are those of the verdict, which leaves out only the gross errors that are sure.
    """

    label: str
    result: Evaluation
    factor: float
    origin: float
    values: Floats
    judged: Floats
    spacing: Spacing
    step: float
    instrument: Hashable
    conformity: Conformity | None  # against the first series' tolerance

    @cached_property
    def summary(self) -> Summary:
        return Summary.of(self.values)

    @cached_property
    def judged_summary(self) -> Summary:
        return self.summary if self.judged is self.values else Summary.of(self.judged)

    @cached_property
    def mixture(self) -> Mixture | None:
        return mixture_of(self.judged, self.spacing.dof)

    @property
    def stated(self) -> bool:
        return self.result.stated

    @property
    def least_variance(self) -> float:
        """That of the display's rounding."""
        return self.step**2 / 12

    def terms(self, *, own: bool) -> list[Term]:
        """The instrument's own type B terms, or else the user's extra ones, in the common unit."""
        extra = {name for name, _ in self.result.options.specs()[1]}
        terms = self.result.type_b.terms if self.result.type_b else ()
        chosen = (term for term in terms if (term.name in extra) != own)
        return [replace(term, limit=term.limit * self.factor, u=term.u * self.factor, working=()) for term in chosen]

    @property
    def limit(self) -> float | None:
        """The instrument's limit; None where it is unknown, or only guessed from equal readings."""
        if any(caution.code == "last-digit" for caution in self.result.cautions):
            return None
        return sum(term.limit for term in self.terms(own=True)) or None


def cut(sample: Sample, whole: Evaluation, count: int) -> list[Sample]:
    """Consecutive parts of the readings that the whole series' result used, of nearly equal length.

    Looking for gross errors again in each short part would trim its scatter and make good parts differ.
    """
    readings, most = _used(sample, whole), min(whole.n // 2, MOST_SERIES)
    if most < 2:
        raise MetrologyError(f"{whole.n} usable readings are too few to split. Record at least four.")
    if count not in range(2, most + 1):
        raise MetrologyError(f"--split cannot be {count!r} for these readings. Give a whole number from 2 to {most}.")
    options = replace(sample.options, outliers="none", sigma=None)
    common = replace(
        sample,
        options=options,
        n_total=None,
        notices=(),
        instrument="one series",
        missing=Missing(unfinished=sample.missing.unfinished),
    )
    parts = []
    for index in np.array_split(np.arange(whole.n), int(count)):
        seq, ranges = readings.seq[index], None if readings.ranges is None else readings.ranges[index]
        name = f"{sample.name or 'readings'} {seq[0]}..{seq[-1]}"
        parts.append(replace(common, values=readings.values[index], seq=seq, ranges=ranges, name=name))
    return parts


def gather(samples: Sequence[Sample]) -> list[Member]:
    """Analyse each series in its own unit, then convert it to the first's."""
    labels = [printable(sample.name or f"series {number}") for number, sample in enumerate(samples, 1)]
    labels = [f"{label} ({n})" if labels.count(label) > 1 else label for n, label in enumerate(labels, 1)]
    factors = [_factor(sample, label, samples[0], labels[0]) for sample, label in zip(samples, labels, strict=True)]
    members: list[Member] = []
    origin = None
    for sample, label, factor in zip(samples, labels, factors, strict=True):
        result = _analyze(sample)
        if not result.n:
            raise MetrologyError(f"{label} has no usable reading. Leave it out of the comparison.")
        used, correction = _used(sample, result).values, samples[0].options.correction
        # Subtracting a reading is exact for readings near it, so a large offset costs no digits.
        origin = float(used[used.size // 2]) if origin is None else origin
        shift = sample.options.correction * factor - correction
        values = judged = (used * factor - origin) + shift
        if result.outliers and result.options.outliers != "3sigma":
            judged = (_without_sure_errors(sample, result) * factor - origin) + shift
        step = (display_step(used) or 0.0) * factor
        conformity = _judged_as(members[0].result, sample, result, factor) if members else result.conformity
        members.append(
            Member(
                label,
                result,
                factor,
                origin + correction,
                values,
                judged,
                sample.spacing,
                step,
                sample.instrument,
                conformity,
            )
        )
    return _with_steps(_with_instruments(_with_ties(members), samples))


def shared_errors(members: Sequence[Member]) -> dict[Hashable, dict[int, Term]]:
    """Each type B error with its term in each series that shares it: one instrument's, or extra ones of one name."""
    shared: dict[Hashable, dict[int, Term]] = {}
    for own in (True, False):
        for index, member in enumerate(members):
            for place, term in enumerate(member.terms(own=own)):
                shared.setdefault((member.instrument, place) if own else term.name, {})[index] = term
    return shared


def _analyze(sample: Sample) -> Evaluation:
    return analyze_stated(sample, sample.stated) if sample.stated else analyze_sample(sample)


def _without_sure_errors(sample: Sample, result: Evaluation) -> Floats:
    every, options = sample.readings(), result.options
    values = every.values[every.numeric()]
    sure = find_outliers(values, rule=options.outliers, alpha=min(_SURE, options.alpha), step=display_step(values))
    assert result.screening is not None
    return np.delete(values, np.intersect1d(sure.indices, result.screening.indices))


def _with_steps(members: list[Member]) -> list[Member]:
    """Equal readings show too coarse a step if they end in zeros, so they take their instrument's finest."""
    finest: dict[Hashable, float] = {}
    for member in members:
        finest[member.instrument] = min(finest.get(member.instrument, math.inf), member.step or math.inf)
    return [m if m.result.std or not m.step else replace(m, step=finest[m.instrument]) for m in members]


def _judged_as(first: Evaluation, sample: Sample, result: Evaluation, factor: float) -> Conformity | None:
    asked, own = first.conformity, result.conformity
    if asked is None:
        return None
    limits, band = (asked.lower / factor, asked.upper / factor), first.options.guard_band
    if own and (own.lower, own.upper, own.each, result.options.guard_band) == (*limits, asked.each, band):
        return own
    options = replace(sample.options, tolerance=limits, each=asked.each, guard_band=band and band / factor)
    return _analyze(replace(sample, options=options)).conformity


def _factor(sample: Sample, label: str, first: Sample, first_label: str) -> float:
    try:
        return conversion_factor(sample.unit, first.unit)
    except MetrologyError as error:
        raise MetrologyError(f"{label} cannot be compared with {first_label}. {error}") from None


def _used(sample: Sample, result: Evaluation) -> Readings:
    every = sample.readings()
    keep = every.numeric()
    if result.screening and result.outliers:
        keep[np.flatnonzero(keep)[result.screening.indices]] = False
    return every.where(keep)


def _with_ties(members: list[Member]) -> list[Member]:
    """Arithmetic's last digits are rounded away from displayed readings, so that 1.23 cm still ties with 12.3 mm."""
    corrections = [member.result.options.correction * member.factor for member in members]
    if all(member.factor == 1 for member in members) and len(set(corrections)) == 1:
        return members
    largest = abs(members[0].origin) + max(map(abs, corrections)) + max(np.abs(m.values).max() for m in members)
    decimals = 13 - math.floor(math.log10(largest or 1.0))
    if any(member.step < 10.0 ** (3 - decimals) for member in members):
        return members
    return [replace(m, values=np.round(m.values, decimals), judged=np.round(m.judged, decimals)) for m in members]


def _with_instruments(members: Sequence[Member], samples: Sequence[Sample]) -> list[Member]:
    """A series of an unknown instrument joins the first with the same accuracy: that keeps type B whole."""
    keys: list[Hashable] = [None if sample.instrument is None else ("known", sample.instrument) for sample in samples]
    for index, sample in enumerate(samples):
        if keys[index] is None:
            alike = (
                key
                for key, other, member in zip(keys, samples, members, strict=True)
                if key and not other.stated and (_same_accuracy(sample, other) or _same_limit(members[index], member))
            )
            keys[index] = next(alike, ("unknown", index))
    return [replace(member, instrument=key) for member, key in zip(members, keys, strict=True)]


def _same_accuracy(first: Sample, second: Sample) -> bool:
    stated = [sample.options.accuracy or sample.table or sample.options.resolution for sample in (first, second)]
    return stated[0] == stated[1]


def _same_limit(first: Member, second: Member) -> bool:
    return bool(first.limit and second.limit and math.isclose(first.limit, second.limit, rel_tol=1e-6))
