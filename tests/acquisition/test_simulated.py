"""No simulated figure looks real, and no real one simulated."""

import sys

import pytest

import daq
import daq_sim
from daq.acquisition.served import announced, is_served
from tests.series import add_series
from tests.web.serving import served

METER = "keysight-34461a,value=10,noise=2e-5,seed=1"


def test_the_mark_follows_a_twins_readings_everywhere(cli, store, tmp_path):
    add_series(store, "real", [10.0, 10.00001, 10.00002])
    assert "SIMULATED" in cli(f"record sim:{METER} --count 20 --name twin").out.splitlines()[0]
    cli("export twin -o twin.csv")
    cli("import twin.csv --name again")
    cli("sync copy.db")
    assert "SIMULATED" in (tmp_path / "twin.csv").read_text().splitlines()[1]
    results = ["show twin", "show twin --running", "show twin --since 1h", "show again", "show twin --db copy.db"]
    for line in [*results, "analyze twin.csv", "compare real twin", "compare twin --split 2"]:
        assert "SIMULATED" in cli(line, status=None).out.partition("\n\n")[0], line
        assert cli(f"{line} --json", status=None).json["simulated"] is True
    assert ["SIMULATED" in line for line in cli("list").out.splitlines()[-3:]] == [False, True, True]
    assert "SIMULATED" not in cli("show real").out
    assert cli("show real --json").json["simulated"] is False
    with served(tmp_path) as web:
        assert [each["simulated"] for each in web.api("series")] == [False, True, True]
        assert web.api("series/twin/result", running=True)["simulated"]


def test_a_live_result_is_marked(store):
    seen = []
    with daq.connect(f"sim:{METER}") as meter:
        daq.record(meter, store, duration=0.6, interval=0.05, on_result=seen.append)
    assert seen
    assert all("SIMULATED" in repr(result) for result in seen)


@pytest.mark.parametrize(
    "way", ["--tcp 0", pytest.param("--pty", marks=pytest.mark.skipif(sys.platform == "win32", reason="no ptys"))]
)
def test_a_twin_that_daq_sim_serves_is_marked_until_its_server_dies(installed, cli, tmp_path, way):
    server = installed.start(f"sim hp-34401a,value=10,seed=1 {way}")
    address = server.stdout.readline().strip()
    assert cli("record --model hp-34401a --count 2 --json", address).json["simulated"]
    (tmp_path / "bench.toml").write_text(f'[instruments.a]\naddress = "{address}"\nmodel = "hp-34401a"\ncount = 2\n')
    assert cli("run bench.toml --json").json["simulated"]
    server.kill()
    server.wait()
    assert not is_served(address)


def test_a_served_twin_is_known_by_any_spelling_and_by_no_other_port(cli):
    with daq_sim.serve_tcp(daq_sim.Twin("keysight-34461a"), 0) as server:
        port = server.address.split("::")[2]
        assert not cli("record --count 2 --name a --json", server.address).json["simulated"]
        with announced([server.address]):
            spellings = [f"localhost:{port}", f"tcp://127.0.0.1:{port}", f"TCPIP0::127.0.0.1::{port}::SOCKET"]
            assert all(map(is_served, [*spellings, f"socket://127.0.0.1:{port}", f"TCPIP::127.0.0.1,{port}::INSTR"]))
            assert not any(map(is_served, ["127.0.0.1:1", "-", "COM3", "GPIB0::22::INSTR"]))
            assert "cannot mix" in cli("record --count 4 --name a --resume", server.address, status=2).err
