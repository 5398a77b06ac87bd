"""The verdict on each part of a series that is recorded with `each`, as the parts come."""

from dataclasses import dataclass

import numpy as np

from daq.analysis.inspection.gathering import part_labels
from daq.analysis.results import analyze_sample
from daq.analysis.series import sample_from
from daq.metrology.inputs.options import Options
from daq.metrology.inputs.sample import Sample
from daq.metrology.result.conformity import VERDICTS
from daq.metrology.result.rounding import last_digit
from daq.store.series import StoredSeries
from daq.text.inspection.tally import NO_NUMBER, Count, Part

MOST_JUDGED = 5_000  # parts at once; with more, it is a machine that measures
_RECENT = 20


@dataclass(frozen=True, eq=False, kw_only=True)
class Tally(Count):
    """`sample` holds the readings that were judged, of the series' `n_total`."""

    n_total: int
    sample: Sample


def is_of_parts(series: StoredSeries) -> bool:
    return bool(series.header.options.get("each"))


def tally_of(series: StoredSeries) -> Tally:
    """By the same analysis as `daq show`, so that the two never disagree."""
    batch = series.select(start=max(series.n_total - MOST_JUDGED, 0)).batch()
    sample, kept = sample_from(series, series.events(), batch, Options()), batch.kept()
    conformity, correction = analyze_sample(sample).conformity, sample.options.correction
    assert conformity is not None
    marks = np.full(len(kept), len(VERDICTS))
    if conformity.marks is not None:
        marks[kept.counted()] = conformity.marks
    words, standing = (*VERDICTS, NO_NUMBER), series.n_total - series.n_withdrawn
    shown = [step for _, step in series.resolutions] or kept.observed().value[-_RECENT:].tolist()
    decimals = -round(np.log10(min(last_digit(float(f"{each:.9g}")) for each in (*shown, correction))))
    labels = dict(zip(np.asarray(sample.seq).tolist(), part_labels(series, sample), strict=False))
    recent = zip(kept.seq[-_RECENT:].tolist(), kept.value[-_RECENT:].tolist(), marks[-_RECENT:].tolist(), strict=True)
    return Tally(
        name=series.name,
        unit=series.unit,
        simulated=series.simulated,
        conformity=conformity,
        counts=dict(zip(words, np.bincount(marks, minlength=len(words)).tolist(), strict=True)),
        partial=series.n_total > MOST_JUDGED,
        taken_back=bool(len(batch) and batch.is_withdrawn()[-1]),
        recent=[
            Part(seq, labels.get(seq, str(number)), value + correction, min(decimals, 12), words[mark])
            for number, (seq, value, mark) in enumerate(recent, standing - min(len(kept), _RECENT) + 1)
        ],
        n_total=series.n_total,
        sample=sample,
    )
