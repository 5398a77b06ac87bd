"""What a certificate says of a point besides its figures. It speaks to a customer, and so gives no advice."""

import math
import re
from collections.abc import Iterator, Sequence

from daq.metrology.inputs.units import printable
from daq.metrology.remarks import Remark
from daq.metrology.result.records import Evaluation
from daq.text.remarks import say
from daq.text.result.verdict import outside_text, reason_text
from daq.text.result.wording import amount

_OWN_WORDS = {
    "unverified": "The limit is from a table that has not been checked against the maker's data sheet (unverified).",
    "no-limit": "The device's limit is unknown here, so the error is stated without a verdict.",
    "no-reference-accuracy": "The reference's accuracy is unknown, so the uncertainty may be far too small.",
    "resolution-inferred": "The display's resolution was taken from the readings.",
    "outliers": "Readings were left out as gross errors.",
}
# These have a mark of their own, or are allowed for in the uncertainty.
_PASSED_OVER = ("simulated", "low-tur", "guard-band", "correlated", "not-normal", "unused-option")
_SENTENCE_END = re.compile(r"(?<=[a-z\d)%])\. (?=[A-Z`-])")


def notes_of(result: Evaluation, withdrawals: Sequence[str], planned_range: float | None) -> Iterator[str]:
    """Each once. A warning's first sentence is its fact, and the rest is advice."""
    notes = []
    if result.conformity and (reason := reason_text(result.conformity)):
        notes.append(f"{'Failed' if result.conformity.verdict == 'fail' else 'No verdict'}: {_fact(reason)}")
    if result.conformity and result.conformity.outside and result.conformity.verdict != "fail":
        notes.append(f"The verdict is on the mean; {outside_text(result.conformity)} the limit.")
    for caution in result.cautions:
        if code_of(caution) not in _PASSED_OVER:
            notes.append(_OWN_WORDS.get(caution.code) or _fact(say(caution, result.unit)))
    notes += withdrawals
    if result.options.correction:
        notes.append(f"The indication includes a correction of {amount(result, result.options.correction, 12)}.")
    used = result.calibration and result.calibration.range
    if used and planned_range and not math.isclose(used, planned_range, rel_tol=1e-6):
        notes.append(f"It was planned for the {amount(result, planned_range, 6)} range, and measured on another.")
    yield from dict.fromkeys(map(printable, notes))


def code_of(caution: Remark) -> str:
    """A reference's warning goes by its own code."""
    return caution.key.removeprefix("reference/").partition("/")[0]


def _fact(message: str) -> str:
    return _SENTENCE_END.split(message)[0].removesuffix(".") + "."
