"""What pyvisa-py 0.8 lacks or gets wrong on VXI-11, HiSLIP and USB. All that leans on its insides is here."""

import logging
import socket
from functools import cache

from pyvisa.highlevel import VisaLibraryBase
from pyvisa.resources import Resource

_SHORT_WAIT_MS = 1000
_USB488_REQUEST, _GO_TO_LOCAL = 0xA1, 161  # USBTMC-USB488 1.0, section 4.3.3


def is_pyvisa_py(library: VisaLibraryBase) -> bool:
    return type(library).__module__.startswith("pyvisa_py")


@cache
def mend() -> None:
    """Once, before a resource is opened."""
    from pyvisa_py.protocols import hislip, rpc

    # A server that prefers overlapped mode is announced by a print, which would land in our output.
    vars(hislip)["print"] = logging.getLogger("daq.wire").debug
    if not (receive_record := getattr(rpc, "_recvrecord", None)):
        return

    def until_closed(sock: socket.socket, timeout: float, read_fun: object = None, min_packages: int = 0) -> object:
        """Left to itself, it spins on a closed connection until its timeout."""

        def receive(size: int) -> bytes:
            if data := sock.recv(size):
                return data
            raise ConnectionError("the instrument closed the connection")

        return receive_record(sock, timeout, read_fun or receive, min_packages)

    vars(rpc)["_recvrecord"] = until_closed


def go_to_local(resource: Resource) -> bool:
    """Its `gpib_control_ren` serves GPIB alone, though its protocols have the requests. False for other buses."""
    session = vars(resource.visalib)["sessions"][resource.session]
    interface = session.interface
    if hasattr(interface, "device_local"):
        interface.device_local(session.link, 0, _SHORT_WAIT_MS, _SHORT_WAIT_MS)
    elif hasattr(interface, "async_remote_local_control"):
        interface.async_remote_local_control("justGTL")
    elif hasattr(interface, "usb_dev"):
        number = interface.usb_intf.bInterfaceNumber
        interface.usb_dev.ctrl_transfer(_USB488_REQUEST, _GO_TO_LOCAL, 0, number, 1, timeout=_SHORT_WAIT_MS)
    else:
        return False
    return True
