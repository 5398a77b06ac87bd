import datetime
import io
import random
import statistics
import zipfile

import openpyxl
import pandas as pd
import pytest

import daq
from daq.files import limits
from daq.files.limits import MAX_COLUMNS, MAX_GROUPS, MAX_LINE_CHARACTERS
from tests.files.samples import COLUMN, READABLE, REFUSED, VALUES, rows
from tests.files.sheets import random_sheet


@pytest.mark.parametrize("name", READABLE)
def test_a_sample_reads_the_same_however_it_is_saved(read, name):
    text, unit, values, options = READABLE[name]
    for saved in (text, text.replace("\n", "\r\n").encode("utf-8-sig"), text.replace("\n", "\r").encode("utf-16")):
        found = read(saved, times=True, **options)
        assert (found.values, found.unit) == (values, unit)


@pytest.mark.parametrize(("unsettled", "line"), [("US,+0010.001  g", "ST,+00{v}  g"), ("S D  10.001 g", "S S  {v} g")])
def test_a_weight_that_has_not_settled_does_not_count(tmp_path, unsettled, line):
    (tmp_path / "balance.txt").write_text(f"{unsettled}\n{rows(line)}", encoding="utf-8")
    found = daq.analyze(tmp_path / "balance.txt", outliers="none")
    assert (found.n, found.n_total, found.unit, found.min) == (5, 6, "g", min(VALUES))


@pytest.mark.parametrize("name", REFUSED)
def test_what_is_unclear_is_refused_with_the_next_step(read, name):
    text, advice = REFUSED[name]
    with pytest.raises(daq.InputError, match=advice) as caught:
        read(text)
    assert len(str(caught.value).splitlines()) <= 2


def test_random_lab_sheets(read):
    for seed in range(300):
        content, values, unit = random_sheet(random.Random(seed))
        assert read(content)[:2] == (values, unit), seed


@pytest.mark.parametrize(
    ("name", "options", "n", "mean", "std"),
    [
        ("ut61e_resistance.csv", {}, 179, 9750.26256983, 731.079),
        ("hp3478a_no_header.csv", {}, 200, 10.003122, 0.000247431),
        ("xdevs_3458a.dsv", {"column": "vbl1"}, 198, 0.999999129463, 4.07837e-07),
        ("student_micrometer_decimal_comma.csv", {}, 10, 35.25, 0.263523),
        ("student_resistors_grid.csv", {}, 280, 499.663928571, 1.44031),
    ],
)
def test_real_logs(outside_data, store, name, options, n, mean, std):
    path = outside_data / "logs" / name
    for found in (daq.analyze(path, outliers="none", **options), *daq.import_file(path, store, **options)):
        assert (found.n, found.mean, found.std) == (n, pytest.approx(mean, rel=1e-11), pytest.approx(std, rel=1e-5))


@pytest.mark.parametrize(
    ("name", "options", "values"),
    [
        ("thousands or decimals", {"decimal": "comma"}, [1.002, 1.003, 1.001]),
        ("thousands or decimals", {"decimal": "point"}, [1002, 1003, 1001]),
        ("one number or two", {"decimal": "comma"}, [1.35, 2.36, 3.35, 4.37]),
        ("one number or two", {"separator": "comma"}, [35, 36, 35, 37]),
        ("a label and two numbers or one", {"separator": "comma"}, [35, 36, 35]),
        ("a label and two numbers or one", {"decimal": "comma"}, [1.35, 2.36, 3.35]),
        ("spaced thousands or two columns", {"separator": "none"}, [1002.5, 1001.5]),
        ("unquoted decimal commas", {"decimal": "comma"}, [10.012, 10.015, 10.009]),
        ("two channels", {"column": "u2"}, [2.5, 2.4]),
        ("two channels", {"column": 2}, [1.5, 1.6]),
        ("two rows", {"row": "I"}, [2.5, 2.4, 2.6]),
        ("two rows", {"row": 2}, [1.5, 1.6, 1.4]),
        ("a second table", {"lines": "6-"}, [0.2, 0.3]),
        ("a second list", {"lines": "1-4"}, [1.5, 1.6, 1.4]),
    ],
)
def test_the_flag_that_is_named_settles_it(read, name, options, values):
    assert read(REFUSED[name][0], **options).values == values


