"""The reference of a point that was read against a better meter. That meter's readings are a series of their own."""

from collections.abc import Iterator

from daq.metrology.calibration.point import measured_reference
from daq.metrology.inputs.sample import Sample
from daq.metrology.reference import Reference
from daq.metrology.result.records import Evaluation
from daq.store.records import SIMULATED
from daq.store.series import StoredSeries
from daq.text.remarks import warnings_of

#: The tag that holds the UUID of the reference's series. It is empty until both have been recorded to their end.
REFERENCE_TAG = "reference-series"
#: The tag that says at which value a correction was taken from a certificate.
CERTIFIED_TAG = "certified-at"
NOT_AT_HAND = (
    "reference",
    "This is a calibration point, and its reference meter's readings are not at hand: they were not recorded to their "
    "end, or are in another store. Measure the point again, or give --reference.",
)
_MOST_APART_NS = 120e9
_MOST_UNUSABLE = 0.1
_CERTIFIED_WITHIN = 0.05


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


def _doubts(device: StoredSeries, standard: StoredSeries, sample: Sample, found: Evaluation) -> Iterator[str]:
    functions = {one.settings.get("function") for one in (device, standard)} - {None}
    if len(functions) > 1:
        yield "reference-function"
    ends = ((device.first_ns, standard.first_ns), (device.last_ns, standard.last_ns))
    if any(ours and theirs and abs(ours - theirs) > _MOST_APART_NS for ours, theirs in ends):
        yield "reference-time"
    if sample.missing.unfinished or sample.missing.unusable > _MOST_UNUSABLE * found.n_total:
        yield "reference-readings"
    if is_off_certificate(standard.tags, standard.mean):
        yield "reference-accuracy"
