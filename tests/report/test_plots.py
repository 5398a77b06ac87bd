import math
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import dates
from matplotlib.figure import Figure
from scipy import special

from daq import Flag
from daq.common.batch import NO_TIME
from daq.metrology.inputs.options import Options
from daq.report import plots
from daq.report.means import means, rows_of, scatter_is_hidden
from daq.report.scales import value_scale
from daq.report.study import study
from daq.report.trace import COLUMNS, extremes
from tests.report.drawn import artists, draw, noise, points, ticks
from tests.series import T0, add_series, start_series

SECOND = 10**9


@given(st.integers(0, 400), st.integers(1, 30), st.integers(0, 99))
def test_thinning_keeps_the_extremes_of_every_column(n, columns, seed):
    random = np.random.default_rng(seed)
    x, y = np.sort(random.exponential(size=n) ** 3), random.normal(size=n)
    kept = extremes(x, y, columns)
    assert len(kept) <= 2 * columns + 2
    assert (np.diff(kept) > 0).all()
    column = np.minimum((x - x[0]) / (x[-1] - x[0]) * columns, columns - 1).astype(int) if n > 1 else np.zeros(n)
    for number in set(column):
        assert {y[column == number].min(), y[column == number].max()} <= set(y[kept])


def test_a_long_series_keeps_its_spikes_where_they_were(store):
    values = noise(30_000)
    values[[7_001, 22_223]] = 10.0009, 9.9995
    axes = draw(plots.sequence, add_series(store, "long", values), outliers="none")
    line = points(axes, "readings").tolist()
    assert len(line) <= 2 * COLUMNS + 2
    assert [7_001, 10.0009] in line
    assert [22_223, 9.9995] in line
    assert axes.get_ylim()[0] < 9.9995 < 10.0009 < axes.get_ylim()[1]


def test_a_wild_reading_is_marked_and_does_not_flatten_the_rest(store):
    values = noise(200)
    values[[20, 150]] = 10.00024, 0.00123
    axes = draw(plots.readings, add_series(store, "wild", values, quantity="DC voltage"))
    assert points(axes, "gross error").tolist() == [[20, 10.00024]]
    assert points(axes, "gross error, off scale").tolist() == [[150, axes.get_ylim()[0]]]
    assert [text.get_text() for text in axes.texts] == ["0.00123 V"]
    assert np.ptp(points(axes, "readings")[:, 1]) > 0.5 * np.ptp(axes.get_ylim())
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Time since 2026-03-01 12:00:00 UTC (s)", "DC voltage (V)")


def test_gaps_alarms_and_unused_readings_are_marked_at_their_times(store):
    values, seconds, flags = noise(200), np.arange(200), np.zeros(200, dtype=int)
    values[150:] += 2e-4
    seconds[100:] += 50
    values[30], flags[30], flags[60] = np.nan, Flag.OVERLOAD, Flag.HOLD
    recorder = start_series(store, "eventful")
    recorder.extend(values, T0 + SECOND * seconds, np.nan, flags)
    recorder.note("gap", "The link was lost.", seq=100)
    recorder.note("withdrawn", "The operator withdrew it.", seq=80)
    recorder.finish("complete")
    axes = draw(plots.readings, store.series("eventful"))
    assert points(axes, "overload")[:, 0].tolist() == [30]
    assert points(axes, "not used")[:, 0].tolist() == [60, 80]
    assert set(artists(axes, "gap")[0].get_paths()[0].vertices[:, 0]) == {99, 150}
    assert min(abs(segment[0, 0] - 200) for segment in artists(axes, "alarm")[0].get_segments()) <= 3
    x = points(axes, "readings")[:, 0]
    assert not {30, 60, 80} & set(x)
    (broken,) = np.flatnonzero(np.isnan(x))
    assert (x[broken - 1], x[broken + 1]) == (99, 150)


