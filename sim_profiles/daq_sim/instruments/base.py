"""What every simulated instrument has: a profile, a signal, and commands in, bytes out."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from time import monotonic
from typing import ClassVar, Literal

from daq_sim.faults import Schedule
from daq_sim.options import Options
from daq_sim.profile import Profile
from daq_sim.signal import Signal

LinkKind = Literal["bus", "socket", "serial", "pty"]


@dataclass(frozen=True, slots=True)
class Wiring:
    """A link as the instrument sees it. Only the kind `serial` has modem lines."""

    kind: LinkKind
    serial: bool
    command_end: bytes
    reply_end: bytes
    byte_time: float


class Instrument:
    """A silent instrument. Subclasses answer commands in `respond` and send unasked in `frame`."""

    OPTIONS: ClassVar[tuple[str, ...]] = ()
    HAS_BUTTON: ClassVar[bool] = False
    REPLY_BIT: ClassVar[int] = 16  # of the status byte: "message available" in IEEE 488.2

    def __init__(self, profile: Profile, options: Options) -> None:
        self.profile = profile
        self.facts = profile.twin
        self.options = options
        self.signal = Signal(options)
        self.faults = Schedule()  # those at the input; the engine keeps those of the link
        self.wiring = self.wired("bus")
        self.supply = {line: level == "on" for line, level in self.facts.get("supply", {}).items()}
        self.clear_characters = tuple(self.facts.get("clear_characters", ()))
        self.sends_end = True
        self.busy_until = 0.0
        self.inputs: list[Instrument] = []  # twins whose `channel` is plugged in here
        self.speaker: Instrument | None = None  # the one that gave the latest reading
        self.pressed: Instrument | None = None  # the one whose data button is down
        self.holds_bus_until = 0.0  # a write on a bus does not end before this
        self.reported: list[float] = []  # the readings in the reply being made
        self.reported_end = 0  # the number of the reading after them
        self._framing = self.facts.get("framing")

    def wired(self, kind: LinkKind) -> Wiring:
        serial = kind in ("serial", "pty")
        byte_time = 10 / float(self.facts.get("baud", "inf")) if serial else 0.0
        serial |= kind == "socket" and self.options.quirk == "device-server"
        return Wiring(kind, serial, *self.profile.terminators(serial), byte_time)

    def input_at(self, channel: int | None) -> "Instrument | None":
        return next((each for each in self.inputs if each.options.channel == channel), None)

    def split(self, data: bytes) -> tuple[list[str], bytes]:
        """The complete commands in `data`, and the rest."""
        for own, usual in self.facts.get("spellings", ()):  # of a user's own model
            data = re.sub(own, usual, data)
        if self._framing == "characters":
            return list(data.decode("latin-1")), b""
        for character in self.clear_characters:
            if character.encode() in data:
                before, _, after = data.rpartition(character.encode())
                commands, rest = self.split(after)
                return [*self.split(before.replace(character.encode(), b"\0"))[0], character, *commands], rest
        end = self.wiring.command_end
        if self._framing == "any-line-end":
            *lines, rest = re.split(b"[\r\n]", data)
        else:
            *lines, rest = data.split(end[-1:])
            if len(end) > 1:
                lines = [line for line in lines if line.endswith(end[:-1])]
        return [text.decode("latin-1") for line in lines if (text := line.strip())], rest

    def respond(self, command: str) -> bytes:
        return b""

    def frame(self) -> bytes:
        """One reading, as it is sent unasked."""
        return b""

    def streams(self, wiring: Wiring) -> bool:
        return False

    def period(self) -> float:
        """The seconds that one reading takes on the real instrument."""
        return float(self.facts.get("period", 0))

    def check(self, options: Options) -> None:
        """Raise SimError for options that do not fit the model."""

    def adopt(self, changed: Collection[str]) -> None:
        """Follow a change of options."""

    def catch_up(self) -> None:
        """Take the readings that are due by now, before the input changes."""

    def power_on(self) -> None:
        """Take the state after switching on."""

    def greeting(self) -> bytes:
        """What is sent unasked after a power cycle."""
        return b""

    def turn_dial(self) -> None:
        """Change function or unit, as a passer-by might."""

    def device_clear(self) -> None:
        """Give up work in hand."""

    def bus_event(self, event: str) -> None:
        """React to a bus `trigger`, or to a query that was `interrupted` or `unterminated`."""

    def status_byte(self) -> int:
        return 0

    def answers_pulse(self, seconds: float) -> bool:
        """Whether DTR held off for so long asks for a reading."""
        return False

    def identity(self) -> str:
        text, usual = str(self.facts["identity"]), self.facts.get("serial_number")
        return text.replace(usual, self.options.serial_number or usual) if usual else text

    def change_serial_number(self) -> None:
        old = self.options.serial_number or self.facts.get("serial_number", "0")
        self.options.serial_number = old[:-1] + ("1" if old[-1] not in "012345678" else str(int(old[-1]) + 1))

    def sample(self) -> float | None:
        """The input at the next reading, or None where a fault overloads it."""
        overloaded = False
        while self.signal.taken >= self.faults.next_at:
            if self.faults.pop() == "dial":
                self.turn_dial()
            else:
                overloaded = True
        value = self.signal.next()
        return None if overloaded else value

    def report(self, readings: list[float], end: int | None = None) -> None:
        """Note that the reply carries these readings, which end before number `end` (default: the newest)."""
        self.reported += readings
        self.reported_end = self.signal.taken if end is None else end

    def spend(self, readings: int = 1) -> None:
        """In real time, hold replies back while so many readings are taken."""
        if self.options.realtime:
            self.busy_until = max(self.busy_until, monotonic()) + readings * self.period()

    def line(self, text: str) -> bytes:
        return text.encode("latin-1") + self.wiring.reply_end
