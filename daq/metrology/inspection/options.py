"""What is asked of a capability analysis and of a gauge study."""

import re
from dataclasses import dataclass
from typing import Annotated

from daq.metrology.inputs.declaration import Declared, Option, Wanted, choice, number

DEFAULT_RULES = "1,2"
MOST_FOR_RANGE = 25
#: The analysis options that mean something here.
ANALYSIS = ("tolerance", "resolution", "correction", "confidence", "unit")

_C, _M = "Control chart", "Conventions"
_SUBGROUP = number(lambda x: 1 <= x <= 10_000, "a whole number from 1 to 10000", int)
_BASELINE = number(lambda x: x >= 2, "a whole number of 2 or more", int)
_INDEX = number(lambda x: 0 < x <= 100, "a number above 0, such as 1.33")
_SIGMAS = number(lambda x: 2 <= x <= 10, "a number from 2 to 10, such as 6, 5.15 or 4")
_SHARE = number(lambda x: 0 < x <= 1, "a fraction above 0 and up to 1, such as 0.2")
_LEVEL = number(lambda x: 0 <= x <= 1, "a probability, such as 0.05 or 0.25")


def _text(value: object) -> str:
    return str(value)


def _rules(value: object) -> str:
    text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value).lower().replace(" ", "")
    if not re.fullmatch(r"all|[1-8](,[1-8])*", text):
        raise Wanted("all, or numbers from 1 to 8 such as 1,2,5")
    return ",".join("12345678" if text == "all" else sorted(set(text.split(","))))


@dataclass(frozen=True, kw_only=True)
class CapabilityOptions(Declared):
    _what = "an option of a capability analysis"

    min_cpk: Annotated[float | None, Option("X", "Exit with 1 unless Cpk reaches this.", None, _INDEX)] = None
    subgroup: Annotated[int, Option("N", "So many parts in a row are one sample.", None, _SUBGROUP)] = 1
    spread: Annotated[
        str | None,
        Option("range|s", "Of a subgroup. Default: range up to 8 parts, then s.", _C, choice(("range", "s"))),
    ] = None
    rules: Annotated[str, Option("LIST", "Nelson's rules by number, or all.", _C, _rules)] = DEFAULT_RULES
    baseline: Annotated[int | None, Option("N", "The chart's first N points set its limits.", _C, _BASELINE)] = None
    dof: Annotated[
        str, Option("effective|n-1", "Of the intervals of Cp and Cpk.", _M, choice(("effective", "n-1")))
    ] = "effective"


@dataclass(frozen=True, kw_only=True)
class StudyOptions(Declared):
    _what = "an option of a gauge study"

    reference: Annotated[str | None, Option("VALUE", "The standard's value, for a type 1 study.", None, _text)] = None
    part: Annotated[str | None, Option("COLUMN_OR_TAG", "What names the part, if not 'part'.", None, _text)] = None
    operator: Annotated[
        str | None, Option("COLUMN_OR_TAG", "What names the operator, if not 'operator'.", None, _text)
    ] = None
    sigmas: Annotated[float, Option("FACTOR", "The gauge's spread is so many standard deviations.", _M, _SIGMAS)] = 6.0
    share: Annotated[float, Option("FRACTION", "Of the tolerance, for Cg and Cgk.", _M, _SHARE)] = 0.2
    pool: Annotated[float, Option("P", "Pool an interaction whose p is at least this.", _M, _LEVEL)] = 0.05
