"""Noise that averaging does not remove: flicker (1/f) noise and a random walk."""

import numpy as np
from numpy.typing import NDArray

# Relaxations of unit variance, a factor of four apart, add up to 1/f noise whose Allan deviation is 1 (NIST SP 1065).
_MEMORIES = np.exp(-1 / 4.0 ** np.arange(14))[:, None]


class Wander:
    """Has random numbers of its own, so that a seed gives the same white noise with and without it. Both start at 0."""

    def __init__(self, seed: int) -> None:
        self._rng = np.random.default_rng([seed, 1])
        self._relaxing = np.zeros(len(_MEMORIES))

    def draw(self, count: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Flicker noise with a floor of 1, and the steps of a walk with a standard deviation of 1."""
        parts = self._rng.standard_normal((len(_MEMORIES), count)) * np.sqrt(1 - _MEMORIES**2)
        parts[:, 0] += _MEMORIES[:, 0] * self._relaxing
        for lag in (1 << power for power in range((count - 1).bit_length())):  # the recursion, in doubling strides
            parts[:, lag:] += _MEMORIES**lag * parts[:, :-lag]
        self._relaxing = parts[:, -1].copy()
        return parts.sum(axis=0), self._rng.standard_normal(count)
