"""Instruments of a bench file that are channels of one scanner or multiplexer."""

from pathlib import Path

import pytest

from daq_sim import Twin, serve_prologix

EXAMPLE = Path(__file__).parents[2] / "examples" / "reference-tempco.toml"


def bench_file(folder, address, channels, more=lambda n: "", model="hp-34970a"):
    tables = (
        f'[instruments.c{n}]\naddress = "{address}"\nmodel = "{model}"\nchannel = {n}\n{more(n)}' for n in channels
    )
    (folder / "bench.toml").write_text("\n".join(tables))


def test_twenty_channels_record_at_once_through_a_timeout_and_a_restart(cli, store, tmp_path):
    scanner = Twin("hp-34970a", late=0.6, reboot=0.05, fault=["late@25", "power-cycle@45"])
    inputs = {n: scanner.plug(Twin("hp-34970a", channel=n, value=n - 100, noise=1e-3, seed=n)) for n in range(101, 121)}
    with serve_prologix(scanner) as bus:
        bench_file(tmp_path, bus.address, inputs, lambda n: "range = 100\ncount = 4\ntimeout = 0.4\n")
        cli("run bench.toml --name all")
    series = {n: store.series(f"all-c{n}") for n in inputs}
    for n, each in series.items():
        assert len(values := each.values().tolist()) == 4
        assert set(values) <= set(inputs[n].sent)
        assert values == pytest.approx([n - 100] * 4, abs=0.01)
    assert sum(event.kind == "gap" for each in series.values() for event in each.events()) >= 2


@pytest.mark.parametrize(("model", "channels"), [("keithley-2700", (101, 102)), ("mitutoyo-u-wave", (3, 7))])
def test_with_sim_each_channel_has_its_own_signal(cli, store, tmp_path, model, channels):
    bench_file(tmp_path, "COM3", channels, lambda n: f"count = 5\nsim = {{ value = {n}, noise = 0 }}\n", model)
    cli("run bench.toml --name dry --sim")
    assert {n: store.series(f"dry-c{n}").values().tolist() for n in channels} == {n: [n] * 5 for n in channels}


@pytest.mark.parametrize(
    ("second", "words"),
    [
        ('model = "hp-34970a"', "or give each its channel"),
        ('model = "hp-34970a"\nchannel = 101', "has channel 101 of that address too"),
        ('model = "keithley-2700"\nchannel = 102', "Give both the same model"),
    ],
)
def test_sharing_needs_a_channel_each_and_one_model(cli, tmp_path, second, words):
    bench_file(tmp_path, "COM3", [101], lambda n: f'[instruments.other]\naddress = "COM3"\n{second}\n')
    assert words in " ".join(cli("run bench.toml --sim", status=2).err.split())


def test_the_example_finds_the_twins_temperature_coefficient(cli, tmp_path):
    (tmp_path / "bench.toml").write_text(EXAMPLE.read_text().replace('"24h"', '"8h"'))
    cli("run bench.toml --name night --sim")
    slope = cli("fit night-reference --x night-room --x0 23 --json").json["coefficients"][1]
    assert slope["value"] == pytest.approx(10e-6, abs=4 * slope["u"])
    assert slope["u"] < 2e-6
