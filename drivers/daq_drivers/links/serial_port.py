"""A serial port or a pyserial URL."""

import errno
import re
import sys
import time
from contextlib import suppress

import serial

from daq_drivers.errors import InputError, LinkError
from daq_drivers.links.background import opened
from daq_drivers.links.base import Link, reason
from daq_drivers.links.exclusive import Claim, other_reader
from daq_drivers.links.serial_settings import SerialSettings

if sys.platform == "win32":
    _FAILURES: tuple[type[Exception], ...] = (OSError, ValueError)
else:
    import termios

    _FAILURES = (OSError, ValueError, termios.error)

_TICK = 0.1  # pyserial's own timeout; changing it on an open port would apply all settings again
_AFTER_HOLD_OFF = 8  # the 34401A takes ten more characters after it has dropped its DTR
_LONGEST_HOLD_OFF = 10.0
_ADVICE = {
    errno.ENOENT: "Check the cable; `daq scan` lists the ports.",
    errno.EACCES: "You need permission: join the group that owns it (often dialout), and log in again.",
    errno.EAGAIN: "Another program has it open; close that first.",
    errno.EBUSY: "Another program has it open; close that first.",
}


class SerialLink(Link):
    """Opened exclusively, with DTR and RTS set from the first moment."""

    is_serial = True

    def __init__(self, address: str, port: str | None = None) -> None:
        super().__init__(address)
        self._name = self.adapter_place = port or address
        self._port: serial.Serial | None = None
        self._claim: Claim | None = None

    def open(self) -> None:
        self.close()
        if reader := other_reader(self._name):
            raise LinkError(f"Cannot open {self.address}: {reader} reads from it. {_ADVICE[errno.EBUSY]}")
        try:
            self._port = port = opened(self._open_port, serial.Serial.close, self.cancel)
        except _FAILURES as error:
            advice = _ADVICE.get(_error_number(error), "Check the name of the port and --serial.")
            raise LinkError(f"Cannot open {self.address}: {reason(error)}. {advice}") from error
        if (descriptor := getattr(port, "fd", None)) is not None:
            self._claim = Claim(descriptor)
        if self._watches_dsr:
            try:
                _ = port.dsr
            except _FAILURES as error:
                self.close()
                raise InputError(f"{self.address} has no DSR line. Take dsrdtr out of --serial.") from error

    def close(self) -> None:
        self._buffer.clear()
        if self._claim:
            self._claim.release()
            self._claim = None
        if self._port is not None:
            with suppress(*_FAILURES):
                self._port.close()
            self._port = None

    def write(self, data: bytes) -> None:
        port = self._port or self._lost("it is not open")
        try:
            if self._watches_dsr:
                self._write_on_dsr(port, data)
            else:
                port.write(data)
        except LinkError:
            raise
        except _FAILURES as error:
            self._lost(reason(error))

    def set_line(self, line: str, level: bool) -> None:
        port = self._port or self._lost("it is not open")
        try:
            setattr(port, line, level)
        except _FAILURES as error:
            if getattr(error, "errno", None) in (errno.ENOTTY, errno.EINVAL):
                raise InputError(f"{self.address} has no {line.upper()} line. Use a port with modem lines.") from error
            self._lost(reason(error))

    @property
    def _watches_dsr(self) -> bool:
        """Only Windows does this kind of flow control itself."""
        return self.serial_settings.flow == "dsrdtr" and (sys.platform != "win32" or "://" in self._name)

    def _write_on_dsr(self, port: serial.Serial, data: bytes) -> None:
        give_up = time.monotonic() + _LONGEST_HOLD_OFF
        for start in range(0, len(data), _AFTER_HOLD_OFF):
            while not port.dsr:
                if time.monotonic() > give_up:
                    raise LinkError(f"{self.address} holds DSR off. Check the cable, or take dsrdtr out of --serial.")
                self.pause(0.005)
            port.write(data[start : start + _AFTER_HOLD_OFF])
            if "://" not in self._name:
                port.flush()

    def _receive(self, wait: float) -> bytes:
        port = self._port or self._lost("it is not open")
        try:
            if not (waiting := port.in_waiting) and wait < _TICK:
                time.sleep(min(wait, 0.005))
                waiting = port.in_waiting
            data: bytes = port.read(waiting or int(wait >= _TICK))
        except _FAILURES as error:
            self._lost(reason(error))
        if self._claim and (reader := self._claim.intruder() or (len(data) < waiting and "another program")):
            raise LinkError(f"Lost {self.address}: {reader} reads from it too, and takes bytes. Close that program.")
        return data

    def _open_port(self) -> serial.Serial:
        settings = self.serial_settings
        try:
            return self._open_with(settings)
        except _FAILURES as error:
            if error.args[:1] != (errno.EINVAL,):
                raise
        # A pty cannot do 7 bits, and glibc refuses a request of which nothing takes effect: change the speed first.
        self._open_with(SerialSettings(baud=300 if settings.baud != 300 else 600)).close()
        return self._open_with(settings)

    def _open_with(self, settings: SerialSettings) -> serial.Serial:
        port = serial.serial_for_url(
            self._name,
            baudrate=settings.baud,
            bytesize=settings.bits,
            parity=settings.parity,
            stopbits=settings.stop,
            xonxoff=settings.flow == "xonxoff",
            rtscts=settings.flow == "rtscts",
            dsrdtr=settings.flow == "dsrdtr" and not self._watches_dsr,
            timeout=_TICK,
            write_timeout=None if self._name.startswith("rfc2217") else 2,  # that handler refuses one
            exclusive=True,
            do_not_open=True,
        )
        port.dtr, port.rts = settings.dtr, settings.rts
        port.open()
        return port


def _error_number(error: Exception) -> int:
    """On Windows pyserial gives the cause only as text, and a port that is in use as "access denied"."""
    if quoted := re.search(r"could not open port .*?Error\((\d+),", str(error)):
        return errno.EBUSY if int(quoted[1]) == errno.EACCES else int(quoted[1])
    return getattr(error, "errno", None) or 0
