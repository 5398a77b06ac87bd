"""A bench file's steps through the API, with a twin of a source on a real socket as the witness."""

import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

import daq_sim as simulator
from daq.bench import commands
from daq.common.errors import InstrumentError
from tests.bench.benches import EXAMPLES, meter, source, steps, verdicts, write
from tests.commands import wait_until
from tests.web.serving import TOKEN, Client, served

ON, OFF = 'send = ["OUTP ON", "*OPC?"]', ['send = "OUTP OFF"']
TAKE = 'record = "dmm", count = 3, tolerance = "0..2"'
READY = 'prompt = "Ready?"'
ROUTES = [("POST", f"/api/v1/run/{verb}") for verb in ("start", "answer", "stop")]
ROUTES += [("GET", "/api/v1/run"), ("GET", "/dashboard/run")]


@pytest.fixture
def supply(daq_sim):
    return daq_sim("generic-source")


def bench(address, *tables):
    return steps(*tables, final=OFF) + meter() + source(address)


def tell(web, verb, status=200, **body):
    response = web.post(f"/api/v1/run/{verb}", json=body)
    assert response.status_code == status, response.text
    return response.json()


def prompt(web, after=None):
    return wait_until(lambda: (found := web.api("run")["prompt"]) and found != after and found)


def ended(web):
    return wait_until(lambda: web.api("run")["outcome"])


def switched(supply):
    return [command for command in supply.commands if command.startswith("OUTP")]


def test_answers_reach_the_source_and_the_verdict_is_that_of_daq_run(tmp_path, store, supply, cli):
    ask = 'prompt = "Volts?", answer = "v", default = "1"'
    failing = 'record = "dmm", name = "tight", count = 3, tolerance = "5..6"'
    with served(tmp_path, bench(supply.tcp_address, ask, 'send = "VOLT {v}"', TAKE, failing), run=True) as web:
        assert web.api("run")["state"] == "idle"
        tell(web, "start", name="r")
        asked = prompt(web)
        assert (asked["text"], asked["answer"], asked["default"]) == ("Volts?", "v", "1")
        for unfit in ("1;OUTP ON", "1\nOUTP ON"):
            tell(web, "answer", 400, prompt=asked["id"], answer=unfit)
        tell(web, "answer", prompt=asked["id"], answer=" 2.5 ")
        outcome = ended(web)
        assert web.api("run")["verdict"] == outcome["verdict"] == "fail"
        assert "already has" in tell(web, "start", 400, name="r")["detail"]
        assert web.api("run")["outcome"] == outcome
    wait_until(lambda: supply.commands == ["VOLT 2.5", "OUTP OFF"])
    assert store.series("r-tight").tags["v"] == "2.5"
    at_terminal = cli("run bench.toml --sim --json", status=1).json
    assert verdicts(outcome) == verdicts(at_terminal) == {"dmm": "pass", "tight": "fail"}


def test_a_stale_or_doubled_answer_confirms_no_later_prompt(tmp_path, supply):
    with served(tmp_path, bench(supply.tcp_address, READY, READY, ON, TAKE), run=True) as web:
        tell(web, "answer", 409, prompt="none")
        tell(web, "start")
        first = prompt(web)
        with ThreadPoolExecutor(4) as pool:
            sent = pool.map(lambda _: web.post("/api/v1/run/answer", json={"prompt": first["id"]}), range(4))
        assert sorted(response.status_code for response in sent) == [200, 409, 409, 409]
        second = prompt(web, after=first)
        tell(web, "answer", 409, prompt=first["id"])
        tell(web, "answer", 400)
        assert tell(web, "stop")["verdict"] == "stopped"
        tell(web, "start")
        third = prompt(web)
        for old in (first, second):
            tell(web, "answer", 409, prompt=old["id"])
        assert web.api("run")["prompt"] == third
    assert set(switched(supply)) == {"OUTP OFF"}


@pytest.mark.parametrize("step", [READY, 'wait = "1h"', TAKE + ', name = "slow", interval = "1h"'])
@pytest.mark.parametrize("end", ["stop", "shutdown"])
def test_the_final_commands_go_out_from_any_step(tmp_path, store, supply, step, end):
    with served(tmp_path, bench(supply.tcp_address, ON, step, TAKE), run=True) as web:
        tell(web, "start")
        wait_until(lambda: any("*OPC?" in line["text"] for line in web.api("run")["log"]))
        if end == "stop":
            assert [tell(web, "stop")[key] for key in ("verdict", "prompt")] == ["stopped", None]
    wait_until(lambda: switched(supply) == ["OUTP ON", "OUTP OFF"])
    assert not store.find(state="recording")


@pytest.mark.parametrize("is_foreseen", [True, False])
def test_they_go_out_after_an_error(tmp_path, supply, monkeypatch, is_foreseen):
    monkeypatch.setattr("daq.bench.run.Run._wait", lambda *_: 1 / 0)
    step = 'send = "VOLT?", expect = 7' if is_foreseen else 'wait = "1s"'
    with served(tmp_path, bench(supply.tcp_address, TAKE, ON, step), run=True) as web:
        tell(web, "start")
        outcome = ended(web)
    assert outcome["verdict"] == "error"
    assert ("not '7'" if is_foreseen else "ZeroDivisionError") in outcome["errors"][0]
    wait_until(lambda: switched(supply) == ["OUTP ON", "OUTP OFF"])


