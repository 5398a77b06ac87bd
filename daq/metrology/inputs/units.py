"""Units as people write them. Prefixed bench units and inches are converted here; Pint is loaded only for the rest."""

import functools
import re
from fractions import Fraction
from typing import TYPE_CHECKING

from daq.metrology.errors import MetrologyError

if TYPE_CHECKING:
    import pint

PREFIXES = {"f": -15, "p": -12, "n": -9, "µ": -6, "m": -3, "c": -2, "": 0, "k": 3, "M": 6, "G": 9, "T": 12}
_SI_UNITS = ("V", "A", "ohm", "Hz", "F", "H", "W", "S", "s", "m", "g")

_POWERS = {prefix + base: (base, power) for base in _SI_UNITS for prefix, power in PREFIXES.items()}
_SIZES = {unit: (base, Fraction(10) ** power) for unit, (base, power) in _POWERS.items()}
_SIZES |= {"in": ("m", Fraction("0.0254")), "thou": ("m", Fraction("0.0000254"))}
_SPELLINGS = {
    **dict.fromkeys(("v", "volt", "volts", "vdc", "vac", "v dc", "v ac", "vrms"), "V"),
    **dict.fromkeys(("a", "amp", "amps", "ampere", "amperes", "adc", "aac", "a dc", "a ac"), "A"),
    **dict.fromkeys(("ohm", "ohms", "ω"), "ohm"),
    "hz": "Hz",
}
_WORDS = {
    **dict.fromkeys(("in", "inch", "inches", '"'), "in"),
    **dict.fromkeys(("thou", "mil", "mils"), "thou"),
    **dict.fromkeys(("°c", "degc", "deg c", "℃", "ºc"), "°C"),
    **dict.fromkeys(("°f", "degf", "deg f", "℉", "ºf"), "°F"),
    **dict.fromkeys(("micron", "microns", "мкм"), "µm"),
    **dict.fromkeys(("дюйм", "zoll"), "in"),
    "мм": "mm",
    "см": "cm",
    "°с": "°C",
}
# The Russian symbols of GOST 8.417.
_CYRILLIC_PREFIXES = {"": "", "п": "p", "н": "n", "мк": "µ", "м": "m", "к": "k", "К": "k", "М": "M", "Г": "G"}
_CYRILLIC_BASES = {"в": "V", "а": "A", "ом": "ohm", "гц": "Hz", "ф": "F", "гн": "H", "вт": "W"}
_CYRILLIC = {
    prefix + spelling: latin_prefix + latin
    for prefix, latin_prefix in _CYRILLIC_PREFIXES.items()
    for base, latin in (_CYRILLIC_BASES | {"с": "s", "м": "m", "г": "g"}).items()
    for spelling in ((base, base.title(), base.upper()) if base in _CYRILLIC_BASES else (base,))
}
_PREFIX_SPELLINGS = {"u": "µ", "μ": "µ", "K": "k"}
_DEGREE_IN_KELVIN = {"K": 1.0, "°C": 1.0, "°F": 5 / 9}
# Pint evaluates arithmetic, so it is given only names with small powers.
_FACTOR = r"[^\W\d]+(?:(?:\^|\*\*)-?\d)?"
_SUPERSCRIPTS, _BARE_POWER = str.maketrans("²³", "23"), re.compile(r"(?<=[^\W\d])([23])\b")
_PINT_UNIT = re.compile(rf"{_FACTOR}(?:[ */·]{_FACTOR}){{0,5}}")


def normalise_unit(text: str) -> str:
    """One spelling for each unit: `Ω` is `ohm` and `uV` is `µV`. An unknown word is kept as typed."""
    unit = text.strip()
    if unit.lower() in _WORDS:
        return _WORDS[unit.lower()]
    if unit in _CYRILLIC:
        return _CYRILLIC[unit]
    for prefix, rest in (("", unit), (unit[:1], unit[1:])):
        prefix = _PREFIX_SPELLINGS.get(prefix, prefix)
        spelled = prefix + _SPELLINGS.get(rest.lower(), rest)
        if spelled in _POWERS and prefix in PREFIXES:
            return spelled
    return unit


def prefixed_base(unit: str) -> str:
    """`V` for `mV`; empty for a unit with no SI prefix."""
    base, power = _POWERS.get(normalise_unit(unit), ("", 0))
    return base if power else ""


def unit_symbol(unit: str) -> str:
    """The unit as it is printed."""
    return unit.replace("ohm", "Ω") if unit in _POWERS else printable(unit)


def printable(text: str) -> str:
    """A user's text without the control characters that a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in text)


def conversion_factor(source: str, target: str, *, difference: bool = False) -> float:
    """What a value in `source` is multiplied by to be in `target`. Temperatures convert only as a `difference`."""
    source, target = normalise_unit(source), normalise_unit(target)
    if source == target:
        return 1.0
    if not (source and target):
        raise MetrologyError(f"Cannot relate {source or target!r} to readings that have no unit. Give --unit.")
    if source in _DEGREE_IN_KELVIN and target in _DEGREE_IN_KELVIN:
        if not difference:
            raise MetrologyError(f"{source} and {target} have different zeros. Convert the readings to one of them.")
        return _DEGREE_IN_KELVIN[source] / _DEGREE_IN_KELVIN[target]
    if source in _SIZES and target in _SIZES:
        (base, size), (target_base, target_size) = _SIZES[source], _SIZES[target]
        factor = float(size / target_size) if base == target_base else None
    else:
        factor = _pint_factor(source, target, difference)
    if factor is None:
        raise MetrologyError(f"Cannot convert {source!r} to {target!r}. Use units of the same quantity.")
    return factor


def scaled(value: float, factor: float = 1.0) -> float:
    """The product without the stray last bits of binary arithmetic: 0.498 in is 12.6492 mm."""
    return float(f"{value * factor:.15g}")


@functools.lru_cache(maxsize=64)
def _pint_factor(source: str, target: str, difference: bool) -> float | None:
    source, target = (_BARE_POWER.sub(r"^\1", unit.translate(_SUPERSCRIPTS)) for unit in (source, target))
    if not (_PINT_UNIT.fullmatch(source) and _PINT_UNIT.fullmatch(target)):
        return None
    import pint

    try:
        zero, one, two = (float(_registry().Quantity(x, source).to(target).magnitude) for x in (0.0, 1.0, 2.0))
    except (pint.PintError, ValueError, TypeError, ArithmeticError):
        return None
    linear = abs(two - 2 * one + zero) <= 1e-9 * abs(two)  # decibels are not
    return float(f"{one - zero:.15g}") if linear and (difference or zero == 0) else None


@functools.lru_cache(maxsize=256)
def in_base_units(name: str) -> tuple[float, dict[str, float]] | None:
    """A unit's size in SI, and the powers of the base units. None for one that is unknown, or no mere factor."""
    if not name.isalpha():
        return None
    import pint

    try:
        one, two = (_registry().Quantity(x, {"in": "inch"}.get(name, name)).to_base_units() for x in (1.0, 2.0))
    except (pint.PintError, ValueError, TypeError, ArithmeticError):
        return None
    bases = {base: float(f"{power:.15g}") for base, power in one.unit_items() if base != "radian"}
    return (float(f"{one.magnitude:.15g}"), bases) if two.magnitude == 2 * one.magnitude else None


@functools.cache
def _registry() -> "pint.UnitRegistry[float]":
    import pint

    return pint.UnitRegistry()