@pytest.mark.parametrize(
    ("encoding", "name", "unit"),
    [
        ("cp1250", "Średnica [µm]", "µm"),
        ("iso8859_2", "Długość [mm]", "mm"),
        ("cp852", "Napięcie [V]", "V"),
        ("cp1251", "Напряжение, мВ", "mV"),
        ("cp866", "Сопротивление, Ом", "ohm"),
        ("koi8_r", "Диаметр, мм", "mm"),
        ("cp1252", "Température (°C)", "°C"),
        ("utf-16-le", "Ток, мА", "mA"),
        ("utf-16-be", "R (kΩ)", "kohm"),
        ("utf-32", "R (kΩ)", "kohm"),
    ],
)
def test_encodings_that_the_file_does_not_name(read, encoding, name, unit):
    found = read(f"n;{name}\n{rows('{n};{v}', ',')}".encode(encoding))
    assert (found.values, found.unit) == (VALUES, unit)
    assert name in found.said


@pytest.mark.parametrize("header", ["No.,Time,Voltage (mV)", "No.,Time,Diameter (µm)", "Index,Time,R (kOhm)"])
def test_letter_case_changes_nothing(read, header):
    text = f"{header}\n{rows('{n},{i}.5,{v}')}Mean,,10.01202\n"
    assert read(text.upper())[:2] == read(text.lower())[:2] == (VALUES, read(text).unit)


def test_the_account_names_each_line_that_was_skipped(read):
    found = read("Lab 3\nn;U (mV)\n1;1,5\n2;1,6x7\n# pause\n3;\n4;1,4\n5;1,3\nMean;1,4\n")
    assert found.said.splitlines() == [
        "Read as utf-8 text, semicolon-separated.",
        "Readings: column 2 'U (mV)' of 2, named on line 2.",
        "Decimal comma; unit mV.",
        "Skipped line 1: above the readings ('Lab 3').",
        "Skipped line 4: not a number ('1,6x7'). Check the file: no reading was taken from there.",
        "Skipped line 5: a comment ('# pause').",
        "Skipped line 6: nothing in column 2.",
        "Skipped line 9: the author's own summary ('Mean').",
    ]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("U\n1.5\n1.6x7\n1.4\n", "not a number"),
        ("part,value\n1,1.21\n2,3.31\n1,1.22\n2,3.30\n", "--group-by 1"),
        ("lot,value\nA,1.21\nB,3.31\nA,1.22\nB,3.30\n", "--group-by 1"),
        ("I [10^-3 A]\n1.5\n1.6\n", "scale factor"),
        (rows("{v}", spec="+.8E") + "+1.00", "middle of a number"),
        (COLUMN + "\n10.01202\n", "own summary"),
        ("0\n" + COLUMN, "column's name"),
    ],
)
def test_a_doubt_reaches_the_result(tmp_path, text, doubt):
    (tmp_path / "log.csv").write_text(text)
    assert any(doubt in warning.message for warning in daq.analyze(tmp_path / "log.csv").warnings)


@pytest.mark.parametrize("before", [3, 2_500, 200_000])
@pytest.mark.parametrize(
    ("header", "first", "then"), [("mode,value", "DCV,{}", "OHM,{}"), ("value,unit", "{},V DC", "{},mV AC")]
)
def test_a_turn_of_the_dial_is_asked_about_however_late(tmp_path, header, first, then, before):
    lines = [header, *[first.format("5.0012345678")] * before, *[then.format("99.5")] * 2]
    (path := tmp_path / "log.csv").write_text("\n".join(lines) + "\n")
    with pytest.raises(daq.InputError, match=f"line {before + 2} holds .* --group-by"):
        daq.analyze(path)
    if before == 3:
        assert daq.analyze(path, group_by="none", outliers="none").n == 5


def test_a_long_log_with_trouble_all_through_it(read):
    """Longer than the blocks in which files are read, so that every kind of row meets a block's edge."""
    rng, lines, values = random.Random(1), ["n,note,U (V)"], []
    for n in range(20_000):
        values.append(round(rng.gauss(10, 0.01), 5))
        note = '"two\nlines"' if n % 1009 == 0 else ""
        lines.append(f"{n},{note},{values[-1]}")
        lines += {97: [f"{n},,OL"], 293: ["# pause"], 401: ["min,,9.9", "max,,10.1"]}.get(n % 499, [])
    assert read("\n".join([*lines, "mean,,10.0\n"])).values == values


def test_units_are_converted_exactly(read):
    assert read("U (mV)\n1001\n999.7\n", unit="V")[:2] == ([1.001, 0.9997], "V")
    assert read("U\n" + "1001 mV\n" * 200 + "1.5 V\n" * 200, unit="V").values == [1.001] * 200 + [1.5] * 200
    with pytest.raises(daq.InputError, match="cannot be converted"):
        read("U (mV)\n1001\n999.7\n", unit="mm")


