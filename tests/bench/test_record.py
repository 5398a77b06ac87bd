"""A run as the store keeps it, here and in a shared store."""

import pytest

from tests.bench.benches import EXAMPLES, meter, steps, verdicts, write


def test_a_run_is_judged_from_its_series_as_they_are_now(cli, tmp_path):
    late = 'record = "dmm", name = "late", each = true, sim = { step = 3, step_at = 9 }'
    path = write(
        tmp_path, steps('record = "dmm"', late), meter("dmm", "sim:hp-34401a", "count = 5", 'tolerance = "0..2"')
    )
    ended = cli("run --name r --json", path, status=1).json
    assert cli("show r --json", status=1).json == ended
    assert "SIMULATED run r: FAIL" in cli("show r", status=1).out
    assert "its own options" in cli("show r --tolerance 0..9", status=2).err

    cli("withdraw r-late --reading last --reason knocked")
    assert verdicts(cli("show r --json").json) == {"dmm": "pass", "late": "pass"}
    cli("delete r-dmm --yes")
    assert cli("show r --json", status=1).json["verdict"] != "pass"


@pytest.mark.postgres
def test_all_that_a_bench_makes_gives_the_same_in_postgresql(cli, postgres):
    cli("run --sim --name lot", EXAMPLES / "caliper-inspection.toml")
    cli("record sim:keysight-34465a,value=5,noise=1e-3 --range 10 --count 40 --name volts")
    cli("record sim:hp-34401a --range 10 --count 5 --name point --tag run=job --reference 1 --reference-accuracy 2ppm")
    cli("derive P=U^2/R --in U=volts --in 'R=10 ohm; limit=0.1' --trials 0 --save power")
    cli("sync --bench b7", postgres)
    cli("withdraw volts --reading 0..9 --reason warm-up")
    cli("correct volts 0.01")
    cli("sync --bench b7", postgres)
    for line in ("show power", "show lot", "certificate job", "capability lot-bore", "fit volts"):
        assert cli(f"{line} --json --db", postgres).json == cli(f"{line} --json").json, line
    assert cli("show power --json --db", postgres).json["inputs"][0]["n"] == 30
