import os
import subprocess

import numpy as np
import pytest

import daq
from daq.files.question import Question
from tests.commands import DAQ
from tests.files.samples import VALUES, rows
from tests.files.test_reading import book

RISING = [0.0011, 0.0013, 0.0018, 0.0019, 0.0026]
WANDERING = [51.0, 52.6, 53.0, 51.7, 51.9]


def table(header, *columns):
    return header + "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


ASKED = {
    "a battery": (table("battery (V),humidity (%)\n", VALUES, WANDERING), VALUES),
    "a range finder": (table("Range,Temp (C)\n", [412, 415, 411, 409, 413], WANDERING), [412, 415, 411, 409, 413]),
    "merely rising": (table("", RISING, WANDERING), RISING),
    "a warming T": (table("T,U (V)\n", [20.1, 20.3, 20.9, 21.0, 21.6], VALUES), [20.1, 20.3, 20.9, 21.0, 21.6]),
    "a lengthening delay": (table("delay (s),U\n", RISING, VALUES), RISING),
    "counts of a Geiger tube": (table("count,U\n", [0, 3, 1, 1, 4], VALUES), [0, 3, 1, 1, 4]),
    "a converter's channel": (table("Channel 1,U\n", [512, 509, 515, 511, 512], VALUES), [512, 509, 515, 511, 512]),
    "raw counts": (table("value,shown\n", [998, 997, 999], ["9.98 V", "9.97 V", "9.99 V"]), [9.98, 9.97, 9.99]),
    "a reading after its time": (rows("2026-03-14 09:30:0{i} {v};2{i}.{n}7"), VALUES),
    "a labelled cell": (rows("{n};U={v};2{i}.{n}7"), VALUES),
    "a short header": (table("U,T\n", RISING, VALUES, WANDERING), VALUES),
    "a buffer without tags": (",".join(rows("{v},{i}.25,{i}").split()), VALUES),
    "a buffer of two": ("1.01813,0.0,1.01814,0.25", [1.01813, 1.01814]),
}
READ = {
    "ranges": (table("U,range\n", VALUES, [10, 100, 100, 10, 100]), {}),
    "elapsed time": (table("", [0.0, 0.5, 1.0, 1.5, 2.0], VALUES), {}),
    "uneven time under its name": (table("t,U\n", [0, 0.7, 0.9, 2.5, 2.6], VALUES), {}),
    "uneven time beside a unit": (table("", [0, 0.7, 0.9, 2.5, 2.6], [f"{x} V" for x in VALUES]), {}),
    "a header without its time": ("U,T\n" + rows("09:30:0{i},{v},2{i}.5"), {"column": "U"}),
    "a header without its status": ("time,U\n" + rows("09:30:0{i},{v},0"), {"column": "U"}),
    "a mode after the unit": (rows("{v} V DC AUTO"), {}),
    "constants inside JSON": (rows('{{"U": {v}, "device": {{"firmware": 1.2}}}}'), {}),
    "numbered headings": (table("101,102\n", WANDERING, VALUES), {"column": 102}),
    "letter case": (table("d (mm),D (mm)\n", WANDERING, VALUES), {"column": "D"}),
    "long exponents": (rows("{v}E+0000"), {}),
    "degrees": (rows("T: {v}*C"), {}),
    "tabs on some lines": ("1\t10.012\n2 10.015\n3\t10.009\n4\t10.0131\n5  10.011\n", {}),
    "tabs in the header": ("n\ta\tb\n" + rows("{n}\t2{i}.5 {v}"), {"column": "b"}),
    "a tagged buffer": (",".join(rows("{v}VDC,+{i}.{i}{n}SECS,+{i}RDNG#,101INTCHAN").split()), {}),
    "a shorter table to the left": (
        "n,a,,n,b\n1,5.1,,1,10.012\n2,5.3,,2,10.015\nmean,5.2,,3,10.009\n,,,4,10.0131\n,,,5,10.011\n",
        {"column": "b"},
    ),
    "results lower down": (
        book(A=[["U"], [10.012], [10.015, "run", "x"], [10.009, 1, 2.5], [10.0131, 2, 2.6], [10.011]]),
        {},
    ),
}


@pytest.mark.parametrize("name", ASKED)
def test_a_guess_never_removes_a_column(read, name):
    text, values = ASKED[name]
    with pytest.raises(Question) as asked:
        read(text)
    assert values in [read(text, **{choice.option: choice.value}).values for choice in asked.value.choices]


@pytest.mark.parametrize("name", READ)
def test_evidence_settles_it(read, name):
    text, options = READ[name]
    assert read(text, times=True, **options).values == VALUES


def test_a_number_that_cannot_be_read_is_not_passed_over(read):
    with pytest.raises(Question, match=r"1.5m/s2"):
        read(table("", ["1.5m/s2", "1.6m/s2", "1.4m/s2", "1.5m/s2", "1.3m/s2"], VALUES))


def test_the_names_of_a_short_header_are_not_trusted(read):
    text = table("U (mV),T (C)\n", RISING, VALUES, WANDERING)
    with pytest.raises(Question, match="2 names for 3 cells"):
        read(text, column="U")
    assert read(text, column=2)[:2] == (VALUES, "")


@pytest.mark.parametrize(
    "text",
    [
        "YY,MM,DD,hh,mm,ss,U\n" + rows("26,3.0,14,9,30,{i}.5,{v}"),
        "Day;Month;Year;Time;U\n" + rows("14;3;2026;09:30:0{i}.5;{v}"),
        "Date,Hour,Min,Sec,ms,U\n" + rows("2026-03-14,9,30,{i},500,{v}"),
        rows("2026 03 14 09 30 0{i}.5 {v}"),
    ],
)
def test_dates_in_separate_columns(read, text):
    found = read(text, times=True, timezone="UTC")
    assert (found.values, found.times[1]) == (VALUES, np.datetime64("2026-03-14T09:30:01.5", "ns").astype("int64"))


def test_the_result_names_its_column(cli, tmp_path, store):
    (tmp_path / "log.csv").write_text(table("U (V),T\n", VALUES, WANDERING))
    assert "from column 'U (V)'" in cli("analyze log.csv --column 1").out
    assert cli("analyze log.csv --column t --json").json["column"] == "T"
    assert daq.import_file(tmp_path / "log.csv", store, column=2)[0].analyze().column == "T"
    assert "1 'U (V)' ('10.012', '10.015', '10.009'), 2 'T' ('51.0'," in cli("analyze log.csv", status=2).err


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pty")
@pytest.mark.parametrize(("typed", "status"), [(b"7\n2\n1\n", 0), (b"\n", 2)])
def test_on_a_terminal_the_user_picks(tmp_path, typed, status):
    (tmp_path / "log.csv").write_text('T,R (ohm)\n20,"1,002"\n22,"1,004"\n')
    ours, theirs = os.openpty()
    os.write(ours, typed)
    command = [DAQ, "analyze", "log.csv"]
    done = subprocess.run(command, cwd=tmp_path, stdin=theirs, stderr=theirs, stdout=subprocess.PIPE, timeout=120)
    said = os.read(ours, 10_000).decode()
    os.close(ours)
    os.close(theirs)
    assert done.returncode == status
    assert "1 T  2 R (ohm)\r\n  20   1,002" in said
    if not status:
        assert "give --column 'R (ohm)'" in said and "give --decimal comma" in said
        assert b"mean 1.003" in done.stdout
