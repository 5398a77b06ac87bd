"""The middle of a long file takes another way than its ends. Here, a few thousand lines count as long."""

import numpy as np
import pytest

import daq
from daq.common.batch import Batch
from daq.files.decode import source
from daq.files.table import arrow
from tests.series import add_series

SIZE = 3_000
VALUES = np.random.default_rng(1).normal(10, 0.01, SIZE).round(5).tolist()
TIMES = (np.datetime64("2026-03-29T00:30", "ns") + np.arange(SIZE) * np.timedelta64(1_250, "ms")).astype("int64")


@pytest.fixture(autouse=True)
def in_bulk(monkeypatch):
    """The sizes of the columns that Arrow turned into numbers."""
    sizes, numbers = [], arrow.numbers

    def counted(*arguments):
        found = numbers(*arguments)
        sizes.append(0 if found is None else len(found))
        return found

    monkeypatch.setattr(source, "_BLOCK_BYTES", 1024)
    monkeypatch.setattr(arrow, "numbers", counted)
    return sizes


def lines(template):
    iso = np.datetime_as_string(TIMES.view("datetime64[ns]"), "ms").tolist()
    rows = zip(iso, TIMES.tolist(), VALUES, strict=True)
    return [
        template.format(
            iso=at, day=at[:10], clock=at[11:], s=f"{ns / 1e9:.2f}", ms=ns // 10**6, v=v, c=f"{v}".replace(".", ",")
        )
        for at, ns, v in rows
    ]


@pytest.mark.parametrize(
    ("header", "template"),
    [
        ("time,U", "{iso}Z,{v}"),
        ("date;time;U;unit", "{day};{clock};{c};V"),
        ("time\tU\tnote", '{s}\t {v} V\t"a b"'),
        ("", '{{"time": "{iso}", "value": {v}, "ok": true}}'),
        ("", '{{"ts":{ms},"value":"{v}"}}'),
        ("", '{{"time":{s},"value":{v}}}'),
    ],
)
def test_values_and_times_are_exact(read, in_bulk, header, template):
    found = read("\r\n".join([header, *lines(template), ""]), times=True, timezone="UTC")
    assert (found.values, found.times) == (VALUES, TIMES.tolist())
    assert sum(in_bulk) > 0.9 * SIZE


@pytest.mark.parametrize(
    "line", ["mean,10.0", "# 1,10.0", "{iso},OL", "{iso},inf", "{iso},9.9E37", "{iso},", "", "time,U"]
)
def test_a_line_that_is_no_reading_stays_none(read, line):
    text = lines("{iso},{v}")
    text.insert(2_000, lines(line)[2_000])
    assert read("\n".join(["time,U", *text, "mean,10.0\n"])).values == VALUES


@pytest.mark.parametrize(
    ("template", "bad"),
    [
        ("{iso},{v}", "{iso},10,01"),
        ("{iso},{v}", "2026-13-45T09:30:00,{v}"),
        ('{{"value": {v}}}', '{{"value": 10.'),
        ('{{"value": {v}}}', '{{"value": 1}}{{"value": 2}}'),
    ],
)
def test_a_bad_line_deep_in_the_file_is_named(read, template, bad):
    text = lines(template)
    text[2_000] = lines(bad)[2_000]
    with pytest.raises(daq.InputError, match="line 2001"):
        read("\n".join(text), times=True)


def test_cells_of_several_lines_and_groups(tmp_path, store):
    note = '"x\n5,b,99"'
    rows = (f"{n},{'ab'[n % 2]},{value},{note * (n % 700 == 9)}\n" for n, value in enumerate(VALUES))
    (tmp_path / "log.csv").write_text("n,lot,U,note\n" + "".join(rows))
    found = daq.import_file(tmp_path / "log.csv", store, group_by="lot")
    assert [series.values().tolist() for series in found] == [VALUES[::2], VALUES[1::2]]


@pytest.mark.parametrize("name", ["out.csv", "out.jsonl"])
def test_exports_come_back_whole(tmp_path, store, in_bulk, name):
    values = np.array(VALUES)
    values[1_500] = np.nan
    both = [add_series(store, title, values, ranges=10.0) for title in "ab"]
    daq.export(both, tmp_path / name)
    with daq.Store(tmp_path / "copy.db") as other:
        for series, copy in zip(both, daq.import_file(tmp_path / name, other), strict=True):
            ours, theirs = (Batch.join(list(one.chunks())) for one in (series, copy))
            for column in Batch.__slots__[:5]:
                np.testing.assert_array_equal(getattr(ours, column), getattr(theirs, column))
    assert sum(in_bulk) > SIZE
