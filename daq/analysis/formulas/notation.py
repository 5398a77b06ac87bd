"""Reads an input as it is typed: its name, its source, and the keys behind each semicolon."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields

from daq.common.errors import InputError, input_errors
from daq.files.options import TableOptions
from daq.metrology.formulas.problem import Stated
from daq.metrology.inputs.distributions import parse_distribution
from daq.metrology.inputs.notation import parse_spec
from daq.metrology.inputs.options import Options
from daq.options.declared import declared
from daq.options.keywords import make, make_options

Pairs = list[tuple[str, str]]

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
