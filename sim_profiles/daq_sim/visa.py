"""A pyvisa-sim library whose devices are twins."""

import re
from itertools import count
from time import monotonic

from pyvisa import constants, rname
from pyvisa.constants import (
    BufferOperation,
    LineState,
    RENLineOperation,
    ResourceAttribute,
    SerialTermination,
    StatusCode,
)
from pyvisa.errors import VisaIOError
from pyvisa.highlevel import VisaLibraryBase
from pyvisa_sim.highlevel import SimVisaLibrary
from pyvisa_sim.sessions.session import Session

from daq_sim.cable import Cable
from daq_sim.errors import SimError
from daq_sim.twin import Twin

_LINES = {ResourceAttribute.asrl_dtr_state: "dtr", ResourceAttribute.asrl_rts_state: "rts"}
_TO_LOCAL = (RENLineOperation.address_gtl, RENLineOperation.deassert, RENLineOperation.deassert_gtl)
_INPUT_BUFFERS = (
    BufferOperation.discard_read_buffer
    | BufferOperation.discard_read_buffer_no_io
    | BufferOperation.discard_receive_buffer
    | BufferOperation.discard_receive_buffer2
)


def visa_library(twin: Twin, *, serial: bool = False) -> tuple[VisaLibraryBase, str]:
    """A library for `pyvisa.ResourceManager`, and the twin's resource name. `serial` picks a meter's RS-232 port."""
    profile = twin._instrument.profile
    names = [name for name in profile.resources if name.startswith("ASRL") or not serial]
    if not names:
        raise SimError(f"{twin.model} has no serial port. Leave out serial=True.")
    library = TwinLibrary.create()
    library.attach(twin, names[0])
    return library, names[0]


