"""Hands a stored series to the metrology, with its accuracy, corrections and everything that went wrong on the way."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from daq.analysis.errata import outdated_limits
from daq.analysis.missing import missing_from
from daq.analysis.notices import standing_notices
from daq.analysis.reference import (
    NOT_AT_HAND,
    RANGE_TAG,
    is_off_certificate,
    is_off_range,
    reference_from,
)
from daq.analysis.results import Result, analyze_sample, worded
from daq.common.batch import Batch
from daq.common.errors import input_errors
from daq.common.times import Instant, fixed
from daq.metrology.checks.alarm import Alarm
from daq.metrology.inputs.options import Options
from daq.metrology.inputs.sample import Missing, Sample
from daq.metrology.reference import Reference
from daq.metrology.result.conformity import needs_readings
from daq.metrology.series.conversion import Conversion
from daq.metrology.series.digest import Digest, analyze_digest
from daq.store.condensed import Condensed
from daq.store.options import instrument_of, options_of
from daq.store.records import REFERENCE_TAG, SIMULATED, Described, Event, is_simulated
from daq.store.series import StoredSeries, empty_window
from daq.store.windows import Window
from daq_drivers.readings import Flag

Notice = tuple[str, str]

_MOST_WARNINGS = 5
_QUICKLY_READ = 20_000
_FLAG_NOTICES = {
    Flag.OVERLOAD: "were overloads and are left out, which biases the result if the signal crossed the range. "
    "Use a higher range.",
    Flag.INVALID: "held no usable number and are left out. Check the probe and the instrument's display.",
    Flag.HOLD: "were held, minimum or maximum values and are left out. Release HOLD or MIN/MAX.",
    Flag.RELATIVE: "were taken in relative mode, where the limit may be larger than stated. Switch REL off.",
    Flag.LOW_BATTERY: "were taken on a low battery, where the accuracy is not guaranteed. Change it and repeat.",
    Flag.RANGE_GUESSED: "have a guessed range, and so the larger limit. Fix the range with --range.",
}
_EVENT_NOTICES = {
    "gap": "Gaps in the recording",
    "skipped": "Runs that fell behind their schedule",
    "instrument-error": "Errors from the instrument",
    "dial": "Changes of function",
    "failure": "Failures",
}


def condensed(series: StoredSeries, since: Instant | None, until: Instant | None) -> Condensed:
    selection = series.select(since, until)
    start, stop = selection.span()
    chunks = replace(selection, start=start, stop=stop).chunks()
    return Condensed(chunks, max(stop - start, 0), stop, paced=series.header.paced)


def sample_of(
    series: StoredSeries,
    given: Options,
    since: Instant | None = None,
    until: Instant | None = None,
    batch: Batch | Condensed | None = None,
) -> Sample:
    """`batch` is the window's readings, for a caller that has read them already."""
    since, until = fixed(since, until)
    if batch is None:
        batch = condensed(series, since, until)
    events, window = series.events(), Window.of(series, since, until, batch)
    sample = sample_from(series, window.events(events) if window else events, batch, given)
    if sample.reference and (measured := _measured(series, sample.unit, since, until)):
        notices = [notice for notice in sample.notices if notice != NOT_AT_HAND]
        sample = replace(sample, reference=measured[0], notices=[*notices, *measured[1]])
    if window and not window.runs:
        return replace(sample, notices=[*sample.notices, ("no-readings", empty_window(series, since, until))])
    return sample


def sample_from(series: Described, events: Sequence[Event], batch: Batch | Condensed, given: Options) -> Sample:
    """The one way from a series to a sample, whether a store holds it or an export."""
    options = options_of(series, given, events)
    used = batch if isinstance(batch, Condensed) else Condensed.of(batch, paced=series.header.paced)
    standing = standing_notices(is_simulated(series.header, series.tags), used.n_withdrawn, len(batch))
    notices = [*standing, *_flag_notices(used.flags, len(batch)), *_event_notices(series, events)]
    notices += outdated_limits(series.header, options, used.value, used.range)
    awaited = _awaited(series, options)
    notices += [NOT_AT_HAND] if awaited else []
    if used.value.size and is_off_certificate(series.tags, float(used.value.mean())):
        notices.append(("certificate", "The readings are far from the value at which their certificate was read."))
    missing = missing_from(*used.marked, _is_unfinished(series))
    sample = Sample(
        used.value,
        options,
        name=series.name,
        column=series.header.settings.get("column"),
        ranges=used.range,
        seq=used.seq,
        n_total=len(batch),
        instrument=_instrument_key(series),
        notices=notices,
        missing=replace(missing, off_range=is_off_range(series.tags, used.range)),
        reference=awaited,
        spacing=used.spacing,
        **instrument_of(series),
    )
    with input_errors():
        return Conversion(series.header.unit, given.unit).sample(sample)


