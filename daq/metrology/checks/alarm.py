"""What the monitor reports."""

from dataclasses import dataclass

from daq.metrology.plain import Record


@dataclass(frozen=True)
class Alarm(Record):
    """A change that began near reading `seq` and was found at `detected_at`.

    `size` is signed and in the series' unit: for a `shift` the change of the mean, for a `drift` its change up to
    `detected_at`, and for `spread` the change of the short-term standard deviation.
    """

    seq: int
    kind: str
    size: float
    detected_at: int | None = None
    share_of_limit: float | None = None
