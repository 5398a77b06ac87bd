"""What a formula can do: each operation with its exact partial derivatives, and what it does to units."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from daq.metrology.type_a.moments import Floats

#: alike: operands and result share a unit. pure: none has one. angle: operands share one, and the result has none.
Rule = Literal["alike", "pure", "angle", "product", "power"]


class Operation(NamedTuple):
    """`slopes` gives a derivative for each operand, and NaN where there is none."""

    apply: Callable[..., Floats]
    slopes: Callable[..., tuple[float, ...]]
    rule: Rule = "pure"
    operands: int = 1


def _power_slopes(x: float, y: float) -> tuple[float, float]:
    return y * x ** (y - 1) if y else 0.0, 0.0 if x == 0 < y else x**y * np.log(x)


def _choice(x: float, y: float) -> tuple[float, float]:
    """The slopes of the larger of two."""
    return (math.nan, math.nan) if x == y else (float(x > y), float(x < y))


OPERATORS = {
    "+": Operation(np.add, lambda x, y: (1, 1), "alike", 2),
    "-": Operation(np.subtract, lambda x, y: (1, -1), "alike", 2),
    "*": Operation(np.multiply, lambda x, y: (y, x), "product", 2),
    "/": Operation(np.divide, lambda x, y: (1 / y, -x / y / y), "product", 2),
    "^": Operation(np.power, _power_slopes, "power", 2),
    "negative": Operation(np.negative, lambda x: (-1,), "alike"),
}
FUNCTIONS = {
    "sqrt": Operation(np.sqrt, lambda x: (0.5 / np.sqrt(x),), "power"),
    "cbrt": Operation(np.cbrt, lambda x: (1 / (3 * np.cbrt(x) ** 2),), "power"),
    "exp": Operation(np.exp, lambda x: (np.exp(x),)),
    "ln": Operation(np.log, lambda x: (1 / x,)),
    "log10": Operation(np.log10, lambda x: (1 / (x * math.log(10)),)),
    "log2": Operation(np.log2, lambda x: (1 / (x * math.log(2)),)),
    "sin": Operation(np.sin, lambda x: (np.cos(x),)),
    "cos": Operation(np.cos, lambda x: (-np.sin(x),)),
    "tan": Operation(np.tan, lambda x: (1 / np.cos(x) ** 2,)),
    "asin": Operation(np.arcsin, lambda x: (1 / np.sqrt((1 - x) * (1 + x)),)),
    "acos": Operation(np.arccos, lambda x: (-1 / np.sqrt((1 - x) * (1 + x)),)),
    "atan": Operation(np.arctan, lambda x: (1 / (1 + x * x),)),
    "atan2": Operation(np.arctan2, lambda y, x: (x / (x * x + y * y), -y / (x * x + y * y)), "angle", 2),
    "sinh": Operation(np.sinh, lambda x: (np.cosh(x),)),
    "cosh": Operation(np.cosh, lambda x: (np.sinh(x),)),
    "tanh": Operation(np.tanh, lambda x: (1 / np.cosh(x) ** 2,)),
    "asinh": Operation(np.arcsinh, lambda x: (1 / np.hypot(x, 1),)),
    "acosh": Operation(np.arccosh, lambda x: (1 / np.sqrt((x - 1) * (x + 1)),)),
    "atanh": Operation(np.arctanh, lambda x: (1 / ((1 - x) * (1 + x)),)),
    "abs": Operation(np.abs, lambda x: (x / abs(x),), "alike"),
    "hypot": Operation(np.hypot, lambda x, y: (x / np.hypot(x, y), y / np.hypot(x, y)), "alike", 2),
    "max": Operation(np.maximum, _choice, "alike", 2),
    "min": Operation(np.minimum, lambda x, y: _choice(y, x), "alike", 2),
}
SPELLINGS = {"lg": "log10", "arcsin": "asin", "arccos": "acos", "arctan": "atan", "tg": "tan", "arctg": "atan"}
OPERATIONS = OPERATORS | FUNCTIONS
