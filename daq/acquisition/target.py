"""Opens the series that a recording goes into: a new one, or an interrupted one again."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace

from daq.acquisition.connection import Connection, header_of
from daq.acquisition.recorder import BUFFER, Listener, Recorder
from daq.analysis.stored import Series, Store
from daq.common.errors import InputError, input_errors
from daq.metrology.inputs.options import DEFAULTS, Options
from daq.options.keywords import make_options
from daq.store.records import Header
from daq.store.writer import Writer

# Options that hold whatever is measured. The others are in the first function's unit, or describe its accuracy.
_GENERAL = ("cal_interval", "ambient", "confidence", "k", "digits", "alpha", "outliers", "independent")


@dataclass(frozen=True)
class Target:
    """Where a recording goes, and how it is to be analysed."""

    store: Store
    name: str | None = None
    tags: Mapping[str, object] = field(default_factory=dict)
    options: Options = DEFAULTS
    resume: bool = False
    numbered: bool = False  # a name that is taken gets a number, and is no error
    buffer: int = BUFFER
    warnings: Sequence[str] = ()  # to be kept with each series, and so with its results
    open_ended: bool = False  # with no stop rule to wait for, a series has a verdict while it is being recorded


def first_recorder(meter: Connection, target: Target, on_event: Listener) -> Recorder:
    if target.resume:
        return _resume(meter, target, on_event)
    header = header_of(meter, _options(meter, target.options))
    name = target.name or f"{meter.model.id}-{time.strftime('%Y%m%d-%H%M%S')}"
    return _start(target, name, header, on_event, numbered=target.numbered or not target.name)


def next_recorder(meter: Connection, target: Target, first: Recorder, on_event: Listener) -> Recorder:
    """The series that follows a turn of the dial."""
    options = first.header.options
    if (meter.settings.quantity, meter.settings.unit) != (first.header.quantity, first.header.unit):
        options = {name: options[name] for name in _GENERAL}
    return _start(target, first.writer.name, header_of(meter, make_options(options)), on_event, numbered=True)


def _start(target: Target, name: str, header: Header, on_event: Listener, numbered: bool) -> Recorder:
    if target.open_ended:
        header = replace(header, settings=header.settings | {"open_ended": True})
    writer = Writer.create(target.store, name, header, target.tags, numbered=numbered)
    recorder = Recorder(writer, header, on_event=on_event, buffer=target.buffer)
    for warning in target.warnings:
        recorder.note("warning", warning)
    return recorder


def _options(meter: Connection, given: Options, stored: Options = DEFAULTS) -> Options:
    """In the readings' unit, which is mm for a gauge that shows inches."""
    if meter.model.kind == "gauge" and given.range is None:  # no range to set: it serves the accuracy class
        given = given.but(range=meter.request.range)
    with input_errors():
        given = given.but(unit=given.unit or meter.unit).in_unit(meter.settings.unit)
        options = stored.but(**given.given())
        options.check(meter.settings.unit, meter.accuracy())
    return options


def _resume(meter: Connection, target: Target, on_event: Listener) -> Recorder:
    if not target.name:
        raise InputError("--resume needs to know which series. Give its --name; `daq list` shows them.")
    series = target.store.series(f"name:{target.name}")
    stored = make_options(series.header.options)
    header = header_of(meter, _options(meter, target.options, stored))
    # An older release stored fewer of the meter's states. Those that nobody asked for are as it had them.
    known = {key: now for key, now in header.settings.items() if key in series.settings or _is_asked(meter, key)}
    _check_same(series, replace(header, settings=known), stored)
    header = replace(header, accuracy=series.header.accuracy)
    said = {event.message for event in series.events()}
    writer = Writer.resume(series)
    try:
        series = series.tag({key: str(value) for key, value in target.tags.items()})
    except BaseException:
        writer.close()
        raise
    recorder = Recorder(writer, header, resolutions=series.resolutions, on_event=on_event, buffer=target.buffer)
    recorder.note("gap", f"The recording was resumed; the reading before is from {series.ended or 'never'}.")
    for warning in target.warnings:
        if warning not in said:
            recorder.note("warning", warning)
    return recorder


def _is_asked(meter: Connection, setting: str) -> bool:
    return getattr(meter.request, setting, None) is not None


def _check_same(series: Series, header: Header, options: Options) -> None:
    if series.origin:
        raise InputError(f"'{series.name}' is a copy from the bench {series.origin}. Resume it there.")
    if series.header.is_of_a_twin != header.is_of_a_twin:
        raise InputError(f"'{series.name}' cannot mix simulated and real readings. Resume it as it was started.")
    before = {"model": series.model, "serial number": series.serial_number, "unit": series.unit}
    now = {"model": header.model, "serial number": header.serial_number, "unit": header.unit}
    pairs = ((before, now), (series.settings, header.settings), (asdict(options), asdict(make_options(header.options))))
    for old, new in pairs:
        for key in [*old, *new]:
            if key != "open_ended" and old.get(key) != new.get(key):
                raise InputError(
                    f"'{series.name}' cannot be resumed: its {key} was {old.get(key)} and is now {new.get(key)}. "
                    "Use the same instrument and settings, or start a new series."
                )
