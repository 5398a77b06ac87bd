"""What is plugged in: serial ports and VISA resources, each asked for its identity."""

import warnings
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict
from typing import TypedDict

from pyvisa import ResourceManager, VisaIOError
from pyvisa.highlevel import VisaLibraryBase
from serial.tools.list_ports import comports

from daq_drivers.catalogue import model_for
from daq_drivers.detection import detect_identity
from daq_drivers.errors import DaqError, InputError, LinkError
from daq_drivers.links import hid, pyvisa_py_gaps, usb
from daq_drivers.links.base import Link, reason
from daq_drivers.links.prologix import adapter_at
from daq_drivers.links.serial_port import SerialLink
from daq_drivers.links.usbtmc import UsbtmcLink
from daq_drivers.links.visa import VisaLink
from daq_drivers.settings import Request

_LOCAL_BUSES = ("GPIB", "USB")
_NETWORKS = ("TCPIP", "VICP")


class Found(TypedDict):
    """One resource. `serial` holds the line settings at which it answered."""

    resource: str
    description: str
    model: str | None
    identity: dict[str, str] | None
    serial: str | None
    problem: str | None


def scan(
    lan: bool = False,
    *,
    backend: VisaLibraryBase | str | None = None,
    ports: Iterable[str] | None = None,
    timeout: float | None = None,
) -> list[Found]:
    """One entry per resource.

    The network is searched only if `lan` is set. `ports` replaces the system's list of serial ports.
    """
    request = Request(timeout=timeout)
    request.check()
    described = dict.fromkeys(ports, "") if ports is not None else {p.device: p.description for p in sorted(comports())}
    links: list[Link] = [SerialLink(port) for port in described]
    names = _visa_resources(backend, _LOCAL_BUSES + _NETWORKS * lan)
    for device in usb.instruments():
        if usb.may_open(device.node):  # libusb would take it from the kernel's driver, and so from a recording
            names = [name for name in names if not device.is_at(name)]
            links.append(UsbtmcLink(str(device.node)))
            described[str(device.node)] = f"also {device.visa_address}"
        elif not any(map(device.is_at, names)):  # pyvisa-py passes over those that it may not open
            names.append(device.visa_address)
    links += [VisaLink(name, backend) for name in names]
    with ThreadPoolExecutor(max_workers=32) as pool:
        try:
            return [
                *pool.map(lambda link: _entry(link, described.get(link.address, ""), request), links),
                *_hid_cables(),
            ]
        finally:
            for link in links:  # after Ctrl-C, do not wait for the silent ones
                link.cancel.set()


def _hid_cables() -> list[Found]:
    """They are listed and not opened: their chips are also in products that are no meters."""
    try:
        cables = hid.plugged()
    except InputError:  # hidapi is an extra
        return []
    advice = "If a meter is on this cable, give this address and its --model."
    return [
        Found(
            resource=each.address(cables),
            description=each.cable.description,
            model=None,
            identity=None,
            serial=None,
            problem=advice,
        )
        for each in cables
    ]


def _visa_resources(backend: VisaLibraryBase | str | None, interfaces: tuple[str, ...]) -> list[str]:
    try:
        manager = ResourceManager(backend or "")
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot load the VISA library: {reason(error)}. Check --backend.") from error
    names: list[str] = []
    with warnings.catch_warnings(action="ignore"):  # about optional packages for buses that are not there
        if pyvisa_py_gaps.is_pyvisa_py(manager.visalib):
            names = _pyvisa_py_resources(interfaces)
        else:
            for interface in interfaces:
                with suppress(VisaIOError):  # an empty list is an error in VISA
                    names += manager.list_resources(f"{interface}?*")
    return [name for name in names if name.endswith(("::INSTR", "::SOCKET"))]


def _pyvisa_py_resources(interfaces: tuple[str, ...]) -> list[str]:
    """Its own `list_resources` broadcasts on the network whatever the query, so each interface is asked by itself."""
    from pyvisa_py.sessions import Session

    names: list[str] = []
    for (interface, _), session in Session.iter_valid_session_classes():
        if interface.name.upper() in interfaces:
            with suppress(OSError, ValueError):  # no driver or no permission for this bus
                names += session.list_resources()
    return names


def _entry(link: Link, description: str, request: Request) -> Found:
    described = description.replace("n/a", "")
    entry = Found(resource=link.address, description=described, model=None, identity=None, serial=None, problem=None)
    try:
        identity = detect_identity(link, request)
        serial = str(link.serial_settings) if link.is_serial else None
        model = model_for(identity, lambda problem: entry.update({"problem": problem}))
        entry.update({"model": model.id, "identity": asdict(identity), "serial": serial})
    except DaqError as error:
        adapter = None if isinstance(error, LinkError) else adapter_at(link, request.timeout)
        entry["problem"] = adapter or str(error)
    finally:
        link.close()
    return entry