def test_equal_readings_show_their_step_by_their_digits(tmp_path, store):
    (tmp_path / "d.txt").write_text("5.00 5.00 5.00\n")
    (series,) = daq.import_file(tmp_path / "d.txt", store)
    assert daq.analyze(tmp_path / "d.txt").type_b.limit == series.analyze().type_b.limit == pytest.approx(0.01)


def test_standard_input(installed):
    result = installed("analyze - --json", stdin="d, mm\n1,71\n1,73\n1,75\n").json
    assert (result["n"], result["mean"], result["unit"]) == (3, pytest.approx(1.73), "mm")


def test_what_pandas_writes(read, tmp_path):
    frame = pd.DataFrame({"time": pd.date_range("2026-03-14", periods=5, freq="s", tz="UTC"), "U (V)": VALUES})
    times = frame.time.dt.as_unit("ns").astype("int64").tolist()
    frame.to_parquet(tmp_path / "frame.parquet")
    for saved in (
        frame.to_csv(),
        frame.to_csv(sep=";", decimal=",", index=False),
        frame.to_json(orient="records", lines=True, date_format="iso"),
        tmp_path / "frame.parquet",
    ):
        found = read(saved, times=True)
        assert (found.values, found.unit, found.times) == (VALUES, "V", times)


def book(**sheets):
    made, content = openpyxl.Workbook(), io.BytesIO()
    made.remove(made.active)
    for name, table in sheets.items():
        sheet = made.create_sheet(name)
        for row in table:
            sheet.append(row)
    made.save(content)
    return content.getvalue()


def test_a_workbook(read):
    start = datetime.datetime(2026, 3, 1, 12)
    table = [[n + 1, start + datetime.timedelta(days=n), value] for n, value in enumerate(VALUES)]
    footer = [["Mean", None, statistics.fmean(VALUES)], [None, None, "=STDEV(C4:C8)"]]
    content = book(Notes=[["Measured by Ann"]], Data=[["Lab 3"], [], ["No.", "Date", "d (mm)"], *table, *footer])
    found = read(content, times=True, timezone="UTC")
    assert (found.values, found.unit, found.times[1]) == (VALUES, "mm", 1_772_452_800 * 10**9)
    assert "sheet 'Data'" in found.said


def test_one_of_several_sheets_must_be_chosen(read):
    content = book(Mon=[[1.5], [1.6], [1.4]], Tue=[[998], [1.002], [999]])
    with pytest.raises(daq.InputError, match="--sheet one of: 1 'Mon', 2 'Tue'"):
        read(content)
    assert read(content, sheet="tue").values == read(content, sheet=2).values == [998, 1.002, 999]


def packed(content):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("xl/worksheets/sheet1.xml", content)
    return archive.getvalue()


BAD_FILES = {
    "long line": (lambda: "1\n" + "1" * (MAX_LINE_CHARACTERS + 1), "line 2 is longer than the limit"),
    "many columns": (lambda: "1.5," * (MAX_COLUMNS + 1), "limit of 16,384 columns"),
    "swelling workbook": (lambda: packed(b" " * 30_000_000), "unpacks to 30 MB"),
    "other archive": (lambda: packed(b"words"), "not a readable workbook"),
    "cut workbook": (lambda: book(Data=[[1.5]])[:900], "damaged, cut short"),
    "old workbook": (lambda: b"\xd0\xcf\x11\xe0" + bytes(600), "not a readable workbook"),
    "cut Parquet": (lambda: b"PAR1" + bytes(600), "damaged"),
    "noise": (lambda: random.Random(1).randbytes(4000), "not text"),
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_limits_and_damage(read, name):
    make, message = BAD_FILES[name]
    with pytest.raises(daq.InputError, match=message):
        read(make())


def test_limits_on_workbooks_and_groups(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_WORKBOOK_BYTES", 1000)
    with pytest.raises(daq.InputError, match="larger than the limit"):
        read(book(Data=[[1.5]]))
    with pytest.raises(daq.InputError, match="limit of 200 labels"):
        read("lot,d\n" + "".join(f"L{n},1.5\n" for n in range(MAX_GROUPS + 1)), group_by="lot")


@pytest.mark.parametrize(
    "flags",
    ["--decimal x", "--separator ab", "--encoding klingon", "--lines 9-2", "--column 9", "--row 1 --column 1"],
)
def test_a_bad_flag_is_named(cli, tmp_path, flags):
    (tmp_path / "d.txt").write_text(COLUMN)
    assert flags.split()[0] in cli(f"analyze d.txt {flags}", status=2).err
