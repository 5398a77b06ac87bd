"""What a comparison warns of."""

from collections.abc import Mapping, Sequence

import numpy as np

from daq.metrology.checks.verdict import Test
from daq.metrology.comparison.members import Member
from daq.metrology.comparison.outcome import Offset
from daq.metrology.inputs.tolerance import parse_tolerance
from daq.metrology.remarks import Cautions
from daq.metrology.result.records import Evaluation
from daq.metrology.type_a.mixture import FEWEST

_IN_THE_READINGS_UNIT = ("range", "resolution", "normalising_value", "correction", "sigma", "guard_band")


def of_verdict(
    tests: Mapping[str, Test],
    means_agree: bool | None,
    variances_agree: bool | None,
    rule: str | None,
    offsets: Sequence[Offset],
    cautions: Cautions,
) -> None:
    if means_agree is False and not rule:
        explained = all(offset.e_n is not None and offset.e_n <= 1 for offset in offsets[1:])
        cautions.add("means-differ/explained" if explained else "means-differ")
    elif means_agree is None and not rule:
        cautions.add("not-testable/means")
    elif rule == "pooled" and variances_agree is None:
        cautions.add("not-testable/precision")
    if "anova" in tests and tests["anova"].extras.get("too_close") and means_agree:
        cautions.add("too-close")


def of_split(whole: Evaluation, parts: Sequence[Member], means_agree: bool | None, cautions: Cautions) -> None:
    if any(caution.code == "unstable" for caution in whole.cautions):
        cautions.add("unstable/split")
    elif means_agree is False and whole.type_a.widened and parts[0].result.n < FEWEST:
        cautions.add("short-parts", fewest=FEWEST)


def of_repeats(members: Sequence[Member], cautions: Cautions) -> None:
    """Readings that count twice shrink the combined u_A. A few coarse ones can be the same by chance."""
    seen: dict[tuple[float | None, ...], Member] = {}
    for member in members:
        result = member.result
        first = seen.setdefault((result.n, result.mean, result.std), member)
        if first is not member and result.std and np.array_equal(first.values, member.values):
            cautions.add("same-readings", first=first.label, second=member.label)


def of_units(members: Sequence[Member], cautions: Cautions) -> None:
    """One bare number given for series in different units means a different amount in each."""
    first = members[0]
    for member in members:
        if member.factor != 1 and (names := _bare_options(first.result, member.result)):
            cautions.add("mixed-units", option=names[0], first=first.result.unit, second=member.result.unit)


def _bare_options(first: Evaluation, second: Evaluation) -> list[str]:
    ours, theirs = _amounts(first), _amounts(second)
    return [name for name, amount in ours.items() if amount and amount == theirs[name]]


def _amounts(result: Evaluation) -> dict[str, object]:
    """The options that are amounts, as numbers in the series' unit."""
    options, unit = result.options, result.unit
    accuracy, terms = options.specs()
    return {
        "accuracy": accuracy and accuracy.absolute(unit),
        "term": sum(spec.absolute(unit) for _, spec in terms),
        "tolerance": options.tolerance and parse_tolerance(options.tolerance, unit),
        **{name: getattr(options, name) for name in _IN_THE_READINGS_UNIT},
    }
