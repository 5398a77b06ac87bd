"""The value that a device is calibrated against."""

from dataclasses import dataclass

from daq.metrology.term import Term


@dataclass(frozen=True)
class Reference:
    """What the device should show, in the readings' unit; None if that is not known.

    `doubt` is the reason, if there is one, why no verdict may rest on it.
    """

    value: float | None
    terms: tuple[Term, ...] = ()
    doubt: str | None = None
