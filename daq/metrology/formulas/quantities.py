"""Units as products of powers, with their size in SI. A unit that nobody knows is a dimension of its own."""

import functools
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from daq.metrology.errors import MetrologyError
from daq.metrology.formulas.syntax import SUPERSCRIPTS, canonical
from daq.metrology.inputs.units import PREFIXES, in_base_units, normalise_unit, unit_symbol

Powers = tuple[tuple[str, Fraction], ...]

_BASES = ("kilogram", "meter", "second", "ampere", "kelvin")
#: The powers of the bases in each unit that a result may be named after.
_NAMED = {
    "V": (1, 2, -3, -1),
    "A": (0, 0, 0, 1),
    "ohm": (1, 2, -3, -2),
    "S": (-1, -2, 3, 2),
    "W": (1, 2, -3),
    "F": (-1, -2, 4, 2),
    "H": (1, 2, -2, -2),
    "C": (0, 0, 1, 1),
    "J": (1, 2, -2),
    "N": (1, 1, -2),
    "Pa": (1, -1, -2),
    "m": (0, 1),
    "s": (0, 0, 1),
    "kg": (1,),
    "K": (0, 0, 0, 0, 1),
}
_TEMPERATURE = _NAMED["K"]
_SIZES: dict[str, tuple[float, tuple[int, ...]]] = {
    **{
        prefix + name: (10.0**power, powers)
        for name, powers in (_NAMED | {"Hz": (0, 0, -1)}).items()
        for prefix, power in PREFIXES.items()
        if name != "kg"
    },
    "kg": (1.0, (1,)),
    "rpm": (1 / 60, (0, 0, -1)),  # a frequency, as in ISO 80000-3; Pint would put 2π in
    **dict.fromkeys(("°C", "Δ°C"), (1.0, _TEMPERATURE)),
    **dict.fromkeys(("°F", "Δ°F"), (5 / 9, _TEMPERATURE)),
    **dict.fromkeys(("°", "deg"), (math.pi / 180, ())),
    **{
        name: (size, ())
        for name, size in {"1": 1.0, "rad": 1.0, "%": 1e-2, "‰": 1e-3, "ppm": 1e-6, "ppb": 1e-9}.items()
    },
}
_ZEROS = {"°C": 273.15, "°F": 459.67 * 5 / 9}
_FACTOR = re.compile(
    rf"(1|[^\s\d*·/^(){SUPERSCRIPTS}⁻-]+)(?:(?:\^|\*\*)?(-?[0-9]{{1,2}}(?:\.[0-9]+)?|⁻?[{SUPERSCRIPTS}]{{1,2}}))?"
)
_RAISED = str.maketrans("-0123456789", "⁻" + SUPERSCRIPTS)


@dataclass(frozen=True)
class Unit:
    """A value x in it is `factor`·x + `zero` in SI. `factors` are the units that it was written with."""

    text: str
    factor: float
    dimensions: Powers
    factors: Powers
    zero: float = 0.0

    @property
    def is_temperature(self) -> bool:
        return self.dimensions == _dimensions(_TEMPERATURE)


def product(*terms: tuple[Powers, Fraction | int]) -> Powers:
    """Of several powers, each raised to an exponent. The order in which they were written is kept."""
    total: dict[str, Fraction] = {}
    for powers, exponent in terms:
        for name, power in powers:
            total[name] = total.get(name, Fraction(0)) + power * exponent
    return tuple((name, power) for name, power in total.items() if power)


@functools.lru_cache(maxsize=256)
def parse_unit(text: str) -> Unit:
    """Such as `mV`, `m/s^2`, `kg·m⁻³`, `ppm/K` or `J/(kg*K)`. Within a product, °C is a difference."""
    text = normalise_unit(text)
    above, *below = text.split("/")
    if any(len(_words(part)) > 1 and not part.strip().startswith("(") for part in below):
        raise MetrologyError(f"The unit {text!r} can be read two ways. Put what is below the line in brackets.")
    matches = [(_FACTOR.fullmatch(w), -1 if n else 1) for n, part in enumerate([above, *below]) for w in _words(part)]
    factors = [(_factor(match), sign) for match, sign in matches if match]
    unit = unit_of(product(*factors) if len(factors) == len(matches) else ((text, Fraction(1)),))
    return Unit(text, unit.factor, unit.dimensions, unit.factors, _ZEROS.get(text, 0.0))


def is_known(text: str) -> bool:
    return all(name in _SIZES or in_base_units(name) for name, _ in parse_unit(text).factors)


def unit_of(factors: Powers) -> Unit:
    sizes = [(_size(name), power) for name, power in factors]
    try:
        factor = math.prod(size ** float(power) for (size, _), power in sizes)
    except OverflowError:
        factor = math.inf
    if not 1e-200 < factor < 1e200:
        raise MetrologyError(f"The unit {spell(factors)} is too far from SI to work with. Check the powers.")
    dimensions = product(*((dimensions, power) for (_, dimensions), power in sizes))
    return Unit(spell(factors), factor, tuple(sorted(dimensions)), factors)


def natural_unit(factors: Powers) -> Unit:
    """What people would call a product: V/mA is in ohm, mm·cm in mm², and mV/V has no unit."""
    alike: dict[Powers, str] = {}
    names = [alike.setdefault(_size(name)[1], name) for name, _ in factors]
    merged = product(*((((name, power),), 1) for name, (_, power) in zip(names, factors, strict=True)))
    if len(factors) == 1 == factors[0][1]:
        return unit_of(factors)
    unit = unit_of(tuple((name, power) for name, power in merged if _size(name)[1]))
    if len(unit.factors) == 1 == unit.factors[0][1]:
        return unit
    named = (name for name, powers in _NAMED.items() if _dimensions(powers) == unit.dimensions)
    return parse_unit(next(named, unit.text if unit.dimensions else ""))


def spell(factors: Powers) -> str:
    if len(factors) == 1 == factors[0][1]:
        return factors[0][0]
    above, below = (
        [unit_symbol(name) + _exponent(sign * power) for name, power in factors if sign * power > 0] for sign in (1, -1)
    )
    if not below:
        return "·".join(above)
    return f"{'·'.join(above) or 1}/" + (f"({'·'.join(below)})" if below[1:] else below[0])


def _exponent(power: Fraction) -> str:
    if power.denominator > 1:
        return f"^{float(power):.6g}"
    return "" if power == 1 else str(power).translate(_RAISED)


def _words(part: str) -> list[str]:
    return [
        word for word in re.split(r"[\s·]|(?<!\*)\*(?!\*)", part.strip().removeprefix("(").removesuffix(")")) if word
    ]


def _factor(match: re.Match[str]) -> Powers:
    power = Fraction(canonical(match[2] or "1").replace("−", "-")).limit_denominator(100)
    return () if match[1] == "1" else ((normalise_unit(match[1]), power),)


def _dimensions(powers: Iterable[int]) -> Powers:
    return tuple(sorted((base, Fraction(power)) for base, power in zip(_BASES, powers, strict=False) if power))


def _size(name: str) -> tuple[float, Powers]:
    if name in _SIZES:
        return _SIZES[name][0], _dimensions(_SIZES[name][1])
    size, bases = in_base_units(name) or (1.0, {name: 1.0})
    return size, tuple(sorted((base, Fraction(power).limit_denominator(100)) for base, power in bases.items()))
