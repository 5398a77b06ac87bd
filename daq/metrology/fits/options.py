"""What is asked of a fit."""

from dataclasses import dataclass
from typing import Annotated

from daq.metrology.inputs.declaration import Declared, Option, number, yes_or_no

MOST_DEGREE = 12
#: The analysis options that mean something for a fit.
ANALYSIS = (
    *("accuracy", "distribution", "range", "resolution", "normalising_value", "cal_interval", "ambient", "frequency"),
    *("term", "confidence", "k", "digits", "independent"),
)

_C = "The curve"
_DEGREE = number(lambda x: 0 <= x <= MOST_DEGREE, f"a whole number from 0 to {MOST_DEGREE}", int)


def _text(value: object) -> str:
    return str(value)


def _texts(value: object) -> tuple[str, ...]:
    return tuple(map(str, value)) if isinstance(value, list | tuple) else (str(value),)


@dataclass(frozen=True, kw_only=True)
class FitOptions(Declared):
    _what = "an option of a fit"

    x: Annotated[str | None, Option("X", "time (default), a series, tag:KEY, or a file's column.", None, _text)] = None
    y: Annotated[str | None, Option("COLUMN", "The file's column of y.", None, _text)] = None
    u: Annotated[str | None, Option("COLUMN", "The file's column of each y's standard uncertainty.", _C, _text)] = None
    degree: Annotated[int, Option("N", "Of the polynomial.", None, _DEGREE)] = 1
    through_zero: Annotated[bool, Option("", "Fit no constant, so that y is 0 at x0.", _C, yes_or_no)] = False
    x0: Annotated[str | None, Option("X", "Give powers of x − X. Default: 0, or the first time.", _C, _text)] = None
    at: Annotated[tuple[str, ...], Option("X", "Give the curve's value here. May be repeated.", None, _texts)] = ()
    inverse: Annotated[
        tuple[str, ...], Option("Y[;u=U]", "Give the x at which a line reads Y. May be repeated.", _C, _texts)
    ] = ()
