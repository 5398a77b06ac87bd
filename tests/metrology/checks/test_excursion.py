"""A level that leaves the tolerance is told from scatter that does."""

import numpy as np
import pytest

from daq.metrology.checks.excursion import excursion


@pytest.mark.parametrize("n", [10, 50, 1000])
@pytest.mark.parametrize("paced", [False, True])
def test_steady_scatter_beyond_the_limits_is_seldom_an_excursion(n, paced):
    rng = np.random.default_rng(n)
    assert sum(excursion(rng.normal(size=n), -1, 1, changed=False, paced=paced) for _ in range(300)) <= 3


@pytest.mark.parametrize(
    ("n", "stretch", "found"),
    [
        (10, slice(8, None), True),
        (10, slice(9, None), False),
        (30, slice(29, None), True),
        (1000, slice(500, 502), False),
        (1000, slice(500, 503), True),
        (1000, slice(0, 3), True),
        (1000, slice(3, 990, 7), False),
    ],
)
def test_a_stretch_counts_and_lone_readings_do_not(n, stretch, found):
    values = np.random.default_rng(1).normal(scale=0.05, size=n)
    values[stretch] += 2
    assert excursion(values, -1, 1, changed=False) is excursion(-values, -1, 1, changed=False) is found


def test_a_level_that_swings_out_on_both_sides_is_found():
    values = np.tile(np.repeat([1.2, -1.2], 20), 5) + np.random.default_rng(1).normal(scale=0.05, size=200)
    assert excursion(values, -1, 1, changed=False)
