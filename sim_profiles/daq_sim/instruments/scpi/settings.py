"""Settings that a profile declares: their types, limits and reset values."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from daq_sim.instruments.scpi import syntax
from daq_sim.instruments.scpi.syntax import Handler
from daq_sim.profile import Facts

Value = Any  # of the type that its profile declares

FUNCTION_HEADERS = {
    "dcv": "VOLTage[:DC]",
    "acv": "VOLTage:AC",
    "dci": "CURRent[:DC]",
    "aci": "CURRent:AC",
    "res2": "RESistance",
    "res4": "FRESistance",
    "freq": "FREQuency[:VOLTage]",
    "period": "PERiod[:VOLTage]",
    "cap": "CAPacitance",
    "temp": "TEMPerature",
    "diode": "DIODe",
    "ratio": "VOLTage[:DC]:RATio",
}
_USUALLY_FOR = ("dcv", "acv", "dci", "aci", "res2", "res4", "cap", "temp")


class Settings:
    """Values by the shortest spelling of their header: `SAMP:COUN`, or `dcv ZERO:AUTO` for one function's."""

    def __init__(self, facts: Facts, function: Callable[[], str], changed: Callable[[], None]) -> None:
        self.commands: dict[str, Handler] = {}
        self._formats = facts["formats"]
        self._changed = changed
        self._specs: dict[str, Facts] = {}
        for header, spec in facts["settings"].items():
            self._declare(header, syntax.key(header), spec)
        for header, spec in facts["function_settings"].items():
            name = syntax.key(header)
            functions = [each for each in spec.get("for", _USUALLY_FOR) if each in facts["ranges"]]
            for each in functions:
                self._declare(f"[SENSe]:{FUNCTION_HEADERS[each]}:{header}", f"{each} {name}", spec)
            if "also" in spec:
                self._route(spec["also"], partial(self._of_present, function, functions, name), spec)
        self._defaults = {name: _parse(spec, spec["default"]) for name, spec in self._specs.items()}
        self.values = dict(self._defaults)

    def reset(self, prefixes: str | tuple[str, ...] = "") -> None:
        self.values.update({name: value for name, value in self._defaults.items() if name.startswith(prefixes)})
        self._changed()

    def of(self, function: str, name: str, otherwise: Value = None) -> Value:
        """A function's own setting, or else the meter's."""
        return self.values.get(f"{function} {name}", self.values.get(name, otherwise))

    def _declare(self, header: str, name: str, spec: Facts) -> None:
        self._specs[name] = spec
        self._route(header, lambda: name, spec)

    def _route(self, header: str, name: Callable[[], str], spec: Facts) -> None:
        parameters = "value" + " [more]" * 5 if spec["type"] == "choices" else "value"
        self.commands[f"{header} {parameters}"] = lambda *texts: self._set(name(), ",".join(texts))
        self.commands[f"{header}? [limit]"] = lambda *limit: self._get(name(), *limit)

    @staticmethod
    def _of_present(function: Callable[[], str], functions: list[str], name: str) -> str:
        return f"{function() if function() in functions else functions[0]} {name}"

    def _set(self, name: str, text: str) -> None:
        spec = self._specs[name]
        self.values[name] = _parse(spec, text)
        scope = name[: name.find(" ") + 1]
        for other, state in spec.get("implies", {}).items():
            self.values[scope + other] = state == "ON"
        self._changed()

    def _get(self, name: str, limit: str | None = None) -> str:
        spec = self._specs[name]
        value = self.values[name] if limit is None else _parse(spec, limit)
        if spec["type"] == "bool":
            return str(int(value))
        if spec["type"] == "text":
            return f'"{value}"'
        if isinstance(value, str):
            return value
        if value == math.inf:
            return str(self._formats["number"] % 9.9e37)
        return str(self._formats["integer" if spec["type"] == "int" else "number"] % value)


def next_step(text: str, steps: list[float], default: float) -> float:
    """The first of the instrument's steps that is at least the number asked for."""
    wanted = syntax.number(text, 0, steps[-1], default)
    return next(step for step in steps if step >= wanted * (1 - 1e-9))


def _parse(spec: Facts, text: str) -> Value:
    kind = spec["type"]
    if kind == "bool":
        return False if "once" in spec and text.upper() == "ONCE" else syntax.boolean(text)
    if kind == "text":
        return syntax.unquoted(text)
    if kind in ("choice", "choices"):
        return ",".join(syntax.choice(word, spec["valid"]) for word in text.split(","))
    if "valid" in spec:
        return next_step(text, [float(step) for step in spec["valid"]], float(spec["default"]))
    if "infinite" in spec and syntax.matches(text, "INFinity"):
        return math.inf
    value = syntax.number(text, float(spec["min"]), float(spec["max"]), float(spec["default"]))
    return round(value) if kind == "int" or "infinite" in spec else value
