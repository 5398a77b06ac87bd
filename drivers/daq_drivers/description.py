"""A model as plain data, for listings."""

from collections.abc import Mapping
from typing import NamedTuple

from daq_drivers.accuracy import Accuracy
from daq_drivers.model import Model
from daq_drivers.settings import ASKABLE

_LONG_NAMES = {"frequency": "freq", "capacitance": "cap", "temperature": "temp"}  # as handhelds store them


class Summary(NamedTuple):
    """A model's line in a list."""

    id: str
    name: str
    kind: str
    protocol: str
    basis: tuple[str, ...]
    functions: tuple[str, ...]
    verified: tuple[bool, ...]  # of each accuracy table

    def has(self, function: str) -> bool:
        return _LONG_NAMES.get(function, function) in {_LONG_NAMES.get(name, name) for name in self.functions}

    def mentions(self, text: str) -> bool:
        """Whether each word is in the id, name or protocol, whatever its case and hyphens."""
        known = f"{self.id} {self.name} {self.protocol}".lower().replace("-", "")
        return all(word in known for word in text.lower().replace("-", "").split())


def summarise(table: Mapping[str, object]) -> Summary:
    accuracy = table.get("accuracy")
    tables = accuracy.get("tables", ()) if isinstance(accuracy, dict) else ()
    model, name, kind, protocol = (str(table[key]) for key in ("id", "name", "kind", "protocol"))
    verified = tuple(bool(each.get("verified")) for each in tables)
    return Summary(model, name, kind, protocol, _names(table.get("basis")), _names(table.get("functions")), verified)


def describe(model: Model) -> dict[str, object]:
    """What `daq models` shows. Every accuracy row and adder names its source and says whether it is verified."""
    accuracy = model.accuracy or Accuracy()
    rows = [
        {"function": function, **scope, **row}
        for table in accuracy.tables
        for scope in [table.model_dump(mode="json", include={"nplc", "rates", "when"})]
        for function in table.functions or (None,)
        for row in table.expanded()
    ]
    temperature, settings = model.options.get("temperature"), model.options.get("settings")
    states = settings if isinstance(settings, dict) else {}
    return {
        "id": model.id,
        "kind": model.kind,
        "name": model.name,
        "protocol": model.protocol,
        "basis": list(model.basis),
        "file": model.origin,
        "functions": {function: list(ranges) for function, ranges in model.functions.items()},
        "nplc": model.options.get("nplc"),
        "rates": list(_names(model.options.get("rates"))),
        "burst": "memory" in model.options,
        "settings": [name for name, state in states.items() if _is_offered(name, state)],
        "sensors": " ".join(_names(temperature.get("sensors"))).split() if isinstance(temperature, dict) else [],
        "unknown": [*model.unknown, *(name.replace("_", " ") for name, state in states.items() if state == "unknown")],
        "serial": model.serial.model_dump() if model.serial else None,
        "hints": list(model.hints),
        "accuracy": accuracy.model_dump(mode="json", exclude={"tables"}) | {"rows": rows} if rows else None,
    }


def _is_offered(name: str, state: object) -> bool:
    if name not in ASKABLE or not isinstance(state, dict) or "command" not in state:
        return False
    return name != "trigger" or "external" in state.get("words", ())


def _names(listed: object) -> tuple[str, ...]:
    return tuple(listed) if isinstance(listed, list | dict) else ()
