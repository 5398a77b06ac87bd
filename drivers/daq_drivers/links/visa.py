"""GPIB, USBTMC, VXI-11 and anything else that a VISA library reaches."""

import sys
from contextlib import suppress
from typing import cast

from pyvisa import ResourceManager, VisaIOError, constants
from pyvisa.highlevel import VisaLibraryBase
from pyvisa.resources import MessageBasedResource, SerialInstrument

from daq_drivers.errors import InputError
from daq_drivers.links import pyvisa_py_gaps, usb
from daq_drivers.links.bus import LARGEST_PIECE, PATIENCE, BusLink, ended

_SOCKET_CHUNK = 256  # pyvisa-py heeds no timeout while bytes keep coming
_PARITIES = dict(zip("NOEMS", constants.Parity, strict=True))
_FLOWS = {"none": 0, "xonxoff": 1, "rtscts": 2, "dsrdtr": 4}
_LINES = {"dtr": constants.ResourceAttribute.asrl_dtr_state, "rts": constants.ResourceAttribute.asrl_rts_state}


class VisaLink(BusLink):
    """`library` is a VisaLibraryBase, or a backend such as "@py"; by default the vendor's, else pyvisa-py.

    Serial resources and sockets are no buses: they are read in pieces that cannot be cut short.
    """

    def __init__(self, resource_name: str, library: VisaLibraryBase | str | None = None) -> None:
        super().__init__(resource_name)
        self.is_serial = resource_name.upper().startswith("ASRL")
        self.is_bus = not self.is_serial and not resource_name.upper().endswith("SOCKET")
        self._library = library or ""
        self._opened: MessageBasedResource | None = None
        self._is_pyvisa_py = False
        self._milliseconds = -1

    def set_line(self, line: str, level: bool) -> None:
        self._checked(lambda: self._resource.set_visa_attribute(_LINES[line], int(level)))

    @property
    def _resource(self) -> MessageBasedResource:
        return self._opened or self._lost("it is not open")

    def _receive(self, wait: float) -> bytes:
        if self.is_bus:
            return super()._receive(wait)
        return self._checked(lambda: self._read_serial(wait) if self.is_serial else self._read_socket(wait))

    def _connect(self) -> None:
        manager = ResourceManager(self._library)  # shared by all who use this library, so it is never closed
        self._is_pyvisa_py = pyvisa_py_gaps.is_pyvisa_py(manager.visalib)
        if self._is_pyvisa_py:
            pyvisa_py_gaps.mend()
        opened = manager.open_resource(self.address, open_timeout=int(PATIENCE * 1000))
        resource = self._opened = cast(MessageBasedResource, opened)
        if not resource.session:  # pyvisa-sim opens any address, and gives it no handle
            raise LookupError("the VISA library has no such resource")
        self._set_timeout(PATIENCE)
        if self.is_serial:
            self._apply_serial_settings(cast(SerialInstrument, resource))
            return
        resource.read_termination = "\n"
        if self.is_bus:
            with suppress(NotImplementedError, VisaIOError):
                resource.clear()
        else:  # a pause then ends a read too, so that no timeout drops the head of a reply
            resource.set_visa_attribute(constants.ResourceAttribute.suppress_end_enabled, False)

    def _advice(self, error: Exception) -> str:
        bus = self.address.upper()
        if self._is_pyvisa_py and bus.startswith("USB") and (advice := usb.visa_advice(self.address, str(error))):
            return advice
        advice = "Check the address (`daq scan`), the power and --backend."
        if bus.startswith("GPIB"):
            return f"{advice} Behind a Prologix or AR488 adapter, write it like prologix:/dev/ttyUSB0,gpib=22"
        if bus.startswith("TCPIP") and self.is_bus:
            return f"{advice} A Prologix adapter is written like prologix:HOST,gpib=22"
        return advice

    def _apply_serial_settings(self, resource: SerialInstrument) -> None:
        settings = self.serial_settings
        if settings.flow == "dsrdtr" and self._is_pyvisa_py and sys.platform != "win32":
            raise InputError("pyvisa-py has no dsrdtr flow control on this system. Leave out --backend.")
        resource.baud_rate = settings.baud
        resource.data_bits = settings.bits
        resource.parity = _PARITIES[settings.parity]
        resource.stop_bits = constants.StopBits(int(settings.stop * 10))
        resource.flow_control = constants.ControlFlow(_FLOWS[settings.flow])
        for line, level in (("dtr", settings.dtr), ("rts", settings.rts)):
            with suppress(VisaIOError):  # pyvisa-py cannot set them
                resource.set_visa_attribute(_LINES[line], int(level))

    def _disconnect(self) -> None:
        resource, self._opened, self._milliseconds = self._opened, None, -1
        if resource is None:
            return
        with suppress(Exception):  # not every bus and library can
            if self.is_bus and not (self._is_pyvisa_py and pyvisa_py_gaps.go_to_local(resource)):
                resource.visalib.gpib_control_ren(resource.session, constants.RENLineOperation.address_gtl)
        with suppress(Exception):
            resource.close()

    def _set_timeout(self, seconds: float) -> None:
        milliseconds = int(seconds * 20 + 1) * 50 if seconds > 0 else 1  # coarse, so that it seldom has to be set
        if milliseconds != self._milliseconds:
            self._resource.timeout = self._milliseconds = milliseconds

    def _send(self, data: bytes, seconds: float) -> None:
        self._set_timeout(seconds)
        self._resource.write_raw(data)

    def _fetch(self, seconds: float) -> bytes:
        self._set_timeout(seconds)
        data = self._read(LARGEST_PIECE)
        return data if len(data) == LARGEST_PIECE else ended(data)

    def _read_socket(self, wait: float) -> bytes:
        self._set_timeout(wait / 2)
        return self._read(_SOCKET_CHUNK)

    def _read_serial(self, wait: float) -> bytes:
        waiting = cast(SerialInstrument, self._resource).bytes_in_buffer
        if not waiting and wait <= 0:
            return b""
        # Bytes that are waiting must not be lost to a timeout; one byte more cannot be half read.
        self._set_timeout(PATIENCE if waiting else wait / 2)
        return self._read(waiting or 1)

    def _read(self, count: int) -> bytes:
        try:
            return bytes(self._resource.read_bytes(count, count, break_on_termchar=not self.is_serial))
        except VisaIOError as error:
            if error.error_code != constants.StatusCode.error_timeout:
                raise
            return b""