@pytest.mark.parametrize(("n", "step", "resumed"), [(3, 1, 2), (6000, 600, 3000)])
def test_no_line_crosses_a_pause_of_16_hours(store, n, step, resumed):
    recorder = start_series(store, "paused")
    recorder.extend(noise(n), T0 + SECOND * (step * np.arange(n) + 16 * 3600 * (np.arange(n) >= resumed)))
    recorder.finish("complete")
    x = points(draw(plots.readings, store.series("paused"), outliers="none"), "readings")[:, 0]
    (broken,) = np.flatnonzero(np.isnan(x))
    assert x[broken + 1] - x[broken - 1] >= 16 / 24


def test_no_line_crosses_a_stretch_of_overloads(store):
    flags = np.where(np.arange(100) // 20 == 2, Flag.OVERLOAD, 0)
    series = add_series(store, "over", np.where(flags, np.nan, noise(100)), flags=flags)
    x = points(draw(plots.readings, series), "readings")[:, 0]
    (broken,) = np.flatnonzero(np.isnan(x))
    assert (x[broken - 1], x[broken + 1]) == (39, 60)


def test_the_window_and_the_correction_apply_to_what_is_drawn(store):
    series = add_series(store, "ramp", np.arange(100.0))
    series.correct(0.5)
    window = "2026-03-01T12:00:10Z", "2026-03-01T12:00:13Z"
    axes = draw(plots.sequence, series, *window)
    assert points(axes, "readings").tolist() == [[10, 10.5], [11, 11.5], [12, 12.5]]
    assert axes.get_ylabel() == "Reading, corrected (V)"
    assert draw(plots.histogram, series, *window).patches[0].get_x() == 10


def test_days_of_readings_stand_against_the_clock(store):
    axes = draw(plots.readings, add_series(store, "days", noise(73), step=3600 * SECOND))
    assert dates.num2date(points(axes, "readings")[-1, 0]) == datetime(2026, 3, 4, 12, tzinfo=UTC)
    assert axes.get_xlabel() == "Time (UTC), from 2026-03-01 12:00"


@pytest.mark.parametrize(("start", "step"), [(NO_TIME, 0), (T0, 0), (T0, -SECOND)], ids=["none", "equal", "backwards"])
def test_without_usable_times_readings_stand_by_number(store, start, step):
    axes = draw(plots.readings, add_series(store, "imported", [1.0, 1.2, 1.1], start=start, step=step))
    assert points(axes, "readings").tolist() == [[0, 1.0], [1, 1.2], [2, 1.1]]
    assert axes.get_xlabel() == "Reading number"


@pytest.mark.parametrize(
    ("low", "high", "unit", "label", "tick"),
    [
        (10.00010, 10.00014, "V", "x (V)", "10.00012"),
        (1.198e-9, 1.202e-9, "A", "x (nA)", "1.200"),
        (9.9998e6, 10.0002e6, "ohm", "x (MΩ)", "10.0000"),
        (-3.2e-7, -2.8e-7, "mm", "x (10⁻⁹ mm)", "−300"),
        (-0.02, 0.02, "", "x", "0.00"),
        (12.34, 12.34, "mm", "x (mm)", "12.34"),
        (0.0, 0.0, "V", "x (V)", "0"),
    ],
)
def test_ticks_are_whole_values_in_the_named_unit(low, high, unit, label, tick):
    axis = Figure().add_subplot().yaxis
    value_scale(axis, "x", unit, (low, high))
    assert axis.get_label_text() == label
    assert tick in ticks(axis).values()
    assert axis.get_major_formatter().get_offset() == ""


@settings(max_examples=30)
@given(st.floats(-999, 999), st.integers(-9, 3), st.floats(1, 10), st.sampled_from(["xaxis", "yaxis"]))
def test_every_tick_reads_as_the_value_at_its_place(low, power, digits, name):
    span = digits * 10.0**power
    axis = getattr(Figure((3.5, 2.5)).add_subplot(), name)
    value_scale(axis, "x", "V", (low, low + span))
    factor = {"x (V)": 1, "x (µV)": 1e-6, "x (nV)": 1e-9}[axis.get_label_text()]
    assert len(ticks(axis)) >= 2
    for place, label in ticks(axis).items():
        assert abs(float(label.replace("−", "-")) * factor - place) < 1e-3 * span


def test_the_histogram_has_a_bin_for_each_display_step_and_a_curve_of_the_same_area(store):
    values = noise(300, 12.34, 0.008, 2)
    axes = draw(plots.histogram, add_series(store, "pin", values, unit="mm"), outliers="none")
    bars = {round(bar.get_center()[0], 9): bar.get_height() for bar in axes.patches}
    assert bars == dict(zip(*np.unique(values, return_counts=True), strict=True))
    x, y = points(axes, "normal curve").T
    assert np.trapezoid(y, x) == pytest.approx(300 * 0.01, rel=0.005)
    assert x[y.argmax()] == pytest.approx(values.mean(), abs=3e-4)


def test_a_flickering_last_digit_gets_its_bars_and_no_curve(store):
    axes = draw(plots.histogram, add_series(store, "pin", [12.34] * 97 + [12.35] * 3), outliers="none")
    assert [bar.get_height() for bar in axes.patches] == [97, 3]
    assert not artists(axes, "normal curve")


def test_the_allan_deviation_of_a_ramp_is_its_rise_over_root_two(store):
    axes = draw(plots.allan, add_series(store, "ramp", 1e-6 * np.arange(64)))
    factors, deviations = points(axes, "readings").T
    assert factors.tolist() == [1, 2, 4, 8, 16]
    assert deviations == pytest.approx(1e-6 * factors / math.sqrt(2))
    assert axes.get_ylabel() == "Allan deviation (µV)"
    assert all(float(label) == pytest.approx(place * 1e6) for place, label in ticks(axes.yaxis).items())


def test_the_distribution_function_of_two_uniform_readings_is_triangular(store):
    series = add_series(store, "two", [1.0, 1.2], unit="cm")
    x, probability = points(
        draw(plots.distribution, series, method="composition", accuracy=0.1), "distribution function"
    ).T
    assert np.interp([1.0, 1.05, 1.1, 1.2], x, probability) == pytest.approx([0, 0.125, 0.5, 1], abs=1e-3)


def test_means_are_drawn_in_the_first_unit_with_students_interval(store):
    volts, millivolts = noise(10, 1, 1e-4), noise(10, 1000, 0.1, seed=2)
    both = [add_series(store, "a", volts), add_series(store, "b", millivolts, unit="mV")]
    (group,) = study(both, Options(accuracy="1%", tolerance="0.9..1.1 V"), None, None, compare=True).groups
    axes = Figure().add_subplot()
    means(axes, group)
    half = special.stdtrit(9, 0.975) * millivolts.std(ddof=1) / math.sqrt(10)
    expected = (millivolts.mean() + np.array([-half, half])) / 1000
    assert artists(axes, "type A alone")[1].get_xdata() == pytest.approx(expected, abs=1e-9)
    assert [text.get_text() for text in axes.texts] == ["a", "b", "combined"]
    assert points(axes, "tolerance")[::2, 0] == pytest.approx([0.9, 1.1] * 2)
    assert scatter_is_hidden(rows_of(group))


def test_the_allan_deviation_is_drawn_against_seconds_where_readings_have_times(store):
    axes = draw(plots.allan, add_series(store, "timed", noise(64), step=2_500_000_000))
    assert (points(axes, "readings")[:, 0].tolist(), axes.get_xlabel()) == ([2.5, 5, 10, 20, 40], "Averaging time (s)")
    assert draw(plots.allan, add_series(store, "at once", noise(64), step=0)).get_xlabel() == "Readings averaged"
