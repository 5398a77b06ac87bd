"""A twin as a VXI-11 instrument: the core channel of VXI-11 rev. 1.0, over ONC RPC (RFC 5531)."""

import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from daq_sim.cable import Cable
from daq_sim.engine import LinkDropped
from daq_sim.servers.gateway import Gateway, Job, check_bus
from daq_sim.servers.loop import Endpoint
from daq_sim.servers.tcp import listening
from daq_sim.twin import Twin

_PORTMAPPER_PORT = 111
_PORTMAPPER, _CORE = 100_000, 0x0607AF
_GET_PORT = 3
_CREATE_LINK, _WRITE, _READ, _READ_STATUS, _TRIGGER, _CLEAR, _REMOTE, _LOCAL, _LOCK, _UNLOCK = range(10, 20)
_DESTROY_LINK = 23
_NO_PROGRAM, _NO_PROCEDURE = 1, 3
_INVALID_LINK, _TIMEOUT = 4, 15
_END_FLAG, _TERMCHAR_FLAG = 8, 128
_BY_COUNT, _BY_CHARACTER, _BY_END = 1, 2, 4
_LAST_FRAGMENT = 1 << 31
_LINK, _LARGEST_WRITE = 1, 1 << 20


@contextmanager
def serve_vxi11(twin: Twin, port: int = 0, host: str = "127.0.0.1") -> Iterator[Endpoint]:
    """Serve a twin from a thread. The port answers as its own portmapper too, so on 111 any VISA library finds it."""
    check_bus(twin)
    with listening(lambda wake: _Channel(twin, port, wake), host, port) as (reachable, port):
        yield Endpoint(f"TCPIP::{reachable}{'' if port == _PORTMAPPER_PORT else f',{port}'}::INSTR", port)


def _words(*numbers: int) -> bytes:
    return struct.pack(f">{len(numbers)}I", *numbers)


class _Arguments:
    """XDR, read from the front."""

    def __init__(self, data: bytes) -> None:
        self._data, self._at = data, 0

    def words(self, count: int) -> tuple[int, ...]:
        if self._at + 4 * count > len(self._data):
            raise LinkDropped  # it is no RPC client
        self._at += 4 * count
        return struct.unpack_from(f">{count}I", self._data, self._at - 4 * count)

    def opaque(self) -> bytes:
        (size,), start = self.words(1), self._at
        self._at += size + -size % 4
        return self._data[start : start + size]


class _Channel(Gateway):
    """One client's connection, with one link on it."""

    def __init__(self, twin: Twin, port: int, wake: Callable[[], None]) -> None:
        super().__init__(wake)
        self._twin, self._port = twin, port
        self._cable: Cable | None = None
        self._fragments = b""
        self._call = 0

    def close(self) -> None:
        if self._cable:
            self._cable.port.close()
        self._cable = None

    def next_job(self) -> Job | None:
        while len(self.received) >= 4:
            last, size = divmod(int.from_bytes(self.received[:4]), _LAST_FRAGMENT)
            if size + len(self._fragments) > 2 * _LARGEST_WRITE:
                raise LinkDropped
            if len(self.received) < 4 + size:
                break
            self._fragments += self.received[4 : 4 + size]
            del self.received[: 4 + size]
            if last:
                record, self._fragments = self._fragments, b""
                return self._serve(_Arguments(record))
        return None

    def _serve(self, call: _Arguments) -> Job:
        self._call, _, _, program, _, procedure = call.words(6)
        for _ in ("credentials", "verifier"):
            call.words(1), call.opaque()
        if procedure == 0:
            self._reply()
        elif (program, procedure) == (_PORTMAPPER, _GET_PORT):
            self._reply(self._port if call.words(1) == (_CORE,) else 0)
        elif program != _CORE:
            self._reply(state=_NO_PROGRAM)
        elif procedure == _CREATE_LINK:
            self._cable = self._cable or Cable(self._twin, "bus", self.wake)
            self._cable.port.is_network = True
            self._reply(0, _LINK, 0, _LARGEST_WRITE)
        elif not (_WRITE <= procedure <= _UNLOCK or procedure == _DESTROY_LINK):
            self._reply(state=_NO_PROCEDURE)
        elif self._cable is None or call.words(1) != (_LINK,):
            self._reply(_INVALID_LINK, *(0,) * {_READ: 2, _WRITE: 1, _READ_STATUS: 1}.get(procedure, 0))
        elif procedure == _READ:
            yield from self._read(self._cable, call)
        elif procedure == _WRITE:
            yield from self._write(self._cable, call)
        else:
            self._reply(0, *self._act(self._cable, procedure))

    def _act(self, cable: Cable, procedure: int) -> tuple[int, ...]:
        if procedure == _READ_STATUS:
            return (cable.status_byte(),)
        if procedure == _TRIGGER:
            cable.bus_event("trigger")
        elif procedure == _CLEAR:
            cable.clear()
        elif procedure in (_REMOTE, _LOCAL):
            cable.set_remote(procedure == _REMOTE)
        elif procedure == _DESTROY_LINK:
            self.close()
        return ()

    def _write(self, cable: Cable, call: _Arguments) -> Job:
        (timeout, _, flags), data = call.words(3), call.opaque()
        deadline = monotonic() + timeout / 1000
        cable.write(data, end=bool(flags & _END_FLAG))
        while monotonic() < (free := min(cable.held_until, deadline)):
            yield free
        self._reply(_TIMEOUT if cable.held_until > deadline else 0, len(data))

    def _read(self, cable: Cable, call: _Arguments) -> Job:
        most, timeout, _, flags, character = call.words(5)
        termchar = character & 0xFF if flags & _TERMCHAR_FLAG else None
        deadline = monotonic() + timeout / 1000
        while (piece := cable.cut(most, termchar, heed_end=True)) is None:
            if not (yield from self.arrival(cable, deadline)):
                cable.time_out()
                self._reply(_TIMEOUT, 0, 0)
                return
        data = piece[0]
        reason = _BY_COUNT * (len(data) == most) | _BY_END * (cable.ended and not cable.buffer)
        reason |= _BY_CHARACTER * (bool(data) and data[-1] == termchar)
        self._reply(0, reason, len(data), tail=data + bytes(-len(data) % 4))

    def _reply(self, *results: int, state: int = 0, tail: bytes = b"") -> None:
        record = _words(self._call, 1, 0, 0, 0, state, *results) + tail
        self.say(_words(_LAST_FRAGMENT | len(record)) + record)
