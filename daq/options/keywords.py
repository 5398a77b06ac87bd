"""Typed options from what a user wrote, where None means "not given"."""

from collections.abc import Mapping
from dataclasses import fields
from typing import TypeVar

from daq.common.errors import InputError, input_errors
from daq.metrology.inputs.declaration import Declared, unknown
from daq.metrology.inputs.options import Options
from daq_drivers.settings import Request

_D = TypeVar("_D", bound=Declared)


def make(kind: type[_D], given: Mapping[str, object]) -> _D:
    with input_errors():
        return kind.of(**given)


def make_options(given: Mapping[str, object]) -> Options:
    return make(Options, given)


def make_request(given: Mapping[str, object]) -> Request:
    """The instrument checks the values, as they depend on its model."""
    known = [field.name for field in fields(Request)]
    for name in given:
        if name not in known:
            raise InputError(unknown(name, known, "an instrument setting"))
    return Request(**given)  # type: ignore[arg-type]
