"""Reads an input as it is typed: numbers with their unit, and the keys behind each semicolon."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, fields

from daq.common.errors import InputError, input_errors
from daq.files.options import TableOptions
from daq.metrology.formulas.problem import Stated
from daq.metrology.formulas.quantities import is_known
from daq.metrology.inputs.distributions import parse_distribution
from daq.metrology.inputs.notation import parse_spec
from daq.metrology.inputs.options import Options
from daq.metrology.inputs.units import normalise_unit
from daq.options.declared import declared
from daq.options.keywords import make, make_options

Pairs = list[tuple[str, str]]

_NUMBERS = re.compile(r"((?:[-+−]?[.,]?[0-9][0-9.,]*(?:[eE][-+−]?[0-9]+)?,?(?:\s+|$|(?=[^\s0-9.,+−-])))+)(.*)", re.S)
#: Digits in groups of three, as in 299 792 458 and 9.806 65.
_GROUPED = re.compile(r"[-+−]?(?:\d{1,3}(?:\s\d{3})+(?:[.,]\d+)?|\d+[.,]\d{3}(?:\s\d{3})*\s\d{1,4})(?:[eE]\S+)?")
_LONE_PREFIXES = ("p", "n", "u", "µ", "μ", "k", "M", "R")
_STATING = ("u", "U", "limit")
_OF_RESULTS = ("method", "confidence", "digits", "tolerance", "guard_band", "each")
_DECLARED = {each.name: each for each in declared(Options)}
_SWITCHES = {"": True, "true": True, "yes": True, "false": False, "no": False}


def named_sources(texts: Sequence[str]) -> dict[str, str]:
    """From texts written `NAME=SOURCE`."""
    given: dict[str, str] = {}
    for name, equals, source in (text.partition("=") for text in texts):
        if not equals:
            raise InputError(f"--in cannot be '{name}'. Write NAME=SOURCE, like U=volts or 'l=0.47 m; limit=0.001'.")
        if name.strip() in given:
            raise InputError(f"--in gives {name.strip()} twice. Keep one.")
        given[name.strip()] = source
    return given


def split_keys(text: str) -> tuple[str, Pairs]:
    """`volts; accuracy=0.5%; dof=9` as the source and its keys."""
    head, *parts = (part.strip() for part in text.split(";"))
    pairs = [
        (key.strip().removeprefix("--"), value.strip()) for key, _, value in (p.partition("=") for p in parts if p)
    ]
    for key, _ in pairs:
        if not key[:1].isalpha():
            raise InputError(f"Behind a ; comes a key, such as u=0.01, and not {key!r}. Put spaces between readings.")
    return head, [(key.replace("-", "_"), value) for key, value in pairs]


def typed_numbers(text: str) -> tuple[list[float], str] | None:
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
    if unit and not is_known(unit):
        each = re.fullmatch(r"([^\s\d,]+),? +(?=[-+−.\d])(.*)", unit)  # as in 1.1 V 1.2 V
        if each and len(text) < 2000 and (rest := typed_numbers(each[2])) and rest[1] == normalise_unit(each[1]):
            return _numbers(numbers) + rest[0], rest[1]
        if not numbers[-1].isspace() or re.search(r"(?<![\w^*-])[.,]?\d|^[-+*^/]", unit):
            return None
    return _numbers(numbers), normalise_unit(unit)


def _numbers(text: str) -> list[float]:
    words = [word.removesuffix(",") for word in text.replace("−", "-").split()]
    words = [part for word in words for part in (word.split(",") if word.count(".") > word.count(",") else [word])]
    for word in words:
        if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", word) and len(words) == 1:
            raise InputError(
                f"{word!r} may mean {word.replace(',', '.')} or {word.replace(',', '')}. Write one of those."
            )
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
    return numbers


@dataclass(frozen=True)
class Keys:
    """An input's keys, sorted by what they concern."""

    uncertainty: dict[str, str]
    options: Options
    layout: TableOptions
    since: str | None
    until: str | None

    @classmethod
    def of(cls, pairs: Sequence[Sequence[str]]) -> "Keys":
        given: dict[str, object] = {}
        for key, value in pairs:
            kind = _DECLARED.get(key)
            if key in _OF_RESULTS:
                raise InputError(f"{key} belongs to a result, not to an input. Give it as --{key.replace('_', '-')}.")
            if kind and kind.repeated:
                given[key] = [text for name, text in pairs if name == key]
            elif key in given:
                raise InputError(f"{key} is given twice. Keep one.")
            else:
                given[key] = _SWITCHES.get(value.lower(), value) if kind and kind.kind is bool else value
        own = {*_STATING, "k", "dof", *["distribution"] * any(key in given for key in _STATING)}
        uncertainty = {key: str(given.pop(key)) for key in own & set(given)}
        layout = {field.name: given.pop(field.name) for field in fields(TableOptions) if field.name in given}
        since, until = (str(given.pop(key)) if key in given else None for key in ("since", "until"))
        return cls(uncertainty, make_options(given), make(TableOptions, layout), since, until)

    def stated(self, unit: str) -> Stated | None:
        """`u`, `U` with `k`, or `limit` with its `distribution`; each may have a unit, or be a share of the value."""
        keys = self.uncertainty
        if not keys:
            return None
        kinds = [key for key in _STATING if key in keys]
        if len(kinds) != 1 or ("k" in keys) != (kinds == ["U"]):
            raise InputError("Give one of u=…, U=… with k=…, and limit=…; dof and distribution go with those.")
        with input_errors():
            spec = parse_spec(keys[kinds[0]])
            shape = parse_distribution(keys.get("distribution") or spec.distribution or _usual_shape(kinds[0]))
            divisor = parse_distribution(f"k={keys['k']}").divisor if "k" in keys else shape.divisor
            amount = spec.absolute(unit)
        if spec.of_range or spec.of_normalising or spec.counts:
            raise InputError(f"{spec.text!r} describes an instrument. Give it as accuracy={spec.text}.")
        if spec.bare_ratio and unit and unit in spec.text:
            raise InputError(
                f"{spec.text!r} may be a share of the value. Write the number alone, or '{spec.text} of value'."
            )
        return Stated(amount, spec.of_reading, 1.0 if kinds == ["u"] else divisor, shape.name, _dof(keys.get("dof")))


def _usual_shape(key: str) -> str:
    return "rectangular" if key == "limit" else "normal"


def _dof(text: str | None) -> float:
    try:
        dof = math.inf if text in (None, "∞") else float(str(text).replace(",", "."))
    except ValueError:
        dof = 0
    if not dof >= 1:
        raise InputError(f"dof cannot be {text!r}. Give the degrees of freedom, from 1 up.")
    return dof
