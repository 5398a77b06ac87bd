"""What the user asks of an analysis. Fields are named after the command line's flags."""

import dataclasses
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from daq.metrology.errors import MetrologyError
from daq.metrology.inputs.notation import LARGEST, Spec, parse_spec, parse_term, parse_tolerance
from daq.metrology.inputs.units import conversion_factor
from daq.metrology.plain import plain
from daq.metrology.type_b.distributions import parse_distribution

METHODS = ("gum", "classical", "gost", "convolution", "composition")
OUTLIER_RULES = ("auto", "grubbs", "esd", "3sigma", "none")
CAL_INTERVALS = ("24h", "90d", "1y", "2y")

_CHOICES = {"method": METHODS, "outliers": OUTLIER_RULES, "cal_interval": CAL_INTERVALS}
_POSITIVE = ("range", "resolution", "normalising_value", "frequency", "sigma", "k")
_NUMBERS: dict[str, tuple[Callable[[float], bool], str]] = {
    **dict.fromkeys(_POSITIVE, (lambda x: x > 0, "a number above 0")),
    **dict.fromkeys(("correction", "guard_band"), (math.isfinite, "a number, in the readings' unit")),
    "ambient": (lambda x: -100 <= x <= 200, "a temperature in °C, from -100 to 200"),
    "type_b_reliability": (lambda x: 0 < x <= 0.7, "a fraction above 0 and up to 0.7, such as 0.1 for 10 %"),
    "confidence": (lambda x: 0.01 <= x <= 0.9999999, "a probability from 0.01 to 0.9999999, such as 0.95"),
    "alpha": (lambda x: 0 < x <= 0.5, "a probability above 0 and up to 0.5, such as 0.05"),
    "digits": (lambda x: x in (1, 2), "1 or 2"),
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """Checked on construction. None means "not given". Numbers are in the readings' unit."""

    accuracy: str | float | None = None
    distribution: str | None = None
    range: float | None = None
    resolution: float | None = None
    normalising_value: float | None = None
    cal_interval: str | None = None
    ambient: float | None = None
    frequency: float | None = None
    term: tuple[str, ...] = ()
    type_b_reliability: float | None = None
    correction: float = 0.0
    sigma: float | None = None
    method: str = "gum"
    confidence: float = 0.95
    k: float | None = None
    digits: int | None = None
    alpha: float = 0.05
    outliers: str = "auto"
    independent: bool = False
    tolerance: str | tuple[float | None, float | None] | None = None
    guard_band: float | None = None

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            object.__setattr__(self, field.name, field.default if value is None else _checked(field.name, value))
        self.specs()

    def specs(self) -> tuple[Spec | None, list[tuple[str, Spec]]]:
        """The accuracy, and the extra terms with their names."""
        accuracy = None if self.accuracy is None else parse_spec(str(self.accuracy))
        return accuracy, [parse_term(term) for term in self.term]

    def check(self, unit: str, table: Mapping[str, Any] | None = None) -> None:
        """Raise now what the analysis of readings in `unit` would raise later."""
        accuracy, terms = self.specs()
        for spec in [spec for _, spec in terms] + ([accuracy] if accuracy else []):
            spec.absolute(unit)
        if self.tolerance is not None:
            parse_tolerance(self.tolerance, unit)
        if table and table.get("rows") and not accuracy:
            conversion_factor(unit, table.get("unit") or unit)
        elif self.method == "composition" and not (accuracy or self.resolution):
            raise MetrologyError("The composition method needs each reading's limit. Give --accuracy or --resolution.")

    def to_dict(self) -> dict[str, Any]:
        """JSON data from which `Options(**data)` restores these options."""
        return dict(plain(self))


def _checked(name: str, value: Any) -> Any:
    """The value in its usual type."""
    if name in _NUMBERS:
        return _number(name, value)
    if name in _CHOICES:
        if (choice := str(value).lower()) not in _CHOICES[name]:
            raise _refusal(name, value, f"one of {', '.join(_CHOICES[name])}")
        return choice
    if name == "independent" and value not in (True, False):
        raise _refusal(name, value, "true or false")
    return _READERS[name](value)


def _number(name: str, value: Any) -> float:
    allowed, wanted = _NUMBERS[name]
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        raise _refusal(name, value, wanted) from None
    if not (abs(number) <= LARGEST and allowed(number)):
        raise _refusal(name, value, wanted)
    return int(number) if name == "digits" else number


def _accuracy(value: Any) -> str | float:
    if isinstance(value, str):
        return value
    try:
        return float(value)
    except (TypeError, ValueError):
        raise _refusal("accuracy", value, "a number or a text such as '0.5% + 2 digits'") from None


def _terms(value: Any) -> tuple[str, ...]:
    if isinstance(value, Mapping):
        return tuple(f"{name}={limit}" for name, limit in value.items())
    return tuple(map(str, value)) if isinstance(value, list | tuple) else (str(value),)


def _tolerance(value: Any) -> Any:
    if not isinstance(value, str):
        try:
            low, high = (None if side is None or math.isinf(side) else float(side) for side in value)
        except (TypeError, ValueError):
            raise _refusal("tolerance", value, "LOW..HIGH or a pair of numbers") from None
        value = (low, high)
    parse_tolerance(value, None)
    return value


def _refusal(name: str, value: Any, wanted: str) -> MetrologyError:
    return MetrologyError(f"--{name.replace('_', '-')} cannot be {value!r}. Give {wanted}.")


_READERS: dict[str, Callable[[Any], Any]] = {
    "accuracy": _accuracy,
    "distribution": lambda value: parse_distribution(str(value)).name,
    "term": _terms,
    "independent": bool,
    "tolerance": _tolerance,
}
DEFAULTS = Options()
