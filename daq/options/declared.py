"""What a dataclass of options declares. The command line, bench files and the API are all made from this."""

import dataclasses
from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Annotated, get_args, get_origin, get_type_hints

from daq.metrology.inputs.declaration import Option

_SCALARS = (str, float, int, bool)


@dataclass(frozen=True)
class Declaration:
    """`kinds` are the plain types that may be written. `repeated` takes a list of texts; `pair`, two numbers."""

    name: str
    default: object
    option: Option
    kinds: tuple[type, ...]
    repeated: bool
    pair: bool

    @property
    def kind(self) -> type:
        """Where all is text, as in a flag or a query: str, float, int or bool."""
        return self.kinds[0] if len(self.kinds) == 1 else str

    @property
    def help(self) -> str:
        return self.option.help + (f" Default: {self.default}." if self.default else "")


def declared(options: type) -> list[Declaration]:
    """The fields that are annotated with an Option, or with the drivers' like of it."""
    hints, found = get_type_hints(options, include_extras=True), []
    for field in dataclasses.fields(options):
        if get_origin(hints[field.name]) is Annotated:
            hint, option = get_args(hints[field.name])
            hint = getattr(option, "accepts", None) or hint
            parts = [part for part in (get_args(hint) if isinstance(hint, UnionType) else [hint]) if part != NoneType]
            kinds, repeated = tuple(part for part in parts if part in _SCALARS), tuple[str, ...] in parts
            pair = len(kinds) < len(parts) and not repeated
            found.append(Declaration(field.name, field.default, option, kinds, repeated, pair))
    return found
