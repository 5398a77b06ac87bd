"""Hands a file's readings to the metrology."""

import os
from collections import defaultdict
from dataclasses import replace

import numpy as np

from daq.analysis.missing import missing_from
from daq.files.chunk import Chunk, joined
from daq.files.options import FileOptions
from daq.files.reading import open_readings
from daq.metrology.inputs.options import Options
from daq.metrology.inputs.sample import Missing, Sample
from daq.metrology.type_a.spacing import Intervals
from daq_drivers.readings import NOT_OBSERVED, Flag


def load_samples(
    source: str | os.PathLike[str], file_options: FileOptions, options: Options
) -> tuple[list[Sample], list[str]]:
    """One sample for the file, or for each of its groups or exported series; and what was understood."""
    groups: defaultdict[str | None, list[Chunk]] = defaultdict(list)
    with open_readings(source, file_options) as readings:
        for chunk in readings.chunks():
            groups[chunk.group].append(chunk)
    samples = []
    for group, chunks in groups.items():
        notices = [("file", doubt) for doubt in readings.doubts]
        if chunks[0].metadata:
            from daq.analysis.series import sample_from  # loads the store's code, which other files do not need

            sample = sample_from(
                chunks[0].metadata, chunks[0].metadata.events, joined(chunks), options.but(unit=file_options.unit)
            )
            samples.append(replace(sample, notices=[*sample.notices, *notices]))
            continue
        values = np.concatenate([chunk.value for chunk in chunks])
        flags = np.concatenate([chunk.flags for chunk in chunks])
        values[flags & NOT_OBSERVED != 0] = np.nan
        for flag, what in ((Flag.HOLD, "held, and are left out"), (Flag.LOW_BATTERY, "taken on a low battery")):
            if count := np.count_nonzero(flags & int(flag)):
                notices.append(("file", f"The file marks {count} readings as {what}. Repeat them if they matter."))
        known = [chunk.range for chunk in chunks if chunk.range is not None]
        ranges = np.concatenate(known) if len(known) == len(chunks) else None
        missing = Missing(missing_from(flags, ranges).overloads, int(np.count_nonzero(flags & int(Flag.HOLD))))
        intervals = Intervals()
        for chunk in chunks:
            if chunk.time_ns is not None:
                intervals.update(chunk.time_ns[chunk.flags & NOT_OBSERVED == 0])
        name = group or readings.name
        steps = readings.resolutions(np.fmin.reduce(values), np.fmax.reduce(values))
        samples.append(
            Sample(
                values,
                readings.completed(options),
                unit=readings.unit,
                name=name,
                column=readings.column,
                ranges=ranges,
                resolutions=steps,
                notices=notices,
                missing=missing,
                spacing=intervals.spacing(),
            )
        )
    return samples, readings.understood
