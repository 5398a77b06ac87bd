"""Serial ports that others want too, flow control, and ports that echo and prompt."""

import os
import struct
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager

import pytest
import serial

from daq_drivers.errors import InputError, LinkError
from daq_drivers.links import serial_port, terminal
from daq_drivers.links.addresses import link_for
from daq_drivers.links.serial_settings import SerialSettings
from daq_drivers.settings import Request
from daq_sim import Twin
from tests.drivers.rig import PTY, connected, needs_pty, persistently

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="looks at /proc")
TIOCGEXCL = 0x80045440


@pytest.fixture
def pty():
    master, slave = os.openpty()
    with closing(link_for(os.ttyname(slave))) as link:
        yield link, master, slave
    os.close(master)
    os.close(slave)


@contextmanager
def holding(path, mode):
    code = f"import os; os.open({path!r}, os.{mode} | os.O_NOCTTY); print(flush=True); input()"
    with subprocess.Popen([sys.executable, "-S", "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        assert other.stdout.readline()
        try:
            yield other.pid
        finally:
            other.communicate(b"\n")


@on_linux
def test_the_system_keeps_others_off_an_open_port_and_no_longer(pty):
    import fcntl

    link, _, slave = pty
    link.open()
    assert struct.unpack("i", fcntl.ioctl(slave, TIOCGEXCL, bytes(4))) == (1,)
    link.close()
    assert struct.unpack("i", fcntl.ioctl(slave, TIOCGEXCL, bytes(4))) == (0,)


@on_linux
def test_a_program_that_was_reading_the_port_before_us_is_named(pty):
    link, *_ = pty
    with holding(link.address, "O_RDONLY") as pid, pytest.raises(LinkError, match=rf"\(process {pid}\) reads from it"):
        link.open()
    with holding(link.address, "O_WRONLY"):  # it takes no bytes
        link.open()


@pytest.mark.skipif(sys.platform != "linux" or os.geteuid() != 0, reason="only root gets past the claim")
def test_nothing_is_read_once_root_has_opened_the_port_too(pty):
    link, master, _ = pty
    link.open()
    with holding(link.address, "O_RDONLY") as pid, pytest.raises(LinkError, match=f"process {pid}.*takes bytes"):
        os.write(master, b"2413\r\n")
        link.read_line(time.monotonic() + 30)


def test_with_dsrdtr_nothing_is_sent_until_the_instrument_is_ready():
    with closing(link_for("loop://")) as link:  # the loop wires DTR to DSR
        link.serial_settings = SerialSettings(flow="dsrdtr", dtr=False)
        link.open()
        waits = threading.Event()
        link.pause = lambda seconds: waits.set()
        writer = threading.Thread(target=link.write, args=(b"CONF:VOLT:DC 10\n",))
        writer.start()
        assert waits.wait(30)
        assert link.discard() == b""
        link.set_line("dtr", True)
        writer.join()
        assert link.discard() == b"CONF:VOLT:DC 10\n"


def test_a_cable_without_dsr_is_told(monkeypatch):
    monkeypatch.setattr(serial_port, "_LONGEST_HOLD_OFF", 0)
    with closing(link_for("loop://")) as link, pytest.raises(LinkError, match=r"^loop:// holds DSR off"):
        link.serial_settings = SerialSettings(flow="dsrdtr", dtr=False)
        link.open()
        link.write(b"*IDN?\n")


@needs_pty
@pytest.mark.parametrize(("backend", "words"), [(None, "no DSR line"), ("@py", "no dsrdtr flow control")])
def test_dsrdtr_is_refused_where_it_would_do_nothing(pty, backend, words):
    with closing(link_for(f"ASRL{pty[0].address}::INSTR", Request(backend=backend))) as link:
        link.serial_settings = SerialSettings(flow="dsrdtr")
        with pytest.raises(InputError, match=words):
            link.open()


@pytest.mark.parametrize(
    ("cause", "advice"),
    [
        ("PermissionError(13, 'Access is denied.', None, 5)", "Another program has it open"),
        ("FileNotFoundError(2, 'The system cannot find the file specified.', None, 2)", "lists the ports"),
    ],
)
def test_the_errors_of_windows_get_their_advice(monkeypatch, cause, advice):
    def refuse(*_, **__):  # as serialwin32.py words it
        raise serial.SerialException(f"could not open port 'COM3': {cause}")

    monkeypatch.setattr(serial, "serial_for_url", refuse)
    with pytest.raises(LinkError, match=advice):
        link_for("COM3").open()


@pytest.mark.parametrize("kind", ["tcp", PTY])
@pytest.mark.parametrize(("model", "style"), [("keysight-34461a", "keysight"), ("fluke-8845a", "fluke")])
def test_a_port_that_echoes_and_prompts_records_through_faults(model, style, kind):
    twin = Twin(model, value=1, drift=0.001, noise=0, terminal=style, late=0.45, fault=["half@2", "late@4"])
    with connected(twin, kind, model=None, range=10, timeout=0.3) as meter:
        assert meter.model.id == model
        for _ in range(6):
            assert persistently(meter.read).value == twin.sent[-1]


def test_the_telnet_port_is_known_to_prompt(monkeypatch):
    monkeypatch.setattr(terminal, "PORTS", range(65536))
    twin = Twin("siglent-sdm3055", noise=1e-3, terminal="siglent")
    with connected(twin, "tcp") as meter:
        assert [meter.read().value for _ in range(3)] == twin.sent


def test_prompts_and_echoes_may_be_split_anywhere():
    heard = b"\xff\xfb\x01SCPI> *RST\r\n34461A> READ?\r\n-1.50000000E+00\r\n34461A> "
    for cut in range(len(heard)):
        port = terminal.Terminal()
        port.sent(b"*RST\nREAD?\n")
        assert port.replies(heard[:cut]) + port.replies(heard[cut:]) == b"-1.50000000E+00\n"
