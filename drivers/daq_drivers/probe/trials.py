"""One trial: the driver's own protocol, with everything that it objects to or warns of written down."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress

from daq_drivers.errors import CommandError, EndOfInput, FunctionChanged, InputError, InstrumentError
from daq_drivers.probe.outcome import Trial
from daq_drivers.protocols.base import Protocol
from daq_drivers.protocols.bench.meter import BenchMeter
from daq_drivers.protocols.framed import Framed
from daq_drivers.protocols.gauges.frames import Length, Status
from daq_drivers.protocols.handhelds.display import Display
from daq_drivers.readings import Flag, Reading
from daq_drivers.settings import Identity

_BURST = 5
_LOSSES = ("gap", "instrument-error")


def run_trial(protocol: Protocol, trial: Trial, count: int, heard: Callable[[Identity], None]) -> None:
    """Take `count` readings on an open link. What goes wrong becomes the trial's problem."""
    try:
        heard(protocol.identify())
        _watch_frames(protocol, trial)
        protocol.settings = protocol.configure()
        _watch_frames(protocol, trial)  # some know their kind of frame only now
        (_burst if protocol.request.burst else _read)(protocol, trial, count)
        if isinstance(protocol, BenchMeter):
            protocol.verify()
            if errors := _queued_errors(protocol):
                raise CommandError(f"After the reading its error queue held {', '.join(errors)}.")
    except (InstrumentError, InputError) as error:
        trial.problem = str(error)
    except FunctionChanged:
        trial.problem = f"It went over to {protocol.settings.quantity} by itself."
    except EndOfInput:
        trial.problem = None if trial.readings else "The input ended before the first reading."
    for kind, message in protocol.notices:
        if kind in _LOSSES and trial.agrees:
            trial.problem = message
        elif message not in trial.notes:
            trial.notes.append(message)
    if protocol.unknown:
        trial.notes.append(f"Not set or read back: {', '.join(protocol.unknown)}.")


def _watch_frames(protocol: Protocol, trial: Trial) -> None:
    if isinstance(protocol, Framed):
        protocol.receiver.watch(lambda data, frame: trial.frames.append((_spelt(data), _decoded(frame))))


def _read(protocol: Protocol, trial: Trial, count: int) -> None:
    is_set_by_us = protocol.model.kind == "bench"
    while len(trial.readings) < count:
        with suppress(*() if is_set_by_us else (FunctionChanged,)):  # the user may turn the dial to see more
            reading = protocol.read()
            trial.readings.append(_shown(reading, protocol.settings.unit))
            if is_set_by_us and reading.flags & Flag.RANGE_GUESSED:
                raise CommandError(f"Its reading of {trial.readings[-1]} does not fit the range that it reports.")


def _queued_errors(meter: BenchMeter) -> list[str]:
    query = getattr(meter.options, "error_query", None)
    if query == "ERR?":  # no queue, but a sum of bits
        return [f"the bits {bits:g}"] if (bits := meter.talk.number(query)) else []
    return meter.talk.errors(query) if query else []


def _burst(protocol: Protocol, trial: Trial, count: int) -> None:
    for piece in protocol.burst(_BURST):
        pairs = zip(piece.values.tolist(), (piece.flags & ~int(Flag.INTERPOLATED)).tolist(), strict=True)
        trial.readings += [_shown(Reading(value, flags=flags), protocol.settings.unit) for value, flags in pairs]


def _shown(reading: Reading, unit: str) -> str:
    number = [] if math.isnan(reading.value) else [f"{reading.value:.12g} {unit}"]
    return " ".join([*number, *(str(flag.name).lower() for flag in Flag(reading.flags))])


def _decoded(frame: object) -> str:
    """With the display's own digits."""
    if isinstance(frame, Display):
        number = f"{frame.value:f}" if frame.value is not None else ""
        words = (
            number,
            number and frame.dial and frame.dial.unit,
            frame.dial.quantity if frame.dial else "no function",
        )
        return " ".join(filter(None, (*words, _shown(Reading(math.nan, flags=frame.flags), ""))))
    if isinstance(frame, Length | Status):
        said = f"{frame.number:f} {frame.unit or ''}" if isinstance(frame, Length) else frame.message or "no reading"
        return said.strip() + (f", channel {frame.channel}" if frame.channel is not None else "")
    return (
        " and ".join(map(_decoded, frame))
        if type(frame) in (tuple, list) and isinstance(frame, Iterable)
        else str(frame)
    )


def _spelt(frame: bytes) -> str:
    is_text = all(32 <= byte < 127 or byte in b"\t\r\n" for byte in frame)
    return repr(frame)[2:-1] if is_text else frame.hex(" ")
