"""The reference of a point that was read against a better meter. That meter's readings are a series of their own."""

from collections.abc import Iterator

import numpy as np

from daq.metrology.calibration.point import measured_reference
from daq.metrology.errors import MetrologyError
from daq.metrology.inputs.sample import Sample
from daq.metrology.inputs.tolerance import parse_value
from daq.metrology.reference import Reference
from daq.metrology.result.records import Evaluation
from daq.metrology.type_a.moments import Floats
from daq.store.records import SIMULATED
from daq.store.series import StoredSeries
from daq.text.remarks import warnings_of

#: The tag that says at which value a correction was taken from a certificate.
CERTIFIED_TAG = "certified-at"
#: The tags of what an operator was asked to set: the level, which may have a unit, and a handheld's range.
LEVEL_TAG, RANGE_TAG = "planned-level", "planned-range"
NOT_AT_HAND = (
    "reference",
    "This is a calibration point, and its reference meter's readings are not at hand: they were not recorded to their "
    "end, or are in another store. Measure the point again, or give --reference.",
)
_MOST_APART_NS = 120e9
_MOST_UNUSABLE = 0.1
_CERTIFIED_WITHIN, _PLANNED_WITHIN = 0.05, 0.25


def reference_from(
    device: StoredSeries, standard: StoredSeries, sample: Sample, found: Evaluation
) -> tuple[Reference, list[tuple[str, str]]]:
    """`found` is the result of the standard's `sample`. The notices are what a reader must know of it."""
    notices = [
        ("simulated", SIMULATED)
        if caution.code == "simulated"
        else (f"reference/{caution.code}", f"The reference: {caution.message}")
        for caution in warnings_of(found.cautions, found.unit)
    ]
    return measured_reference(found, next(_doubts(device, standard, sample, found), None)), notices


def is_off_certificate(tags: dict[str, str], mean: float | None) -> bool:
    """Whether readings lie far from the value at which their certificate's correction holds."""
    try:
        certified = float(tags[CERTIFIED_TAG])
    except (KeyError, ValueError):
        return False
    return bool(mean is not None and certified and abs(mean - certified) > _CERTIFIED_WITHIN * abs(certified))


def is_off_range(tags: dict[str, str], ranges: Floats | None) -> bool:
    """Whether any reading is known to be from another range than was planned."""
    try:
        planned = float(tags[RANGE_TAG])
    except (KeyError, ValueError):
        return False
    return ranges is not None and bool((np.abs(ranges - planned) > 1e-6 * planned).any())


def _is_off_level(tags: dict[str, str], found: Evaluation) -> bool:
    """With the source off, two meters agree at every point."""
    try:
        planned = parse_value(tags[LEVEL_TAG], found.unit)
    except (KeyError, MetrologyError):
        return LEVEL_TAG in tags
    return found.mean is not None and abs(found.mean - planned) > _PLANNED_WITHIN * abs(planned)


def _doubts(device: StoredSeries, standard: StoredSeries, sample: Sample, found: Evaluation) -> Iterator[str]:
    functions = {one.settings.get("function") for one in (device, standard)} - {None}
    if len(functions) > 1:
        yield "reference-function"
    ends = ((device.first_ns, standard.first_ns), (device.last_ns, standard.last_ns))
    if any(ours and theirs and abs(ours - theirs) > _MOST_APART_NS for ours, theirs in ends):
        yield "reference-time"
    if sample.missing.unfinished or sample.missing.unusable > _MOST_UNUSABLE * found.n_total:
        yield "reference-readings"
    if _is_off_level(device.tags, found):
        yield "reference-level"
    if is_off_certificate(standard.tags, standard.mean):
        yield "reference-accuracy"
