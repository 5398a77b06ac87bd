"""The JSON of a stored series' result, the same from the command line and over HTTP."""

from __future__ import annotations

from typing import TYPE_CHECKING

from daq.common.json import JsonObject

if TYPE_CHECKING:
    from daq.analysis.results import Result
    from daq.store.series import StoredSeries
    from daq.store.windows import Window


def result_document(series: StoredSeries, result: Result, window: Window | None = None) -> JsonObject:
    """The Result's keys, with `series` and `events` added; and `window` if there is one, whose events they then are."""
    events = window.events(series.events()) if window else series.events()
    added = {"series": series.to_dict(), "events": [event.to_dict() for event in events]}
    return result.to_dict() | added | ({"window": window.to_dict()} if window else {})
