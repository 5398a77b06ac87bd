"""A model as plain data, for listings."""

from daq_drivers.accuracy import Accuracy
from daq_drivers.model import Model


def describe(model: Model) -> dict[str, object]:
    """What `daq models` shows. Every accuracy row and adder names its source and says whether it is verified."""
    accuracy = model.accuracy or Accuracy()
    rows = [
        {"function": function, **table.model_dump(mode="json", include={"nplc", "rates"}), **row}
        for table in accuracy.tables
        for function in table.functions or (None,)
        for row in table.expanded()
    ]
    rates = model.options.get("rates")
    return {
        "id": model.id,
        "kind": model.kind,
        "name": model.name,
        "protocol": model.protocol,
        "file": model.origin,
        "functions": {function: list(ranges) for function, ranges in model.functions.items()},
        "nplc": model.options.get("nplc"),
        "rates": list(rates) if isinstance(rates, dict) else [],
        "burst": "memory" in model.options,
        "serial": model.serial.model_dump() if model.serial else None,
        "hints": list(model.hints),
        "accuracy": accuracy.model_dump(mode="json", exclude={"tables"}) | {"rows": rows} if rows else None,
    }
