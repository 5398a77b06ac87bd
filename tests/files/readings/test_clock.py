import numpy as np
import pandas as pd
import pytest

import daq
from tests.files.samples import INSTRUMENTS, rows


def ns(iso):
    return int(np.datetime64(iso, "ns").astype("int64"))


def log(*times):
    return "time;U\n" + "".join(f"{time};1.5\n" for time in times)


@pytest.mark.parametrize(
    "spelling",
    [
        "2026-03-14T21:30:00Z",
        "2026-03-14 22:30:00",
        "2026-03-14T23:30:00+02:00",
        "2026-03-14 16:30:00 -0500",
        "2026/03/14 22:30",
        "14.03.2026 22:30:00",
        "14.03.26 22:30",
        "14/03/2026-22:30:00",
        "3/14/2026 10:30:00 PM",
        "14 Mar 2026 22:30",
        "14-Mar-2026 22:30:00",
        "March 14, 2026 10:30 pm",
        "Sat Mar 14 17:30:00 EDT 2026",
        "20260314_223000",
        "1773523800",
        "1773523800000",
        "1773523800000000000",
        "46095,9375",
    ],
)
def test_spellings_of_one_instant(read, spelling):
    assert read(log(spelling), times=True, timezone="Europe/Warsaw").times == [ns("2026-03-14T21:30")]


@pytest.mark.parametrize(
    ("name", "second"),
    [
        ("Keysight 34465A", "00.75"),
        ("BenchVue scanner, decimal comma", "01.61"),
        ("BenchLink", "01.031"),
        ("TestController", "01.5"),
        ("Keithley buffer", "01.25"),
        ("LabVIEW", "01.25"),
        ("dashboard", "01"),
        ("one row a second, no header", "01"),
    ],
)
def test_instruments_second_reading(read, name, second):
    assert read(INSTRUMENTS[name].text, times=True, timezone="UTC").times[1] == ns(f"2026-03-14T09:30:{second}")


def test_an_ambiguous_date_stops_an_import_but_not_an_analysis(read):
    text = log("01/02/2026", "02/02/2026")
    assert read(text).values == [1.5, 1.5]
    with pytest.raises(daq.InputError, match="--date-order"):
        read(text, times=True)
    assert read(text, times=True, date_order="dmy", timezone="UTC").times[0] == ns("2026-02-01")
    assert read(text, times=True, date_order="mdy", timezone="UTC").times[0] == ns("2026-01-02")
    assert read(text, times=True, time_column="none").times == []
    with pytest.raises(daq.InputError, match="--date-order ymd"):
        read(log("26-03-14"), times=True)


def test_a_later_date_settles_the_order(read):
    assert read(log(*["01/02/2026"] * 1500, "13/02/2026"), times=True, timezone="UTC").times[0] == ns("2026-02-01")


@pytest.mark.parametrize("day", ["2026-03-28", "2026-10-24"])
def test_a_log_across_a_change_of_summer_time(read, day):
    instants = pd.date_range(day, periods=9000, freq="20s", tz="UTC", unit="ns")
    written = instants.tz_convert("Europe/Warsaw").strftime("%Y-%m-%d %H:%M:%S")
    assert read(log(*written), times=True, timezone="Europe/Warsaw").times == instants.asi8.tolist()


@pytest.mark.parametrize(
    ("text", "steps"),
    [
        (log("23:59:59", "00:00:01", "00:00:02"), [2, 1]),
        (log("59:58.5", "59:59.5", "00:01.5"), [1, 2]),
        ("t (ms),U\n" + rows("{i}00,{v}"), [0.1] * 4),
    ],
)
def test_times_without_a_date_keep_their_spacing(read, text, steps):
    found = read(text, times=True, timezone="UTC")
    assert (np.diff(found.times) / 1e9).tolist() == steps
    assert "states no date" in found.said


def test_a_time_that_cannot_be_read_names_its_line(read):
    with pytest.raises(daq.InputError, match=r"line 3: .* --time-column none"):
        read(log("2026-03-14 09:30:00", "2026-13-45 09:30:00"), times=True)
    with pytest.raises(daq.InputError, match="--timezone"):
        read(log("2026-03-14 09:30:00"), times=True, timezone="Mars")