@pytest.mark.skipif(sys.platform == "win32", reason="no SIGTERM")
def test_they_go_out_at_sigterm(tmp_path, installed, supply):
    path = write(tmp_path, bench(supply.tcp_address, ON, READY, TAKE))
    service = installed.start("serve --allow-run --port 0", path)
    with Client(service.stdout.readline().strip()) as web:
        tell(web, "start", name="r")
        prompt(web)
    for _ in range(2):
        service.send_signal(signal.SIGTERM)
    assert "SIMULATED run r: STOPPED" in installed.finish(service).err
    wait_until(lambda: switched(supply) == ["OUTP ON", "OUTP OFF"])


def test_a_source_that_may_still_be_on_fails_the_shutdown(tmp_path, supply, monkeypatch):
    monkeypatch.setattr(commands, "PATIENCE", 0.1)

    def serve_and_lose_it():
        with ExitStack() as cable:
            address = cable.enter_context(simulator.serve_tcp(supply)).address
            with served(tmp_path, bench(address, ON, READY, TAKE), run=True) as web:
                tell(web, "start")
                prompt(web)
                cable.close()

    with pytest.raises(InstrumentError, match="supply MAY STILL BE ON"):
        serve_and_lose_it()


def test_a_run_and_a_card_never_share_an_instrument(tmp_path, supply):
    with served(tmp_path, bench(supply.tcp_address, READY, TAKE), run=True) as web:
        web.command("dmm", "start", interval="1h")
        assert "'dmm' is recording" in tell(web, "start", 409)["detail"]
        web.command("dmm", "stop")
        with ThreadPoolExecutor(4) as pool:
            sent = pool.map(lambda _: web.post("/api/v1/run/start"), range(4))
        assert sorted(response.status_code for response in sent) == [200, 409, 409, 409]
        assert "A run has the bench" in web.command("dmm", "start", 409)["detail"]
        tell(web, "stop")
        web.command("dmm", "start", count=1)


def test_a_stopped_run_is_resumed(tmp_path, store, supply):
    with served(tmp_path, bench(supply.tcp_address, TAKE, READY, TAKE + ', name = "after"'), run=True) as web:
        tell(web, "start", 400, resume=True)
        tell(web, "start", name="r")
        prompt(web)
        tell(web, "stop")
        assert web.get("/dashboard/run").json()["can_resume"]
        tell(web, "start", name="r", resume=True)
        tell(web, "answer", prompt=prompt(web)["id"])
        assert ended(web)["verdict"] == "pass"
    assert [(series.name, series.n) for series in store.find()] == [("r-dmm", 3), ("r-after", 3)]


def test_sim_asks_the_prompts_and_touches_no_source(tmp_path, store, supply):
    with served(tmp_path, bench(supply.tcp_address, READY, 'wait = "1h"', ON, TAKE), run=True, sim=True) as web:
        assert tell(web, "start")["simulated"]
        tell(web, "answer", prompt=prompt(web)["id"])
        assert ended(web)["simulated"]
    assert [series.simulated for series in store.find()] == [True]
    assert supply.commands == []


def test_an_order_counts_only_for_the_part_that_was_on_show(tmp_path):
    text = steps("inspect = 3, lockout = 0") + meter() + '[features.cell]\ntolerance = "0..2"\n'
    with served(tmp_path, text, run=True) as web:
        tell(web, "start", name="lot")
        first = prompt(web)
        assert first["text"].startswith("Part 1: cell")
        tell(web, "answer", 400, prompt=first["id"], answer="onwards")
        tell(web, "answer", prompt=first["id"], answer="skip")
        for part in ("Part 2", "Part 3", "That was the last"):
            cue = wait_until(lambda part=part: (found := prompt(web))["text"].startswith(part) and found)
            tell(web, "answer", 409, prompt=first["id"], answer="skip")
            tell(web, "answer", prompt=cue["id"], answer="go")
        (sheet,) = ended(web)["sheets"]
        assert [part["verdict"] for part in sheet["parts"]] == ["undecided", "pass", "pass"]
        assert web.api("parts/lot/result")["sheets"] == [sheet]


def test_only_the_file_as_it_was_given_is_run(tmp_path, supply):
    text = bench(supply.tcp_address, ON, TAKE)
    with served(tmp_path, text, run=True) as web:
        tell(web, "start", 400, file=str(EXAMPLES / "two-meters.toml"))
        write(tmp_path, text.replace("0..2", "0..1"))
        assert "has changed" in tell(web, "start", 409)["detail"]
    assert supply.commands == []


def test_nothing_runs_without_the_flag(tmp_path, supply, cli):
    with served(tmp_path, bench(supply.tcp_address, ON, TAKE)) as web:
        for method, path in ROUTES:
            response = web.request(method, path, json={"prompt": "1"} if "answer" in path else None)
            assert (response.status_code, "--allow-run" in response.text) == (404, True)
    assert supply.commands == []
    assert "needs the bench file" in cli("serve --sim --allow-run", status=2).err
    typed = write(tmp_path, '[instruments.a]\naddress = "-"\nunit = "V"\ncount = 2\n')
    assert "needs a terminal" in cli("serve --allow-run --port 0", typed, status=2).err


def test_the_guards_cover_the_routes(tmp_path, supply):
    with served(tmp_path, bench(supply.tcp_address, ON, TAKE), run=True, token=TOKEN) as web:
        signed = {"Authorization": f"Bearer {TOKEN}"}
        for method, path in [*ROUTES, ("GET", "/api/v1/runs"), ("GET", "/dashboard/runs/r")]:
            assert web.request(method, path).status_code == 401
            for header in ({"Origin": "http://other.test"}, {"Host": "other.test"}, {"Sec-Fetch-Site": "cross-site"}):
                assert web.request(method, path, headers=signed | header).status_code == 403
        assert web.get("/api/v1/run", headers=signed).json()["state"] == "idle"
        assert "/api/v1/run/answer" in web.api("openapi.json")["paths"]
    assert supply.commands == []
