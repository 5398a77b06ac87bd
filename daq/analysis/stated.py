"""Reads a stated result, such as `10.00012 V; U=4e-5; k=2`, for a comparison."""

import math
import re
from collections.abc import Mapping

from daq.common.errors import InputError, input_errors
from daq.metrology.comparison.stated import stated_sample
from daq.metrology.inputs.notation import RATIOS
from daq.metrology.inputs.options import Options
from daq.metrology.inputs.sample import Sample, Stated
from daq.metrology.inputs.units import conversion_factor, normalise_unit

_KEYS = ("value", "u", "U", "k", "dof", "unit", "name")
_SPELLINGS = {"ν": "dof", "nu": "dof", "mean": "value"}
_HOW = "Write it as '10.00012 V; u=2e-5; dof=12', or with U= and k= in place of u=."
_AMOUNT = re.compile(r"\s*([-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|inf))\s*([^\s\d,.=][^=]*?)?\s*")


def is_stated(text: str) -> bool:
    return bool(re.search(r"(^|[;,])\s*(value|[uU])\s*=", text))


def read_stated(given: str | Mapping[str, object], options: Options, unit: str | None) -> Sample:
    """A bare value is in `unit`, and a bare uncertainty in the value's unit."""
    keys = _pairs(given) if isinstance(given, str) else [(str(key), str(value)) for key, value in given.items()]
    figures = {_SPELLINGS.get(key, key): value for key, value in keys}
    if unknown := [key for key in figures if key not in _KEYS]:
        raise InputError(f"A stated result has no {unknown[0]!r}. {_HOW}")
    if len(figures) < len(keys):
        raise InputError(f"A stated result gives a figure twice. {_HOW}")
    if "value" not in figures or [key for key in ("u", "U", "k") if key in figures] not in (["u"], ["U", "k"]):
        raise InputError(f"A stated result needs a value, and either u, or U with its k. {_HOW}")
    value, own = _amount(figures["value"])
    own = own or normalise_unit(figures.get("unit") or unit or "")
    spread, spread_unit = _amount(figures.get("u") or figures.get("U", ""))
    (k, k_unit), (dof, dof_unit) = _amount(figures.get("k", "1")), _amount(figures.get("dof", "inf"))
    if k_unit or dof_unit or not 0 < k < math.inf:
        raise InputError(f"A stated result's k and dof are plain numbers above 0. {_HOW}")
    with input_errors():
        if spread_unit in RATIOS and spread_unit != own:
            spread *= RATIOS[spread_unit] * abs(value)
        elif spread_unit:
            spread *= conversion_factor(spread_unit, own, difference=True)
        return stated_sample(value, Stated(spread / k, dof), options, own, figures.get("name"))


def _pairs(text: str) -> list[tuple[str, str]]:
    """A comma parts two figures only before a key, so a decimal comma is refused and never misread."""
    parts = [part.partition("=") for part in re.split(r";|,(?=\s*\w+\s*=)", text) if part.strip()]
    return [(key.strip(), value.strip()) if equals else ("value", key) for key, equals, value in parts]


def _amount(text: str) -> tuple[float, str]:
    if not (match := _AMOUNT.fullmatch(text[:200])) or re.search(r"[±(]|\+/?-", match[2] or ""):
        raise InputError(f"{text.strip()[:60]!r} in a stated result is no number with a decimal point. {_HOW}")
    return float(match[1]), normalise_unit(match[2] or "")
