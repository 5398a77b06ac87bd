"""A series in another unit. The accuracy table names its own unit, and stays as it is."""

from dataclasses import replace

import numpy as np

from daq.metrology.checks.alarm import Alarm
from daq.metrology.inputs.options import Options
from daq.metrology.inputs.sample import Resolutions, Sample
from daq.metrology.inputs.units import conversion_factor, normalise_unit, scaled
from daq.metrology.series.digest import Digest, RangeUse
from daq.metrology.type_a.moments import Moments


class Conversion:
    """From the readings' unit to the one asked for, if any."""

    def __init__(self, source: str, asked: str | None) -> None:
        self._source, self.unit = source, normalise_unit(asked) if asked else source
        self.factor = conversion_factor(source, self.unit)

    def options(self, options: Options) -> Options:
        return replace(options, unit=self._source).in_unit(self.unit)

    def resolutions(self, steps: Resolutions | None) -> Resolutions:
        return {on and scaled(on, self.factor): scaled(step, self.factor) for on, step in (steps or {}).items()}

    def sample(self, sample: Sample) -> Sample:
        if self.unit == self._source:
            return sample
        readings = sample.readings()
        return replace(
            sample,
            values=np.where(readings.numeric(), readings.values * self.factor, readings.values),
            ranges=None if readings.ranges is None else readings.ranges * self.factor,
            options=self.options(sample.options),
            unit=self.unit,
            resolutions=self.resolutions(sample.resolutions),
            missing=replace(sample.missing, overloads=sample.missing.overloads * self.factor),
        )

    def alarm(self, alarm: Alarm) -> Alarm:
        return replace(alarm, size=alarm.size * self.factor, wander=alarm.wander and alarm.wander * self.factor)

    def digest(self, digest: Digest) -> Digest:
        m, f = digest.moments, self.factor
        uses = tuple(RangeUse(use.range and use.range * f, use.n, use.magnitude * f) for use in digest.ranges)
        moments = Moments(m.n, m.mean * f, m.m2 * f * f, m.min * f, m.max * f, m.mean_low * f)
        found, floor = digest.correlation, digest.floor
        found = found and replace(found, u=found.u and found.u * f)
        floor = floor and replace(floor, deviation=floor.deviation * f)
        step = digest.step and digest.step * f
        return replace(digest, moments=moments, ranges=uses, step=step, correlation=found, floor=floor)
