"""From an address as the user types it to a link."""

import os
import re
import sys

from daq_drivers.errors import InputError
from daq_drivers.links.base import Link
from daq_drivers.settings import Request

_HOST = r"(\[[0-9a-f:.%\w]+\]|[\w.-]+)"
_SOCKETS = (rf"TCPIP\d*::{_HOST}::(\d{{1,9}})::SOCKET", rf"(?:tcp://)?{_HOST}:(\d{{1,9}})/?")
_SERIAL_URLS = ("socket://", "rfc2217://", "loop://", "spy://", "hwgrep://", "alt://", "cp2110://")
_PROLOGIX_PORT = 1234
_EXAMPLES = "/dev/ttyUSB0, COM3, TCPIP::192.168.1.5::5025::SOCKET, GPIB0::22::INSTR or sim:hp-34401a"


def link_for(resource: str, request: Request | None = None) -> Link:
    """The link, not yet open, for a VISA address, tcp://host:port, a serial port, a pyserial URL or `-`."""
    request = request or Request()
    address = resource.strip()
    if not address.isprintable():
        raise _unknown(address)
    if address == "-":
        from daq_drivers.links.stdin import StdinLink

        return StdinLink()
    if link := _own_link(address, request):
        return link
    if request.backend and address.upper().startswith(("ASRL", "TCPIP")):
        return _visa(address, request)
    for pattern in _SOCKETS:
        if found := re.fullmatch(pattern, address, re.IGNORECASE):
            return _socket(address, found[1].strip("[]"), int(found[2]), request)
    if port := _serial_port(address):
        from daq_drivers.links.serial_port import SerialLink

        return SerialLink(address, port)
    return _visa(address, request)


def _own_link(address: str, request: Request) -> Link | None:
    """The links that an address names by a word of their own."""
    if address.lower().startswith("hid:"):
        from daq_drivers.links.hid import HidLink

        return HidLink(address)
    if address.lower().startswith("ble:"):
        from daq_drivers.links.ble import BleLink

        return BleLink(address, request.timeout)
    if address.lower().startswith("prologix:"):
        return _prologix(address, request)
    if found := re.fullmatch(r"PRLGX-(?:TCPIP\d*::([^:]+)(?:::(\d+))?|ASRL\d*::(.+?))(?:::INTFC)?", address, re.I):
        place = found[3] or ":".join(filter(None, found.group(1, 2)))
        raise InputError(f"{address} is a Prologix adapter. Name the meter behind it, as in prologix:{place},gpib=22")
    if address.startswith("/") and re.fullmatch(r"/dev/usbtmc\d+", os.path.realpath(address)):
        from daq_drivers.links.usbtmc import UsbtmcLink

        return UsbtmcLink(address)
    return None


def _prologix(address: str, request: Request) -> Link:
    from daq_drivers.links.prologix import LINE, PrologixLink

    found = re.fullmatch(r"prologix:(.+?)\s*,\s*gpib\s*=\s*([0-9]{1,2})(?::([0-9]{1,2}))?", address, re.IGNORECASE)
    host = found and re.fullmatch(rf"{_HOST}(?::(\d{{1,9}}))?", found[1].strip(), re.IGNORECASE)
    port = found and _serial_port(found[1].strip())
    if not found or not (host or port) or max(int(found[2]), int(found[3] or 0)) > 30:
        raise InputError(
            f"Cannot read {address!r}. Give the adapter and the meter's GPIB address from 0 to 30, as in "
            "prologix:/dev/ttyUSB0,gpib=22, prologix:COM3,gpib=22 or prologix:192.168.1.9,gpib=22."
        )
    if host and not port:
        link = _socket(found[1], host[1].strip("[]"), int(host[2] or _PROLOGIX_PORT), request)
        place = link.adapter_place.lower()
    else:
        from daq_drivers.links.serial_port import SerialLink

        link = SerialLink(found[1], port)
        link.serial_settings = LINE.with_line(request.serial) if request.serial else LINE
        place = os.path.realpath(link.adapter_place) if os.path.lexists(link.adapter_place) else found[1].upper()
    secondary = f" {96 + int(found[3])}" if found[3] else ""
    return PrologixLink(address, link, place, f"{int(found[2])}{secondary}")


def _socket(address: str, host: str, port: int, request: Request) -> Link:
    from daq_drivers.links.tcp import TcpLink

    if not 0 < port < 65536:
        raise InputError(f"{address}: there is no port {port}. Most meters listen on 5025, Fluke's on 3490.")
    return TcpLink(address, host, port, request.timeout)


def _serial_port(address: str) -> str | None:
    if found := re.fullmatch(r"ASRL(.+?)(?:::INSTR)?", address, re.IGNORECASE):
        if not re.fullmatch(r"[0-9]{1,4}", found[1]):
            return found[1]
        return f"COM{found[1]}" if sys.platform == "win32" else f"/dev/ttyS{max(int(found[1]) - 1, 0)}"
    is_name = address.lower().startswith(("/", "./", "../", "\\\\.\\", *_SERIAL_URLS))
    is_port = is_name or re.fullmatch(r"COM\d+", address, re.IGNORECASE) or os.path.lexists(address)
    return address if is_port else None


def _visa(address: str, request: Request) -> Link:
    if not request.backend:  # with one, the address may be an alias that only that library knows
        if "::" not in address:
            raise _unknown(address)
        from pyvisa.rname import parse_resource_name

        try:
            parse_resource_name(address)
        except ValueError:
            raise _unknown(address) from None
    from daq_drivers.links.visa import VisaLink

    return VisaLink(address, request.backend)


def _unknown(address: str) -> InputError:
    return InputError(f"{address!r} is not an instrument's address. Write it like {_EXAMPLES}.")
