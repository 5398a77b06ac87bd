"""The measurement model: formulas over inputs, evaluated in SI units with exact derivatives, or on arrays of trials."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from daq.metrology.errors import MetrologyError
from daq.metrology.formulas.dimensions import Kind, kind_of, result_unit
from daq.metrology.formulas.operations import OPERATIONS
from daq.metrology.formulas.quantities import Unit, parse_unit
from daq.metrology.formulas.syntax import PI, Formula, Step
from daq.metrology.type_a.moments import Floats

_LARGEST = 1e150  # its square still fits a float
_SURELY_RADIANS = 1.6  # a right angle; few measure an angle this small in degrees


@dataclass(frozen=True)
class Equation:
    """A formula, and for each of its names the place of that quantity: first the inputs, then the equations."""

    formula: Formula
    places: Mapping[str, int]
    unit: str | None = None  # asked for its result


@dataclass(frozen=True, eq=False)
class Estimate:
    """A quantity in SI units, with its derivative by each quantity of the model.

    `bare` holds the inputs without a unit that it is a sum or a multiple of; None if anything else is in it.
    """

    value: float
    slopes: Floats
    bare: frozenset[int] | None = None


class Model:
    """Checks the units on construction. `exact` has the value of each input that has no uncertainty."""

    def __init__(self, units: Sequence[str], exact: Mapping[int, float], equations: Sequence[Equation]) -> None:
        self.equations, self.inputs = equations, len(units)
        self.units = [parse_unit(unit) for unit in units]
        self._needs = [{place} for place in range(self.inputs)]
        kinds = [Kind.of(u, exact[n] * u.factor if n in exact else None) for n, u in enumerate(self.units)]
        for equation in equations:
            self._needs.append({len(kinds)}.union(*(self._needs[place] for place in equation.places.values())))
            kind = kind_of(equation.formula, {name: kinds[place] for name, place in equation.places.items()})
            unit = self._label(equation.unit) or result_unit(kind, equation.unit)
            self.units.append(unit)
            kinds.append(kind if equation.unit is None or (kind.degrees and unit.zero) else _restated(kind, unit))

    def needs(self, place: int) -> list[int]:
        """The quantities that this one depends on, itself last."""
        return sorted(self._needs[place])

    def estimates(self, values: Sequence[float]) -> list[Estimate]:
        """Every quantity, from the inputs' values in their own units. Forward-mode automatic differentiation."""
        own = np.eye(len(self.units))
        known = [
            Estimate(self._in_si(place, value), own[place], None if self.units[place].text else frozenset([place]))
            for place, value in enumerate(values)
        ]
        for equation in self.equations:
            stack: list[Estimate] = []
            for step in equation.formula.steps:
                if step.kind == "name":
                    stack.append(known[equation.places[step.text]])
                elif step.kind == "number":
                    stack.append(Estimate(step.number, np.zeros(len(own)), None if step.text in PI else frozenset()))
                else:
                    stack.append(_operate(step, [stack.pop() for _ in range(OPERATIONS[step.kind].operands)][::-1]))
            known.append(replace(stack[0], slopes=stack[0].slopes + own[len(known)]))
        return known

    def evaluate(self, place: int, inputs: Mapping[int, Floats]) -> Floats:
        """One quantity in its unit, from arrays of its inputs in theirs. NaN where it is undefined."""
        known = {n: values * self.units[n].factor + self.units[n].zero for n, values in inputs.items()}
        with np.errstate(all="ignore"):
            for n in (n for n in self.needs(place) if n >= self.inputs):
                equation, stack = self.equations[n - self.inputs], list[Floats]()
                for step in equation.formula.steps:
                    if step.kind in ("number", "name"):
                        stack.append(
                            known[equation.places[step.text]] if step.kind == "name" else np.full(1, step.number)
                        )
                    else:
                        operation = OPERATIONS[step.kind]
                        stack.append(operation.apply(*[stack.pop() for _ in range(operation.operands)][::-1]))
                known[n] = stack[0]
            return (known[place] - self.units[place].zero) / self.units[place].factor

    def in_own_unit(self, place: int, value: float) -> float:
        return (value - self.units[place].zero) / self.units[place].factor

    def _in_si(self, place: int, value: float) -> float:
        return value * self.units[place].factor + self.units[place].zero

    def _label(self, asked: str | None) -> Unit | None:
        """Where no input has a unit, the one asked for is taken on trust."""
        unit = parse_unit(asked or "")
        if unit.dimensions and not any(self.units[place].text for place in self._needs[-1] - {len(self.units)}):
            return Unit(unit.text, 1.0, (), ())
        return None


def _restated(kind: Kind, unit: Unit) -> Kind:
    """A result as later formulas see it, once it has been given a unit."""
    is_difference = not kind.degrees and kind.kelvins == 0
    return Kind(unit.factors, kind.constant) if is_difference else Kind.of(unit)


def _operate(step: Step, operands: list[Estimate]) -> Estimate:
    operation, values = OPERATIONS[step.kind], [np.float64(operand.value) for operand in operands]
    if step.kind in ("sin", "cos", "tan") and operands[0].bare is not None and abs(values[0]) > _SURELY_RADIANS:
        cause = f"In {step.text}, {values[0]:.6g} may be degrees or radians."
        raise MetrologyError(f"{cause} Give the angle as an input with its unit, deg or rad.")
    with np.errstate(all="ignore"):
        value = float(operation.apply(*values))
        if not abs(value) < _LARGEST:
            raise MetrologyError(f"{step.text} {_fault(step.kind, values, value)}. Check the formula and its inputs.")
        # A slope that does not exist matters only for what the operand depends on.
        pairs = zip(operation.slopes(*values), operands, strict=True)
        slopes = np.sum([np.where(one.slopes == 0, 0, slope * one.slopes) for slope, one in pairs], 0)
    return Estimate(value, slopes, _bare(step.kind, operands[0].bare, operands[-1].bare))


def _bare(kind: str, first: frozenset[int] | None, last: frozenset[int] | None) -> frozenset[int] | None:
    if first is None or last is None:
        return None
    is_multiple = (kind == "*" and not (first and last)) or (kind == "/" and not last)
    return first | last if is_multiple or kind in ("+", "-", "negative") else None


def _fault(kind: str, operands: Sequence[float], value: float) -> str:
    if (kind == "/" and operands[1] == 0) or (kind == "^" and operands[0] == 0):
        return "divides by zero"
    if kind in ("sqrt", "^") and math.isnan(value):
        return f"takes a root of a negative number, {operands[0]:.6g}"
    if kind in ("ln", "log10", "log2"):
        return f"takes the logarithm of {'zero' if operands[0] == 0 else f'a negative number, {operands[0]:.6g}'}"
    return f"is not defined at {operands[0]:.6g}" if math.isnan(value) or kind == "atanh" else "is too large"
