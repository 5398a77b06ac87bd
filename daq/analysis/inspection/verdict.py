"""The verdict that is kept with a series."""

from daq.analysis.series import analyze_series
from daq.metrology.inputs.options import Options
from daq.store.records import REFERENCE_TAG
from daq.store.series import StoredSeries

_MOST_READ = 1_000_000  # a longer recording ends without being read again


def lasting_verdict(series: StoredSeries) -> str | None:
    """What `daq show` says. None where that rests on another series, which may change without this one."""
    if REFERENCE_TAG in series.tags or series.n_total > _MOST_READ:
        return None
    conformity = analyze_series(series, Options(), None, None).conformity
    return conformity.verdict if conformity else None
