"""A twin's flicker noise and random walk, against the Allan deviations of NIST SP 1065."""

import numpy as np
from pytest import approx

from daq.metrology import allan_deviation
from daq_sim.options import Options
from daq_sim.signal import Signal

LENGTHS = np.array([4, 16, 64, 256, 1024])


def test_flicker_is_a_flat_floor():
    values = Signal(Options(noise=0, flicker=3e-6, seed=1)).take(200_000)
    assert allan_deviation(values, LENGTHS.tolist())[1] == approx(3e-6, rel=0.1)


def test_a_walk_grows_as_the_root_of_time():
    values = Signal(Options(noise=0, walk=2, seed=1)).take(200_000)
    assert allan_deviation(values, LENGTHS.tolist())[1] == approx(2 * np.sqrt(LENGTHS / 3), rel=0.1)


def test_wander_adds_to_a_seed_s_own_noise_however_it_is_fetched():
    both, white = Signal(Options(noise=1, flicker=1, walk=1, seed=7)), Signal(Options(noise=1, seed=7))
    slow = Signal(Options(noise=0, flicker=1, walk=1, seed=7))
    assert [both.next() for _ in range(9000)] == approx(white.take(9000) + slow.take(9000))


def test_a_walk_that_is_switched_off_stays_where_it_was():
    options = Options(noise=0, walk=1, seed=2)
    signal = Signal(options)
    last = signal.take(100)[-1]
    options.walk = 0
    signal.refresh()
    assert signal.take(9000) == approx(last)
