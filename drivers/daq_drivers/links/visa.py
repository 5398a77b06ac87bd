"""GPIB, USBTMC, VXI-11 and anything else that a VISA library reaches."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar, cast

from pyvisa import ResourceManager, VisaIOError, constants
from pyvisa.highlevel import VisaLibraryBase
from pyvisa.resources import MessageBasedResource, SerialInstrument

from daq_drivers.errors import Cancelled, LinkError
from daq_drivers.links.background import Background, Call
from daq_drivers.links.base import LONGEST_LINE, Link, reason

_T = TypeVar("_T")
_PATIENCE = 5.0
_LONGEST_READ = 600.0
_BUS_CHUNK = 1 << 18
_SOCKET_CHUNK = 256  # pyvisa-py heeds no timeout while bytes keep coming
_PARITIES = dict(zip("NOEMS", constants.Parity, strict=True))
_FLOWS = {"none": 0, "xonxoff": 1, "rtscts": 2, "dsrdtr": 4}
_LINES = {"dtr": constants.ResourceAttribute.asrl_dtr_state, "rts": constants.ResourceAttribute.asrl_rts_state}


class VisaLink(Link):
    """`library` is a VisaLibraryBase, or a backend such as "@py"; by default the vendor's, else pyvisa-py.

    A VISA read that times out drops what it had, so on a bus a reply is fetched by one read that lasts until its
    deadline. That read runs in the background, where it can be left behind. Serial resources and sockets are read
    in pieces that cannot be cut short.
    """

    def __init__(self, resource_name: str, library: VisaLibraryBase | str | None = None) -> None:
        super().__init__(resource_name)
        self.is_serial = resource_name.upper().startswith("ASRL")
        self.is_bus = not self.is_serial and not resource_name.upper().endswith("SOCKET")
        self._library = library or ""
        self._opened: MessageBasedResource | None = None
        self._milliseconds = -1
        self._background: Background | None = None
        self._closing: Call[None] | None = None
        self._reading: Call[bytes] | None = None
        self._deadline = 0.0
        self._query: bytes | None = None  # None: writes go out at once; empty: the next one waits for its read

    def open(self) -> None:
        self.close()
        self._check_cancel()
        if self._closing:
            self._closing.result(self.cancel)  # a read left behind would take the new session's first reply
        self._background = Background()
        try:
            self._background.submit(self._open_resource).result(self.cancel)
        except Cancelled:
            raise
        except Exception as error:  # pyvisa-py raises bare Exception, ValueError and OSError besides its own
            self.close()
            raise LinkError(
                f"Cannot open {self.address}: {reason(error)}. Check the address (`daq scan`), the power and --backend."
            ) from error

    def close(self) -> None:
        self._buffer.clear()
        if self._background:
            self._closing = self._background.submit(self._close_resource)
            self._background.finish()
            self._closing.ends_within(0.1)
        self._background = self._reading = None

    def write(self, data: bytes) -> None:
        if self._query is not None:
            self._query += data
        else:
            call = self._submit(lambda: self._send(data, _PATIENCE))
            self._checked(lambda: call.result(self.cancel))

    def ask(self, command: bytes, deadline: float, longest: int = LONGEST_LINE) -> bytes:
        """Write and read in one background call. Some meters hold the bus, and so the write, while they measure."""
        self._query = b"" if self.is_bus else None
        try:
            return super().ask(command, deadline, longest)
        finally:
            self._query = None

    def set_line(self, line: str, level: bool) -> None:
        self._checked(lambda: self._resource.set_visa_attribute(_LINES[line], int(level)))

    def _await(self, deadline: float) -> bytes:
        self._deadline = deadline
        try:
            return super()._await(deadline)
        finally:
            self._deadline = 0.0

    def _receive(self, wait: float) -> bytes:
        if not self.is_bus:
            return self._checked(lambda: self._read_serial(wait) if self.is_serial else self._read_socket(wait))
        if self._reading is None or self._query:
            if not self._deadline:  # only draining: to read with no query pending is an error on a bus
                time.sleep(wait)
                return b""
            seconds = min(self._deadline - time.monotonic(), _LONGEST_READ)
            query, self._query = self._query, None
            self._reading = self._submit(lambda: self._read_message(query, seconds))
        if not self._reading.ends_within(wait):
            return b""
        reading, self._reading = self._reading, None
        return self._checked(lambda: reading.result(self.cancel))

    @property
    def _resource(self) -> MessageBasedResource:
        return self._opened or self._lost("it is not open")

    def _submit(self, function: Callable[[], _T]) -> Call[_T]:
        return (self._background or self._lost("it is not open")).submit(function)

    def _checked(self, function: Callable[[], _T]) -> _T:
        if self._background is None:
            self._lost("it is not open")
        try:
            return function()
        except Cancelled:
            raise
        except Exception as error:
            self._lost(reason(error))

    def _open_resource(self) -> None:
        # The manager is shared by all who use this library, so it is never closed.
        manager = ResourceManager(self._library)
        opened = manager.open_resource(self.address, open_timeout=int(_PATIENCE * 1000))
        resource = self._opened = cast(MessageBasedResource, opened)
        if not resource.session:  # pyvisa-sim opens any address, and gives it no handle
            raise LookupError("the VISA library has no such resource")
        self._set_timeout(_PATIENCE)
        if self.is_serial:
            self._apply_serial_settings()
            return
        resource.read_termination = "\n"
        if self.is_bus:
            with suppress(NotImplementedError, VisaIOError):
                resource.clear()
        else:  # a pause then ends a read too, so that no timeout drops the head of a reply
            resource.set_visa_attribute(constants.ResourceAttribute.suppress_end_enabled, False)

    def _apply_serial_settings(self) -> None:
        resource, settings = cast(SerialInstrument, self._resource), self.serial_settings
        resource.baud_rate = settings.baud
        resource.data_bits = settings.bits
        resource.parity = _PARITIES[settings.parity]
        resource.stop_bits = constants.StopBits(int(settings.stop * 10))
        resource.flow_control = constants.ControlFlow(_FLOWS[settings.flow])
        for line, level in (("dtr", settings.dtr), ("rts", settings.rts)):
            with suppress(VisaIOError):  # pyvisa-py cannot set them
                resource.set_visa_attribute(_LINES[line], int(level))

    def _close_resource(self) -> None:
        resource, self._opened, self._milliseconds = self._opened, None, -1
        if resource is None:
            return
        if self.is_bus:
            with suppress(Exception):  # not every bus and library can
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

    def _read_message(self, query: bytes | None, seconds: float) -> bytes:
        self._set_timeout(seconds)
        if query:
            self._resource.write_raw(query)
        return self._read(_BUS_CHUNK)

    def _read_socket(self, wait: float) -> bytes:
        self._set_timeout(wait / 2)
        return self._read(_SOCKET_CHUNK)

    def _read_serial(self, wait: float) -> bytes:
        waiting = cast(SerialInstrument, self._resource).bytes_in_buffer
        if not waiting and wait <= 0:
            return b""
        # Bytes that are waiting must not be lost to a timeout; one byte more cannot be half read.
        self._set_timeout(_PATIENCE if waiting else wait / 2)
        return self._read(waiting or 1)

    def _read(self, count: int) -> bytes:
        try:
            return bytes(self._resource.read_bytes(count, count, break_on_termchar=not self.is_serial))
        except VisaIOError as error:
            if error.error_code != constants.StatusCode.error_timeout:
                raise
            return b""