def _awaited(series: Described, options: Options) -> Reference | None:
    """A reference of no value yet, for a series that was read against another. A stated one overrides that."""
    return Reference(None) if REFERENCE_TAG in series.tags and options.reference is None else None


def _measured(
    series: StoredSeries, unit: str, since: Instant | None = None, until: Instant | None = None
) -> tuple[Reference, list[Notice]] | None:
    standard = series.neighbour(series.tags[REFERENCE_TAG])
    if standard is None or REFERENCE_TAG in standard.tags:
        return None
    sample = sample_of(standard, Options(unit=unit or None), since, until).as_measurement()
    return reference_from(series, standard, sample, analyze_sample(sample))


def _is_unfinished(series: Described) -> bool:
    if series.state == "recording":
        return not series.header.settings.get("open_ended")
    return series.state != "complete"


def analyze_series(series: StoredSeries, given: Options, since: Instant | None, until: Instant | None) -> Result:
    return analyze_sample(sample_of(series, given, since, until))


def running_result(series: StoredSeries, given: Options, notices: Sequence[Notice] = ()) -> Result:
    if series.digest is None or series.tags.keys() & {REFERENCE_TAG, RANGE_TAG}:  # a digest does not hold enough
        return analyze_series(series, given, None, None)
    events = series.events()
    standing = standing_notices(series.simulated, series.n_withdrawn, series.n_total)
    notices = [*standing, *notices, *_event_notices(series, events)]
    if left_out := series.n_total - series.n - series.n_withdrawn:
        notices.append(("left-out", f"{left_out} readings were overloads or held and are left out. See `daq show`."))
    # After a withdrawal the digest has its own alarms: those raised at the time may rest on what is now left out.
    alarms = series.digest.get("alarms", [event.data for event in events if event.kind == "alarm" and event.data])
    digest, options = Digest.from_dict(series.digest), options_of(series, given, events)
    sizes, ranges = np.array([(use.magnitude, use.range) for use in digest.ranges], dtype=float).reshape(-1, 2).T
    notices += outdated_limits(series.header, options, sizes, ranges)
    with input_errors():
        to = Conversion(series.unit, given.unit)
        instrument = instrument_of(series)
        instrument.update(unit=to.unit, resolutions=to.resolutions(instrument["resolutions"]))
        running = analyze_digest(
            to.digest(digest),
            to.options(options),
            name=series.name,
            n_total=series.n_total - max(series.n - digest.moments.n, 0),  # a recorder's digest may lag a little
            alarms=[to.alarm(Alarm(**alarm)) for alarm in alarms],
            notices=notices,
            missing=Missing(unusable=left_out, unfinished=_is_unfinished(series)),
            **instrument,
        )
    if needs_readings(running.conformity) and series.n_total <= _QUICKLY_READ:
        running = replace(running, conformity=analyze_series(series, given, None, None).conformity)
    return worded(running)


def _instrument_key(series: Described) -> str | None:
    """Two of one model count as one instrument unless something tells them apart: that never understates type B."""
    if not series.header.model:
        return None
    serial_number = series.header.serial_number.strip("0")  # a 34401A says 0
    tool = [str(series.header.settings.get(key, "")) for key in ("gauge", "channel")]
    return "/".join([series.header.model, serial_number or series.tags.get("instrument", ""), *tool])


def _flag_notices(flags: Mapping[Flag, int], n_total: int) -> Iterator[Notice]:
    for flag, advice in _FLAG_NOTICES.items():
        if flags.get(flag):
            code = str(flag.name).lower().replace("_", "-")
            yield code, f"{flags[flag]} of {n_total} readings {advice}"


def _event_notices(series: Described, events: Sequence[Event]) -> Iterator[Notice]:
    if series.state == "interrupted":
        yield (
            "interrupted",
            "The recording was cut off; what is stored is sound. Continue it with `daq record --resume`.",
        )
    warnings = list(dict.fromkeys(event.message for event in events if event.kind == "warning"))
    warnings = [message for message in warnings if message != SIMULATED]  # that has a notice of its own
    yield from (("warning", message) for message in warnings[:_MOST_WARNINGS])
    if warnings[_MOST_WARNINGS:]:
        yield "warning", f"There are {len(warnings) - _MOST_WARNINGS} more warnings. See `daq show`."
    counts = Counter(event.kind for event in events)
    for kind, title in _EVENT_NOTICES.items():
        if counts[kind]:
            last = next(event.message for event in reversed(events) if event.kind == kind)
            yield kind, last if counts[kind] == 1 else f"{title}: {counts[kind]} (see `daq show`). The last: {last}"
