"""Results as strict JSON data."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

#: A JSON object.
Document = dict[str, Any]
#: Metadata of a dataclass field that stays out of the JSON.
HIDDEN = {"hidden": True}


@dataclasses.dataclass(frozen=True)
class Record:
    """A dataclass whose attributes are named after its JSON keys."""

    def to_dict(self) -> Document:
        """Strict JSON data: what is unknown, undefined or infinite is None."""
        return _fields(self)


def plain(value: object) -> Any:
    """Dicts, lists and Python scalars only; NaN and infinities become None. A nested `to_dict` is used."""
    if dataclasses.is_dataclass(value):
        return _fields(value)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _nested(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_nested(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def _fields(record: object) -> Document:
    assert dataclasses.is_dataclass(record)
    shown = (field.name for field in dataclasses.fields(record) if not field.metadata.get("hidden"))
    return {name: _nested(getattr(record, name)) for name in shown}


def _nested(value: object) -> object:
    return value.to_dict() if hasattr(value, "to_dict") else plain(value)
