"""Reads a tolerance as drawings and test plans write it."""

import math
import re

from daq.metrology.errors import MetrologyError
from daq.metrology.inputs.notation import NUMBER, bounded, parse_spec, tidy
from daq.metrology.inputs.units import conversion_factor, normalise_unit, scaled

Tolerance = str | tuple[float | None, float | None]

_UNIT = r"(?:[^\W\d]|[°\"℃℉%])(?:[^\s,;()±%+.-]|(?<=\^)-)*?"
_VALUE = rf"([-+]?{NUMBER}) ?({_UNIT})?"
_DEVIATION = rf"([-+] ?{NUMBER}|0) ?({_UNIT})?"
_AT_MOST, _AT_LEAST = r"(?:<=?|≤|max\.?|at most)", r"(?:>=?|≥|min\.?|at least)"
_RATIOS = {"%": 1e-2, "ppm": 1e-6}
_LARGEST_LONE_MINUS = 0.2  # of the nominal value: beyond that, 5.1-4.9 is more likely meant as a range
_FORMS = "Write LOW..HIGH, LOW.. or ..HIGH, or like 5±0.1, 5±0.5% or 12+0.1-0.05."


def parse_tolerance(tolerance: Tolerance, unit: str | None) -> tuple[float, float]:
    """The limits in `unit`, infinite on an open side. With `unit` None only the form is checked."""
    if isinstance(tolerance, str):
        text = re.sub(r"\+ ?/? ?-", "±", tidy(tolerance)).lstrip("Øø⌀∅ ")
    else:
        text = "..".join("" if side is None or math.isinf(side) else repr(side) for side in tolerance)
    if match := re.fullmatch(rf"{_AT_MOST} ?(.+)|(.+?) ?max\.?", text, re.I):
        text = f"..{match[1] or match[2]}"
    elif match := re.fullmatch(rf"{_AT_LEAST} ?(.+)", text, re.I):  # "5 min" is a time
        text = f"{match[1]}.."
    read = _between if ".." in text else _symmetric if "±" in text else _deviations
    if (limits := read(text, unit)) is None:
        raise MetrologyError(f"Cannot read the tolerance {tolerance!r}. {_FORMS}")
    if limits[0] >= limits[1]:
        advice = "Put the lower limit first." if read is _between else "Give a deviation above zero, as an amount."
        raise MetrologyError(f"The tolerance {tolerance!r} is empty. {advice}")
    return limits


def parse_value(value: str | float, unit: str | None) -> float:
    """One number, perhaps with a unit of its own, in `unit`. With `unit` None only the form is checked."""
    if not (match := re.fullmatch(_VALUE, tidy(str(value)))):
        raise MetrologyError(f"Cannot read the value {value!r}. Write a number, with or without a unit, like '10 V'.")
    return _amount(match[1], match[2], unit)


def _amount(number: str, own: str | None, unit: str | None, *, difference: bool = False) -> float:
    """NaN where the unit is not known yet and matters."""
    value = bounded(number.replace(" ", ""))
    if not own:
        return value
    return math.nan if unit is None else scaled(value, conversion_factor(own, unit, difference=difference))


def _between(text: str, unit: str | None) -> tuple[float, float] | None:
    found = [re.fullmatch(rf"(?:{_VALUE})?", side.strip()) for side in text.split("..")]
    sides = [side for side in found if side]
    if len(found) != 2 or len(sides) != 2 or not any(side[1] for side in sides) or "..." in text:
        return None
    shared = sides[0][2] or sides[1][2]
    low, high = (
        _amount(side[1], side[2] or shared, shared if unit is None else unit) if side[1] else open_end
        for side, open_end in zip(sides, (-math.inf, math.inf), strict=True)
    )
    return low, high


def _symmetric(text: str, unit: str | None) -> tuple[float, float] | None:
    if match := re.fullmatch(r"\((.*±[^()]*)\) ?(.+)", text):  # (5 ± 0.1) V
        text = f"{match[1]} {match[2]}"
    before, _, after = (part.strip() for part in text.partition("±"))
    nominal = re.fullmatch(_VALUE, before or "0")
    if not nominal or not after or "±" in after:
        return None
    spec = parse_spec(after)
    if spec.of_range or spec.of_normalising or spec.counts or spec.distribution:
        raise MetrologyError(f"The tolerance {text!r} may hold only amounts and shares of the nominal value. {_FORMS}")
    _refuse_bare_percent(text, unit, spec.bare_ratio)
    parts = [(repr(amount), own) for amount, own in spec.amounts]
    centre, own = _nominal(text, nominal, parts, unit)
    width = abs(centre) * spec.of_reading + sum(_amount(x, named or own, unit, difference=True) for x, named in parts)
    return scaled(centre - width), scaled(centre + width)


def _deviations(text: str, unit: str | None) -> tuple[float, float] | None:
    """An upper and a lower deviation, in either order. One that is left out is zero (ISO 129-1)."""
    match = re.fullmatch(
        rf"{_VALUE} ?(?:(?<= )|(?=[-+])){_DEVIATION}(?: ?/? ?(?:(?<=[ /])|(?=[-+])){_DEVIATION})?", text
    )
    if not match or not (match[5] or match[3] != "0"):
        return None
    shared = match[6] or match[4]
    parts = [(match[3], match[4] or shared), (match[5] or "0", shared)]
    if not match[5] and match[3][0] == "-" and bounded(match[3][1:]) > _LARGEST_LONE_MINUS * abs(bounded(match[1])):
        raise MetrologyError(f"The tolerance {text!r} may be a range or a deviation. {_FORMS}")
    _refuse_bare_percent(text, unit, any(named == "%" for _, named in parts))
    centre, own = _nominal(text, match, [part for part in parts if part[1] not in _RATIOS], unit)
    first, second = (
        abs(centre) * _amount(x, None, unit) * _RATIOS[named]
        if named in _RATIOS
        else _amount(x, named or own, unit, difference=True)
        for x, named in parts
    )
    return scaled(centre + min(first, second)), scaled(centre + max(first, second))


def _nominal(text: str, match: re.Match[str], parts: list[tuple[str, str]], unit: str | None) -> tuple[float, str]:
    """The nominal value in `unit`, and the unit that it was written in. A unit at the end holds for it too."""
    own = match[2] or next((named for _, named in reversed(parts) if named), "")
    if not match[2] and own and unit and normalise_unit(own) != normalise_unit(unit):
        largest = max(abs(_amount(x, None, unit)) for x, _ in parts)
        if 0 < abs(bounded(match[1])) <= largest:
            raise MetrologyError(f"In the tolerance {text!r}, {match[1]} may be in {unit} or in {own}. Add its unit.")
    return _amount(match[1], own, unit), own


def _refuse_bare_percent(text: str, unit: str | None, has_percent: bool) -> None:
    if has_percent and "%" in text and (unit or "").startswith("%"):
        raise MetrologyError(f"The readings are in {unit}, so {text!r} can be read two ways. Write LOW..HIGH.")
