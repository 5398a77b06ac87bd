import json

import numpy as np
import pytest

import daq
from daq.files.question import Question
from tests.files.test_reading import book


def seconds(found, start):
    return [(time - int(np.datetime64(start, "ns").astype("int64"))) / 1e9 for time in found.times]


def segment(time, rows, names="X_Value\tForce\tComment", units="Newtons", more=""):
    return (
        f"Channels\t1\nDate\t2026/03/14\nTime\t{time}\nY_Unit_Label\t{units}\n{more}X0\t0.0E+0\nDelta_X\t0.25\n"
        f"***End_of_Header***\n{names}\n{rows}\n"
    )


LVM = "LabVIEW Measurement\t\nWriter_Version\t2\nDate\t2026/03/14\nTime\t08:00:00\n***End_of_Header***\n\n"
START = "09:30:00.5000000000000000001"


@pytest.mark.parametrize(
    ("segments", "times"),
    [
        (segment(START, "0.0\t1.501\n0.3\t1.602\n1.0\t1.403\n"), [0.5, 0.8, 1.5]),
        (segment(START, "\t1.501\n\t1.602\n") + segment("09:31:00", "\t1.403\n"), [0.5, 0.75, 60]),
        (segment(START, "0\t1.501\n1\t1.602\n") + segment("09:31:00", "0\t1.403\n"), [0.5, 1.5, 60]),
        (segment(START, "0\t1.501\n1\t1.602\n") + segment("09:30:02.5", "2\t1.403\n"), [0.5, 1.5, 2.5]),
        (segment(START, "3856325400\t1.501\n3856325401\t1.602\n3856325403\t1.403\n"), [0, 1, 3]),
    ],
)
def test_labview_times(read, segments, times):
    for text in (LVM + segments, (LVM + segments).replace("\t", ",")):
        found = read(text, times=True, timezone="UTC")
        assert (found.values, found.unit, seconds(found, "2026-03-14T09:30")) == ([1.501, 1.602, 1.403], "N", times)


def test_labview_channels_have_their_own_times_and_units(read):
    text = LVM + segment("09:30:00", "0\t1.5\t0\t20.1\n1\t1.6\t5\t20.2\n", "X_Value\tU\tX_Value\tT", "Volts\t\tDeg C")
    found = read(text, column="T", times=True, timezone="UTC")
    assert (found.values, found.unit, seconds(found, "2026-03-14T09:30")) == ([20.1, 20.2], "°C", [0, 5])
    with pytest.raises(daq.InputError, match="other channels"):
        read(LVM + segment(START, "0\t1.5\n") + segment(START, "1\t1.6\n", units="Volts"))


def test_a_labview_spectrum_has_no_times(read):
    text = LVM + segment(START, "0\t1.5\n10\t1.6\n20\t1.4\n", more="X_Dimension\tFrequency\n")
    assert read(text, times=True)[::4] == ([1.5, 1.6, 1.4], [])


DFQ = (
    "K0100 3\nK1001 7\nK2002 Length\x0fRunout\x0fBurr\nK2142/0 mm\nK2101/1 20\nK2112/1 -0.1\nK2113/1 0.2\n"
    "K2110/2 0\nK2120/2 2\nK2111/2 0.02\nK2004/3 1\n"
)
PARTS = [("20.001", "0", "0.011"), ("0", "255", "0.031"), ("25.000", "1", "0.012"), ("20.003", "0", "0.013")]
IN_LINES = "".join(
    f"{a}\x14{mark}\x1414.03.2026/09:3{n}:00\x0f{b}\x140\x1414.03.2026/09:3{n}:30\x0f1000\x140\n"
    for n, (a, mark, b) in enumerate(PARTS)
)
WITH_KEYS = "".join(
    f"K0001/1 {a}\nK0002/1 {mark}\nK0004/1 14.03.2026/09:3{n}:00\nK0001/2 {b}\nK0004/2 14.03.2026/09:3{n}:30\n"
    for n, (a, mark, b) in enumerate(PARTS)
)


@pytest.mark.parametrize("values", [IN_LINES, WITH_KEYS])
def test_qdas(read, tmp_path, store, values):
    with pytest.raises(Question) as asked:
        read(DFQ + values)
    assert [choice.value for choice in asked.value.choices] == ["Length", "Runout"]
    found = read(DFQ + values, column="runout", times=True, timezone="UTC")
    assert (found.unit, seconds(found, "2026-03-14T09:30")) == ("mm", [30, 90, 150, 210])
    assert read((DFQ + values).replace("20.00", "20,00"), column=1).values == [20.001, 20.003]
    path = tmp_path / "sample.csv"
    for options, limits in [({}, (19.9, 20.2)), ({"unit": "µm"}, (19_900, 20_200)), ({"tolerance": "1..30"}, (1, 30))]:
        conformity = daq.analyze(path, column=1, **options).conformity
        assert (conformity.lower, conformity.upper) == limits
    (series,) = daq.import_file(path, store, column=2)
    assert (series.analyze().conformity.lower, series.analyze().conformity.upper) == (-np.inf, 0.02)


