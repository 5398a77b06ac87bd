"""Reads numbers and their unit as they are typed on a command line."""

import re
from decimal import Decimal
from typing import NamedTuple

from daq.common.errors import InputError
from daq.files.table.cells import marker_flag
from daq.metrology.formulas.quantities import is_known
from daq.metrology.inputs.notation import LARGEST
from daq.metrology.inputs.options import DEFAULTS, Options
from daq.metrology.inputs.sample import Sample
from daq.metrology.inputs.units import normalise_unit

_NUMBERS = re.compile(r"((?:[-+−]?[.,]?[0-9][0-9.,]*(?:[eE][-+−]?[0-9]+)?,?(?:\s+|$|(?=[^\s0-9.,+−-])))+)(.*)", re.S)
#: Digits in groups of three, as in 299 792 458 and 9.806 65.
_GROUPED = re.compile(r"[-+−]?(?:\d{1,3}(?:\s\d{3})+(?:[.,]\d+)?|\d+[.,]\d{3}(?:\s\d{3})*\s\d{1,4})(?:[eE]\S+)?")
_LONE_PREFIXES = ("p", "n", "u", "µ", "μ", "k", "M", "R")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


class Typed(NamedTuple):
    """The numbers keep the digits that they were written with."""

    numbers: list[Decimal]
    unit: str

    def sample(self, options: Options = DEFAULTS) -> Sample:
        """Equal readings show their display step only by how they are written, as in a file: 5.00."""
        place, *others = {int(number.as_tuple().exponent) for number in self.numbers}
        shows_step = len(set(self.numbers)) == 1 and not others and -300 < place < 0
        steps: dict[float | None, float] | None = {None: float(f"1e{place}")} if shows_step else None
        return Sample(list(map(float, self.numbers)), options, unit=self.unit, resolutions=steps)


def typed_numbers(text: str) -> Typed | None:
    """`13.8 13.6 s` as the numbers and their unit. None for a text that is no list of numbers, such as `5v-rail`."""
    if not (match := _NUMBERS.fullmatch(text)):
        return None
    numbers, unit = match[1], match[2].strip()
    if match[2].startswith("/") and re.search(r"\s1$", numbers):  # as in 0.004 1/K
        numbers, unit = numbers[:-1], f"1{unit}"
    if re.match(r"±|\+/?-|\(\d", unit):
        raise InputError(f"In {text!r}, say what the uncertainty is: '; u=…', '; U=…; k=2' or '; limit=…'.")
    if unit in _LONE_PREFIXES:  # which Pint would take for Boltzmann's constant and the like
        raise InputError(f"In {text!r}, {unit} is no unit. Write it out, like '4.7 kohm'.")
    if re.search(r"[^\W\d]\d+[.,]\d", unit):  # a slip such as l2.3, which Pint would take for a power
        return None
    if unit and not is_known(unit):
        if numbers[-1].isspace() and (word := next(filter(marker_flag, re.split(r",? +", unit)), None)):
            raise InputError(f"In {text[:60]!r}, {word} is no number. Measure that one again, or give a file.")
        each = re.fullmatch(r"([^\s\d,]+),? +(?=[-+−.\d])(.*)", unit)  # as in 1.1 V 1.2 V
        if each and len(text) < 2000 and (rest := typed_numbers(each[2])) and rest.unit == normalise_unit(each[1]):
            return Typed(_numbers(numbers) + rest.numbers, rest.unit)
        if not numbers[-1].isspace() or re.search(r"(?<![\w^*-])[.,]?\d|^[-+*^/]", unit):
            return None
    return Typed(_numbers(numbers), normalise_unit(unit))


def one_number(text: str, what: str) -> tuple[float, str]:
    """Such as `-10`, `0,5` or `100 mV`, with its unit."""
    numbers, unit = typed_numbers(text) or ([], "")
    if len(numbers) != 1 or abs(float(numbers[0])) > LARGEST:
        raise InputError(f"{what} is '{text}', and must be one number, such as 10 or 100 mV.")
    return float(numbers[0]), unit


def _numbers(text: str) -> list[Decimal]:
    words = [word.removesuffix(",") for word in text.replace("−", "-").split()]
    words = [part for word in words for part in (word.split(",") if word.count(".") > word.count(",") else [word])]
    with_comma = [word for word in words if "," in word]
    if with_comma and all(map(_THOUSANDS.fullmatch, with_comma)):  # one such as 0,998 would show a decimal comma
        word = with_comma[0]
        raise InputError(f"{word!r} may mean {word.replace(',', '.')} or {word.replace(',', '')}. Write one of those.")
    for word in words:
        if re.fullmatch(r"0\d\d", word) or not re.fullmatch(r"[-+]?\d*[.,]?\d*(?:[eE][-+]?\d+)?", word):
            raise InputError(
                f"Cannot read {word!r} in {text.strip()[:60]!r}. Put spaces between numbers, and none in one."
            )
    numbers = [float(word.replace(",", ".")) for word in words]
    are_alike = all(numbers[0] and 0.5 < number / numbers[0] < 2 for number in numbers[1:])
    if _GROUPED.fullmatch(text.strip()) and not are_alike:
        raise InputError(
            f"{' '.join(words)[:60]!r} may be one number or {len(words)} readings. "
            f"Write {''.join(words)[:60]}, or put a comma and a space between readings."
        )
    try:
        return [Decimal(word.replace(",", ".")) for word in words]
    except ArithmeticError:
        raise InputError(f"An exponent in {text.strip()[:60]!r} is too large. Check it.") from None
