"""The examples run on twins, and find what the twins were told is true."""

import math
import re

import pytest

from tests.bench.benches import EXAMPLES, results, verdicts


def holds(result, truth):
    return abs(result["mean"] - truth) <= result["result"]["expanded"]


def test_a_night_of_readings_is_corrected_by_the_certificate(cli, monkeypatch):
    monkeypatch.setattr("daq.bench.twins.LONGEST", 600)  # a busy machine must not shorten the night
    ran = cli("run --sim --json", EXAMPLES / "reference-overnight.toml")
    result = results(ran.json)["reference"]
    assert result["n_total"] == 12 * 3600 / 30
    assert result["mean"] == pytest.approx(10.000021, abs=2e-7)  # the twin reads 12 µV high
    assert result["type_b"]["u"] == pytest.approx(math.hypot(8e-6 / 2, 20e-6 / math.sqrt(3)), rel=1e-4)
    assert [each["verdict"] for each in ran.json["comparisons"]] == ["pass"]
    assert "Waits and intervals are skipped" in ran.err


def test_each_feature_of_the_bushes_is_one_series_with_its_batch_and_its_own_gauge(cli):
    document = cli("run --sim --json", EXAMPLES / "caliper-inspection.toml").json
    assert verdicts(document) == {"length": "pass", "bore": "pass", "seat": "pass"}
    for result, middle, limit in zip(results(document).values(), (30, 8.1, 11.985), (0.02, 0.04, 0.001), strict=True):
        assert (result["n"], result["type_b"]["terms"][0]["limit"]) == (5, pytest.approx(limit))
        assert holds(result, middle)
        assert {"batch": "1", "drawing": "BU-1200"}.items() <= result["series"]["tags"].items()
    assert [(part["part"], part["verdict"]) for part in document["sheets"][0]["parts"]] == [
        (n, "pass") for n in "12345"
    ]


def test_the_gauge_study_shuffles_hides_the_values_and_finds_the_twins_scatter(cli, store):
    ran = cli("run --sim --name grr", EXAMPLES / "gauge-study.toml")
    orders = [tuple(series.parts().values()) for series in store.find("grr-*")]
    assert len(set(orders)) == 9
    assert all(sorted(map(int, order)) == list(range(1, 11)) for order in orders)
    assert not re.search(r"1[12]\.\d", ran.err)
    variances = cli("study grr-* --tolerance 12±0.1 --json", status=None).json["variances"]
    assert variances["repeatability"] == pytest.approx(0.005**2 + 0.01**2 / 12, rel=0.4)
    assert variances["part"] > 20 * variances["repeatability"]


def test_two_meters_differ_by_their_biases_and_agree_within_their_limits(cli):
    (compared,) = cli("run --sim --json", EXAMPLES / "two-meters.toml").json["comparisons"]
    assert compared["result"]["offsets"][1]["offset"] == pytest.approx(-80e-6, abs=6e-6)
    assert (compared["verdict"], compared["result"]["means_agree"]) == ("pass", False)


def test_the_meter_follows_the_calibrator_through_its_ranges(cli):
    document = cli("run --sim --json", EXAMPLES / "calibration-check.toml").json
    assert document["verdict"] == "pass"
    for volts, result in zip((0.1, 1, 10, -10, 30), results(document).values(), strict=True):
        assert holds(result, volts + 2e-6)
        assert result["series"]["settings"]["range"] == (100 if volts == 30 else abs(volts))


def test_a_meter_out_of_calibration_fails_where_its_error_exceeds_the_limits(cli, tmp_path):
    text = (EXAMPLES / "calibration-check.toml").read_text(encoding="utf-8")
    (tmp_path / "bad.toml").write_text(text.replace("bias = 2e-6", "bias = 100e-6"), encoding="utf-8")
    found = verdicts(cli("run bad.toml --sim --json", status=1).json)
    assert found == {"0.1V": "fail", "1V": "fail", "10V": "pass", "-10V": "pass", "30V": "pass"}
