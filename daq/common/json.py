"""JSON as it is stored and sent: the one place where data has no type."""

from typing import Any, TypeAlias

JsonObject: TypeAlias = dict[str, Any]
