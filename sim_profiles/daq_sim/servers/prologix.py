"""Twins on a GPIB bus behind a Prologix adapter, as its manual describes it, or behind an AR488."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from time import monotonic

from daq_sim.cable import Cable
from daq_sim.engine import LinkDropped
from daq_sim.errors import SimError
from daq_sim.servers.gateway import Gateway, Job, check_bus
from daq_sim.servers.loop import Endpoint
from daq_sim.servers.pty import on_pty
from daq_sim.servers.tcp import listening
from daq_sim.twin import Twin

_LINE = re.compile(rb"((?:\x1b.|[^\x1b\r\n])*+)[\r\n]", re.DOTALL)
_ENDS = (b"\r\n", b"\r", b"\n", b"")
_VERSIONS = {
    "usb": "Prologix GPIB-USB Controller version 6.107",
    "ethernet": "Prologix GPIB-ETHERNET Controller version 01.06.06.00",
    "ar488": "AR488 GPIB controller, ver. 0.53.04, 13/04/2025",
}
_SETTINGS = {  # the value at the start, the least and the most
    "addr": (1, 0, 30),
    "auto": (0, 0, 1),
    "eoi": (0, 0, 1),
    "eos": (0, 0, 3),
    "eot_char": (0, 0, 255),
    "eot_enable": (0, 0, 1),
    "mode": (1, 0, 1),
    "read_tmo_ms": (500, 1, 3000),
    "savecfg": (1, 0, 1),
}


@dataclass(frozen=True)
class Bus(Endpoint):
    """`address` is the first twin's. `saves` lists the commands that made the adapter write to its EEPROM."""

    addresses: dict[int, str] = field(default_factory=dict)
    saves: list[str] = field(default_factory=list)


@contextmanager
def serve_prologix(
    twins: Twin | Mapping[int, Twin], port: int = 0, host: str = "127.0.0.1", *, pty: bool = False, ar488: bool = False
) -> Iterator[Bus]:
    """Serve one twin, or several by GPIB address, from a thread: as the Ethernet adapter, or with `pty` the USB one."""
    on_bus = {usual_address(twins): twins} if isinstance(twins, Twin) else dict(twins)
    if not on_bus or not all(isinstance(number, int) and 0 <= number <= 30 for number in on_bus):
        raise SimError("Give at least one twin, and GPIB addresses from 0 to 30.")
    for twin in on_bus.values():
        check_bus(twin)
    adapter = _Adapter(on_bus, "ar488" if ar488 else "usb" if pty else "ethernet")
    with ExitStack() as stack:
        stack.callback(adapter.unplug)
        if pty:
            place, number = stack.enter_context(on_pty(adapter.connect, "prologix")), None
        else:
            reachable, number = stack.enter_context(listening(adapter.connect, host, port))
            place = f"{reachable}:{number}"
        addresses = {gpib: f"prologix:{place},gpib={gpib}" for gpib in on_bus}
        yield Bus(next(iter(addresses.values())), number, addresses, adapter.saves)


def usual_address(twin: Twin) -> int:
    """The GPIB address with which the model leaves the factory, or else 22."""
    found = re.search(r"GPIB\d*::(\d+)", " ".join(twin._instrument.profile.resources))
    return int(found[1]) if found else 22


class _Adapter:
    """What outlives a connection: the settings, and the replies that wait in the instruments."""

    def __init__(self, twins: Mapping[int, Twin], kind: str) -> None:
        self.kind = kind
        self.settings = {name: start for name, (start, _, _) in _SETTINGS.items()}
        self.saves: list[str] = []
        self.secondary = ""
        self.client: _Client | None = None
        self.cables = {number: Cable(twin, "bus", self._wake) for number, twin in twins.items()}

    def connect(self, wake: Callable[[], None]) -> "_Client":
        self.client = _Client(self, wake)
        return self.client

    def unplug(self) -> None:
        for cable in self.cables.values():
            cable.port.close()

    def _wake(self) -> None:
        if client := self.client:
            client.wake()


