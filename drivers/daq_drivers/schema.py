"""Checking a TOML table against a schema, with errors that name the file and the key."""

from collections.abc import Collection, Iterable, Mapping
from typing import TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from daq_drivers.errors import InputError
from daq_drivers.text import suggestion


class Schema(BaseModel):
    """A table of a model file: frozen, and a misspelt key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _keys_are_known(cls, table: object) -> object:
        if isinstance(table, dict):
            check_known(table, [field.alias or name for name, field in cls.model_fields.items()], "key")
        return table


_S = TypeVar("_S", bound=Schema)
_PLAINER = {
    "missing": "this is required",
    "tuple_type": "give a list in square brackets",
    **dict.fromkeys(("model_type", "dict_type"), "give a table of keys and values"),
    "string_type": "give text in quotes",
    "pattern_regex": "this is not a regular expression",
}


def check_known(words: Iterable[str], known: Collection[str], what: str) -> None:
    """For validators: raises ValueError with the nearest spelling, or else with all the choices."""
    for word in words:
        if word not in known:
            advice = suggestion(word, known) or f" Choose from {', '.join(known)}."
            raise ValueError(f"there is no {what} {word[:60]!r}.{advice}")


def checked(schema: type[_S], table: Mapping[str, object], origin: str, prefix: str = "") -> _S:
    """The table as a `schema`, or an InputError about its first mistake."""
    try:
        return schema.model_validate(table)
    except ValidationError as error:
        first = error.errors()[0]
        key = prefix + "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in first["loc"])
        problem = _PLAINER.get(first["type"]) or first["msg"].removeprefix("Value error, ")
        advice = "" if problem.endswith((".", "?")) else ". Correct the model file."
        raise InputError(": ".join(filter(None, (origin, key.lstrip("."), problem))) + advice) from None
