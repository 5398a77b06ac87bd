"""The stored digest may lag a little behind the stored readings."""

import numpy as np
import pytest

import daq
from daq.acquisition import recorder as recorders
from daq.acquisition.target import Target, first_recorder
from tests.commands import wait_until


def test_a_running_result_that_lags_is_whole_in_itself_and_catches_up(store, monkeypatch):
    monkeypatch.setattr(recorders, "_DIGEST_PERIOD", 1e9)
    values = np.random.default_rng(1).normal(5, 1e-3, 1100)
    with daq.connect("sim:hp-34401a", range=10) as meter:
        recorder = first_recorder(meter, Target(store, "ref"), lambda event: None)

    def running_after(stop):
        recorder.extend(values[recorder.taken : stop], recorder.clock.now(), 10.0)
        wait_until(lambda: recorder.stored == stop)
        return store.series("ref").running()

    first, lagging = running_after(1000), running_after(1010)
    assert (lagging.n, lagging.mean) == (1000, pytest.approx(values[:1000].mean()))
    assert lagging.warnings == first.warnings
    assert running_after(1090).n == 1090
    running_after(1091)
    recorder._next_digest = 0.0
    wait_until(lambda: store.series("ref").running().n == 1091)
    running_after(1100)
    recorder.finish("complete")
    assert store.series("ref").running().n == 1100
