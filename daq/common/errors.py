"""The errors that the service raises, all under one base."""

from collections.abc import Iterator
from contextlib import contextmanager

from daq.metrology.errors import MetrologyError
from daq_drivers.errors import DaqError, InputError, InstrumentError

__all__ = ["DaqError", "InputError", "InstrumentError", "NotFound", "StoreError", "StoreUnavailable", "input_errors"]


class NotFound(InputError, LookupError):
    """There is no such store or series."""


class StoreError(DaqError):
    """The store cannot be opened, read or written."""


class StoreUnavailable(StoreError):
    """The store is locked, full or out of reach. Trying again later may work."""


@contextmanager
def input_errors() -> Iterator[None]:
    """Bring the metrology's errors, which know nothing of ours, under the common base."""
    try:
        yield
    except MetrologyError as error:
        raise InputError(str(error)) from error