class TwinLibrary(SimVisaLibrary):  # type: ignore[misc]
    """pyvisa-sim keeps the sessions and their attributes. The bytes go to and from the twins."""

    @classmethod
    def create(cls) -> "TwinLibrary":
        # PyVISA keeps one library for each class and path; a class of its own keeps this one apart.
        library: TwinLibrary = type(cls.__name__, (cls,), {})("twins")
        return library

    def attach(self, twin: Twin, address: str) -> None:
        try:
            name = rname.to_canonical_name(address)
        except rname.InvalidResourceName:
            name = ""
        if not re.fullmatch(r"(GPIB|USB|TCPIP|ASRL).*::INSTR|TCPIP.*::SOCKET", name):
            raise SimError(
                f"{address[:60]!r} is no VISA address of an instrument. Write it like GPIB0::22::INSTR, ASRL3::INSTR "
                "or TCPIP::HOST::5025::SOCKET."
            )
        if name in self._twins:
            raise SimError(f"{address} is taken by the {self._twins[name].model} twin. Choose another address.")
        self._twins[name] = self.devices[_numbered(name)] = twin

    def _init(self) -> None:
        self.sessions: dict[int, Session] = {}
        self.devices: dict[str, Twin] = {}
        self._twins: dict[str, Twin] = {}
        self._handles = count(1)
        self._cables: dict[str, Cable] = {}
        self._cable_of: dict[int, Cable] = {}

    def _register(self, obj: object) -> int:
        # pyvisa-sim draws handles from the global generator, which would disturb a user's seeded test.
        handle = next(self._handles)
        self.sessions[handle] = obj
        return handle

    def list_resources(self, session: int, query: str = "?*::INSTR") -> tuple[str, ...]:
        return tuple(rname.filter(self._twins, query))

    def open(self, session: int, resource_name: str, *args: object, **kwargs: object) -> tuple[int, StatusCode]:
        try:
            name = rname.to_canonical_name(resource_name)
        except rname.InvalidResourceName:
            raise VisaIOError(StatusCode.error_invalid_resource_name) from None
        if name not in self._twins:
            raise VisaIOError(StatusCode.error_resource_not_found)
        handle, status = super().open(session, _numbered(name), *args, **kwargs)
        self.sessions[handle].attrs[ResourceAttribute.resource_name] = name
        if name not in self._cables:
            serial, socket = name.startswith("ASRL"), name.endswith("SOCKET")
            self._cables[name] = Cable(self._twins[name], "serial" if serial else "socket" if socket else "bus")
        cable = self._cable_of[handle] = self._cables[name]
        if cable.dropped:
            cable.dropped = False
            cable.discard()
        return handle, status

    def close(self, session: int) -> StatusCode:
        if cable := self._cable_of.pop(session, None):
            cable.stirred.set()
        return StatusCode(super().close(session))

    def write(self, session: int, data: bytes) -> tuple[int, StatusCode]:
        cable = self._live(session)
        cable.write(bytes(data))
        if cable.held_until > monotonic():
            deadline = monotonic() + self.sessions[session].attrs.get(ResourceAttribute.timeout_value, 2000) / 1000
            while cable.held_until > monotonic() and cable.wait(min(cable.held_until, deadline)):
                self._live(session)
            if cable.held_until > monotonic():
                raise VisaIOError(StatusCode.error_timeout)
        return len(data), StatusCode.success

    def read(self, session: int, count: int) -> tuple[bytes, StatusCode]:
        cable = self._cable(session)
        attrs = self.sessions[session].attrs
        by_termchar = attrs.get(ResourceAttribute.termchar_enabled)
        if cable.kind == "serial" and not by_termchar:
            ends_on = attrs.get(ResourceAttribute.asrl_end_in, SerialTermination.termination_char)
            by_termchar = ends_on == SerialTermination.termination_char
        termchar = attrs.get(ResourceAttribute.termchar, 10) if by_termchar else None
        heed_end = not attrs.get(ResourceAttribute.suppress_end_enabled)
        deadline = monotonic() + attrs.get(ResourceAttribute.timeout_value, 2000) / 1000
        while (result := cable.cut(count, termchar, heed_end)) is None:
            self._live(session)
            # A stream that never holds the terminator must still time out.
            expired = bool(cable.buffer) and not cable.port.outbox and monotonic() > deadline
            if expired or not (cable.fill(hungry=True) or cable.dropped or cable.wait(deadline)):
                cable.time_out()
                raise VisaIOError(StatusCode.error_timeout)
        return result

    def clear(self, session: int) -> StatusCode:
        self._live(session).clear()
        return StatusCode.success

    def flush(self, session: int, mask: BufferOperation) -> StatusCode:
        if mask & _INPUT_BUFFERS:
            self._live(session).discard()
        return StatusCode.success

    def read_stb(self, session: int) -> tuple[int, StatusCode]:
        return self._live(session).status_byte(), StatusCode.success

    def assert_trigger(self, session: int, protocol: constants.TriggerProtocol) -> StatusCode:
        self._live(session).bus_event("trigger")
        return StatusCode.success

    def gpib_control_ren(self, session: int, mode: RENLineOperation) -> StatusCode:
        self._live(session).set_remote(mode not in _TO_LOCAL)
        return StatusCode.success

    def get_attribute(self, session: int, attribute: ResourceAttribute) -> tuple[object, StatusCode]:
        if attribute == ResourceAttribute.asrl_avalaible_number:
            if not (waiting := self._cable(session).waiting()):
                self._live(session)
            return waiting, StatusCode.success
        value, status = super().get_attribute(session, attribute)
        return value, status

    def set_attribute(self, session: int, attribute: ResourceAttribute, attribute_state: object) -> StatusCode:
        if attribute in _LINES:
            cable = self._live(session)
            cable.port.set_line(_LINES[attribute], attribute_state == LineState.asserted)
            cable.stirred.set()
        return StatusCode(super().set_attribute(session, attribute, attribute_state))

    def _cable(self, session: int) -> Cable:
        try:
            return self._cable_of[session]
        except KeyError:
            raise VisaIOError(StatusCode.error_invalid_object) from None

    def _live(self, session: int) -> Cable:
        cable = self._cable(session)
        if cable.dropped:
            raise VisaIOError(StatusCode.error_connection_lost)
        return cable


def _numbered(name: str) -> str:
    """pyvisa-sim knows serial ports by number only."""
    return "ASRL1::INSTR" if name.startswith("ASRL") else name
