"""`daq probe` on every twin, on twins that were made to disagree, and its file."""

import io
import json
import re
from contextlib import closing

import pytest

import daq
from daq_drivers.links.base import Link
from daq_drivers.probe.probing import Prober, replay
from daq_drivers.settings import Request
from daq_sim import Twin, serve_prologix, serve_pty, serve_tcp
from tests.drivers.rig import BENCH, MODELS, for_each, needs_pty


@pytest.fixture(autouse=True)
def _unpaced(monkeypatch):
    """Twins need none of the pauses that real instruments do."""
    pause = Link.pause
    monkeypatch.setattr(Link, "pause", lambda link, seconds: pause(link, min(seconds, 0.0005)))


def rewrite(twin, change):
    """Pass each reply through `change(command, reply)`."""
    respond = twin._instrument.respond
    twin._instrument.respond = lambda command: change(command, respond(command))
    return twin


def failures(found):
    return {str(trial): trial.problem for trial in found.trials if not trial.agrees}


class Direct(Link):
    """A twin with no thread and no waiting in between, as there are thousands of trials."""

    def __init__(self, twin):
        super().__init__("TWIN")
        self.is_bus = not twin._instrument.profile.resources[0].startswith("ASRL")
        self.is_serial = not self.is_bus
        self.port = twin._connect("bus" if self.is_bus else "serial", lambda: None)

    def open(self):
        self._buffer.clear()

    close = open

    def write(self, data):
        self.port.write(data)

    def set_line(self, line, level):
        raise AssertionError("a bench meter has none")

    def discard(self, quiet=0, longest=1):
        return super().discard()

    def _await(self, deadline):
        return super()._await(deadline if self.port.owes else 0)

    def _receive(self, wait):
        return message.data if (message := self.port.take()) else b""


def assert_replays(path, found):
    now = replay(path)[1]
    assert now.agrees, failures(now)
    assert [trial.readings for trial in now.trials] == [trial.readings for trial in found.trials]


@pytest.mark.parametrize("name", BENCH)
def test_every_bench_twin_passes_in_all_that_its_model_claims(name, tmp_path):
    model = MODELS[name]
    with closing(Prober(Direct(Twin(name)), Request(model=name), 1)) as prober:
        prober.meet()
        found = prober.run()
    assert found.agrees, failures(found)
    tried = {(trial.settings["function"], trial.settings.get("range")) for trial in found.trials}
    assert tried >= {(function, size) for function, sizes in model.functions.items() for size in (None, *sizes)}
    if name == next(other for other in BENCH if MODELS[other].protocol == model.protocol):
        (tmp_path / "f").write_text(prober.conversation())
        assert_replays(tmp_path / "f", found)


def test_every_other_twin_passes_and_replays(tmp_path):
    def check(name):
        pushed = {"push": True} if name.endswith("simplex") else {}
        found = daq.probe(Twin(name, **pushed), count=3, output=tmp_path / name, **pushed)
        assert found.agrees, failures(found)
        assert len(found.trials[0].readings) == 3
        assert_replays(tmp_path / name, found)

    for_each(sorted(set(MODELS) - set(BENCH)), check)


def test_a_replay_does_not_depend_on_how_slow_the_meter_was(tmp_path, monkeypatch):
    for recorded, replayed in ((-1, 1e9), (1e9, -1)):
        monkeypatch.setattr("daq_drivers.protocols.bench.meter._IDLE", recorded)
        found = daq.probe("sim:keysight-34461a", yes=True, function="dcv", nplc=10, output=tmp_path / "f")
        monkeypatch.setattr("daq_drivers.protocols.bench.meter._IDLE", replayed)
        assert_replays(tmp_path / "f", found)


def test_the_speeds_are_those_of_the_manual():
    found = daq.probe("sim:hp-34401a", yes=True, function="dcv")
    assert {trial.settings["nplc"] for trial in found.trials} == {0.02, 0.2, 1, 10, 100}
    assert {trial.settings["function"] for trial in found.trials} == {"dcv"}


def test_a_range_that_the_meter_lacks_is_the_one_that_disagrees():
    twin = Twin("hp-34401a")
    twin._instrument.facts = facts = dict(twin._instrument.facts)
    facts["ranges"] = facts["ranges"] | {"dcv": ["1", "10", "100", "1000"]}
    found = daq.probe(twin, yes=True, function="dcv")
    assert list(failures(found)) == ["--function dcv --nplc 1 --range 0.1"]
    assert not twin.remote


