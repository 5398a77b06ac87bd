"""Errors that name the key of a bench file and suggest what to write."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from typing import TypeVar

from pydantic import ValidationError

from daq.bench.schema import Table
from daq.common.errors import InputError
from daq.metrology.errors import MetrologyError
from daq_sim.errors import SimError

_T = TypeVar("_T", bound=Table)
_MOST_LISTED = 12
_SYNONYMS = {
    "resource": "address",
    "port": "address",
    "u": "uncertainty",
    "take": "record",
    "measure": "record",
    "sleep": "wait",
    "switches": "sources",
    "comparisons": "compare",
    "end": "finally",
    "timeout": "give_up",
}
_WANTED = {
    "string_type": "text in quotes",
    "float_type": "a number without quotes",
    "finite_number": "a finite number",
    "int_type": "a whole number without quotes",
    "bool_type": "true or false",
    "list_type": "a list",
    "dict_type": "a table",
    "model_type": "a table",
    "too_short": "at least one entry",
}


class Mistake(InputError):
    """What is wrong at one key."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"{key}: {problem}")


def keys_for_flags(message: str) -> str:
    """A message about the flags of `daq record` as one about the keys named after them."""
    return re.sub(r"(?<![\w'\"-])--(?!resume|name|sim)([a-z][a-z-]*)", lambda flag: flag[1].replace("-", "_"), message)


@contextmanager
def at(key: str) -> Iterator[None]:
    """Lay the bad input met within the block at this key."""
    try:
        yield
    except Mistake:
        raise
    except (InputError, MetrologyError, SimError) as error:
        raise Mistake(key, keys_for_flags(str(error))) from None


def suggestion(name: str, known: Collection[str]) -> str:
    word = name.lower()
    close = [_SYNONYMS[word]] if _SYNONYMS.get(word) in known else get_close_matches(word[:200], known, 1)
    if close:
        return f"Did you mean {close[0]}?"
    if 0 < len(known) <= _MOST_LISTED:
        return f"Choose from {', '.join(known)}."
    return "See `daq run --help`."


def refer(key: str, name: str, known: Collection[str], what: str) -> str:
    """`name`, if it is one of those known."""
    if name not in known:
        raise Mistake(key, f"There is no {what} {name!r}. {suggestion(name, known)}")
    return name


def keys_of(schema: type[Table]) -> list[str]:
    return [field.alias or name for name, field in schema.model_fields.items()]


def checked(schema: type[_T], table: Mapping[str, object], key: str = "") -> _T:
    """The table as a `schema`, or a Mistake about the first thing wrong with it."""
    prefix = f"{key}." if key else ""
    for name in table:
        if name not in (known := keys_of(schema)):
            raise Mistake(prefix + name, f"There is no such key here. {suggestion(name, known)}")
    try:
        return schema.model_validate(table)
    except ValidationError as error:
        found = error.errors()
    name = str(found[0]["loc"][0])
    if name == "instruments" and not table.get(name):
        raise Mistake(name, "There is none. Add a table like [instruments.dmm] with its address.")
    if found[0]["type"] == "missing":
        raise Mistake(prefix + name, "This key is required. Add it.")
    wanted = dict.fromkeys(_wanted(each["type"], each["msg"]) for each in found if each["loc"][0] == name)
    if name in ("steps", "compare", "finally") and isinstance(table[name], dict):
        raise Mistake(prefix + name, f"This is a list of tables. Write [[{name}]], with two pairs of brackets.")
    if name in ("instruments", "sources"):
        raise Mistake(name, f"Each needs a table with its name. Write it like [{name}.left].")
    raise Mistake(prefix + name, f"It cannot be {repr(found[0]['input'])[:60]}. Give {' or '.join(wanted)}.")


def _wanted(kind: str, message: str) -> str:
    if kind.startswith("date"):
        return "a date like 2027-03-01"
    return _WANTED.get(kind) or re.sub(r"^Input should be (?=greater|less)", "a number ", message).removeprefix(
        "Input should be "
    )
