"""The store and its series as users get them: with the way to a result."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, Self, Unpack

from daq.common.errors import DaqError
from daq.common.times import Instant
from daq.metrology.inputs.options import KeywordsWithUnit
from daq.options.keywords import make_options
from daq.store.records import REFERENCE_TAG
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

    @property
    def has_limits(self) -> bool:
        return self.header.has_limits or REFERENCE_TAG in self.tags

    def judged(self) -> Self:
        """With its `verdict` worked out and kept, if it has limits and has ended. Lists then show that."""
        if self.verdict or self.state == "recording" or not self.has_limits:
            return self
        from daq.analysis.inspection.verdict import lasting_verdict

        with suppress(DaqError):  # what was recorded or changed stands, and `daq show` says what is wrong
            if verdict := lasting_verdict(self):
                self._keep_verdict(verdict)
                return self.refresh()
        return self


class Store(SeriesStore[Series]):
    """A SQLite file, or a `postgresql://` URL. By default `DAQ_DB`, or else `daq.db` in the working folder."""

    _kind = Series
