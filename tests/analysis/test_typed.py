"""Typed readings are read as the same words in a file would be, or refused."""

import pytest

WAYS = ["analyze {}", 'derive y=x --in "x={}"']


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("words", "told"),
    [
        ("998 1,002 1,001", "may mean 1.002 or 1002"),
        ("1,000 1,002 V", "may mean 1.000 or 1000"),
        ("5.0 5.1 OL", "OL is no number"),
        ("5.0 OL 5.1 V", "OL is no number"),
        ("5.0 5.1 nan", "nan is no number"),
        ("12.1 12.2 l2.3", "Error"),
        ("1 1e99999999999999999999", "too large"),
    ],
)
def test_what_may_be_something_else_is_refused(cli, way, words, told):
    assert told in cli(way.format(words), status=2).err


@pytest.mark.parametrize("words", ["0,998 1,002 1,001", "5.00 5.00 5.00", "5.000 5.000", "1200 1200", "1.5 1.50"])
def test_the_result_is_that_of_a_file(cli, tmp_path, words):
    (tmp_path / "same.txt").write_text(words.replace(" ", "\n"))
    expected = cli("analyze same.txt --json").json["result"]
    assert cli(f"analyze {words} --json").json["result"] == expected
    derived = cli(f'derive y=x --in "x={words}" --json').json["outputs"][0]["result"]
    assert derived["u"] == pytest.approx(expected["u"])


def test_equal_readings_rest_on_their_written_digits_and_one_number_stays_exact(cli):
    assert cli("analyze 5.00 5.00 5.00 V --json").json["result"]["u"] == pytest.approx(0.01 / 3**0.5)
    assert "Exact" in cli('derive y=x --in "x=5.00 V"').out


def test_negative_numbers_are_no_flags(cli):
    found = cli("analyze --json -5.1 -5.2 -.5e1 V --correction -0.1 --accuracy 0.01 --tolerance -5±10%").json
    assert found["mean"] == pytest.approx(-5.2)
    assert cli('compare "-10.0 ohm; u=0.1" "-10.1 ohm; u=0.1" --json').json["combined"]["mean"] == pytest.approx(-10.05)
    assert "--tolerance" in cli("analyze -5.1 -5.2 --tolerence 1..2", status=2).err
    assert "requires an argument" in cli("analyze -5.1 -5.2 --unit", status=2).err
