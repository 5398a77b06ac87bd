"""VXI-11 and HiSLIP through pyvisa-py, and GPIB through an adapter, over real sockets and ptys."""

import json
import socket
import struct
import threading
import time
from contextlib import ExitStack, closing, contextmanager

import pytest
import pyvisa

import daq
from daq_drivers.errors import InputError, LinkError
from daq_drivers.links.addresses import link_for
from daq_drivers.links.prologix import PrologixLink
from daq_drivers.readings import NOT_OBSERVED
from daq_drivers.settings import Request
from daq_sim import Twin, serve_prologix, serve_vxi11, visa_library
from daq_sim.servers.gateway import Gateway
from tests.drivers.rig import connected, for_each, linked, needs_pty, persistently

KINDS = ["vxi11", "prologix", pytest.param("ar488", marks=needs_pty)]
GPIB_METERS = ["hp-34401a", "keithley-2000", "hp-3458a", "keysight-34461a"]


def soon(seconds=30):
    return time.monotonic() + seconds


@pytest.mark.parametrize("kind", KINDS)
def test_a_meter_is_found_read_and_left_in_local(kind):
    def check(model):
        twin = Twin(model, value=1.5, noise=1e-3)
        with connected(twin, kind, model=None, range=10, **{"timeout": 0.6} if model == "hp-3458a" else {}) as meter:
            assert meter.model.id == model
            assert [meter.read().value for _ in range(5)] == twin.sent[-5:]
            assert twin.remote
        assert not twin.remote

    for_each(GPIB_METERS, check)


@pytest.mark.parametrize("kind", KINDS)
def test_no_fault_gives_a_value_out_of_its_turn(kind):
    def check(case):
        model, fault = case.split()
        twin = Twin(model, value=1, drift=0.001, noise=0, late=0.45, reboot=0.05, fault=f"{fault}@2")
        with connected(twin, kind, timeout=0.3, range=10) as meter:
            for _ in range(5):
                reading = persistently(meter.read)
                assert not reading.flags & NOT_OBSERVED
                assert reading.value == pytest.approx(twin.sent[-1], abs=1e-9)

    faults = ("silence", "late", "half", "garbage", "drop", "power-cycle")
    for_each([f"{model} {fault}" for model in ("hp-34401a", "hp-3458a") for fault in faults], check)


@pytest.mark.parametrize("kind", KINDS)
def test_a_burst_comes_whole(kind):
    twin = Twin("hp-34401a", value=1, drift=0.001, noise=0)
    with connected(twin, kind, range=10, nplc=1, burst=True) as meter:
        values = [value for piece in meter.burst(600) for value in piece.values]
    assert values == pytest.approx([1 + 0.001 * n for n in range(600)])


@pytest.mark.parametrize("kind", ["visa", *KINDS])
def test_a_reply_that_ends_with_end_alone_is_a_whole_line(kind):
    twin = Twin("keysight-34461a", value=2.5, noise=0)
    twin._instrument.line = str.encode
    with connected(twin, kind) as meter:
        assert meter.read().value == 2.5


def test_a_vxi11_peer_that_closes_is_lost_at_once_and_not_waited_for():
    twin = Twin("keysight-34461a")
    with linked(twin, "vxi11") as link:
        link.open()
        twin.inject("drop")
        with pytest.raises(LinkError, match="closed the connection"):
            link.ask(b"READ?\n", soon(600))


def test_a_script_of_ones_own_talks_to_the_vxi11_twin():
    twin = Twin("keysight-34461a", value=4.7, noise=0)
    with serve_vxi11(twin) as served, pyvisa.ResourceManager("@py").open_resource(served.address) as meter:
        meter.write_termination = ""  # END alone ends the command
        meter.write("TRIG:SOUR BUS;:INIT")
        meter.assert_trigger()
        assert not meter.read_stb() & 16
        meter.write("FETC?")
        assert meter.read_stb() & 16
        assert float(meter.read_bytes(5) + meter.read_raw()) == 4.7
        meter.timeout = 20
        with pytest.raises(pyvisa.VisaIOError, match="TMO"):
            meter.read()
        meter.timeout = 30_000
        assert meter.query("SYST:ERR?").startswith("-420")


