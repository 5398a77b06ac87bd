"""A recording's last reading in words."""

from __future__ import annotations

import math
from decimal import Decimal
from typing import TYPE_CHECKING

from daq_drivers.readings import Flag

if TYPE_CHECKING:
    from daq.acquisition.recording import Progress


def last_reading(progress: Progress) -> str:
    """The last reading, with its flags in words."""
    if progress.last is None:
        return "waiting for a reading"
    value, _, flags, step = progress.last
    number = []
    if math.isfinite(value):  # where the display step is not known, the last readings show it
        shown = [step] if step else [value, *progress.recent[-20:]]
        decimals = max(len(f"{Decimal(f'{each:.10g}'):f}".partition(".")[2]) for each in shown)
        number = [f"{value:.{decimals}f} {progress.unit}".strip()]
    words = [str(flag.name).lower().replace("_", " ") for flag in Flag(flags) if flag is not Flag.INTERPOLATED]
    return ", ".join(number + words)
