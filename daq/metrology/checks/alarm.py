"""What the monitor reports."""

from dataclasses import dataclass
from typing import Any

from daq.metrology.inputs.units import normalise_unit
from daq.metrology.plain import plain
from daq.metrology.result.rounding import spread_text


def signed(size: float, unit: str) -> str:
    """A change with its sign and unit, such as `+21.4 µV`."""
    return ("-" if size < 0 else "+") + spread_text(abs(size), normalise_unit(unit))


@dataclass(frozen=True)
class Alarm:
    """A change that began near reading `seq` and was found at `detected_at`.

    `size` is signed and in the series' unit: for a `shift` the change of the mean, for a `drift` its change up to
    `detected_at`, and for `spread` the change of the short-term standard deviation.
    """

    seq: int
    kind: str
    size: float
    detected_at: int | None = None
    share_of_limit: float | None = None

    def to_dict(self) -> dict[str, Any]:
        return {key: plain(value) for key, value in vars(self).items()}

    def describe(self, unit: str = "") -> str:
        """The alarm as a sentence, without the full stop."""
        size = signed(self.size, unit)
        if self.share_of_limit is not None:
            size += f" ({float(f'{100 * self.share_of_limit:.2g}'):g} % of the error limit)"
        if self.kind == "drift":
            until = "on" if self.detected_at is None else f"to {self.detected_at}"
            return f"The mean drifted by {size} from reading {self.seq} {until}"
        subject = "mean shifted" if self.kind == "shift" else "standard deviation changed"
        return f"The {subject} by {size} near reading {self.seq}"
