"""Each input's value, scatter and type B terms, by the analysis of a single series."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from daq.metrology.errors import MetrologyError
from daq.metrology.formulas.pairing import Together
from daq.metrology.formulas.problem import NO_ROW, Input
from daq.metrology.inputs.notation import LARGEST
from daq.metrology.inputs.sample import Sample
from daq.metrology.remarks import Remark
from daq.metrology.result.records import Evaluation
from daq.metrology.series.full import analyze_sample
from daq.metrology.type_a.evaluation import TypeA
from daq.metrology.type_a.moments import Floats
from daq.metrology.type_b.records import Term

STATED = "stated"

_WITHOUT_A_LIMIT = ("no-accuracy", "last-digit")
_NO_SCATTER = TypeA(None, None, 1.0)


@dataclass(frozen=True, eq=False)
class Measured:
    """An input in its own unit. `whole` is the analysis of all its readings, and the rest is of those that are used."""

    name: str
    input: Input
    value: float
    type_a: TypeA
    terms: tuple[Term, ...]
    n: int = 1
    whole: Evaluation | None = None
    alone: int = 0  # its readings that lack a partner

    @property
    def is_exact(self) -> bool:
        return not self.type_a.u and not any(term.u for term in self.terms)

    @property
    def cautions(self) -> list[Remark]:
        found = self.whole.cautions if self.whole else ()
        return [one for one in found if not (self.input.stated and one.code in _WITHOUT_A_LIMIT)]


@dataclass(frozen=True, eq=False)
class Scatter:
    """The readings that are used of inputs taken together: a row of `deviations` from its mean for each of `places`.

    `every` has the corrected readings, gross errors too. `sample` is the first input's.
    `lags` are the seconds from the first to the last reading of each occasion.
    """

    places: list[int]
    deviations: Floats
    every: Floats
    sample: Sample
    lags: Floats | None


def estimate(inputs: Mapping[str, Input], groups: Sequence[Together]) -> tuple[list[Measured], list[Scatter]]:
    """An occasion counts only if all of its group's readings do. Otherwise a shared fluctuation would not cancel."""
    measured = [_measured(name, one) for name, one in zip(inputs, _sharing_alpha(inputs, groups), strict=True)]
    scatters = []
    for group in groups:
        usable = {place: rows[_used(measured[place])] for place, rows in group.rows.items()}
        common = np.setdiff1d(reduce(np.intersect1d, usable.values()), [NO_ROW])
        if len(common) < 2 <= len(usable):
            names = " and ".join(measured[place].name for place in usable)
            raise MetrologyError(f"{names} have fewer than two usable readings in common. Check their ranges.")
        every = _complete_rows(measured, group)
        kept = {place: np.isin(rows, common) for place, rows in group.rows.items()}
        samples = {place: _part(measured[place].input.sample, keep) for place, keep in kept.items()}
        for place, sample in samples.items():
            if len(common) < (one := measured[place]).n:
                again = _measured(one.name, replace(one.input, sample=sample))
                alone = int(one.input.sample.readings().numeric().sum()) - every.shape[1]
                measured[place] = replace(again, input=one.input, whole=one.whole, alone=alone)
        values = np.array([sample.values for sample in samples.values()], dtype=np.float64)
        values -= values[:, :1].copy()  # so that equal readings have no deviations at all
        times = [time[keep] for place, keep in kept.items() if (time := measured[place].input.times) is not None]
        lags = np.ptp(times, axis=0) / 1e9 if len(times) > 1 else None
        scatters.append(Scatter(list(kept), values - values.mean(1, keepdims=True), every, samples[min(kept)], lags))
    return measured, scatters


def _sharing_alpha(inputs: Mapping[str, Input], groups: Sequence[Together]) -> list[Input]:
    """Each test for gross errors may cost a group a good row, which narrows the interval. So they share one level."""
    shared = list(inputs.values())
    for group in groups:
        tests = len({shared[place].origin for place in group.rows})
        for place in group.rows if tests > 1 else ():
            sample = shared[place].sample
            options = sample.options.but(alpha=sample.options.alpha / tests)
            shared[place] = replace(shared[place], sample=replace(sample, options=options))
    return shared


def _complete_rows(measured: Sequence[Measured], group: Together) -> Floats:
    samples = {place: measured[place].input.sample for place in group.rows}
    numeric = (rows[samples[place].readings().numeric()] for place, rows in group.rows.items())
    complete = np.setdiff1d(reduce(np.intersect1d, numeric), [NO_ROW])
    return np.array(
        [one.readings().values[np.isin(group.rows[n], complete)] + one.options.correction for n, one in samples.items()]
    )


def _measured(name: str, one: Input) -> Measured:
    if one.is_number:
        value = float(np.ravel(one.sample.values)[0])
        if not abs(value) <= LARGEST:
            raise MetrologyError(f"{name} cannot be {value:g}. Give a number up to {LARGEST:g}.")
        return Measured(name, one, value, _NO_SCATTER, _stated(one, value))
    try:
        found = analyze_sample(one.sample)
    except MetrologyError as error:
        raise MetrologyError(f"{name}: {error}") from None
    if found.mean is None:
        raise MetrologyError(f"{name} has no usable reading. Check the input and the instrument's range.")
    terms = found.type_b.terms if found.type_b else ()
    if one.stated and any(caution.code == "last-digit" for caution in found.cautions):
        terms = terms[1:]  # it stood in for a limit
    return Measured(name, one, found.mean, found.type_a, (*terms, *_stated(one, found.mean)), found.n, found)


def _stated(one: Input, value: float) -> tuple[Term, ...]:
    if (stated := one.stated) is None:
        return ()
    limit = stated.amount + stated.share * abs(value)
    return (Term(STATED, limit, stated.distribution, limit / stated.divisor, STATED, dof=stated.dof),)


def _used(one: Measured) -> NDArray[np.bool_]:
    readings = one.input.sample.readings()
    gross = [outlier.seq for outlier in one.whole.outliers] if one.whole else []
    return readings.numeric() & ~np.isin(readings.seq, gross)


def _part(sample: Sample, keep: NDArray[np.bool_]) -> Sample:
    """Gross errors have been looked for already."""
    readings, options = sample.readings().where(keep), sample.options.but(outliers="none", sigma=None)
    return replace(sample, values=readings.values, seq=readings.seq, ranges=readings.ranges, options=options)
