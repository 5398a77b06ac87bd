"""A series keeps the limits that it was stored with, and says so where they are now known to be too small."""

import pytest

import daq
from tests.drivers.rig import unpaced

# Rows as the first release had them, without the footnotes. Each hides the built-in file that it extends.
EARLIER = {
    "keithley-2000": ("aci", "{ range = 3, band_hz = [10, 5e3], 1y = [0.15, 0.06] }"),
    "hp-3458a": ("dcv", "{ range = [0.1, 100], 1y = [0.0009, 0.0003] }"),
    "hp-34401a": ("acv", "{ range = 750, band_hz = [100e3, 300e3], 1y = [4, 0.5] }"),
    "owon-xdm1041": ("dcv", '{ interval = "1y", pct_reading = 0.1, counts = 10, resolution = 0.1 }'),
}
CASES = [
    ("keithley-2000", 2.5, {"range": 3}, None, "above 2.2 A"),
    ("keithley-2000", 0.1, {"range": 3}, None, "below 5 % of the range"),
    ("keithley-2000", 2.0, {"range": 3}, None, None),
    ("hp-3458a", 0.01, {"range": 0.1}, None, "without a null"),
    ("hp-3458a", 50, {"range": 100}, None, None),
    ("hp-34401a", 200, {"range": 750}, 200e3, "only to 100 kHz"),
    ("owon-xdm1041", 1, {"rate": "fast"}, None, "only at the slow rate"),
    ("owon-xdm1041", 600, {}, None, "above 500 V"),
    ("owon-xdm1041", 400, {}, None, None),
]


def doubts(store, model, value, asked, **analysis):
    with daq.connect(f"sim:{model},value={value},noise=0", function=EARLIER[model][0], **asked) as meter:
        unpaced(meter.link)
        series = daq.record(meter, store, count=1)
    return [warning.message for warning in series.analyze(**analysis).warnings if warning.code == "limit-too-small"]


@pytest.mark.parametrize(("model", "value", "asked", "hz", "words"), CASES)
def test_only_a_series_that_rests_on_a_corrected_row_is_warned_of(store, user_models, model, value, asked, hz, words):
    assert doubts(store, model, value, asked, frequency=hz) == []
    user_models.mkdir(parents=True)
    table = f'[[accuracy.tables]]\nsource = "earlier"\nrows = [{EARLIER[model][1]}]'
    (user_models / f"{model}.toml").write_text(f'extends = "{model}"\nname = "Earlier"\n{table}')
    found = doubts(store, model, value, asked, frequency=hz)
    assert [words in message for message in found] == [True] * bool(words)
    assert doubts(store, model, value, asked, accuracy="1%") == []