class _Client(Gateway):
    def __init__(self, adapter: _Adapter, wake: Callable[[], None]) -> None:
        super().__init__(wake)
        self._adapter, self._settings = adapter, adapter.settings

    def close(self) -> None:
        self.received.clear()

    def next_job(self) -> Job | None:
        if self._adapter.client is not self:  # a new connection closes the old one
            raise LinkDropped
        while found := _LINE.match(bytes(self.received)):
            del self.received[: found.end()]
            if line := found[1]:
                return (
                    self._obey(*line[2:].decode("latin-1").split() or [""]) if line[:2] == b"++" else self._pass(line)
                )
        return None

    def _cable(self, number: int | None = None) -> Cable | None:
        cable = self._adapter.cables.get(self._settings["addr"] if number is None else number)
        return cable if cable and cable.is_awake and self._settings["mode"] else None

    def _pass(self, line: bytes) -> Job:
        bare = rb"\x1b(.)" if self._adapter.kind == "ar488" else rb"\x1b(.)|\+"  # a Prologix drops a bare plus
        if cable := self._cable():
            data = re.sub(bare, lambda found: found[1] or b"", line, flags=re.DOTALL) + _ENDS[self._settings["eos"]]
            cable.write(data, end=bool(self._settings["eoi"]))
            deadline = self._deadline()
            while monotonic() < (free := min(cable.held_until, deadline)):
                yield free
        if self._settings["auto"]:
            yield from self._read("eoi")

    def _obey(self, word: str, *arguments: str) -> Job:
        given = arguments[0] if arguments else ""
        number = int(given) if given.isascii() and given.isdigit() and len(given) < 6 else None
        if word == "read" and (given in ("", "eoi") or number is not None):
            yield from self._read(given if number is None else number)
        elif word == "spoll":
            yield from self._poll(self._cable(number))
        elif word in _SETTINGS and not given:
            self._answer(f"{self._settings[word]}{self._adapter.secondary * (word == 'addr')}")
        elif word in _SETTINGS and number is not None and self._takes(word, number):
            self._set(word, number, *arguments[1:2])
        elif word == "ver" and (not given or self._adapter.kind == "ar488"):
            self._answer(_VERSIONS[self._adapter.kind])
        elif word == "srq":
            self._answer(int(any(cable.status_byte() & 64 for cable in self._adapter.cables.values())))
        elif word in ("clr", "trg", "loc", "llo", "ifc", "rst"):
            self._command(word, self._cable())
        else:
            self._answer("Unrecognized command")

    def _takes(self, word: str, number: int) -> bool:
        _, least, most = _SETTINGS[word]
        return least <= number <= (32_000 if (word, self._adapter.kind) == ("read_tmo_ms", "ar488") else most)

    def _set(self, word: str, number: int, secondary: str = "") -> None:
        if word == "addr":  # the twins answer to any secondary address
            self._adapter.secondary = f" {secondary}".rstrip()
        changed, self._settings[word] = self._settings[word] != number, number
        if word == "savecfg" if self._adapter.kind == "ar488" else changed and self._settings["savecfg"]:
            self._adapter.saves.append(f"++{word} {number}")

    @staticmethod
    def _command(word: str, cable: Cable | None) -> None:
        if cable and word == "clr":
            cable.clear()
        elif cable and word == "trg":
            cable.bus_event("trigger")
        elif cable and word in ("loc", "llo"):
            cable.set_remote(word == "llo")

    def _poll(self, cable: Cable | None) -> Job:
        if cable is None:
            yield from self._give_up()
            return
        status = cable.status_byte()
        if cable.dropped:
            cable.dropped = False
            raise LinkDropped
        self._answer(status)

    def _read(self, until: str | int) -> Job:
        """Until EOI, a byte, or a pause. A read that times out says nothing, and the reply stays in the instrument."""
        if (cable := self._cable()) is None:
            yield from self._give_up()
            return
        while cable.buffer or (yield from self.arrival(cable, self._deadline())):
            size = cable.buffer.find(until & 0xFF) + 1 if isinstance(until, int) else 0
            data = bytes(cable.buffer[: size or None])
            del cable.buffer[: len(data)]
            with_eoi = cable.ended and not cable.buffer
            self.say(data + bytes([self._settings["eot_char"]]) * (with_eoi and self._settings["eot_enable"]))
            if size or (with_eoi and until == "eoi"):
                return
        cable.time_out()

    def _give_up(self) -> Job:
        deadline = self._deadline()
        while monotonic() < deadline:
            yield deadline

    def _deadline(self) -> float:
        return monotonic() + self._settings["read_tmo_ms"] / 1000

    def _answer(self, text: object) -> None:
        self.say(f"{text}\r\n".encode())
