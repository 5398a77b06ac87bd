import pytest

import daq
from daq.files.paired import read_columns

STUDY = "Part;Operator;d [mm];m (g)\n1;Ann;10,01;5,5\n2;;10,03;OL\n3;;10,02;5,7\n1;Bob;;5,4\n2;;10,04;5,6\n"


@pytest.fixture
def study(tmp_path):
    (tmp_path / "study.csv").write_text(STUDY)
    return tmp_path / "study.csv"


def test_a_row_counts_only_if_every_column_has_its_number(study):
    found = read_columns(study, ["d", 4], ["operator"])
    assert [(one.name, one.unit, one.values.tolist()) for one in found.numbers] == [
        ("d [mm]", "mm", [10.01, 10.02, 10.04]),
        ("m (g)", "g", [5.5, 5.7, 5.6]),
    ]
    assert (found.labels, found.lines.tolist()) == ([["Ann", "Ann", "Bob"]], [2, 4, 6])
    assert "lines 3, 5" in found.doubts[0]


def test_the_readings_are_found_among_the_columns_not_asked_for(study):
    found = read_columns(study, [None, "m"], ["Part"])
    assert (found.numbers[0].name, found.labels) == ("d [mm]", [["1", "3", "2"]])


def test_a_missing_column_is_named_with_its_flag(study):
    with pytest.raises(daq.InputError, match=r"study.csv: there is no column 'T'. Give --y one of"):
        read_columns(study, ["d", "T"], flags=["--x", "--y"])
