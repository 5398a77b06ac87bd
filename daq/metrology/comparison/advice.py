"""The warnings of a comparison. Each says what to do."""

from collections.abc import Mapping, Sequence

import numpy as np

from daq.metrology.checks.verdict import Test
from daq.metrology.comparison.members import Member
from daq.metrology.comparison.outcome import Offset
from daq.metrology.inputs.notation import parse_tolerance
from daq.metrology.result.records import Cautions, Result
from daq.metrology.type_a.correlation import MIN_READINGS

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
        cause = "The instruments' limits explain it (E_n ≤ 1). Enter" if explained else "Find the cause and enter"
        cautions.add(
            "means-differ",
            f"The means differ, so the series are not combined. {cause} a correction, "
            "or combine them all the same with --random-effects.",
        )
    elif not rule:
        cautions.add(
            "not-testable",
            "Without any scatter the means cannot be tested, and as they are not equal the series are not combined. "
            "Judge the offsets against the instruments' limits, or take more readings at a finer resolution.",
        )
    elif rule == "pooled" and variances_agree is None:
        cautions.add(
            "not-testable",
            "A series shows too little scatter to test the precision, so it was taken as equal. Check that the "
            "instrument was not holding its reading, or take more readings at a finer resolution.",
        )
    if tests["anova"].extras.get("too_close") and means_agree:
        cautions.add(
            "too-close",
            "The means agree better than their scatter makes likely. That can be chance; "
            "check that no readings were copied, and that nothing periodic inflates the scatter.",
        )


def of_split(whole: Result, parts: Sequence[Member], means_agree: bool | None, cautions: Cautions) -> None:
    if whole.stability.stable is False:
        cautions.add(
            "unstable",
            "The series changed while it was recorded, so no mean may stand for one value. Let the set-up settle "
            "and record again, or analyse only a steady stretch.",
        )
    elif means_agree is False and whole.type_a.n_eff < whole.n and parts[0].result.n < MIN_READINGS:
        cautions.add(
            "short-parts",
            f"The readings are correlated, and parts of fewer than {MIN_READINGS} cannot allow for that: their means "
            "may differ by slow noise alone. Use fewer parts, or a longer series.",
        )


def of_repeats(members: Sequence[Member], cautions: Cautions) -> None:
    """Readings that count twice shrink the combined u_A. A few coarse ones can be the same by chance."""
    seen: dict[tuple[float | None, ...], Member] = {}
    for member in members:
        result = member.result
        first = seen.setdefault((result.n, result.mean, result.std), member)
        if first is not member and result.std and np.array_equal(first.values, member.values):
            cautions.add(
                "same-readings",
                f"{first.label} and {member.label} hold the same readings. If one is a copy, leave it out: "
                "counting readings twice makes a combined uncertainty too small.",
            )


def of_units(members: Sequence[Member], cautions: Cautions) -> None:
    """One bare number given for series in different units means a different amount in each."""
    first = members[0]
    for member in members:
        if member.factor != 1 and (names := _bare_options(first.result, member.result)):
            cautions.add(
                "mixed-units",
                f"The number in --{names[0].replace('_', '-')} was taken in each series' own unit, "
                f"{first.result.unit} and {member.result.unit}. Write --accuracy, --term and --tolerance with their "
                "unit; for other options convert the readings to one unit.",
            )


def _bare_options(first: Result, second: Result) -> list[str]:
    ours, theirs = _amounts(first), _amounts(second)
    return [name for name, amount in ours.items() if amount and amount == theirs[name]]


def _amounts(result: Result) -> dict[str, object]:
    """The options that are amounts, as numbers in the series' unit."""
    options, unit = result.options, result.unit
    accuracy, terms = options.specs()
    return {
        "accuracy": accuracy and accuracy.absolute(unit),
        "term": sum(spec.absolute(unit) for _, spec in terms),
        "tolerance": options.tolerance and parse_tolerance(options.tolerance, unit),
        **{name: getattr(options, name) for name in _IN_THE_READINGS_UNIT},
    }
