"""The distributions that turn an error limit into a standard uncertainty (GUM 4.3)."""

import math
import re
from dataclasses import dataclass

from daq.metrology.errors import MetrologyError

_ALIASES = {
    "uniform": "rectangular",
    "rect": "rectangular",
    "gaussian": "normal",
    "gauss": "normal",
    "triangle": "triangular",
    "u-shaped": "arcsine",
}
_DIVISORS = {"rectangular": math.sqrt(3), "normal": 3.0, "triangular": math.sqrt(6), "arcsine": math.sqrt(2)}
_EXCESS_KURTOSIS = {"rectangular": -1.2, "normal": 0.0, "triangular": -0.6, "arcsine": -1.5}
_COVERAGE = r"(?:normal[ ,]*)?k\s*=\s*(\d+(?:[.,]\d+)?)"
PATTERN = "|".join([_COVERAGE, *_DIVISORS, *_ALIASES])


@dataclass(frozen=True)
class Distribution:
    """u = limit / divisor. A stated coverage factor means a normal shape."""

    name: str
    shape: str
    divisor: float

    @property
    def excess_kurtosis(self) -> float:
        return _EXCESS_KURTOSIS[self.shape]


def parse_distribution(text: str) -> Distribution:
    """From a name or from `k=2`."""
    name = text.strip().lower()
    name = _ALIASES.get(name, name)
    if name in _DIVISORS:
        return Distribution(name, name, _DIVISORS[name])
    match = re.fullmatch(_COVERAGE, name)
    if match and 0.1 <= (k := float(match[1].replace(",", "."))) <= 100:
        return Distribution(f"k={k:.12g}", "normal", k)
    raise MetrologyError(f"Unknown distribution {text!r}. Use {', '.join(_DIVISORS)} or a coverage factor such as k=2.")
