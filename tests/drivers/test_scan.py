"""Finding and identifying instruments. Nothing here lists or opens the computer's own ports, buses or network."""

import os
import socket
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
from pyvisa.constants import InterfaceType
from pyvisa_py.sessions import Session
from serial.tools.list_ports_common import ListPortInfo

import daq_sim
from daq_drivers import scanning
from daq_drivers.errors import BadReply, ReplyTimeout
from daq_drivers.instrument import Instrument
from daq_drivers.scanning import scan
from daq_drivers.settings import Request
from tests.drivers.rig import linked, needs_pty, tamper
from tests.drivers.wire import Wire


@pytest.fixture(autouse=True)
def computer(monkeypatch):
    """Stands in for the system's serial ports and for pyvisa-py's discovery."""
    fake = SimpleNamespace(ports=[], resources={}, searched=[])

    def bus(name):
        return SimpleNamespace(list_resources=lambda: fake.searched.append(name) or fake.resources.get(name, []))

    buses = [((InterfaceType[name], "INSTR"), bus(name)) for name in ("gpib", "usb", "tcpip", "asrl")]
    monkeypatch.setattr(Session, "iter_valid_session_classes", lambda: buses)
    monkeypatch.setattr(scanning, "comports", lambda: fake.ports)
    monkeypatch.setattr(scanning.usb, "instruments", list)
    return fake


def plug_in(computer, device, description):
    computer.ports.append(ListPortInfo(device, skip_link_detection=True))
    computer.ports[-1].description = description


def test_the_network_is_searched_only_when_asked(cli, computer):
    with daq_sim.serve_tcp(daq_sim.Twin("keysight-34461a")) as served:
        computer.resources["tcpip"] = [served.address]
        assert "try --lan" in cli("scan --backend @py").err
        assert computer.searched == ["gpib", "usb"]
        [found] = cli("scan --lan --backend @py --json").json
    assert (found["resource"], found["model"], found["problem"]) == (served.address, "keysight-34461a", None)


def test_another_visa_library_is_asked_for_local_buses_alone():
    twin = daq_sim.Twin("hp-34401a")
    library, _ = daq_sim.visa_library(twin)
    queries, list_resources = [], library.list_resources
    library.list_resources = lambda session, query: queries.append(query) or list_resources(session, query)
    found = scan(backend=library)
    assert queries == ["GPIB?*", "USB?*"]
    assert [entry["model"] for entry in found] == ["hp-34401a"]
    assert twin.commands == ["*IDN?"]


@needs_pty
def test_serial_ports_are_identified_with_harmless_queries(cli, computer):
    twins = [daq_sim.Twin(name) for name in ("hp-34401a", "fluke-8808a", "fluke-289", "uni-t-ut61e", "keithley-2000")]
    with ExitStack() as stack:
        links = [stack.enter_context(linked(twin, "pty")) for twin in twins]
        links[-1].open()
        for link in links:
            plug_in(computer, link.address, "USB\x1b[2J adapter")
        found = {entry["resource"]: entry for entry in cli("scan --backend @py --timeout 0.4 --json").json}
        del computer.ports[1:]
        text = cli("scan --backend @py --timeout 30").out
    entries = [found[link.address] for link in links]
    assert [entry["model"] for entry in entries] == ["hp-34401a", "fluke-8808a", "fluke-289", None, None]
    assert "Give --model" in entries[3]["problem"]
    assert "Another program has it open" in entries[4]["problem"]
    assert {word for twin in twins for line in twin.commands for word in line.split()} <= {
        "*IDN?",
        "ID",
        "++ver",
        "real",
    }
    assert "HEWLETT-PACKARD 34401A 11-5-2 (--model hp-34401a, --serial 9600,8N2)" in text
    assert "\x1b" not in text


def test_bad_flags_are_refused(cli):
    assert "Check --backend" in cli("scan --backend @nonsense", status=2).err
    assert "above zero" in cli("scan --backend @py --timeout 0", status=2).err


def test_the_serial_settings_that_worked_are_kept():
    with linked(daq_sim.Twin("owon-xdm1041", value=1, noise=0), "visa") as link:
        tamper(link, lambda data: data if link.serial_settings.baud == 115200 else b"\xf8" * len(data))
        with Instrument(link, Request(rate="fast")) as meter:
            meter.reopen()
            assert (meter.model.id, str(link.serial_settings), meter.read().value) == ("owon-xdm1041", "115200,8N1", 1)


def test_record_needs_only_the_address(cli):
    with daq_sim.serve_tcp(daq_sim.Twin("keithley-dmm6500", value=10, noise=0)) as served:
        result = cli(f"record {served.address} --count 3 --json").json
    assert result["type_b"]["terms"][0]["limit"] == pytest.approx(300e-6)  # 25 + 5 ppm


def test_an_unknown_meter_is_generic_and_says_that_it_has_no_limit(cli):
    with daq_sim.serve_tcp(daq_sim.Twin("generic-scpi")) as served:
        result = cli(f"record {served.address} --count 3 --json").json
    assert any("no accuracy table" in warning["message"] for warning in result["warnings"])


@needs_pty
def test_a_silent_port_or_socket_gives_one_line(cli):
    master, slave = os.openpty()
    with socket.create_server(("127.0.0.1", 0)) as mute:
        for address in (os.ttyname(slave), f"127.0.0.1:{mute.getsockname()[1]}"):
            error = " ".join(cli(f"record {address} --timeout 0.02", status=3).err.split())
            assert "does not answer when asked for its identity. Give --model" in error
    os.close(master)
    os.close(slave)


@pytest.mark.parametrize(("reply", "error"), [(b"", ReplyTimeout), (b"+001.00\r", BadReply)])
def test_given_serial_settings_are_the_only_ones_tried(reply, error):
    dialogue = [(b"\r\n*IDN?\r\n", reply), *[(b"\r",), (b"ID\r",)] * 3]
    with pytest.raises(error, match="Give --model"):
        Instrument(wire := Wire(dialogue=dialogue), Request(serial="2400,7E1", timeout=0.1)).open()
    assert str(wire.opened_with) == "2400,7E1"
