"""What a bench meter's model claims, as settings to try one by one."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from daq_drivers.errors import InputError
from daq_drivers.links.base import Link
from daq_drivers.model import Model
from daq_drivers.protocols import protocol_class
from daq_drivers.protocols.bench.meter import BenchMeter
from daq_drivers.protocols.bench.options import MeterOptions, Setup
from daq_drivers.settings import Request, RequestKeywords

_AT_50_HZ = 0.8  # the longest integration of some meters is a time, which holds fewer cycles there
# No external trigger, which would wait for ever.
_SETTINGS: tuple[RequestKeywords, ...] = (
    {"autozero": True},
    {"autozero": False},
    {"input_resistance": "10M"},
    {"input_resistance": "high"},
    {"offset_compensation": True},
    {"offset_compensation": False},
    {"trigger": "bus"},
    {"delay": 0.01},
)


def claims(model: Model, link: Link, channel: int | None = None) -> list[RequestKeywords]:
    """Every function on every range and at every speed, each further setting once, and a burst. No I/O."""
    kind = protocol_class(model)
    if not issubclass(kind, BenchMeter):  # a user's own protocol, of which only the model's ranges are known
        ranges = model.functions.items()
        return [{"function": name, "range": size} for name, sizes in ranges for size in (None, *sizes)] or [{}]

    def accepted(asked: RequestKeywords) -> bool:
        with suppress(InputError):
            return bool(kind(link, model, replace(Request(**asked), channel=channel)))
        return False

    options = model.options_as(kind.options_schema)
    found: list[RequestKeywords] = []
    usual: list[RequestKeywords] = []
    for function in model.functions:
        base: RequestKeywords = {"function": function}
        if not accepted(base) and channel:  # such as a current, on a channel for volts
            continue
        speeds = [base | speed for speed in _speeds(options) if accepted(base | speed)] or [base]
        # The ranges at a speed that keeps the whole short, and at any other that has ranges of its own.
        brisk = next((speed for speed in reversed(speeds) if (speed.get("nplc") or 0) <= 1), speeds[0])
        apart = [speed for speed in speeds if speed.get("rate") in options.ranges_at and speed != brisk]
        found += speeds
        for speed in (brisk, *apart):
            sizes = options.ranges(model, Setup(function, rate=speed.get("rate")))
            found += filter(accepted, (speed | {"range": size} for size in sizes))
        if function == "temp" and options.temperature:
            found += [brisk | {"sensor": f"{sensor},1 K"} for sensor in options.temperature.kinds]
        usual.append(brisk)
    for setting in (*_SETTINGS, RequestKeywords(burst=True)):
        found += [asked for asked in (each | setting for each in usual) if accepted(asked)][:1]
    return found


def _speeds(options: MeterOptions) -> Iterator[RequestKeywords]:
    if nplc := options.nplc:
        least, most = nplc.limits or (1.0, 10.0)
        most = most if most <= 10 else round(most * _AT_50_HZ)
        steps = nplc.choices or sorted({least, most, *(cycles for cycles in (1.0, 10.0) if least < cycles < most)})
        yield from (RequestKeywords(nplc=cycles) for cycles in steps)
    yield from (
        RequestKeywords(rate=rate) for rate in sorted(options.rates, key=options.rates.__getitem__, reverse=True)
    )
