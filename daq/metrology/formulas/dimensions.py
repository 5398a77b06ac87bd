"""Follows the units through a formula, and refuses what cannot be right.

Temperatures are worked in kelvin. °C and °F have zeros of their own, so they may be subtracted, averaged and moved by
a difference, and nothing else: `a*t` may mean degrees above 0 °C or above absolute zero.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from daq.metrology.errors import MetrologyError
from daq.metrology.formulas.operations import OPERATIONS
from daq.metrology.formulas.quantities import Powers, Unit, natural_unit, parse_unit, product, unit_of
from daq.metrology.formulas.syntax import Formula, Step
from daq.metrology.inputs.units import unit_symbol

_ROOTS = {"sqrt": Fraction(1, 2), "cbrt": Fraction(1, 3)}
_DEGREES = (
    "Subtract a temperature from it, such as t0=0 °C. Give an absolute temperature in K, and a difference in Δ°C."
)


@dataclass(frozen=True)
class Kind:
    """What is known of a part of a formula without its readings."""

    factors: Powers = ()
    constant: float | None = None  # of a pure number that is exact
    degrees: float = 0.0  # how many temperatures in °C or °F it sums: 1 for their mean, 0 for a difference
    kelvins: float | None = 0.0  # the same of inputs in K, which may be either; None for a product
    text: str = ""

    @classmethod
    def of(cls, unit: Unit, exact: float | None = None) -> "Kind":
        in_kelvin = unit.is_temperature and not unit.zero and not unit.text.startswith("Δ")
        return cls(unit.factors, None if unit.dimensions else exact, float(bool(unit.zero)), float(in_kelvin))

    @property
    def dimensions(self) -> Powers:
        return unit_of(self.factors).dimensions

    def __str__(self) -> str:
        unit = unit_symbol(natural_unit(self.factors).text)
        return f"{self.text} (in {unit})" if self.dimensions else f"{self.text} (with no unit)"


def kind_of(formula: Formula, known: Mapping[str, Kind]) -> Kind:
    """`known` has each name of the formula."""
    stack: list[Kind] = []
    for step in formula.steps:
        if step.kind in ("number", "name"):
            kind = known[step.text] if step.kind == "name" else Kind(constant=step.number)
        else:
            operands = [stack.pop() for _ in range(OPERATIONS[step.kind].operands)][::-1]
            kind = _operate(step, operands)
            constants = [operand.constant for operand in operands]
            with np.errstate(all="ignore"):
                constant = None if None in constants else float(OPERATIONS[step.kind].apply(*constants))
            kind = replace(kind, constant=constant)
        stack.append(replace(kind, text=step.text))
    return replace(stack[0], text=formula.name)


def result_unit(kind: Kind, asked: str | None) -> Unit:
    """The unit to state a result in, with the zero that applies to it."""
    is_level = math.isclose(kind.degrees, 1)
    if not is_level:
        _refuse_degrees(kind)
    unit = natural_unit(kind.factors) if asked is None else parse_unit(asked)
    if unit.dimensions != kind.dimensions:
        raise MetrologyError(f"{kind} cannot be stated in {asked!r}. Check the formula and the units of its inputs.")
    if asked is None:
        unit = parse_unit(unit.text) if is_level else _as_difference(unit)
    elif unit.zero and not is_level and kind.kelvins != 1:
        if kind.kelvins != 0:
            advice = f"State it in K or Δ{unit.text}, or add a temperature such as t0=0 {unit.text} in the formula."
            raise MetrologyError(f"{kind.text} may be a temperature or a difference of two. {advice}")
        unit = replace(unit, zero=0.0)
    return unit


def _as_difference(unit: Unit) -> Unit:
    return parse_unit({"°C": "K", "°F": "Δ°F"}.get(unit.text, unit.text))


def _operate(step: Step, operands: list[Kind]) -> Kind:
    rule, first, last = OPERATIONS[step.kind].rule, operands[0], operands[-1]
    if rule in ("alike", "angle") and first.dimensions != last.dimensions:
        verb = {"+": "add", "-": "subtract"}.get(step.kind, "compare")
        raise MetrologyError(f"Cannot {verb} {first} and {last}. Check {step.text} and the units of its inputs.")
    if step.kind in ("+", "-"):
        return _sum(step, first, last)
    if step.kind == "negative":
        return _scaled(first, -1)
    if step.kind in ("min", "max") and first.degrees == last.degrees:
        return first
    if rule == "product" and last.constant and not last.factors:
        return _scaled(first, last.constant if step.kind == "*" else 1 / last.constant)
    if step.kind == "*" and first.constant is not None and not first.factors:
        return _scaled(last, first.constant)
    return _combined(step, operands)


def _combined(step: Step, operands: list[Kind]) -> Kind:
    rule, first, last = OPERATIONS[step.kind].rule, operands[0], operands[-1]
    for operand in operands:
        _refuse_degrees(operand)
    if rule == "product":
        factors = product((first.factors, 1), (last.factors, 1 if step.kind == "*" else -1))
        measured = [operand for operand in operands if operand.dimensions]
        return Kind(factors, kelvins=measured[0].kelvins if len(measured) == 1 else None)
    if rule == "alike":
        return first
    if rule == "power" and first.dimensions:
        return Kind(product((first.factors, _ROOTS.get(step.kind) or _exponent(step, first, last))), kelvins=None)
    if rule != "angle" and last.dimensions:
        raise MetrologyError(f"{step.text} needs a pure number, not {last}. Divide it by an input in the same unit.")
    return Kind()


def _sum(step: Step, first: Kind, last: Kind) -> Kind:
    sign = 1 if step.kind == "+" else -1
    if sign < 0 and first.degrees and last.kelvins:
        advice = "Give a temperature in °C, and a difference in Δ°C."
        raise MetrologyError(f"In {step.text}, {last.text} may be a temperature or a difference of two. {advice}")
    if sign < 0 and first.kelvins == last.degrees == 1:  # only a temperature has another taken from it
        return Kind(first.factors)
    if not first.dimensions:  # 1 + 5 % is no percentage
        return Kind(first.factors if first.factors == last.factors else ())
    degrees = first.degrees + sign * last.degrees
    kelvins = None if first.kelvins is None or last.kelvins is None else first.kelvins + sign * last.kelvins
    factors = last.factors if last.degrees and not first.degrees else first.factors
    return Kind(factors, degrees=degrees, kelvins=0.0 if first.degrees or last.degrees else kelvins)


def _scaled(kind: Kind, by: float) -> Kind:
    return replace(kind, degrees=kind.degrees * by, kelvins=kind.kelvins and kind.kelvins * by)


def _exponent(step: Step, base: Kind, exponent: Kind) -> Fraction:
    if exponent.constant is not None and abs(exponent.constant) < 100:
        power = Fraction(exponent.constant).limit_denominator(100)
        if math.isclose(power, exponent.constant, rel_tol=1e-9):
            return power
    advice = "Divide it by an input in the same unit first."
    raise MetrologyError(f"In {step.text}, {base} needs a fixed and simple power, such as 2 or 1/3. {advice}")


def _refuse_degrees(kind: Kind) -> None:
    if abs(kind.degrees) > 1e-9:
        raise MetrologyError(f"{kind} is no difference, so its value depends on where the scale starts. {_DEGREES}")