@pytest.mark.parametrize(
    ("capture", "values", "unit"),
    [
        ("+0012.34\r01A+0001.234\r\x00911\ra01A-0001.235\r01A+0001.236\r", [1.234, -1.235, 1.236], ""),
        ("1 MW+003.4665 inch\r\n1 TO 999999.99 mm\r\n1 MW+003.4666 inch\r\n", [3.4665, 3.4666], "in"),
        ("1 MW +001.378 mm    \n1 MW +001.379 mm    \n", [1.378, 1.379], "mm"),
        (
            "DT10001+00000011.88M\rDT10001+00000017.00M\rST1000100009233899\rDT10001+00000011.87M\r",
            [11.88, 11.87],
            "mm",
        ),
        ("[09:30:00.1] FFFF000012330\n[09:30:01.1] FFFF800012430\n", [0.123, -0.124], "mm"),
    ],
)
def test_captures_of_gauge_frames(read, capture, values, unit):
    assert read(capture, times=True)[:2] == (values, unit)


def test_channels_of_a_multiplexer_are_not_pooled(read):
    capture = "01A+0001.234\r02A+0001.240\r01A+0001.235\r02A+0001.241\r"
    with pytest.raises(Question, match=r"'channel 1'.*'channel 2'"):
        read(capture)
    assert read(capture, column="channel 2").values == [1.24, 1.241]


@pytest.mark.parametrize(
    ("lines", "column"),
    [
        ("P1: {} mV DC AUTO\nP2: 21.5 °C\n", "P1"),
        ("Shunt Voltage:   {} mV\nBus Voltage:  12.1 V\nCurrent: 3.1 mA\n\n", "shunt voltage"),
        ("T=20.1 H=45\nU={}mV\n", "U"),
        ("Temperature 20.1\nVoltage {} mV\n", "Voltage"),
        ("T:\t20.1\nU:\t{} mV\n", "U"),
    ],
)
def test_lines_that_take_turns(read, lines, column):
    text = "".join(map(lines.format, [1.5, 1.6, "1.x7", 1.4, 1.5, 1.6]))
    with pytest.raises(Question):
        read(text)
    assert read(text, column=column)[:2] == ([1.5, 1.6, 1.4, 1.5, 1.6], "mV")
    assert read(text, column=column).doubts


def test_each_labelled_quantity_keeps_its_own_time(read):
    text = "".join(f"2026-03-14 09:30:0{n}.1 -> a: 1.5\n2026-03-14 09:30:0{n}.6 -> b: 7.{n}\n" for n in range(3))
    assert seconds(read(text, column="b", times=True, timezone="UTC"), "2026-03-14T09:30") == [0.6, 1.6, 2.6]


@pytest.mark.parametrize(
    "lines", [["n;U (V)", "1;1,5", "2;1,6", "3;1,4"], ["Lab 3", "t U(V)", "0 1.5", "1 1.6", "2 1.4"]]
)
def test_text_pasted_into_one_column(read, lines):
    assert read(book(Empty=[], Data=[[line] for line in lines]))[:2] == ([1.5, 1.6, 1.4], "V")


def test_json_keys_that_come_later_or_lie_deeper_are_seen(read):
    text = '{"rssi": -71}\n{"rssi": -70, "data": {"U": 1.5}}\n{"rssi": -73, "data": {"U": 1.6}}\n'
    with pytest.raises(Question, match=r"'data.U'"):
        read(text)
    assert read(text, column="data.U").values == [1.5, 1.6]


@pytest.mark.parametrize("indent", [None, 2])
def test_a_json_array_of_records(read, indent):
    text = json.dumps([{"note": 'a "}" b', "U (V)": value} for value in (1.5, 1.6, 1.4)], indent=indent)
    assert read(text)[:2] == ([1.5, 1.6, 1.4], "V")
    with pytest.raises(daq.InputError, match="not one whole JSON object"):
        read(text[:-5])


@pytest.mark.parametrize(
    "text",
    [
        LVM + segment(START, "0\t12.501\n1\t12.502\n2\t12.503\n3\t1").rstrip(),
        "K0100 1\nK2002/1 Force\n12.501\n12.502\n12.503\n1",
        "T: 20\nForce: 12.501\nT: 21\nForce: 12.502\nT: 20\nForce: 12.503\nT: 20\nForce: 1",
    ],
)
def test_a_last_reading_that_was_cut_short_is_left_out(read, text):
    found = read(text, column="Force")
    assert found.values == [12.501, 12.502, 12.503]
    assert "middle of a number" in found.doubts[0]