def test_the_vxi11_port_is_its_own_portmapper_and_outlives_a_stranger():
    from pyvisa_py.protocols import rpc, vxi11

    with serve_vxi11(Twin("hp-34401a")) as served:
        with socket.create_connection(("127.0.0.1", served.port)) as stranger:
            stranger.sendall(b"*IDN?\n")
            assert stranger.recv(100) == b""
        call = struct.pack(">14I", 7, 0, 2, rpc.PMAP_PROG, 2, 3, 0, 0, 0, 0, vxi11.DEVICE_CORE_PROG, 1, 6, 0)
        with socket.create_connection(("127.0.0.1", served.port)) as client:
            client.sendall(struct.pack(">I", 1 << 31 | len(call)) + call)
            assert struct.unpack(">8I", client.recv(100))[-1] == served.port


@contextmanager
def hislip_server(twin, controls):
    """IVI-6.1 as far as a recording needs it, from a server that prefers overlapped mode."""
    header = struct.Struct("!2sBBIQ")
    library, name = visa_library(twin)

    def serve(connection):
        with connection, connection.makefile("rb") as stream:
            while len(head := stream.read(header.size)) == header.size:
                _, kind, control, parameter, size = header.unpack(head)
                data, reply = stream.read(size), None
                if kind == 7 and b"?" in data:
                    reply = (7, 0, parameter, meter.query(data.decode().strip()).strip().encode())
                elif kind == 7:
                    meter.write(data.decode().strip())
                else:
                    controls.append((kind, control))
                    answers = {0: (1, 1, 0x01000001, b""), 15: (16, 0, 0, data), 19: (23, 0, 0, b"")}
                    reply = answers.get(kind, (kind + 1, 0, 0, b""))
                if reply:
                    connection.sendall(header.pack(b"HS", *reply[:3], len(reply[3])) + reply[3])

    def accept():
        for _ in ("synchronous", "asynchronous"):
            threading.Thread(target=serve, args=(server.accept()[0],), daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as server, pyvisa.ResourceManager(library).open_resource(name) as meter:
        threading.Thread(target=accept, daemon=True).start()
        yield f"TCPIP::127.0.0.1::hislip0,{server.getsockname()[1]}::INSTR"


def test_hislip_prints_nothing_into_json_and_ends_in_local(cli):
    controls = []
    with hislip_server(Twin("keysight-34461a", value=2.5, noise=0), controls) as address:
        out = cli(f"record {address} --backend @py --model keysight-34461a --count 3 --json").out
    assert json.loads(out)
    assert controls[-1] == (10, 6)  # AsyncRemoteLocalControl: go to local


def test_meters_share_an_adapter_and_a_reading_longer_than_its_wait_holds_up_no_other():
    slow = Twin("hp-34401a", value=7, noise=0, realtime=1)
    quick = {gpib: Twin(model, value=gpib, noise=1e-3) for gpib, model in enumerate(GPIB_METERS, 1)}
    with serve_prologix({22: slow, **quick}) as bus, ExitStack() as stack:
        meters = {
            gpib: stack.enter_context(daq.connect(bus.addresses[gpib], model=quick[gpib].model)) for gpib in quick
        }
        meters[22] = stack.enter_context(daq.connect(bus.addresses[22], range=10, nplc=100))  # 4 s
        done = []

        def check(gpib):
            values = [meters[gpib].read().value for _ in range(1 if gpib == 22 else 5)]
            assert values == ([7] if gpib == 22 else quick[gpib].sent[-5:])
            done.append(gpib)

        for_each([22, *quick], check)
        assert done[-1] == 22
        assert slow._instrument.status.next_error().startswith("+0")
        assert bus.saves == []


@needs_pty
@pytest.mark.parametrize("ar488", [False, True])
def test_an_adapter_never_writes_to_its_memory_and_loses_no_plus(ar488):
    twin = Twin("keithley-2000")
    with serve_prologix(twin, pty=True, ar488=ar488) as bus, closing(link_for(bus.address)) as link:
        link.open()
        assert link.ask(b"*ESE +37;*ESE?\n", soon()) == b"37"
    assert (twin.commands, bus.saves) == (["*ESE +37;*ESE?"], [])


def test_an_ar488_that_is_still_restarting_is_greeted_again(monkeypatch):
    heard, write = [], Gateway.write
    monkeypatch.setattr(Gateway, "write", lambda self, data: heard.append(data) or len(heard) < 3 or write(self, data))
    with (
        serve_prologix(Twin("hp-34401a", value=3, noise=0), ar488=True) as bus,
        daq.connect(f"{bus.address}:3") as meter,
    ):
        assert meter.read().value == 3
    assert b"++addr 22 99\n" in b"".join(heard)


def test_an_empty_address_is_named_and_does_not_disturb_the_others():
    with serve_prologix(Twin("hp-34401a", value=3, noise=0)) as bus, daq.connect(bus.address) as meter:
        with pytest.raises(LinkError, match=r"No instrument answers at .*gpib=9\. Check its power, its GPIB address"):
            daq.connect(bus.address.replace("=22", "=9"))
        assert meter.read().value == 3


def test_the_simulated_adapter_follows_the_manual():
    twin = Twin("hp-34401a", value=3, noise=0)
    with serve_prologix(twin) as bus, socket.create_connection(("127.0.0.1", bus.port)) as first:
        lines = first.makefile("rb")
        first.sendall(b"++addr 22\n++read_tmo_ms 3001\n++VER\n*ESE +1\n++auto 1\n*IDN?\n")
        assert [lines.readline() for _ in range(2)] == [b"Unrecognized command\r\n"] * 2
        assert lines.readline().startswith(b"HEWLETT-PACKARD")
        assert (twin.commands[0], bus.saves) == ("*ESE 1", ["++addr 22", "++auto 1"])
        with socket.create_connection(("127.0.0.1", bus.port)):
            assert lines.readline() == b""


@pytest.mark.parametrize("flags", ["", "--model hp-34401a"])
@pytest.mark.parametrize("pty", [False, pytest.param(True, marks=needs_pty)])
def test_an_adapter_given_as_a_plain_port_is_named_with_the_address_to_use(cli, pty, flags):
    with serve_prologix(Twin("hp-34401a"), pty=pty) as bus:
        port = bus.address.removeprefix("prologix:").removesuffix(",gpib=22")
        told = cli(f"record {port} {flags} --timeout 0.15", status=2).err
    assert "GPIB adapter (Prologix GPIB-" in told
    assert bus.address in told


@pytest.mark.parametrize(
    ("address", "advice"),
    [
        ("PRLGX-TCPIP0::gpib.example::1234::INTFC", "prologix:gpib.example:1234,gpib=22"),
        ("PRLGX-ASRL0::/dev/ttyUSB0::INTFC", "prologix:/dev/ttyUSB0,gpib=22"),
        ("prologix:/dev/ttyUSB0", "GPIB address from 0 to 30"),
        ("prologix:COM3,gpib=31", "GPIB address from 0 to 30"),
        ("prologix:,gpib=3", "GPIB address from 0 to 30"),
    ],
)
def test_other_ways_to_write_an_adapter_get_the_right_one(address, advice):
    with pytest.raises(InputError, match=advice):
        link_for(address)


@pytest.mark.parametrize("place", ["COM3", "/dev/ttyUSB0", "gpib.example", "gpib.example:99", "[::1]", "ASRL3::INSTR"])
def test_an_adapter_is_on_a_serial_port_or_a_host(place):
    link = link_for(f"prologix:{place},gpib=22")
    assert isinstance(link, PrologixLink)
    assert link._port.is_serial == (place[0] in "C/A")


def test_a_gpib_address_with_no_gpib_driver_mentions_the_adapters():
    library, _ = visa_library(Twin("keithley-2000"))
    with pytest.raises(LinkError, match="prologix:/dev/ttyUSB0,gpib=22"):
        link_for("GPIB0::22::INSTR", Request(backend=library)).open()


@pytest.mark.parametrize("flags", ["--vxi11 0", "keithley-2000,gpib=3 --prologix --tcp 0"])
def test_the_command_serves_both(installed, cli, flags):
    server = installed.start(f"sim hp-34401a,value=4.7,noise=0 {flags}")
    address = server.stdout.readline().strip()
    out = cli(f"record {address} --backend @py --count 3").out
    assert "4.7" in out
    assert "SIMULATED" in out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("uni-t-ut61e --vxi11 0", "only a serial port"),
        ("hp-34401a hp-3458a --prologix --tcp 0", "Two twins have the GPIB address 22"),
        ("hp-34401a,gpib=31 --prologix --tcp 0", "from 0 to 30"),
        ("hp-34401a,gpib=3 --tcp 0", "Add --prologix"),
    ],
)
def test_what_cannot_be_on_a_bus_is_refused(cli, line, message):
    assert message in cli(f"sim {line}", status=2).err
