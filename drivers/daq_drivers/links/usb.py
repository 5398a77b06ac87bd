"""USB instruments as Linux sees them, and what to do when one may not be opened."""

import os
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

_SYS, _DEV = Path("/sys/bus/usb/devices"), Path("/dev")
_RULES = "/etc/udev/rules.d/60-benchdaq.rules"
_ACCESS = 'MODE="0660", GROUP="plugdev", TAG+="uaccess"'


class UsbInstrument(NamedTuple):
    """A device of the test and measurement class. `node` is the kernel driver's, and `raw` is what libusb opens."""

    vendor: int
    product: int
    serial_number: str
    raw: Path
    node: Path | None

    @property
    def visa_address(self) -> str:
        return f"USB0::0x{self.vendor:04X}::0x{self.product:04X}::{self.serial_number}::INSTR"

    def is_at(self, address: str) -> bool:
        found = re.fullmatch(r"USB\d*::(0x[\da-f]+|\d+)::(0x[\da-f]+|\d+)::([^:]*).*", address, re.IGNORECASE)
        if not found:
            return False
        ids = tuple(int(text, 16 if "x" in text.lower() else 10) for text in found.group(1, 2))
        return ids == (self.vendor, self.product) and found[3].strip("\0").lower() == self.serial_number.lower()


def instruments() -> list[UsbInstrument]:
    """From sysfs, which needs no permission and sends nothing. Empty on other systems."""
    found = []
    for interface in sorted(_SYS.glob("*:*")):
        with suppress(OSError, ValueError):  # unplugged meanwhile
            if (_text(interface / "bInterfaceClass"), _text(interface / "bInterfaceSubClass")) != ("fe", "03"):
                continue
            device = _SYS / interface.name.partition(":")[0]
            vendor, product = (int(_text(device / name), 16) for name in ("idVendor", "idProduct"))
            raw = _DEV / "bus/usb" / _text(device / "busnum").zfill(3) / _text(device / "devnum").zfill(3)
            node = next((_DEV / path.name for path in interface.glob("usbmisc/usbtmc*")), None)
            number = _text(device / "serial") if (device / "serial").exists() else ""
            found.append(UsbInstrument(vendor, product, number, raw, node))
    return found


def may_open(path: Path | None) -> bool:
    return path is not None and os.access(path, os.R_OK | os.W_OK)


def udev_advice(match: str) -> str:
    return (
        f"You need permission. Add this line to {_RULES}, run `sudo udevadm control --reload`, and plug the cable in "
        f"again; without a desktop session, also join the group plugdev.\n{match}, {_ACCESS}"
    )


def visa_advice(address: str, problem: str) -> str | None:
    """Why pyvisa-py cannot open a USB address. Without permission it says that there is no such device."""
    device = next((device for device in instruments() if device.is_at(address)), None)
    if device and not may_open(device.raw):
        ids = f'ATTRS{{idVendor}}=="{device.vendor:04x}", ATTRS{{idProduct}}=="{device.product:04x}"'
        return udev_advice(f'SUBSYSTEM=="usb", {ids}')
    if "PyUSB" in problem:
        return "It needs libusb: run `pip install libusb-package`."
    if sys.platform == "win32":
        return "Install the maker's VISA library (Keysight IO Libraries or NI-VISA), which brings the USB driver."
    return None


def _text(path: Path) -> str:
    return path.read_text(errors="replace").strip()
