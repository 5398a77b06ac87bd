"""The options of formulas. Each one's flag, bench key and API parameter follow from its field."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from daq.metrology.inputs.declaration import Declared, Option, choice, number
from daq.metrology.inputs.options import Options

METHODS = ("gum", "monte-carlo")

_C, _R, _M = "Correlation", "Result", "Monte Carlo"
_SEED = number(lambda x: 0 <= x < 2**53, "a whole number from 0 up", int)
_TRIALS = number(lambda x: x == 0 or 1e4 <= x <= 1e7, "from 10000 to 10000000, or 0 for none", int)


def _texts(value: object) -> tuple[str, ...]:
    if isinstance(value, Mapping):
        return tuple(f"{_joined(key)}={_joined(item, '..')}" for key, item in value.items())
    return tuple(map(_joined, value)) if isinstance(value, list | tuple) else (str(value),)


def _joined(value: object, by: str = ",") -> str:
    if isinstance(value, list | tuple):
        return by.join("" if part is None or part in (math.inf, -math.inf) else str(part) for part in value)
    return str(value)


def _tolerances(value: object) -> tuple[str, ...]:
    is_pair = isinstance(value, list | tuple) and not any(isinstance(side, str) for side in value)
    return (_joined(value, ".."),) if is_pair and value else _texts(value)


def _groups(value: object) -> tuple[str, ...]:
    """Names alone, as in ["U", "I"], are one group."""
    texts = _texts(value)
    return texts if not texts or any("," in text for text in texts) else (",".join(texts),)


@dataclass(frozen=True, kw_only=True)
class FormulaOptions(Declared):
    """How to work formulas out. What belongs to one input is given with that input."""

    _what = "an option of a formula"

    unit: Annotated[tuple[str, ...], Option("[NAME=]UNIT", "The unit of the results that it fits.", _R, _texts)] = ()
    method: Annotated[
        str | None, Option("METHOD", "gum (default), which Monte Carlo checks, or monte-carlo.", _R, choice(METHODS))
    ] = None
    confidence: Annotated[float, Option("P", "The coverage probability.", _R)] = 0.95
    k: Annotated[float | None, Option("FACTOR", "A fixed coverage factor.", _R)] = None
    digits: Annotated[int | None, Option("1|2", "Significant digits of U. Default: 2.", _R)] = None
    tolerance: Annotated[
        tuple[str, ...],
        Option(
            "[NAME=]LIMITS", "4.9..5.1 or 5±2%, for the last result. Exit with 1 unless it passes.", _R, _tolerances
        ),
    ] = ()
    guard_band: Annotated[float | None, Option("X", "The guard band. Default: the expanded uncertainty.", _R)] = None
    paired: Annotated[tuple[str, ...], Option("A,B,...", "These were read together, one by one.", _C, _groups)] = ()
    correlate: Annotated[tuple[str, ...], Option("A,B=R", "The correlation of their type B errors.", _C, _texts)] = ()
    seed: Annotated[int, Option("N", "The same seed gives the same figures. Default: 0.", _M, _SEED)] = 0
    trials: Annotated[int, Option("N", "0 leaves the check out.", _M, _TRIALS)] = 1_000_000

    def __post_init__(self) -> None:
        super().__post_init__()
        checked = self.of_result(None)
        for name in ("confidence", "k", "digits", "guard_band"):
            object.__setattr__(self, name, getattr(checked, name))

    def of_result(self, tolerance: str | None) -> Options:
        """The part that a series' result has too."""
        band = self.guard_band
        return Options(confidence=self.confidence, k=self.k, digits=self.digits, tolerance=tolerance, guard_band=band)

    def over(self, saved: "FormulaOptions") -> "FormulaOptions":
        given = self.given()
        if "confidence" in given:  # a saved k would silently overrule it
            given.setdefault("k", None)
        return saved.but(**given)
