"""What the monitor reports."""

from dataclasses import dataclass
from typing import NamedTuple

from daq.metrology.plain import Record


@dataclass(frozen=True)
class Alarm(Record):
    """A change that began near reading `seq` and was found at `detected_at`.

    `size` is signed and in the series' unit: for a `shift` the change of the mean, for a `drift` its change up to
    `detected_at`, and for `spread` the change of the short-term standard deviation. An alarm with a `wander`
    is folded: the readings had already wandered by that much, so it is no news.
    """

    seq: int
    kind: str
    size: float
    detected_at: int | None = None
    share_of_limit: float | None = None
    wander: float | None = None


class Found(NamedTuple):
    """`onset` and `detected` count the readings before them. A drift that was found before is `repeated`."""

    alarm: Alarm
    onset: int
    detected: int
    repeated: bool = False
