"""A multimeter behind any protocol: functions, ranges and readings."""

import math
from collections.abc import Collection, Mapping
from time import monotonic
from typing import ClassVar

import numpy as np

from daq_sim.errors import SimError, unknown
from daq_sim.instruments.base import Instrument
from daq_sim.instruments.channel import Channel
from daq_sim.options import Options
from daq_sim.signal import Floats

MAINS_HZ = 50
_USUAL_INPUT = {"dcv": 1.0, "acv": 1.0, "dci": 0.005, "aci": 0.05, "res2": 1000.0, "res4": 1000.0}
_USUAL_INPUT |= {"freq": 1000.0, "period": 0.001, "cap": 1e-7, "temp": 23.0, "diode": 0.6, "ratio": 0.5, "acdcv": 1.0}


class Meter(Instrument):
    OPTIONS: ClassVar[tuple[str, ...]] = ("function", "range")
    _source_levels: Mapping[str, float] = {}

    def check(self, options: Options) -> None:
        if options.function not in self.facts["ranges"]:
            raise unknown(f"{self.profile.id} function", options.function, self.facts["ranges"])
        channel = Channel(options.function, self.facts)
        if options.range and channel.fitting(options.range) is None:
            ranges = ", ".join(f"{size:g}" for size in channel.ranges)
            raise SimError(f"{self.profile.id} has no {options.range:g} {channel.unit} range. Choose from: {ranges}.")

    def power_on(self) -> None:
        self.reset()
        self.set_panel()

    def reset(self) -> None:
        self.channels = {function: Channel(function, self.facts) for function in self.facts["ranges"]}
        self._frozen: float | None = None
        self._latest = (0.0, -math.inf)
        self.select("dcv")

    def adopt(self, changed: Collection[str]) -> None:
        if "function" in changed or "range" in changed:
            self.set_panel()
        if "hold" in changed:
            self._frozen = None

    def select(self, function: str) -> None:
        self.function = function
        self.channel = self.channels[function]
        self._frozen = None
        self.signal.driven = self._source_levels.get(self.channel.unit)
        self.signal.assume(_USUAL_INPUT[function], relative_noise=float(self.facts["noise"]))
        if self.channel.auto:
            self.channel.release(self.signal.level)

    def drive(self, levels: Mapping[str, float]) -> None:
        """Take a source's output, by unit, as the true value."""
        self._source_levels = {**self._source_levels, **levels}
        self.signal.driven = self._source_levels.get(self.channel.unit)
        self.signal.refresh()

    def turn_dial(self) -> None:
        self.select("res2" if self.function == "dcv" else "dcv")

    def set_auto(self, channel: Channel, auto: bool) -> None:
        if auto and not channel.auto:
            channel.release(self.signal.level)
        channel.auto = auto

    def set_rate(self, channel: Channel, rate: str) -> None:
        """Choose one of the profile's `rates`."""
        channel.rate = rate
        channel.set_counts(float(self.facts["rates"][rate]["counts"]))

    def set_nplc(self, channel: Channel, nplc: float) -> None:
        """The display has the counts of the longest tabulated integration that `nplc` reaches."""
        table = self.facts["nplc"]
        reached = [row for step, row in table.items() if float(step) <= nplc] or list(table.values())[:1]
        channel.nplc, channel.rate = nplc, ""
        channel.set_counts(float(reached[-1]["counts"]))

    def period(self) -> float:
        if self.channel.rate:
            return 1 / float(self.facts["rates"][self.channel.rate]["per_second"])
        return super().period()

    def measure(self) -> float:
        value = self.sample()
        return math.inf if value is None else self.channel.show(value)

    def measure_many(self, count: int) -> Floats:
        parts = [np.empty(0)]
        while count:
            clear = min(count, self.faults.next_at - self.signal.taken)
            parts.append(self.channel.show_many(self.signal.take(clear)) if clear > 0 else np.array([self.measure()]))
            count -= len(parts[-1])
        return np.concatenate(parts)

    def read_display(self) -> float:
        """Report what the display shows, which hold freezes and relative mode counts from its first reading."""
        channel = self.channel
        if self._frozen is not None:
            self.sample()  # the input moves on, and the dial may be turned
        if (value := self._frozen) is None:
            if not self.options.relative:
                channel.offset = 0.0
            elif not channel.offset and math.isfinite(level := channel.show(self.signal.level)):
                channel.offset = level
            value = self.measure()
            self._frozen = value if self.options.hold else None
        self.report([value])
        return value

    def glance(self) -> float:
        """Report the display without waiting: in real time it repeats until the next conversion."""
        value, until = self._latest
        if self.options.realtime and monotonic() < until:
            self.report([value])
            return value
        now, period = monotonic(), self.period()
        self._latest = (self.read_display(), now - now % period + period)
        return self._latest[0]

    def set_panel(self) -> None:
        self.select(self.options.function)
        index = self.channel.fitting(self.options.range) if self.options.range else None
        if index is None:
            self.set_auto(self.channel, True)
        else:
            self.channel.fix(index)
