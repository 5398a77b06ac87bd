"""The last resort for readings that the store would not take: a CSV file that `daq import` reads."""

import csv
import os
import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np

from daq.common.batch import Batch


def rescue(batch: Batch, unit: str) -> str:
    """Write the readings wherever there is room, and say what became of them."""
    times = np.datetime_as_string(batch.time_ns.view("datetime64[ns]"), timezone="UTC")
    values = np.where(batch.status() == "ok", batch.value, np.nan)
    for folder in (".", None):
        path = None
        try:
            handle, name = tempfile.mkstemp(".csv", "daq-unsaved-", folder)
            path = Path(name)
            with os.fdopen(handle, "w", encoding="utf-8", newline="") as file:
                table = csv.writer(file)
                table.writerow(["seq", "time", f"value ({unit})" if unit else "value", "range", "status"])
                table.writerows(zip(batch.seq, times, values, batch.range, batch.status(), strict=True))
        except OSError:
            with suppress(OSError):
                if path:
                    path.unlink()
        else:
            return f"are in {path}"
    return "are lost: there was no room for a rescue file either"
