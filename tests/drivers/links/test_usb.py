"""USB, against stand-ins for sysfs, for the kernel's driver and for PyUSB's device."""

import errno
import os
import struct
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
import pyvisa
from pyvisa_py.sessions import Session

import daq
from daq_drivers import scanning
from daq_drivers.errors import LinkError, ReplyTimeout
from daq_drivers.links import pyvisa_py_gaps, usb, usbtmc
from daq_drivers.links.addresses import link_for
from daq_drivers.settings import Request
from daq_sim import Twin, visa_library

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the kernel's driver and udev are Linux's")
ADDRESS = "USB0::0x2A8D::0x1301::MY123::INSTR"


class Kernel:
    """/dev/usbtmc0 with a twin behind it."""

    O_RDWR = os.O_RDWR

    def __init__(self, twin):
        library, name = visa_library(twin)
        self.meter, self.refusal = pyvisa.ResourceManager(library).open_resource(name), None

    def open(self, path, mode):
        if self.refusal:
            raise OSError(self.refusal, os.strerror(self.refusal))
        return 99

    def close(self, descriptor):
        pass

    def write(self, descriptor, data):
        if self.refusal:
            raise OSError(self.refusal, os.strerror(self.refusal))
        self.meter.write_raw(data)

    def read(self, descriptor, size):
        try:
            return self.meter.read_raw(size)
        except pyvisa.VisaIOError:
            raise OSError(errno.ETIMEDOUT, "timed out") from None

    def ioctl(self, descriptor, request, argument):
        assert request >> 8 & 0xFF == 91
        if request & 0xFF == 2:
            self.meter.clear()
        elif request & 0xFF == 10:
            (self.meter.timeout,) = struct.unpack("I", argument)
            assert self.meter.timeout >= 100
        elif request & 0xFF == 20:
            self.meter.visalib.gpib_control_ren(self.meter.session, pyvisa.constants.RENLineOperation.address_gtl)


@pytest.fixture
def twin():
    return Twin("keysight-34461a", value=1, drift=0.001, noise=0)


@pytest.fixture
def kernel(monkeypatch, twin):
    kernel = Kernel(twin)
    monkeypatch.setattr(usbtmc, "os", kernel)
    monkeypatch.setattr(usbtmc, "ioctl", kernel.ioctl)
    monkeypatch.setattr(usbtmc, "flock", Mock())
    return kernel


@pytest.fixture
def allowed(monkeypatch, tmp_path):
    """A 34461A and a mouse are plugged in. Gives the set of device files that may be opened."""
    files = {"idVendor": "2a8d", "idProduct": "1301", "serial": "MY123", "busnum": "1", "devnum": "7"}
    files = {f"1-2/{name}": text for name, text in files.items()}
    files |= {"1-2:1.0/bInterfaceClass": "fe", "1-2:1.0/bInterfaceSubClass": "03", "1-2:1.0/usbmisc/usbtmc0/dev": ""}
    files |= {"1-3:1.0/bInterfaceClass": "03", "1-3:1.0/bInterfaceSubClass": "01"}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    paths = set()
    monkeypatch.setattr(usb, "_SYS", tmp_path)
    monkeypatch.setattr(usb, "may_open", paths.__contains__)
    monkeypatch.setattr(Session, "iter_valid_session_classes", list)
    monkeypatch.setattr(pyvisa.ResourceManager, "open_resource", Mock(side_effect=ValueError("No device found.")))
    return paths


def test_pyusb_comes_with_a_plain_install():
    project = tomllib.loads((Path(__file__).parents[3] / "pyproject.toml").read_text())["project"]
    assert any(need.startswith("pyusb") for need in project["dependencies"])


def test_the_kernels_node_records_gets_back_in_step_and_ends_in_local(kernel, twin):
    with daq.connect("/dev/usbtmc0", range=10, timeout=0.3) as meter:
        assert (meter.model.id, meter.read().value) == ("keysight-34461a", 1)
        twin.inject("silence")
        with pytest.raises(ReplyTimeout):
            meter.read()
        assert meter.read().value == 1.002
    assert not twin.remote


def test_an_unplugged_node_is_a_lost_link(kernel):
    with daq.connect("/dev/usbtmc0") as meter, pytest.raises(LinkError, match="Lost /dev/usbtmc0: No such device"):
        kernel.refusal = errno.ENODEV
        meter.read()


def test_a_node_without_permission_gets_its_udev_rule(kernel, cli):
    kernel.refusal = errno.EACCES
    assert '\nKERNEL=="usbtmc[0-9]*", MODE="0660"' in cli("record /dev/usbtmc0", status=3).err


@pytest.mark.parametrize("address", [ADDRESS, "USB::10893::4865::MY123::0::INSTR"])
def test_a_usb_address_without_permission_gets_its_udev_rule(allowed, address):
    link = link_for(address, Request(backend="@py"))
    with pytest.raises(LinkError, match=r'SUBSYSTEM=="usb", ATTRS{idVendor}=="2a8d", ATTRS{idProduct}=="1301", MODE'):
        link.open()
    allowed.add(Path("/dev/bus/usb/001/007"))
    with pytest.raises(LinkError, match=r"No device found\. Check the address"):
        link.open()


def test_a_scan_prefers_the_node_and_lists_what_it_may_not_open(kernel, allowed):
    [denied] = scanning.scan(backend="@py", ports=[])
    assert (denied["resource"], "udev" in denied["problem"]) == (ADDRESS, True)
    allowed.add(Path("/dev/usbtmc0"))
    [found] = scanning.scan(backend="@py", ports=[])
    assert (found["resource"], found["model"]) == ("/dev/usbtmc0", "keysight-34461a")


def test_go_to_local_on_usb_is_the_request_of_usb488():
    interface = SimpleNamespace(usb_dev=Mock(), usb_intf=SimpleNamespace(bInterfaceNumber=2))
    library = SimpleNamespace(sessions={5: SimpleNamespace(interface=interface)})
    assert pyvisa_py_gaps.go_to_local(SimpleNamespace(visalib=library, session=5))
    assert interface.usb_dev.ctrl_transfer.call_args.args == (0b1010_0001, 161, 0, 2, 1)
