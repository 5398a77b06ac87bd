"""The jobs that read every reading, and how many readings each may take. Series are passed by id."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from daq.analysis.documents import result_document
from daq.analysis.results import Comparison
from daq.analysis.sources import compare
from daq.analysis.stored import Store
from daq.common.errors import InputError
from daq.common.json import JsonObject
from daq.common.times import fixed
from daq.store.windows import Window

LARGE = 100_000  # an analysis of more readings goes to another process
MOST_ANALYSED = 2_000_000
MOST_EXPORTED = 10_000_000


class Chosen(NamedTuple):
    ids: list[int]
    readings: int


def choose(store: Store, names: Sequence[str], most: int, advice: str, window: JsonObject | None = None) -> Chosen:
    """Look series up, and refuse them if together they are too long. This reads summaries only."""
    window = window or {}
    found = [store.lookup(name) for name in names]
    spans = [series.select(window.get("since"), window.get("until")).span() for series in found]
    readings = sum(stop - start for start, stop in spans)
    if readings > most:
        raise InputError(f"These are {readings:,} readings, and one request may take {most:,}. {advice}")
    return Chosen([series.id for series in found], readings)


def analysis(series_id: int, options: JsonObject, store: Store) -> JsonObject:
    series = store.series(series_id)
    since, until = fixed(options.get("since"), options.get("until"))
    options = options | {"since": since, "until": until}
    result = series.analyze(**options)
    return result_document(series, result, Window.of(series, since, until))


def comparison(ids: Sequence[int], options: JsonObject, store: Store) -> Comparison:
    return compare(*map(store.series, ids), **options)


def report(ids: Sequence[int], options: JsonObject, store: Store) -> str:
    from daq.report.page import render_report

    return render_report([store.series(series_id) for series_id in ids], **options)


def export(ids: Sequence[int], path: Path, options: JsonObject, store: Store) -> None:
    from daq.files import exporting

    exporting.export([store.series(series_id) for series_id in ids], path, **options)
