"""The analysis options. Each one's flag, bench key and API parameter follow from its field in `Options`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Annotated, Self, TypedDict

from daq.metrology.errors import MetrologyError
from daq.metrology.inputs.declaration import Declared, Option, Wanted, choice, number, yes_or_no
from daq.metrology.inputs.distributions import parse_distribution
from daq.metrology.inputs.notation import Spec, parse_spec, parse_term, with_unit
from daq.metrology.inputs.tolerance import Tolerance, parse_tolerance, parse_value
from daq.metrology.inputs.units import conversion_factor, normalise_unit, scaled

METHODS = ("gum", "classical", "gost", "convolution", "composition")
OUTLIER_RULES = ("auto", "grubbs", "esd", "3sigma", "none")
DECISION_RULES = ("simple", "guard-band", "method-6")
CAL_INTERVALS = ("24h", "90d", "1y", "2y")

_B, _R, _C, _V, _P = "Error limits (type B)", "Result", "Checks", "Verdict", "Calibration point"
_POSITIVE = number(lambda x: x > 0, "a number above 0")
_SIZE = number(lambda x: x > 0, "a number above 0")  # this and the next are in the readings' unit, and convert with it
_AMOUNT = number(math.isfinite, "a number, in the readings' unit")
_CELSIUS = number(lambda x: -100 <= x <= 200, "a temperature in °C, from -100 to 200")
_RELIABILITY = number(lambda x: 0 < x <= 0.7, "a fraction above 0 and up to 0.7, such as 0.1 for 10 %")
_COVERAGE = number(lambda x: 0.01 <= x <= 0.9999999, "a probability from 0.01 to 0.9999999, such as 0.95")
_LEVEL = number(lambda x: 0 < x <= 0.5, "a probability above 0 and up to 0.5, such as 0.05")
_DIGITS = number(lambda x: x in (1, 2), "1 or 2", int)


def _limit(value: object) -> object:
    try:
        return value if isinstance(value, str) else float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise Wanted("a number or a text such as '0.5% + 2 digits'") from None


def _reference(value: object) -> object:
    parse_value(str(value), None)
    return _limit(value)


def _reference_limit(value: object) -> object:
    spec = parse_spec(str(_limit(value)))
    if spec.of_range or spec.of_normalising or spec.counts:
        raise Wanted("shares of the value and amounts, like '12 ppm + 2 µV': the reference's range is not known here")
    return _limit(value)


def _distribution(value: object) -> str:
    return parse_distribution(str(value)).name


def _terms(value: object) -> tuple[str, ...]:
    if isinstance(value, Mapping):
        return tuple(f"{name}={limit}" for name, limit in value.items())
    return tuple(map(str, value)) if isinstance(value, list | tuple) else (str(value),)


def _tolerance(value: object) -> Tolerance:
    if not isinstance(value, str):
        try:
            low, high = (None if x is None or math.isinf(x) else float(x) for x in value)  # type: ignore[attr-defined]
        except (TypeError, ValueError):
            raise Wanted("LOW..HIGH or a pair of numbers") from None
        value = (low, high)
    parse_tolerance(value, None)
    return value


@dataclass(frozen=True, kw_only=True)
class Options(Declared):
    """How to analyse. Bare numbers are in `unit`, or else in the readings' own."""

    _what = "an analysis option"

    accuracy: Annotated[
        str | float | None,
        Option(
            "SPEC", "The error limit: '0.02 mm', 'class 1.5', '0.05% + 2 digits'. Default: the model's.", _B, _limit
        ),
    ] = None
    distribution: Annotated[
        str | None,
        Option("NAME", "Of the limit: rectangular (default), normal, triangular, arcsine or k=2.", _B, _distribution),
    ] = None
    range: Annotated[float | None, Option("X", "The range. A meter that records is set to it.", _B, _SIZE)] = None
    resolution: Annotated[float | None, Option("X", "One display step or scale division.", _B, _SIZE)] = None
    normalising_value: Annotated[float | None, Option("X", "What a class is a percentage of.", _B, _SIZE)] = None
    cal_interval: Annotated[
        str | None, Option("24h|90d|1y|2y", "Time since calibration. Default: 1y.", _B, choice(CAL_INTERVALS))
    ] = None
    ambient: Annotated[float | None, Option("CELSIUS", "The room's temperature.", _B, _CELSIUS)] = None
    frequency: Annotated[float | None, Option("HZ", "The signal's frequency, for the AC band.", _B, _POSITIVE)] = None
    term: Annotated[tuple[str, ...], Option("NAME=LIMIT[,D]", "A further influence. May be repeated.", _B, _terms)] = ()
    type_b_reliability: Annotated[
        float | None, Option("DELTA", "Relative uncertainty of u_B, such as 0.1.", _B, _RELIABILITY)
    ] = None
    unit: Annotated[str | None, Option("UNIT", "The unit of the result, and of bare numbers in these options.", _R)] = (
        None
    )
    correction: Annotated[float, Option("X", "Add this to the readings before analysis.", _R, _AMOUNT)] = 0.0
    method: Annotated[str, Option("METHOD", f"One of {', '.join(METHODS)}.", _R, choice(METHODS))] = "gum"
    confidence: Annotated[float, Option("P", "The coverage probability.", _R, _COVERAGE)] = 0.95
    k: Annotated[float | None, Option("FACTOR", "A fixed coverage factor.", _R, _POSITIVE)] = None
    digits: Annotated[int | None, Option("1|2", "Significant digits of U. Default: 2.", _R, _DIGITS)] = None
    independent: Annotated[bool, Option("", "Do not allow for correlation between readings.", _R, yes_or_no)] = False
    alpha: Annotated[float, Option("P", "The level of the statistical tests.", _C, _LEVEL)] = 0.05
    outliers: Annotated[str, Option("RULE", f"One of {', '.join(OUTLIER_RULES)}.", _C, choice(OUTLIER_RULES))] = "auto"
    sigma: Annotated[float | None, Option("X", "A known standard deviation, for 3sigma.", _C, _SIZE)] = None
    tolerance: Annotated[
        Tolerance | None,
        Option("LIMITS", "4.9..5.1, 5±0.1, 5±2% or 12+0.1-0.05. Exit with 1 unless it passes.", _V, _tolerance),
    ] = None
    each: Annotated[bool, Option("", "Judge every reading as a part of its own, not their mean.", _V, yes_or_no)] = (
        False
    )
    guard_band: Annotated[
        float | None, Option("X", "The guard band. Default: the expanded uncertainty.", _V, _AMOUNT)
    ] = None
    reference: Annotated[
        str | float | None,
        Option("VALUE", "The true value. The result is then the device's error, against its limit.", _P, _reference),
    ] = None
    reference_accuracy: Annotated[
        str | float | None, Option("SPEC", "The reference's limit, such as '12 ppm + 2 µV, k=2'.", _P, _reference_limit)
    ] = None
    rule: Annotated[
        str, Option("RULE", f"The decision rule: {', '.join(DECISION_RULES)}.", _P, choice(DECISION_RULES))
    ] = "guard-band"

    def __post_init__(self) -> None:
        super().__post_init__()
        self.specs()

    def specs(self) -> tuple[Spec | None, list[tuple[str, Spec]]]:
        """The accuracy, and the extra terms with their names."""
        accuracy = None if self.accuracy is None else parse_spec(str(self.accuracy))
        return accuracy, [parse_term(term) for term in self.term]

    def in_unit(self, unit: str) -> Self:
        """The same options for readings in this unit."""
        source, changes = normalise_unit(self.unit or unit), dict[str, object](unit=None)
        if source != normalise_unit(unit):
            factor, given = conversion_factor(source, unit), self.given()
            amounts = (name for name, _, read in self._readers() if read in (_SIZE, _AMOUNT) and name in given)
            changes |= {name: scaled(given[name], factor) for name in amounts}
            limits = (name for name in ("accuracy", "reference_accuracy") if name in given)
            changes |= {name: with_unit(str(given[name]), source) for name in limits}
            if self.reference is not None:
                changes["reference"] = scaled(parse_value(self.reference, source), factor)
            terms = (term.partition("=") for term in self.term)
            changes["term"] = [f"{name}={with_unit(limit, source)}" for name, _, limit in terms] or None
            if self.tolerance is not None:
                changes["tolerance"] = [scaled(side, factor) for side in parse_tolerance(self.tolerance, source)]
        return self.but(**changes)

    def over(self, stored: Self) -> Self:
        """The options of a series, overridden by those of these that were given. Terms override by name."""
        given = self.given()
        if "confidence" in given:  # a stored k would silently overrule it
            given.setdefault("k", None)
        if "accuracy" in given:  # the stored distribution described the stored limit
            given.setdefault("distribution", None)
        names = {parse_term(term)[0] for term in self.term}
        return stored.but(**given | {"term": (*(t for t in stored.term if parse_term(t)[0] not in names), *self.term)})

    def check(self, unit: str, table: Mapping[str, object] | None = None) -> None:
        """Raise now what the analysis of readings in `unit` would raise later."""
        accuracy, terms = self.specs()
        for spec in [spec for _, spec in terms] + ([accuracy] if accuracy else []):
            spec.absolute(unit)
        if self.reference is not None:
            self.check_as_point()
            parse_value(self.reference, unit)
            parse_spec(str(self.reference_accuracy or 0)).absolute(unit)
        elif self.reference_accuracy is not None:
            raise MetrologyError("--reference-accuracy is the limit of a stated value. Give --reference with it.")
        if self.tolerance is not None:
            parse_tolerance(self.tolerance, unit)
        elif self.each:
            raise MetrologyError("--each judges every reading against a tolerance. Give --tolerance.")
        if table and table.get("rows") and not accuracy:
            conversion_factor(unit, str(table.get("unit") or unit))
        elif self.method == "composition" and not (accuracy or self.resolution):
            raise MetrologyError("The composition method needs each reading's limit. Give --accuracy or --resolution.")

    def check_as_point(self) -> None:
        """Refuse what would give a calibration point a second verdict."""
        if self.tolerance is not None or self.each:
            raise MetrologyError("A point is judged against the device's limit. Give --accuracy, and no --tolerance.")
        if self.guard_band is not None:
            raise MetrologyError("A point's guard band follows from its rule. Give --rule, and no --guard-band.")
        if self.method == "composition":
            raise MetrologyError("The composition method has no place for a reference. Choose another --method.")

    def check_as_compared(self) -> None:
        """Refuse a reference that was asked for, and would give no verdict."""
        if self.reference is not None:
            raise MetrologyError(
                "--reference makes a calibration point of one series, and these are compared. Name one series, "
                "or give `daq compare` the reference as a stated result, such as '10 V; U=40 uV; k=2'."
            )

    def to_dict(self) -> dict[str, object]:
        """JSON data from which `Options.of(**data)` restores these options."""
        kept = {name: value for name, value in asdict(self).items() if name != "unit"}  # a series has its own
        return {name: list(value) if isinstance(value, tuple) else value for name, value in kept.items()}


class Keywords(TypedDict, total=False):
    """`Options` as keyword arguments, for editors and type checkers, which cannot derive them. A test keeps it so."""

    accuracy: str | float | None
    distribution: str | None
    range: float | None
    resolution: float | None
    normalising_value: float | None
    cal_interval: str | None
    ambient: float | None
    frequency: float | None
    term: Sequence[str] | Mapping[str, str | float] | None
    type_b_reliability: float | None
    correction: float | None
    method: str | None
    confidence: float | None
    k: float | None
    digits: int | None
    independent: bool | None
    alpha: float | None
    outliers: str | None
    sigma: float | None
    tolerance: Tolerance | None
    each: bool | None
    guard_band: float | None
    reference: str | float | None
    reference_accuracy: str | float | None
    rule: str | None


class KeywordsWithUnit(Keywords, total=False):
    """For a function that has no parameter `unit` of its own."""

    unit: str | None


DEFAULTS = Options()
#: The options of a calibration point.
OF_A_POINT = ("reference", "reference_accuracy", "rule")
