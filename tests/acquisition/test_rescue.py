"""Readings that the store would not take come back with all that is known of them."""

import re
import sqlite3
from contextlib import closing

import numpy as np
import pytest

import daq
from daq.acquisition import recorder as recording
from daq.common.batch import Batch
from daq.store.writer import Commit, Writer
from tests.commands import wait_until
from tests.series import T0, start_series

VALUES = np.array([10.0, 10.2, 10.1, 10.4, 99.0, 10.3])
TIMES = T0 + np.arange(6)


@pytest.fixture
def rescued(store, cli, tmp_path, monkeypatch):
    """The file with the last four readings of `ref`, of which one was taken back."""
    monkeypatch.setattr(recording, "_BRIEF", 0)
    recorder = start_series(store, "ref", {"lot": "7"}, options={"accuracy": "0.5", "outliers": "none"})
    recorder.extend(VALUES[:2], TIMES[:2])
    wait_until(lambda: recorder.stored == 2)
    with closing(sqlite3.connect(tmp_path / "daq.db", timeout=30)) as other:
        other.execute("BEGIN IMMEDIATE")
        recorder.extend(VALUES[2:5], TIMES[2:5])
        recorder.withdraw_last("Mistyped.")
        recorder.extend(VALUES[5:], TIMES[5:])
        with pytest.raises(daq.StoreError) as raised:
            recorder.finish("complete", patient=lambda: False)
    return re.search(r"are in (.+)\.$", str(raised.value))[1]


def test_a_rescue_file_has_the_accuracy_and_rejoins_its_series_once(cli, store, rescued):
    alone = cli("analyze --json", rescued).json
    assert (alone["type_b"]["limit"], alone["mean"]) == pytest.approx((0.5, (10.1 + 10.4 + 10.3) / 3))
    cli("import", rescued)
    (series,) = store.find()
    (batch,) = series.chunks()
    assert (batch.value.tolist(), batch.time_ns.tolist()) == (VALUES.tolist(), TIMES.tolist())
    assert (series.state, series.tags) == ("complete", {"lot": "7"})
    assert (series.mean, series.running().mean, series.analyze().mean) == pytest.approx([10.2] * 3)
    assert "already" in cli("import", rescued, status=2).err
    cli("check")


def test_a_series_that_went_on_is_left_alone(cli, store, rescued):
    with closing(Writer.resume(store.series("ref"))) as writer:
        writer.write(Commit(Batch.of(2, [11.0], T0 + 50, np.nan, 0)))
    assert "Give --name" in cli("import", rescued, status=2).err
    assert [each["n"] for each in cli("import --name rest --json", rescued).json] == [3]
    assert store.series("ref").n_total == 3
