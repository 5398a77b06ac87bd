"""/dev/usbtmcN, the Linux kernel's driver for USB instruments. The requests are those of linux/usb/tmc.h."""

import errno
import os
import struct
import sys
from contextlib import suppress

from daq_drivers.errors import InputError
from daq_drivers.links.bus import LARGEST_PIECE, BusLink, ended
from daq_drivers.links.usb import udev_advice

if sys.platform == "linux":
    from fcntl import LOCK_EX, LOCK_NB, flock, ioctl

_CLEAR, _SET_TIMEOUT, _REMOTE_ENABLE, _GO_TO_LOCAL = 0x5B02, 0x40045B0A, 0x40015B13, 0x5B14
_SHORTEST_TIMEOUT_MS = 100


class UsbtmcLink(BusLink):
    """One write is one message, and one read asks for one."""

    def __init__(self, address: str) -> None:
        super().__init__(address)
        self._descriptor = -1

    def _connect(self) -> None:
        if sys.platform == "linux":
            descriptor = os.open(self.address, os.O_RDWR)
            try:
                flock(descriptor, LOCK_EX | LOCK_NB)
            except OSError:
                os.close(descriptor)
                raise
            self._descriptor = descriptor
        else:
            raise InputError(f"Only Linux has {self.address}. Give the USB0::…::INSTR address that `daq scan` lists.")
        self._control(_CLEAR)
        self._control(_REMOTE_ENABLE, b"\1")

    def _advice(self, error: Exception) -> str:
        number = getattr(error, "errno", None)
        if number in (errno.EACCES, errno.EPERM):
            return udev_advice('KERNEL=="usbtmc[0-9]*"')
        if number == errno.EAGAIN:
            return "Another program has it open; close that first."
        return "Check the cable; `daq scan` lists the instruments. After use at a USB0:: address, plug it in again."

    def _disconnect(self) -> None:
        if self._descriptor >= 0:
            self._control(_GO_TO_LOCAL)
            with suppress(OSError):
                os.close(self._descriptor)
            self._descriptor = -1

    def _send(self, data: bytes, seconds: float) -> None:
        self._set_timeout(seconds)
        os.write(self._descriptor, data)

    def _fetch(self, seconds: float) -> bytes:
        self._set_timeout(seconds)
        try:
            data = os.read(self._descriptor, LARGEST_PIECE)
        except TimeoutError:
            return b""
        return data if len(data) == LARGEST_PIECE else ended(data)

    def _set_timeout(self, seconds: float) -> None:
        self._control(_SET_TIMEOUT, struct.pack("I", max(int(seconds * 1000), _SHORTEST_TIMEOUT_MS)))

    def _control(self, request: int, argument: bytes = b"") -> None:
        if sys.platform == "linux":
            with suppress(OSError):  # not every instrument or kernel has each; a lost device shows at the next write
                ioctl(self._descriptor, request, argument or 0)
