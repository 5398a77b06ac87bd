"""What the dashboard is given to show."""

import time

import numpy as np
import pytest

from daq import Flag
from daq.web.dashboard.readings import last_reading, plots
from daq.web.dashboard.results import Results
from daq.web.dashboard.trend import trend
from tests.commands import wait_until
from tests.series import T0, add_series, start_series


@pytest.mark.parametrize(
    ("values", "unit", "step", "flags", "shown"),
    [
        ([12.5], "mm", 0.01, 0, ("12.50", "mm", [])),
        ([12.7], "mm", 0.0127, 0, ("12.7000", "mm", [])),
        ([1000.259, 1000.26], "ohm", None, 0, ("1000.260", "Ω", [])),
        ([1.2345068e-6, -1.2345e-6], "A", None, 0, ("-1.2345000", "µA", [])),
        ([4_700_000], "ohm", 100, 0, ("4.7000", "MΩ", [])),
        ([2.5e-20], "kg", None, 0, ("2.5e-20", "kg", [])),
        ([np.nan], "V", None, Flag.OVERLOAD, ("OL", "V", ["overload"])),
        ([1.5], "V", 0.001, Flag.HOLD | Flag.LOW_BATTERY, ("1.500", "V", ["hold", "low battery"])),
    ],
)
def test_the_last_reading_looks_as_on_a_meter(store, values, unit, step, flags, shown):
    series = add_series(store, "run", values, unit=unit, flags=flags, settings={"resolution": step})
    reading = last_reading(series, None)
    assert (reading["number"], reading["unit"], reading["marks"]) == shown


@pytest.mark.parametrize(("pace", "interval", "stale"), [(3600, None, False), (1, 3600, False), (1, None, True)])
def test_a_reading_is_stale_once_the_next_is_overdue(store, pace, interval, stale):
    recorder = start_series(store, "run")
    recorder.extend([1.0, 2.0, 3.0], time.time_ns() - 10**9 * (600 + pace * np.array([2, 1, 0])))
    wait_until(lambda: recorder.stored)
    reading = last_reading(store.series("run"), interval)
    recorder.finish("complete")
    assert reading["stale"] == stale
    assert last_reading(store.series("run"), interval)["stale"]


def test_a_correction_moves_the_trend_the_histogram_and_the_band_with_the_result(store):
    series = add_series(store, "run", [9.9, 10.0, 10.1], options={"accuracy": 0.25, "tolerance": "9..12"})
    results = Results()
    assert results.of(series)["statement"].startswith("(10.00 ±")
    series.correct(0.5)
    words = results.of(series.refresh())
    assert words["statement"].startswith("(10.50 ±")
    assert (words["lines"]["mean"], words["lines"]["limit"]) == pytest.approx((10.5, 0.25))
    assert words["lines"]["tolerance"] == [9, 12]
    drawn = plots(series, None, None, 600, words["correction"])
    assert drawn["trend"]["mean"] == drawn["trend"]["min"] == pytest.approx([10.4, 10.5, 10.6])
    assert drawn["histogram"]["edges"][0] < 10.4 < 10.6 < drawn["histogram"]["edges"][-1] < 10.8


@pytest.mark.parametrize(
    ("n", "resumed"), [(3, [2]), (40, [1, 39]), (5000, [1237, 1240, 4998]), (210_000, [100_003]), (5000, [])]
)
def test_the_trend_breaks_at_a_pause_and_no_point_spans_it(store, n, resumed):
    nights = np.searchsorted(resumed, np.arange(n), side="right")
    recorder = start_series(store, "nights")
    recorder.extend(5.0 + nights, T0 + 10**9 * (np.arange(n) + 16 * 3600 * nights))
    recorder.finish("complete")
    drawn = trend(store.series("nights"), 0, n, 100, 0)
    assert [drawn["seq"][index] for index in drawn["breaks"]] == resumed
    assert drawn["min"] == drawn["max"]
    assert drawn["seq"] == sorted(set(drawn["seq"]))
    assert (drawn["seq"][0], drawn["seq"][-1]) == (0, n - 1)


def test_the_trend_breaks_where_the_link_was_lost_for_a_few_readings(store):
    recorder = start_series(store, "lost")
    recorder.extend(np.arange(8.0), T0 + 10**9 * np.array([0, 1, 2, 6, 7, 8, 12, 13]))
    recorder.note("gap", "The link was lost.", seq=6)
    recorder.finish("complete")
    assert trend(store.series("lost"), 0, 8, 100, 0)["breaks"] == [6]
