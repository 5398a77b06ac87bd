"""`{name}` in a step stands for a value of a repeat or an operator's answer. What is put in is never read again."""

import re
from collections.abc import Mapping

from daq.bench.schema import Value
from daq.common.errors import InputError

_PLACE = re.compile(r"\{\{|\}\}|\{([^{}]*)\}")
# Neither lets through what could end a command or a string: a semicolon, a line end, a quote, ? or #.
_IN_ANSWERS, _IN_VALUES = "_.+-/", "_.+-/,:@()%"


def names_in(template: str) -> list[str]:
    return [place[1] for place in _PLACE.finditer(template) if place[1] is not None]


def fill(template: str, values: Mapping[str, Value]) -> str:
    return _PLACE.sub(lambda place: place[0][0] if place[1] is None else str(values[place[1]]), template)


def filled(item: object, values: Mapping[str, Value]) -> object:
    """A key's value with the names filled in. A text that is only `{name}` keeps the type of its value."""
    if isinstance(item, dict):
        return {key: filled(inner, values) for key, inner in item.items()}
    if isinstance(item, list):
        return [filled(inner, values) for inner in item]
    if not isinstance(item, str):
        return item
    whole = _PLACE.fullmatch(item)
    return values[whole[1]] if whole and whole[1] is not None else fill(item, values)


def names_within(item: object) -> list[str]:
    """The names that `filled` needs."""
    if isinstance(item, dict | list):
        return [name for inner in (item.values() if isinstance(item, dict) else item) for name in names_within(inner)]
    return names_in(item) if isinstance(item, str) else []


def check_argument(value: Value, *, answer: bool) -> None:
    """Refuse what must not go into an instrument's command."""
    signs = _IN_ANSWERS if answer else _IN_VALUES
    if not re.fullmatch(rf"[A-Za-z0-9 {re.escape(signs)}]+", str(value)):
        raise InputError(f"{value!r} goes into a command. Use only ASCII letters, digits, spaces and {' '.join(signs)}")
