"""Puts the metrology's remarks into words."""

import string
from collections.abc import Iterable
from dataclasses import dataclass

from daq.metrology.inputs.table import Row
from daq.metrology.inputs.units import unit_symbol
from daq.metrology.remarks import Remark
from daq.metrology.result.rounding import spread_text
from daq.metrology.type_b.indications import Sum
from daq.text.phrases import PHRASES

_COUNTS = {3: "three", 4: "four", 6: "six"}


@dataclass(frozen=True)
class Caution:
    """A warning: a code for scripts, and a message that says what to do."""

    code: str
    message: str


def say(remark: Remark, unit: str = "") -> str:
    """Words that came from outside, such as a model file's caveat, are the figure `told` and are passed on."""
    if "told" in remark.figures:
        return str(remark.figures["told"])
    return _Formats(unit).vformat(PHRASES[remark.key], (), remark.figures)


def warnings_of(cautions: Iterable[Remark], unit: str) -> tuple[Caution, ...]:
    return tuple(dict.fromkeys(Caution(caution.code, say(caution, unit)) for caution in cautions))


class _Formats(string.Formatter):
    """`unit` gives six digits and the readings' unit, and `spread` three with a prefix; `flag` spells an option."""

    def __init__(self, unit: str) -> None:
        self._unit = unit

    def format_field(self, value: object, format_spec: str) -> str:
        match format_spec, value:
            case "unit", _:
                return f"{value:.6g} {unit_symbol(self._unit)}".rstrip()
            case "spread", float():
                return spread_text(value, self._unit)
            case "flag", str():
                return f"--{value.replace('_', '-')}"
            case "list", tuple():
                return ", ".join(value)
            case "count", int():
                return _COUNTS.get(value, str(value))
            case "sum", Sum():
                return _sum(value)
            case "equals", Sum():
                return f"{_sum(value)} = " if value.products else ""
            case "row", Row():
                band = value.band_hz and "{:g} to {:g} Hz".format(*value.band_hz)
                parts = (value.range and f"{self.format_field(value.range, 'unit')} range", value.interval, band)
                return ", ".join(str(part) for part in parts if part) or "table"
        return format(value, format_spec)


def _sum(addends: Sum) -> str:
    figures = [
        f"{100 * c:.6g} % × {base:.7g}" if percent else f"{c:g} × {base:g}" for c, base, percent in addends.products
    ]
    if addends.absolute or not figures:
        figures.append(f"{addends.absolute:.6g}")
    return " + ".join(figures)
