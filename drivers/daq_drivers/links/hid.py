"""A meter's USB HID cable, through hidapi."""

import os
import re
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import NamedTuple, Protocol

from daq_drivers.errors import InputError, LinkError
from daq_drivers.links.base import reason
from daq_drivers.links.dedicated import DedicatedLink
from daq_drivers.links.hid_cables import CABLES, Cable
from daq_drivers.links.usb import udev_advice

_ADDRESS = re.compile(r"hid:(?:(?:0x)?([\da-f]{1,4}):(?:0x)?([\da-f]{1,4}))?(?:,\s*(serial|path)=(.+))?", re.IGNORECASE)
_KEYBOARDS_AND_MICE = 1  # a usage page, which a CH9329 can also have
_LONGEST_WRITE = 63
_MOST_EMPTY = 256  # reports without data that may be queued before one with
_FAILURES = (OSError, ValueError)


class _Device(Protocol):
    def open_path(self, path: bytes, /) -> None: ...
    def read(self, most: int, timeout_ms: int, /) -> list[int]: ...
    def write(self, report: bytes, /) -> int: ...
    def send_feature_report(self, report: bytes, /) -> int: ...
    def close(self) -> None: ...


class Plugged(NamedTuple):
    """A known cable on the USB."""

    ids: tuple[int, int]
    serial_number: str
    path: bytes
    device: Callable[[], _Device]

    @property
    def cable(self) -> Cable:
        return CABLES[self.ids]

    def address(self, among: "list[Plugged]") -> str:
        """The shortest address that tells it from the others."""
        plain = "hid:{:04x}:{:04x}".format(*self.ids)
        alike = [other.serial_number for other in among if other.ids == self.ids]
        if len(alike) == 1:
            return plain
        if self.serial_number and alike.count(self.serial_number) == 1:
            return f"{plain},serial={self.serial_number}"
        return f"{plain},path={os.fsdecode(self.path)}"


def plugged() -> list[Plugged]:
    """The known cables. Nothing is opened. Raises InputError without hidapi."""
    for library in _libraries():
        found = {
            entry["path"]: Plugged(ids, entry.get("serial_number") or "", entry["path"], library.device)
            for entry in library.enumerate(0, 0)
            if (ids := (entry["vendor_id"], entry["product_id"])) in CABLES
            and entry.get("usage_page") != _KEYBOARDS_AND_MICE
        }
        if found:
            return list(found.values())
    return []


def _libraries() -> list[ModuleType]:
    """On Linux hidapi has two modules. The one for /dev/hidraw leaves the kernel's driver in place."""
    try:
        libraries = [import_module("hid")]
    except ImportError:
        raise InputError('USB HID cables need hidapi. Install it with: pip install "benchdaq[hid]"') from None
    if not hasattr(libraries[0], "device"):
        raise InputError('The package hid hides hidapi. Run: pip uninstall hid && pip install "benchdaq[hid]"')
    with suppress(ImportError):
        libraries.insert(0, import_module("hidraw"))
    return libraries


class HidLink(DedicatedLink):
    """`hid:` is the one suitable cable that is plugged in. Opened again, the link takes only that cable."""

    def __init__(self, address: str) -> None:
        super().__init__(address)
        found = _ADDRESS.fullmatch(address)
        if not found:
            raise InputError(f"Cannot read {address!r}. Write hid:, hid:10c4:ea80 or hid:10c4:ea80,serial=0012AB.")
        self._ids = (int(found[1], 16), int(found[2], 16)) if found[1] else None
        if self._ids and self._ids not in CABLES:
            known = ", ".join("{:04x}:{:04x}".format(*ids) for ids in CABLES)
            raise InputError(f"{address} is no meter's cable that benchdaq knows. These are: {known}.")
        self._serial_number, self._path = (
            found[4] if (found[3] or "").lower() == key else None for key in ("serial", "path")
        )
        self._open: tuple[_Device, Cable] | None = None

    def open(self) -> None:
        self.close()
        chosen = self._choose()
        device = chosen.device()
        try:
            device.open_path(chosen.path)
        except _FAILURES as error:
            raise LinkError(f"Cannot open {self.address}. {_why_not(chosen)}") from error
        self._open, self.cable = (device, chosen.cable), chosen.cable.chip
        self._ids, self._serial_number = chosen.ids, chosen.serial_number or None
        for report in chosen.cable.setup(self.serial_settings.baud):
            self._send(device.send_feature_report, report)

    def close(self) -> None:
        self._buffer.clear()
        if self._open:
            with suppress(*_FAILURES):
                self._open[0].close()
            self._open = None

    def write(self, data: bytes) -> None:
        device, cable = self._open or self._lost("it is not open")
        if cable.wrap is None:
            raise InputError(
                f"{self.address} ({cable.description}) only listens, and this meter must be asked. Check --model."
            )
        for start in range(0, len(data), _LONGEST_WRITE):
            self._send(device.write, cable.wrap(data[start : start + _LONGEST_WRITE]))

    def _receive(self, wait: float) -> bytes:
        device, cable = self._open or self._lost("it is not open")
        end = time.monotonic() + wait
        for _ in range(_MOST_EMPTY):
            try:  # to hidapi a timeout of 0 is none at all
                report = device.read(64, max(round(1000 * (end - time.monotonic())), 1))
            except _FAILURES as error:
                self._lost(reason(error))
            if not report:
                break
            if data := cable.unwrap(bytes(report)):
                return data
        return b""

    def _send(self, send: Callable[[bytes], int], report: bytes) -> None:
        try:
            refused = send(report) < 0
        except _FAILURES as error:
            self._lost(reason(error))
        if refused:
            self._lost("the cable took no data")

    def _choose(self) -> Plugged:
        every = plugged()
        fitting = [
            each
            for each in every
            if (each.ids == self._ids if self._ids else not self.cables or each.cable.chip in self.cables)
            and self._serial_number in (None, each.serial_number)
            and self._path in (None, os.fsdecode(each.path))
        ]
        if len(fitting) == 1:
            return fitting[0]
        listed = "; ".join(f"{each.address(every)} ({each.cable.description})" for each in fitting or every)
        if fitting:
            raise (LinkError if self.cable else InputError)(
                f"{self.address} can be several cables. Give one of: {listed}."
            )
        others = f" Plugged in: {listed}." if every else ""
        raise LinkError(
            f"Cannot open {self.address}: no such cable is plugged in.{others} Check the cable and --model."
        )


def _why_not(chosen: Plugged) -> str:
    """hidapi says `open failed` whatever the cause."""
    if sys.platform != "linux" or os.access(chosen.path, os.R_OK | os.W_OK):
        return "Close any program that uses the cable, and plug it in again."
    kind = 'KERNEL=="hidraw*"' if b"hidraw" in chosen.path else 'SUBSYSTEM=="usb"'
    return udev_advice('{}, ATTRS{{idVendor}}=="{:04x}", ATTRS{{idProduct}}=="{:04x}"'.format(kind, *chosen.ids))
