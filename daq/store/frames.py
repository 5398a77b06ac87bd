"""Readings as pandas frames."""

from collections.abc import Iterable

import numpy as np

from daq.common.batch import NO_TIME, Batch
from daq.common.errors import InputError
from daq.common.times import Duration, to_seconds
from daq.metrology.type_a.moments import Moments

try:
    import pandas as pd
except ImportError:
    raise InputError("Frames need pandas. Install it with `pip install pandas`.") from None


def to_frame(batch: Batch) -> pd.DataFrame:
    time = pd.to_datetime(batch.time_ns.view("datetime64[ns]"), utc=True)
    columns = {"seq": batch.seq, "time": time, "value": batch.value, "range": batch.range, "flags": batch.flags}
    return pd.DataFrame({**columns, "status": pd.Categorical(batch.status())})


def resample(chunks: Iterable[Batch], every: Duration) -> pd.DataFrame:
    """Statistics by period, a chunk at a time. Periods are counted from midnight UTC, 1 January 1970."""
    period = max(round(to_seconds(every, "period") * 1e9), 1)
    periods: dict[int, Moments] = {}
    for chunk in chunks:
        batch = chunk.observed()
        if (batch.time_ns == NO_TIME).any():
            raise InputError("These readings have no times, so they cannot be resampled. Import them with their times.")
        starts = batch.time_ns // period * period
        edges = np.flatnonzero(np.diff(starts, prepend=NO_TIME))
        for start, values in zip(starts[edges].tolist(), np.split(batch.value, edges)[1:], strict=True):
            periods[start] = periods.get(start, Moments()).merge(Moments.of(values))
    rows = [(m.n, m.mean, np.nan if m.std is None else m.std, m.min, m.max) for m in periods.values()]
    index = pd.to_datetime(list(periods), unit="ns", utc=True).rename("time")
    return pd.DataFrame(rows, index=index, columns=["n", "mean", "std", "min", "max"]).sort_index()
