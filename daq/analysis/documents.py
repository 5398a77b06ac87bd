"""The JSON of a stored series' result, the same from the command line and over HTTP."""

from __future__ import annotations

from typing import TYPE_CHECKING

from daq.common.json import JsonObject

if TYPE_CHECKING:
    from daq.analysis.results import Result
    from daq.store.series import StoredSeries


def result_document(series: StoredSeries, result: Result) -> JsonObject:
    """The Result's keys, with `series` and `events` added."""
    return {**result.to_dict(), "series": series.to_dict(), "events": [event.to_dict() for event in series.events()]}
