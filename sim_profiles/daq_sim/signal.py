"""The quantity at a twin's input, before the display rounds it."""

import math
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from daq_sim.options import Options
from daq_sim.replay import read_replay
from daq_sim.wander import Wander

Floats = NDArray[np.float64]

_BLOCK = 4096
_SPIKE_SIGMAS = 10
_MOST_SKIPPED = 1_000_000


class Signal:
    """Reading i is value + bias + drift·i + step·[i ≥ step_at] + AR(1) noise + flicker + walk + spikes.

    Random numbers are drawn in fixed blocks, so the sequence does not depend on how the readings are fetched.
    """

    def __init__(self, options: Options) -> None:
        self.taken = 0
        self.driven: float | None = None  # a source's output, which stands in for `value`
        self._options = options
        self._replay = np.array(read_replay(options.replay)) if options.replay else None
        self._usual_value = self._usual_noise = self._usual_relative_noise = 0.0
        self._drift, self._drifted = options.drift, 0.0
        self._floats: list[float] = []  # the rest of the block, last first, for single readings
        self._rng = np.random.default_rng(options.seed)
        self._unit_noise = np.full(_BLOCK + 1, self._rng.standard_normal())  # [0] ends the block before
        self._wander, self._walked = Wander(options.seed), np.zeros(_BLOCK + 1)
        self._slow: tuple[Floats, Floats] | None = None  # drawn only where it is used
        self._draw()

    def assume(self, value: float, *, noise: float = 0.0, relative_noise: float = 0.0) -> None:
        """Say what suits the instrument where the options name no value or no noise."""
        self._usual_value, self._usual_noise, self._usual_relative_noise = value, noise, relative_noise
        self.refresh()

    @property
    def level(self) -> float:
        """The next reading without its noise."""
        return float(self._trend(np.array([self.taken]))[0])

    def next(self) -> float:
        if not self._floats:
            if self._at == _BLOCK:
                self._draw()
            self._floats = self._values[self._at :][::-1].tolist()
        self._at += 1
        self.taken += 1
        return self._floats.pop()

    def take(self, count: int) -> Floats:
        result = np.empty(count)
        self._floats = []
        done = 0
        while done < count:
            if self._at == _BLOCK:
                self._draw()
            size = min(count - done, _BLOCK - self._at)
            result[done : done + size] = self._values[self._at : self._at + size]
            self._at += size
            self.taken += size
            done += size
        return result

    def skip(self, count: int) -> None:
        """Pass over readings that nobody will see, in bounded time."""
        drawn = len(self.take(min(count, _MOST_SKIPPED)))
        self.taken += count - drawn
        self.refresh()

    def refresh(self) -> None:
        """Work out the rest of the block again, after a change of options."""
        options, at = self._options, self._at
        self._drifted += (self._drift - options.drift) * self.taken  # a new slope starts where the old one led
        self._drift = options.drift
        noise = self._white[at:]
        if ar := options.ar:
            shocks = (noise * math.sqrt(1 - ar * ar)).tolist()
            noise = np.array(list(accumulate(shocks, lambda x, e: ar * x + e, initial=float(self._unit_noise[at])))[1:])
        self._unit_noise[at + 1 :] = noise
        sigma = self._sigma()
        values = self._trend(np.arange(self.taken, self.taken + _BLOCK - at)) + sigma * noise
        if options.flicker or options.walk or self._walked[at:].any():
            self._slow = flicker, steps = self._slow or self._wander.draw(_BLOCK)
            self._walked[at + 1 :] = self._walked[at] + options.walk * np.cumsum(steps[at:])
            values += options.flicker * flicker[at:] + self._walked[at + 1 :]
        if options.spikes:
            size = _SPIKE_SIGMAS * sigma or 0.01 * abs(self._value())
            values += np.where(self._luck[at:] < options.spikes, np.copysign(size, noise), 0.0)
        self._values[at:] = values
        self._floats = []

    def _draw(self) -> None:
        self._unit_noise[0], self._walked[0] = self._unit_noise[-1], self._walked[-1]
        self._slow = None
        self._white = self._rng.standard_normal(_BLOCK)
        self._luck = self._rng.random(_BLOCK)
        self._values: Floats = np.empty(_BLOCK)
        self._at = 0
        self.refresh()

    def _value(self) -> float:
        if self.driven is not None:
            return self.driven
        return self._usual_value if self._options.value is None else self._options.value

    def _sigma(self) -> float:
        if self._options.noise is not None:
            return self._options.noise
        if self._replay is not None:
            return 0.0
        return self._usual_noise + self._usual_relative_noise * abs(self._value())

    def _trend(self, index: NDArray[np.int64]) -> Floats:
        options = self._options
        base = self._value() if self._replay is None else self._replay[index % len(self._replay)]
        drift = self._drifted + self._drift * index
        return np.asarray(base + options.bias + drift + options.step * (index >= options.step_at))
