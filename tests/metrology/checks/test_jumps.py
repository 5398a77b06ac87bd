"""Jumps late in a long series, where the noise is learnt in bulk."""

import numpy as np
import pytest

from daq.metrology.checks.jumps import Jumps


@pytest.mark.parametrize("batches", [1, 7, 3000])
def test_the_bound_follows_noise_that_slowly_grows_or_fades(batches):
    n = 900_000
    noise = np.random.default_rng(1).standard_normal(n) * np.interp(np.arange(n), [1e5, 3e5, 4e5], [1, 30, 1])
    for at, size in ((80_000, 8), (80_200, -8), (300_000, 400), (320_000, 8), (880_000, 12)):
        noise[at:] += size
    jumps = Jumps()
    found = [each.alarm for part in np.array_split(np.arange(n), batches) for each in jumps.update(noise[part], part)]
    assert [alarm.seq for alarm in found] == pytest.approx([80_000, 80_200, 300_000, 880_000], abs=2)
    assert [alarm.size for alarm in found] == pytest.approx([8, -8, 400, 12], rel=0.1)
