"""Twins on real sockets and ptys, and `daq sim`."""

import errno
import os
import re
import signal
import socket
import sys
import threading
from pathlib import Path

import pytest
import serial

from daq_sim import SimError, Twin, serve_pty, serve_tcp
from tests.commands import wait_until
from tests.sim.wire import Client

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs ptys and POSIX signals")


def test_clients_share_the_instrument_but_not_their_replies(daq_sim):
    address = daq_sim("keysight-34461a", value=1, drift=1, noise=0).tcp_address
    with Client(address) as first, Client(address) as second:
        first.socket.sendall(b"VOLT:RANG 100;:READ?\nVOLT:")
        assert float(first.replies.readline()) == 1
        assert second.ask("VOLT:RANG?;:READ?") == "+1.00000000E+02;+2.00000000E+00"
        assert first.ask("NPLC?") == "+1.00000000E+01"


def test_a_client_that_shuts_its_side_still_gets_its_replies(daq_sim):
    with Client(daq_sim("hp-34401a", realtime=1, noise=0).tcp_address) as client:
        client.socket.sendall(b"VOLT:NPLC 1\nREAD?\nREAD?\n")
        client.socket.shutdown(socket.SHUT_WR)
        assert client.replies.read() == b"+1.00000000E+00\n" * 2


def test_a_client_that_does_not_read_holds_up_no_other(daq_sim):
    meter = daq_sim("keysight-34465a", value=5, noise=0)
    with Client(meter.tcp_address) as slow, Client(meter.tcp_address) as other:
        slow.socket.sendall(b"SAMP:COUN 50000;:INIT\n" + b"FETC?\n" * 12)
        wait_until(lambda: len(meter.commands) == 13)
        assert other.ask("*OPC?") == "1"
        assert {slow.replies.readline() for _ in range(12)} == {b",".join([b"+5.00000000E+00"] * 50_000) + b"\n"}
        assert slow.ask("*OPC?") == "1"


def test_a_long_burst_arrives_whole_and_in_order(daq_sim):
    meter = daq_sim("keysight-34465a", value=0, drift=1e-5, noise=0, memory=7000)
    with Client(meter.tcp_address) as client:
        client.ask("CONF:VOLT:DC 10;:SAMP:COUN 60000;:INIT;:SAMP:COUN?")
        blocks = iter(lambda: client.ask("R? 5000"), "#10")
        values = [float(text) for block in blocks for text in block[2 + int(block[1]) :].split(",")]
    assert values == [count / 1e5 for count in range(60_000)]


@pytest.mark.parametrize(("fault", "autorange"), [("drop", "0"), ("power-cycle", "1")])
def test_an_outage_closes_the_socket(daq_sim, fault, autorange):
    address = daq_sim("keysight-34461a", fault=f"{fault}@1", reboot=0).tcp_address
    with Client(address) as client:
        assert client.ask("VOLT:RANG 10;:READ?")
        assert client.ask("READ?") == ""
    with Client(address) as client:
        assert client.ask("VOLT:RANG:AUTO?") == autorange


def test_a_stream_flows_over_tcp(daq_sim):
    with Client(daq_sim("generic-line", value=1, drift=1, noise=0).tcp_address) as client:
        assert client.replies.read(27) == b"1.00 mm\r\n2.00 mm\r\n3.00 mm\r\n"


@posix
def test_a_pty_can_be_opened_as_7e2_again_and_again(daq_sim):
    gauge = daq_sim("sylvac-opto-rs", value=1, drift=1, noise=0)
    for number in (1, 2, 3):
        with serial.Serial(gauge.pty_address, 4800, 7, "E", 2, timeout=60) as port:
            port.write(b"?\r")
            assert port.read_until(b"\r") == b"+00%d.00\r" % number


@posix
def test_a_stream_on_a_pty_loses_no_frame_to_the_opening_flush(daq_sim, monkeypatch):
    from daq_sim.servers.pty_posix import PtyServer

    # A frame that is written at the very moment of the flush may be lost, as on a real port, so wait for it.
    written, keep = [], PtyServer._keep_for_client
    monkeypatch.setattr(PtyServer, "_keep_for_client", lambda *sent: written.append(keep(*sent)))
    bridge = daq_sim("generic-line", value=1, drift=1, noise=0)
    assert bridge.pty_address
    wait_until(lambda: written)
    with serial.Serial(bridge.pty_address, timeout=60) as port:
        assert port.read(27) == b"1.00 mm\r\n2.00 mm\r\n3.00 mm\r\n"


