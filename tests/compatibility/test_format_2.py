"""What format 2 added is read whole from the store that its release wrote. Never write format-2.db again."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import daq
from tests.compatibility.test_stores import READINGS
from tests.series import plain_sql

FIXTURE = Path(__file__).with_name("format-2.db")


@pytest.fixture
def values(tmp_path):
    """A series' readings, from a copy that benchdaq never opens."""
    written = shutil.copy(FIXTURE, tmp_path / "as-written.db")
    query = "SELECT value FROM readings JOIN series ON id = series_id WHERE name = ? ORDER BY seq"
    return lambda name: np.array(plain_sql(written, query, name)).ravel()


@pytest.fixture
def store(tmp_path):
    with daq.Store(shutil.copy(FIXTURE, tmp_path / "daq.db")) as opened:
        yield opened


def test_every_reading_is_there(store, cli, tmp_path):
    assert cli("check --json").json == {"ok": True, "series": 7, "readings": 2155, "problems": []}
    written = shutil.copy(FIXTURE, tmp_path / "as-written.db")
    assert [tuple(row.values()) for row in store.sql(READINGS)] == plain_sql(written, READINGS)


def test_withdrawals_hold_in_series_and_derived_quantities(store, values, cli):
    volts, far = store.series("volts"), store.series("far")
    mean = values("volts")[100:].mean() + 0.001  # a correction of 0.5 V was withdrawn too
    for result in (volts.analyze(outliers="none"), volts.running()):
        assert (result.n, result.mean) == (2000, pytest.approx(mean, abs=1e-12))
    assert (far.origin, far.values().tolist()) == ("bench-2", values("far")[:-1].tolist())
    assert cli("show power --json").json["outputs"][0]["value"] == pytest.approx(mean**2 / 10, rel=1e-6)


def test_parts_and_calibration_points_keep_their_runs(store, values, cli):
    (sheet,) = daq.parts(store, "lot").sheets
    assert [(part.name, part.verdict) for part in sheet.parts] == [(name, "pass") for name in "12345"]
    assert [float(part.cells["bore"].number) for part in sheet.parts] == values("lot-bore").tolist()
    (point,) = cli("certificate job --json").json["points"]
    assert point["error"] == pytest.approx(values("job-2V").mean() - values("job-2V-bench").mean(), abs=1e-12)
    assert cli("show job --json").json["verdict"] == "pass"
