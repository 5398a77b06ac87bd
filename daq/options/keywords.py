"""Options from keyword arguments."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any

from daq.common.errors import InputError, input_errors

if TYPE_CHECKING:
    from daq.metrology.inputs.options import Options


def refuse_unknown(names: Iterable[str], known: Sequence[str], what: str) -> None:
    """A misspelt option must not pass as one that was left out."""
    for name in names:
        if name not in known:
            close = get_close_matches(name, known, 1)
            raise InputError(f"'{name}' is not {what}. " + (f"Did you mean {close[0]}?" if close else "Leave it out."))


def make_options(given: Mapping[str, Any]) -> Options:
    """Analysis options, where None means "not given"."""
    from daq.metrology.inputs.options import Options

    refuse_unknown(given, [field.name for field in fields(Options)], "an analysis option")
    with input_errors():
        return Options(**given)
