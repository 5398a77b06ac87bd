"""The verdict on each part of a series that is recorded with `each`, as the parts come."""

from dataclasses import dataclass, replace

import numpy as np

from daq.analysis.inspection.gathering import part_labels, part_numbers
from daq.analysis.results import Result, analyze_sample
from daq.analysis.series import sample_from
from daq.common.batch import Batch
from daq.metrology.inputs.options import Options
from daq.metrology.inputs.sample import Sample
from daq.metrology.inputs.units import conversion_factor
from daq.metrology.result.conformity import VERDICTS
from daq.metrology.result.rounding import last_digit
from daq.store.series import StoredSeries
from daq.text.inspection.tally import NO_NUMBER, WAITING, Count, Part

MOST_JUDGED = 5_000  # parts at once; with more, it is a machine that measures
_RECENT, _LISTED = 20, 100


@dataclass(frozen=True, eq=False, kw_only=True)
class Tally(Count):
    """`sample` holds the readings that were judged, of the series' `n_total`."""

    n_total: int
    sample: Sample


def is_of_parts(series: StoredSeries) -> bool:
    return bool(series.header.options.get("each"))


def is_batch(series: StoredSeries, result: Result) -> bool:
    """Whether `result` is of a gauge's parts, each judged. Their mean is then of little interest."""
    is_judged = result.conformity and result.conformity.marks is not None and result.n_total == series.n_total
    return bool(is_judged) and series.quantity == "length" and series.n_total <= MOST_JUDGED


def tally_of(series: StoredSeries, resumed_at: int = 0) -> Tally:
    """The counts and the last parts. By the same analysis as `daq show`, so that the two never disagree."""
    batch = series.select(start=max(series.n_total - MOST_JUDGED, 0)).batch()
    sample = sample_from(series, series.events(), batch, Options())
    count = _counted(series, batch, analyze_sample(sample), passed=True)
    count = replace(count, waiting=_waiting(series, batch, resumed_at))
    return Tally(**vars(count), n_total=series.n_total, sample=sample)


def rejects_of(series: StoredSeries, result: Result) -> Count:
    """The counts of a batch, and its parts that did not pass."""
    return _counted(series, series.select().batch(), result, passed=False)


def _counted(series: StoredSeries, batch: Batch, result: Result, passed: bool) -> Count:
    kept, conformity, correction = batch.kept(), result.conformity, result.options.correction
    assert conformity is not None
    words, marks = (*VERDICTS, NO_NUMBER), np.full(len(kept), len(VERDICTS))
    if conformity.marks is not None:
        marks[kept.counted()] = conformity.marks
    factor = conversion_factor(series.unit, result.unit) if result.unit != series.unit else 1
    shown = [step for _, step in series.resolutions] or kept.observed().value[-_RECENT:].tolist()
    steps = (float(f"{each:.{9 if factor == 1 else 1}g}") for each in np.multiply(shown, factor))
    decimals = -round(np.log10(min(map(last_digit, (*steps, float(f"{correction:.9g}"))))))
    chosen = np.arange(len(kept))[-_RECENT:] if passed else np.flatnonzero(marks != words.index("pass"))[:_LISTED]
    seq, values = kept.seq[chosen], kept.value[chosen] * factor + correction
    names = part_labels(series, seq) or list(map(str, part_numbers(series, seq).tolist()))
    return Count(
        name=series.name,
        unit=result.unit,
        simulated=series.simulated,
        conformity=conformity,
        counts=dict(zip(words, np.bincount(marks, minlength=len(words)).tolist(), strict=True)),
        partial=series.n_total > MOST_JUDGED,
        waiting=None,
        recent=[
            Part(at, name, value, min(decimals, 12), words[mark])
            for at, name, value, mark in zip(seq.tolist(), names, values.tolist(), marks[chosen].tolist(), strict=True)
        ],
    )


def _waiting(series: StoredSeries, batch: Batch, resumed_at: int) -> str | None:
    since, withdrawn = {event.kind for event in series.events() if event.seq == series.n_total}, batch.is_withdrawn()
    if since & {"gap", "instrument-error"}:
        why = "lost"
    elif "passed-over" in since:
        why = "refused"
    elif withdrawn.all():
        why = "taken-back" if len(batch) else "first"
    elif withdrawn[-1]:
        why = "taken-back"
    elif resumed_at == series.n_total:
        why = "resumed"
    else:
        return None
    if series.parts():  # a bench file leads the operator, and only it knows which is next
        return WAITING[why].partition("Next")[0].strip() or None
    return WAITING[why].format(part_numbers(series, series.n_total))