@posix
def test_a_frame_that_crosses_the_opening_flush_is_not_sent_twice(daq_sim, monkeypatch):
    bridge = daq_sim("generic-line", value=1, drift=1, noise=0)
    port, write, heard, served = serial.Serial(timeout=60), os.write, [], threading.Event()

    def write_as_the_client_opens(descriptor, data):
        if port.is_open or data != b"1.00 mm\r\n":
            return write(descriptor, data)
        served.wait()
        port.open()
        count = write(descriptor, data)
        heard.append(port.read(count))
        return count

    monkeypatch.setattr(os, "write", write_as_the_client_opens)
    port.port = bridge.pty_address
    served.set()
    wait_until(lambda: heard)
    with port:
        assert heard[0] + port.read(18) == b"1.00 mm\r\n2.00 mm\r\n3.00 mm\r\n"


@posix
def test_a_dropped_pty_comes_back_under_the_same_path(daq_sim):
    gauge = daq_sim("mitutoyo-it-016u", value=1, drift=1, noise=0, fault="drop@0")
    with serial.Serial(gauge.pty_address, timeout=60) as port, pytest.raises(serial.SerialException):
        port.write(b"1\r")
        port.read(1)
    with serial.Serial(gauge.pty_address, timeout=60) as port:
        gauge.press()
        assert port.read(13) == b"01A+00002.00\r"


@posix
@pytest.mark.parametrize("serve", [serve_tcp, serve_pty])
def test_a_server_leaves_no_thread_behind_and_rests_when_idle(serve, monkeypatch):
    from selectors import DefaultSelector

    timeouts, select = [], DefaultSelector.select
    monkeypatch.setattr(
        DefaultSelector, "select", lambda self, timeout: timeouts.append(timeout) or select(self, timeout)
    )
    before = set(threading.enumerate())
    with serve(Twin("hp-34401a", realtime=1)):
        assert wait_until(lambda: timeouts) == [None]
    assert set(threading.enumerate()) <= before


@posix
@pytest.mark.parametrize(("link", "stop"), [("--tcp 0", signal.SIGINT), ("--pty", signal.SIGTERM)])
def test_daq_sim_prints_its_address_first_and_stops_cleanly(installed, cli, link, stop):
    server = installed.start(f"sim hp-34401a,value=2.5,noise=0 {link} --debug", env={"PYTHONUNBUFFERED": ""})
    address = server.stdout.readline().strip()
    assert address.startswith("TCPIP::127.0.0.1::" if "tcp" in link else os.sep)
    assert cli(f"record {address} --model hp-34401a --count 3 --json").json["mean"] == 2.5
    server.send_signal(stop)
    ended = installed.finish(server)
    assert ended.out == ""
    assert re.search(r"received b'[^']*\*IDN\?", ended.err)  # the device clear before it may come in the same piece
    assert "sent b'HEWLETT-PACKARD" in ended.err
    assert not Path(address).is_symlink()


def test_a_port_in_use_is_explained(cli):
    with serve_tcp(Twin("hp-34401a")) as taken:
        assert f"Port {taken.port} on 127.0.0.1 is in use" in cli(f"sim hp-34401a --tcp {taken.port}", status=2).err


@pytest.mark.parametrize(
    ("flags", "message"),
    [("", "either --tcp PORT or --pty"), ("--tcp 0 --pty", "either"), ("--tcp 70000", "no TCP port 70000")],
)
def test_wrong_flags_are_explained(cli, flags, message):
    assert message in cli(f"sim hp-34401a {flags}", status=2).err


@pytest.mark.parametrize(
    ("host", "error", "message"),
    [
        ("", None, "Give an IPv4 address"),
        ("::1", None, "Give an IPv4 address"),
        ("elsewhere", errno.EADDRNOTAVAIL, "Cannot listen on 'elsewhere'"),
        ("127.0.0.1", errno.EACCES, "Choose one above 1023"),
    ],
)
def test_an_address_that_cannot_be_had_is_explained(cli, monkeypatch, host, error, message):
    def refuse(address):
        assert error, "the address should have been refused untried"
        raise OSError(error, os.strerror(error))

    monkeypatch.setattr(socket, "create_server", refuse)
    assert message in cli("sim hp-34401a --tcp 80 --host", host, status=2).err


def test_a_server_on_every_interface_names_one_that_clients_can_reach(monkeypatch):
    asked, create = [], socket.create_server
    monkeypatch.setattr(socket, "create_server", lambda address: asked.append(address) or create(("127.0.0.1", 0)))
    with serve_tcp(Twin("hp-34401a"), host="0.0.0.0") as served, Client(served.address) as client:
        assert served.address.startswith("TCPIP::127.0.0.1::")
        assert client.ask("*OPC?") == "1"
    assert asked == [("0.0.0.0", 0)]


def test_windows_is_told_that_it_has_no_ptys(cli, monkeypatch):
    twin = Twin("hp-34401a")
    with monkeypatch.context() as patch, pytest.raises(SimError, match="Windows has no ptys"):
        patch.setattr(sys, "platform", "win32")
        serve_pty(twin).__enter__()
    monkeypatch.setattr("daq.cli.instruments.sim.sys", type("Windows", (), {"platform": "win32"}))
    assert "Use --tcp PORT" in cli("sim hp-34401a --pty", status=2).err
