"""What is left of a timed series when a run is resumed."""

import time

import pytest

from daq.acquisition.plan import Plan
from daq.acquisition.recorder import Recorder
from daq.bench import names
from daq.store.records import Header
from daq.store.writer import Writer

HOUR = 3600
NIGHT = Plan.of(duration="12h", interval="1h")


def series_of(store, hours, *, lost=False):
    header = Header(unit="V")
    recorder = Recorder(Writer.create(store, "night", header, {}), header)
    recorder.extend([1.0, 1.1], [time.time_ns() - hours * HOUR * 10**9, time.time_ns()])
    if lost:
        recorder.note("gap", "Lost.")
    recorder.finish("complete")
    return store.series("night")


@pytest.mark.parametrize(("hours", "left"), [(5, 7), (13, 1)])
def test_the_time_spanned_counts_towards_the_duration(store, hours, left):
    assert names.rest_of(NIGHT, series_of(store, hours)).duration == pytest.approx(left * HOUR, abs=60)


@pytest.mark.parametrize("lost", [False, True])
def test_a_series_whose_time_ran_out_in_a_gap_is_not_finished(store, lost):
    assert names.is_finished(series_of(store, 11, lost=lost), NIGHT) is not lost