def test_a_reply_of_another_shape_disagrees_then_and_in_the_replay(cli, tmp_path):
    twin = rewrite(Twin("hp-34401a"), lambda command, reply: reply.replace(b".", b",") if b"RES" in reply else reply)
    with serve_tcp(twin) as served:
        out = cli(f"probe {served.address} --yes --nplc 10 -o found.jsonl", status=1).out
    assert re.findall(r"DIFFERS +--function (\w+)", out) == ["res2", "res4"]
    assert "agrees   --function dcv --nplc 10" in out
    assert re.findall(r"DIFFERS +--function (\w+)", cli("probe found.jsonl --replay", status=1).out) == ["res2", "res4"]
    assert "127.0.0.1" not in (tmp_path / "found.jsonl").read_text()


def test_an_error_that_a_reading_leaves_in_the_queue_is_found():
    twin = Twin("keysight-34461a")
    rewrite(twin, lambda command, reply: (command.startswith("READ?") and twin._instrument.status.push(-230)) or reply)
    found = daq.probe(twin, yes=True, function="dcv", nplc=10)
    assert "error queue held '-230" in found.trials[0].problem


def test_a_lost_meter_ends_the_probe_and_is_no_pass():
    twin = Twin("hp-34401a", reboot=600, fault="power-cycle@4")
    found = daq.probe(twin, yes=True, timeout=0.1)
    assert found.untried > 20
    assert not found.agrees


@needs_pty
@pytest.mark.parametrize(("model", "number"), [("keithley-2000", "4317208"), ("fluke-289", "95081087")])
def test_the_file_holds_neither_serial_number_nor_address(tmp_path, monkeypatch, model, number):
    receive = Link._await

    def bytewise(link, deadline):
        link.rest = getattr(link, "rest", b"") or receive(link, deadline)
        byte, link.rest = link.rest[:1], link.rest[1:]
        return byte

    monkeypatch.setattr(Link, "_await", bytewise)
    with serve_pty(Twin(model, serial_number=number, fault="garbage@1")) as served:
        narrowed = {"function": "dcv", "nplc": 10} if model == "keithley-2000" else {}
        found = daq.probe(served.address, model=model, yes=True, output=tmp_path / "f", timeout=0.5, **narrowed)
    assert served.address in found.trials[0].problem
    text = (tmp_path / "f").read_text()
    heard = "".join(json.loads(line)[1] for line in text.splitlines() if line.startswith("["))
    assert number not in heard + text
    assert "9" * len(number) in heard
    assert served.address not in text


def test_a_changed_driver_fails_the_replay(tmp_path):
    path = tmp_path / "f.jsonl"
    daq.probe("sim:hp-34401a,value=1.5,noise=0", yes=True, function="dcv", nplc=10, output=path)
    text = path.read_text()
    for old, new, problem in (("NPLC 10", "NPLC 11", "The driver sends"), ('"1.5 V"', '"15 V"', "now reads 1.5 V")):
        path.write_text(text.replace(old, new))
        assert problem in replay(path)[1].trials[0].problem


@pytest.mark.parametrize(("answer", "status"), [("n\n", 1), ("", 2), ("y\n", 0)])
def test_it_asks_before_it_changes_anything(cli, monkeypatch, answer, status):
    monkeypatch.setattr("sys.stdin", io.StringIO(answer))
    twin = Twin("hp-34401a")
    with serve_prologix(twin) as bus:
        assert "Disconnect its leads" in " ".join(cli(f"probe {bus.address} --nplc 10", status=status).err.split())
    assert (set(twin.commands) == {"*IDN?"}) == bool(status)
    assert (twin.remote, twin._instrument.function) == (False, "dcv")
    with pytest.raises(daq.InputError, match="yes=True"):
        daq.probe(twin)


@pytest.mark.parametrize("flags", ["", "--model generic-scpi", "--model hp-34401a"])
def test_a_source_is_only_asked(cli, flags):
    source = Twin("generic-source")
    with serve_tcp(source) as served:
        assert re.search(
            "no model claims|never drives a source", cli(f"probe {served.address} --yes {flags}", status=2).err
        )
    assert set(source.commands) <= {"*IDN?", "OUTP?", "\x03"}


def test_frames_stand_beside_their_decoding(cli):
    assert re.search(r"12\.50.* 01A\+0*12\.50?\\r", cli("probe sim:mitutoyo-it-016u,value=12.5,noise=0").out)
    found = cli("probe sim:uni-t-ut61e,value=1.5,noise=0 --count 2 --json").json
    assert found["trials"][0]["frames"][0][1] == "1.5000 V DC voltage"
    assert (found["agrees"], found["simulated"]) == (True, True)
    assert "no valid frame" in " ".join(
        cli("probe sim:uni-t-ut61e --model uni-t-ut61d --timeout 0.2", status=1).out.split()
    )


@pytest.mark.parametrize("content", [None, "", "{}", '{"probe": 1}\n[', "\xff"])
def test_what_is_no_conversation_is_refused(cli, tmp_path, content):
    if content is not None:
        (tmp_path / "f").write_text(content, "latin-1")
    assert re.search("Cannot read|not a whole conversation", cli("probe f --replay", status=2).err)
