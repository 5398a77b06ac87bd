"""Starting and stopping instruments."""

import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

import daq_sim
from daq.web import controller
from tests.commands import wait_until
from tests.web.serving import BENCH, served


def state(web, name="meter"):
    return web.api(f"instruments/{name}")["state"]


@pytest.fixture
def port():
    """A port that nothing listens on."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def on_tcp(port):
    return f'[instruments.lan]\naddress = "TCPIP::127.0.0.1::{port}::SOCKET"\nmodel = "hp-34401a"\ninterval = "20ms"\n'


def test_start_and_stop(web, store):
    assert [(one["name"], one["state"], one["recording"]) for one in web.api("instruments")] == [
        ("meter", "idle", None)
    ]
    started = web.command("meter", "start", name="first", tags={"lot": "7", "simulated": "no"})
    assert (started["state"], started["recording"]["name"]) == ("recording", "first")
    assert "already" in web.command("meter", "start", 409)["detail"]
    wait_until(lambda: store.series("first").n >= 3)

    stopped = web.command("meter", "stop")
    series = store.series("first")
    assert (stopped["state"], series.state) == ("idle", "complete")
    assert stopped["recording"]["taken"] == stopped["recording"]["stored"] == series.n_total
    assert series.tags == {"instrument": "meter", "lot": "7", "simulated": "yes"}
    assert series.mean == pytest.approx(10, abs=1e-3)
    assert series.analyze().conformity.verdict == "pass"
    assert web.command("meter", "stop") == stopped


def test_a_stop_rule_replaces_the_files(tmp_path, store):
    with served(tmp_path, BENCH + "count = 2") as web:
        for asked in ({}, {"count": 5}):
            web.command("meter", "start", **asked)
            wait_until(lambda: state(web) == "idle")
        plan = web.command("meter", "start", duration="1h")["plan"]
    assert (plan["count"], plan["duration"], plan["interval"]) == (None, 3600, 0.02)
    assert [series.n for series in store.find()[:2]] == [2, 5]


def test_of_many_starts_at_once_one_wins(web):
    with ThreadPoolExecutor(4) as pool:
        responses = pool.map(web.post, ["/api/v1/instruments/meter/start"] * 4)
    assert sorted(response.status_code for response in responses) == [200, 409, 409, 409]


@pytest.mark.parametrize(
    ("body", "told"),
    [
        ({"address": "sim:hp-34401a"}, "'address' in the body"),
        ({"count": 0}, "count cannot be 0"),
        ({"count": True}, "'count'"),
        ({"duration": "soon"}, "not a usable"),
        ({"name": "a\x1b[2J"}, "control character"),
    ],
)
def test_a_bad_start_leaves_the_instrument_alone(stocked, body, told):
    assert told in stocked.command("meter", "start", 400, **body)["detail"]


def test_a_taken_name_is_refused(stocked):
    assert "monday" in stocked.command("meter", "start", 400, name="monday")["detail"]
    assert state(stocked) == "idle"
    assert stocked.service.store.series("monday").n_total == 60


def test_only_the_files_instruments_exist(stocked):
    assert "It has meter" in stocked.command("sim:hp-34401a", "start", 404)["detail"]


def test_the_link_state_follows_the_instrument(tmp_path, store, port):
    with served(tmp_path, on_tcp(port)) as web:
        refusal = web.command("lan", "start", 502)["detail"]
        assert (state(web, "lan"), web.api("instruments/lan")["error"]) == ("failed", refusal)
        twin = daq_sim.Twin("hp-34401a", value=1)
        with daq_sim.serve_tcp(twin, port):
            assert web.command("lan", "start", name="run")["error"] is None
            wait_until(lambda: store.series("run").n)
        wait_until(lambda: state(web, "lan") == "reconnecting")
        with web.events("/dashboard/board") as messages:
            card = next(one.data["cards"][0] for one in messages if one.data["cards"][0]["error"])
            assert (card["state"], card["reading"]["unit"]) == ("reconnecting", "V")
        with daq_sim.serve_tcp(twin, port):
            wait_until(lambda: state(web, "lan") == "recording")
            web.command("lan", "stop")
    assert {"gap", "reconnected"} <= {event.kind for event in store.series("run").events()}


def test_a_patient_start_waits_for_the_instrument(tmp_path, store, port, monkeypatch):
    monkeypatch.setattr(controller, "_RETRY", 0.05)
    with served(tmp_path, on_tcp(port)) as web:
        for _ in range(2):
            web.service.start("lan", {"count": 2}, patient=True)
            wait_until(lambda: web.api("instruments/lan")["error"])
            assert state(web, "lan") == "connecting"
            web.command("lan", "stop")
            wait_until(lambda: state(web, "lan") == "idle")
        web.service.start("lan", {"count": 2}, patient=True)
        wait_until(lambda: web.api("instruments/lan")["error"])
        with daq_sim.serve_tcp(daq_sim.Twin("hp-34401a"), port):
            wait_until(lambda: state(web, "lan") == "idle")
    assert [series.n for series in store.find()] == [2]
