"""The store and its series as users get them: with the way to a result."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

from daq.common.times import Instant
from daq.metrology.inputs.options import KeywordsWithUnit
from daq.options.keywords import make_options
from daq.store.series import StoredSeries
from daq.store.store import SeriesStore

if TYPE_CHECKING:
    from daq.analysis.results import Result


class Series(StoredSeries):
    """A series as it was when it was looked up; `refresh` looks again.

    `mean` and `std` are of the readings as indicated. `analyze` applies corrections and leaves out gross errors.
    """

    def analyze(
        self, *, since: Instant | None = None, until: Instant | None = None, **options: Unpack[KeywordsWithUnit]
    ) -> Result:
        """The full analysis. Options are named after the flags, and override those stored with the series."""
        from daq.analysis.series import analyze_series  # NumPy and SciPy, which `daq list` does not need

        return analyze_series(self, make_options(options), since, until)

    def running(self, **options: Unpack[KeywordsWithUnit]) -> Result:
        """The result without reading the readings: instant at any length, but with no search for gross errors."""
        from daq.analysis.series import running_result

        return running_result(self, make_options(options))


class Store(SeriesStore[Series]):
    """A SQLite file, or a `postgresql://` URL. By default `DAQ_DB`, or else `daq.db` in the working folder."""

    _kind = Series
