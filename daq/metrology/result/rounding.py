"""Rounds a result for people: the half-width half up, and the mean to the same place (GUM 7.2.6)."""

from decimal import ROUND_HALF_UP, Context, Decimal

from daq.metrology.inputs.units import PREFIXES, unit_symbol

_EXACT = Context(prec=800, rounding=ROUND_HALF_UP)  # holds any two floats side by side
_TAKE_PREFIXES = ("V", "A", "ohm", "Hz", "F", "H", "W")
_PREFIX_OF = {power: prefix for prefix, power in PREFIXES.items()}


def statement_text(mean: float, half_width: float, unit: str, digits: int | None = 2) -> str:
    """Such as `(3.780 ± 0.090) mm`. With `digits` None, GOST R 8.736 decides: two after a leading 1, 2 or 3."""
    # Twelve digits, so that a 5 which arithmetic turned into 4999… still rounds up.
    width = Decimal(f"{half_width:.12g}")
    width = _significant(width, digits or _gost_digits(width))
    width = _significant(width, digits or _gost_digits(width))  # 0.0996 has become 0.100
    place = int(width.as_tuple().exponent)
    value = Decimal(f"{mean:.15g}")
    if value.adjusted() - place >= 14:
        value = Decimal(repr(mean))
    value = _EXACT.plus(value.quantize(width, context=_EXACT))  # plus() drops the sign of -0.00

    power = _power_of_ten(max(abs(value), width).adjusted(), place)
    pair = f"({value.scaleb(-power, _EXACT):f} ± {width.scaleb(-power, _EXACT):f})"
    if symbol := _prefixed(unit, power):
        return f"{pair} {symbol}"
    return f"{pair}{f'e{power}' if power else ''} {unit_symbol(unit)}".rstrip()


def spread_text(value: float, unit: str, digits: int = 3) -> str:
    """A limit or an uncertainty to a few digits, with an SI prefix where the unit takes one: `231 µV`."""
    if not value:
        return f"0 {unit_symbol(unit)}".rstrip()
    rounded = Decimal(f"{value:.{digits - 1}e}")
    power = rounded.adjusted() // 3 * 3
    if symbol := _prefixed(unit, power):
        return f"{rounded.scaleb(-power):f} {symbol}"
    return (
        f"{f'{rounded:f}' if -6 <= rounded.adjusted() < 6 else f'{value:.{digits - 1}e}'} {unit_symbol(unit)}".rstrip()
    )


def last_digit(value: float) -> float:
    """One unit of the last decimal digit that a value shows; 1 for a whole number."""
    exponent = Decimal(f"{value:.15g}").normalize(_EXACT).as_tuple().exponent
    return float(f"1e{min(int(exponent), 0)}")


def _prefixed(unit: str, power: int) -> str | None:
    return unit_symbol(_PREFIX_OF[power] + unit) if unit in _TAKE_PREFIXES and power in _PREFIX_OF else None


def _significant(number: Decimal, digits: int) -> Decimal:
    return number.quantize(Decimal(1).scaleb(number.adjusted() - digits + 1, _EXACT), context=_EXACT)


def _gost_digits(width: Decimal) -> int:
    return 2 if width.as_tuple().digits[0] <= 3 else 1


def _power_of_ten(leading: int, place: int) -> int:
    """A multiple of three to take out where a row of zeros would otherwise have to be counted."""
    if leading < -4 or (leading >= 6 and place > 0):
        return leading // 3 * 3
    return 0
