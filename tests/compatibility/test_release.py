"""What a release wrote, read or printed still holds. The files of release-1/ are that release's: never rewrite them."""

import json
import shutil
from pathlib import Path

import pytest

import daq
from tests.drivers.rig import for_each

RELEASED = Path(__file__).with_name("release-1")


@pytest.mark.parametrize("suffix", ["csv", "jsonl", "parquet", "xlsx"])
def test_an_export_gives_the_series_that_it_was_made_from(suffix, store, tmp_path):
    imported = daq.import_file(RELEASED / f"export.{suffix}", store)
    with daq.Store(shutil.copy(RELEASED.with_name("format-1.db"), tmp_path / "source.db")) as source:
        assert [series.name for series in imported] == ["shaft", "length"]
        for series in imported:
            original = source.series(series.name)
            assert series.values().tolist() == original.values().tolist()
            assert series.analyze().result.text == original.analyze().result.text


@pytest.mark.parametrize(
    ("name", "verdicts", "first"),
    [
        ("calibration-check", ["pass"] * 5, "(0.1000019 ± 0.0000016) V"),
        ("caliper-inspection", ["pass"] * 5, "(12.010 ± 0.026) mm"),
        ("two-meters", ["done"] * 2, "(5.00002 ± 0.00019) V"),
    ],
)
def test_a_bench_file_gives_the_same_results(cli, name, verdicts, first):
    series = cli("run --sim --json", RELEASED / f"{name}.toml").json["series"]
    assert [each["verdict"] for each in series] == verdicts
    assert series[0]["result"]["result"]["text"] == first


def test_a_model_file_gives_its_limit(cli):
    found = cli(
        "record sim:generic-scpi,value=10,noise=0 --range 10 --count 2 --json --model", RELEASED / "acme-dmm-1.toml"
    )
    assert found.json["type_b"]["limit"] == pytest.approx(0.008e-2 * 10 + 0.001e-2 * 10)


def test_a_seed_gives_the_same_readings():
    seeded = json.loads((RELEASED / "seeded.json").read_text(encoding="utf-8"))

    def check(model):
        with daq.connect(f"sim:{model},seed=7,value=1.234,noise=0.01,drift=0.002") as twin:
            assert [twin.read().value for _ in range(4)] == seeded[model]

    for_each(seeded, check)
