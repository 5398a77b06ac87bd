"""How an option is declared: as a field `name: Annotated[type, Option(...)] = default` of a `Declared` dataclass."""

import dataclasses
import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, ClassVar, NamedTuple, Self, get_type_hints

from daq.metrology.errors import MetrologyError
from daq.metrology.inputs.notation import LARGEST, parse_number

Reader = Callable[[object], object]


class Option(NamedTuple):
    """`read` gives the value in its field's type, or raises. `accepts` is what may be written, if that is more."""

    metavar: str
    help: str
    heading: str | None = None
    read: Reader | None = None
    accepts: object = None


class Wanted(Exception):
    """Raised by a reader with what it would take, such as "a number above 0"."""


def number(allowed: Callable[[float], bool], wanted: str, kind: type[float] | type[int] = float) -> Reader:
    def read(value: object) -> float:
        try:
            found = parse_number(value) if isinstance(value, str) else float(value)  # type: ignore[arg-type]
        except (TypeError, ValueError, OverflowError):
            raise Wanted(wanted) from None
        if not (abs(found) <= LARGEST and allowed(found) and kind(found) == found):
            raise Wanted(wanted)
        return kind(found)

    return read


def choice(names: Sequence[str]) -> Reader:
    def read(value: object) -> str:
        if (name := str(value).lower()) not in names:
            raise Wanted(f"one of {', '.join(names)}")
        return name

    return read


def yes_or_no(value: object) -> bool:
    if value not in (True, False):
        raise Wanted("true or false")
    return bool(value)


def unknown(name: str, known: Sequence[str], what: str) -> str:
    """A misspelt option must not pass as one that was left out."""
    close = get_close_matches(name, known, 1)
    return f"'{name}' is not {what}. " + (f"Did you mean {close[0]}?" if close else "Leave it out.")


@dataclass(frozen=True, kw_only=True)
class Declared:
    """Read and checked on construction. None stands for an option that is left out."""

    _what: ClassVar[str] = "an option"
    _error: ClassVar[type[ValueError]] = MetrologyError
    _named: ClassVar[frozenset[str]] = frozenset()

    def __post_init__(self) -> None:
        for name, default, read in self._readers():
            value = getattr(self, name)
            try:
                object.__setattr__(self, name, default if value is None else read(value) if read else value)
            except Wanted as wanted:
                raise self._error(f"--{name.replace('_', '-')} cannot be {value!r}. Give {wanted}.") from None

    @classmethod
    def of(cls, **given: object) -> Self:
        """From what a user wrote. It remembers which were given, even with their default values."""
        known = [field.name for field in dataclasses.fields(cls)]
        for name in given:
            if name not in known:
                raise cls._error(unknown(name, known, cls._what))
        made = cls(**given)
        object.__setattr__(made, "_named", frozenset(name for name, value in given.items() if value is not None))
        return made

    @classmethod
    @functools.cache
    def _readers(cls) -> list[tuple[str, object, Reader | None]]:
        hints = get_type_hints(cls, include_extras=True)
        options = {name: getattr(hint, "__metadata__", [None])[0] for name, hint in hints.items()}
        return [(f.name, f.default, getattr(options[f.name], "read", None)) for f in dataclasses.fields(cls)]

    def given(self) -> dict[str, Any]:
        """The options that were asked for."""
        values = ((name, getattr(self, name), default) for name, default, _ in self._readers())
        return {name: value for name, value, default in values if value != default or name in self._named}

    def but(self, **changes: object) -> Self:
        """With some options given anew, or, as None, left out."""
        return self.of(**self.given() | changes)
