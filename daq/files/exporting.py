"""Write stored series to a file, whole or not at all."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from daq import metrology
from daq.common.batch import Batch
from daq.common.errors import InputError
from daq.common.replacing import replacing
from daq.common.times import Instant, fixed
from daq.files.metadata import Metadata
from daq.files.table.workbook import SHEET_ROWS
from daq.files.write import formats
from daq.metrology.errors import MetrologyError
from daq.metrology.inputs.options import DEFAULTS
from daq.store.options import instrument_of, options_of
from daq.store.records import Event
from daq.store.series import StoredSeries, empty_window
from daq.store.windows import Window
from daq.store.withdrawals import spell

_CHUNK = 50_000
_WRITERS: dict[str, Callable[[Path, Sequence[formats.Part]], None]] = {
    ".csv": formats.write_csv,
    ".jsonl": formats.write_json_lines,
    ".parquet": formats.write_parquet,
    ".xlsx": formats.write_workbook,
}


def export(
    series: StoredSeries | Sequence[StoredSeries],
    output: str | os.PathLike[str],
    *,
    since: Instant | None = None,
    until: Instant | None = None,
    decimal_comma: bool = False,
    progress: Callable[[float], None] = lambda fraction: None,
) -> int:
    """Write readings and metadata in the format that the file's ending names; return the number of readings."""
    target = Path(output)
    chosen = list(
        {one.uuid: one.refresh() for one in ([series] if isinstance(series, StoredSeries) else series)}.values()
    )
    write = _writer_for(target, decimal_comma)
    if not chosen or len({one.name for one in chosen}) < len(chosen):
        raise InputError("An export needs at least one series, and no two of the same name. Check the series given.")
    since, until = fixed(since, until)
    described = [(one, _metadata(one, since, until)) for one in chosen]
    total, done = sum(metadata.n_total for _, metadata in described), 0

    def counted(chunks: Iterator[formats.Rows]) -> Iterator[formats.Rows]:
        nonlocal done
        for rows in chunks:
            yield rows
            done += len(rows.batch)
            progress(done / total)

    parts = [formats.Part(metadata, counted(_rows(one, metadata, since, until))) for one, metadata in described]
    if write is formats.write_workbook:
        _check_sheet_size([metadata for _, metadata in described])
    with replacing(target, chosen) as scratch:
        write(scratch, parts)
    return total


def _metadata(series: StoredSeries, since: Instant | None, until: Instant | None) -> Metadata:
    whole, window = Metadata.of(series), Window.of(series, since, until)
    if window is None:
        return whole
    if not window.runs:
        raise InputError(empty_window(series, since, until))
    said = f"An excerpt: {spell(window.runs)} of the {series.n_total} of '{series.name}', counted here from 0."
    events = [*window.events(whole.events), Event(window.first_ns or 0, None, "import", said)]
    return replace(whole, events=events).excerpt(window.runs)


def _writer_for(target: Path, decimal_comma: bool) -> Callable[[Path, Sequence[formats.Part]], None]:
    suffix = target.suffix.lower()
    if suffix not in _WRITERS:
        raise InputError(f"Cannot tell the format from '{target.name}'. End the name in one of {', '.join(_WRITERS)}.")
    if decimal_comma and suffix != ".csv":
        raise InputError(f"--decimal-comma is for .csv; {suffix} stores numbers as numbers. Leave it out.")
    return partial(formats.write_csv, decimal_comma=True) if decimal_comma else _WRITERS[suffix]


def _check_sheet_size(described: list[Metadata]) -> None:
    rows = sum(max(metadata.n_total, len(formats.metadata_cells(metadata))) for metadata in described)
    if rows >= SHEET_ROWS:
        raise InputError(f"A sheet holds {SHEET_ROWS - 1:,} readings, and these are {rows:,}. Use .csv or .parquet.")


def _rows(
    series: StoredSeries, metadata: Metadata, since: Instant | None, until: Instant | None
) -> Iterator[formats.Rows]:
    options = options_of(series, DEFAULTS, metadata.events)
    previous: list[Batch] = []
    for batch in series.chunks(_CHUNK, since=since, until=until):
        # A limit in digits may rest on the step between readings, which a short last chunk would not show.
        seen = Batch.join([*previous, batch]) if len(batch) < _CHUNK else batch
        try:
            limit = metrology.reading_limits(seen.value, seen.range, options, **instrument_of(series))[-len(batch) :]
        except MetrologyError:  # an accuracy that cannot be applied must not keep the readings in
            limit = np.full(len(batch), np.nan)
        yield formats.Rows(batch, batch.status(), limit)
        previous = [batch]
