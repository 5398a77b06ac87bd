"""What happens between an instrument and its links: timing, faults, and the record of what went out."""

import threading
from array import array
from collections import deque
from collections.abc import Callable
from time import monotonic
from typing import Literal, NamedTuple

from daq_sim.faults import AT_INPUT, OUTAGES, Schedule
from daq_sim.instruments.base import Instrument, Wiring
from daq_sim.options import TERMINALS

KEPT_READINGS = 100_000
_KEPT_COMMANDS = 10_000
_MOST_UNREAD = 100_000
_LONGEST_COMMAND = 65_536
_GARBAGE = b"\xfe\x00\x9c~\xa7#\x81\xf3"


class LinkDropped(Exception):
    """The twin has cut this link."""


class Message(NamedTuple):
    due: float
    data: bytes
    kind: Literal["whole", "half", "late", "drop"] = "whole"


class Engine:
    """One instrument and the ports that lead to it. Callers hold `lock`."""

    def __init__(self, instrument: Instrument) -> None:
        self.instrument = instrument
        self.lock = threading.Lock()
        self.ports: list[Port] = []
        self.commands: deque[str] = deque(maxlen=_KEPT_COMMANDS)
        self.sent = array("d")
        self.sent_by: dict[Instrument, array[float]] = {}
        self.unheard: deque[Message] = deque(maxlen=_MOST_UNREAD)  # sent before any link was there
        self.outages: deque[str] = deque()  # they strike at the next command or frame
        self.remote = False  # put there by a bus
        self.awake_at = 0.0
        self.next_frame_at = 0.0
        self._faults = Schedule()
        self._recorded = 0

    def take_over(self, other: "Engine") -> None:
        """Make another twin's instrument one of our inputs, in place of any on its channel."""
        plugged, inputs = other.instrument, self.instrument.inputs
        if replaced := self.instrument.input_at(plugged.options.channel):
            inputs.remove(replaced)
            del self.sent_by[replaced]
        inputs.append(plugged)
        self.sent_by[plugged] = array("d")
        self._faults.take_over(other._faults)

    def schedule(self, kind: str, reading: int | None, at: Instrument) -> None:
        """Arrange a fault for a given reading, or for the first occasion. `at` is our instrument or an input."""
        if reading is None and kind == "dial":
            at.turn_dial()
        elif reading is None and kind in OUTAGES:
            self.outages.append(kind)
        else:
            (at.faults if kind in AT_INPUT else self._faults).add(kind, reading or 0)

    def ready(self, outbox: deque[Message], now: float) -> bool:
        """Whether the instrument is there to take a command or send a frame."""
        if self.outages:
            self._strike(self.outages.popleft(), outbox, now)
            return False
        return now >= self.awake_at

    def press(self, button: Instrument | None = None) -> None:
        port = self.ports[-1] if self.ports else None
        outbox = port.outbox if port else self.unheard
        if (port is None or port.powered) and self.ready(outbox, now := monotonic()):
            self.instrument.pressed = button
            self.send(outbox, self.instrument.frame(), now, unasked=True)
            self.instrument.pressed = None

    def send(self, outbox: deque[Message], data: bytes, now: float, *, unasked: bool = False) -> None:
        """Queue what the instrument has just said, as the faults leave it."""
        instrument = self.instrument
        readings, due = instrument.reported, now
        if instrument.options.realtime and not unasked:
            due = max(now, instrument.busy_until) + len(data) * instrument.wiring.byte_time
        if readings:
            instrument.reported = []
            if instrument.reported_end > self._faults.next_at:
                fault = self._faults.pop()
                self._spoil(fault, outbox, data, due, unasked)
                if fault == "late" and unasked:  # a frame that answers no request is never out of turn
                    self._record(readings)
                return
            self._record(readings)
        if data:
            outbox.append(Message(due, data))

    def _record(self, readings: list[float]) -> None:
        end = self.instrument.reported_end
        if end > self._recorded:  # a reading that is fetched twice counts once
            self.sent.fromlist(readings[self._recorded - end :])
            self._recorded = end
            if len(self.sent) > KEPT_READINGS * 1.25:
                del self.sent[:-KEPT_READINGS]
            if (speaker := self.instrument.speaker) and len(readings) == 1 and speaker in self.sent_by:
                self.sent_by[speaker].append(readings[0])
                if len(self.sent_by[speaker]) > KEPT_READINGS * 1.25:
                    del self.sent_by[speaker][:-KEPT_READINGS]

    def _spoil(self, fault: str, outbox: deque[Message], data: bytes, due: float, unasked: bool) -> None:
        later = due + self.instrument.options.late
        if fault == "late":
            outbox.append(Message(later, data, "late"))
        elif fault == "half":
            outbox.append(Message(due, data[: len(data) // 2], "half"))
        elif fault == "garbage":
            outbox.append(Message(due, _GARBAGE + self.instrument.wiring.reply_end))
        elif fault in OUTAGES:
            self._strike(fault, outbox, monotonic())
        elif unasked:  # one frame missing from a stream would be no silence
            self.next_frame_at = later

    def _strike(self, outage: str, outbox: deque[Message], now: float) -> None:
        if outage == "drop":
            outbox.append(Message(now, b"", "drop"))
            return
        instrument = self.instrument
        if outage == "swap":
            instrument.change_serial_number()
        instrument.busy_until = 0.0
        instrument.power_on()
        self.remote = False
        self.awake_at = now + instrument.options.reboot
        for port in self.ports:
            port.lose_power(now)
        if greeting := instrument.greeting():
            outbox.append(Message(self.awake_at, greeting))


class Port:
    """One link to a twin. It cuts commands out of the bytes received and holds replies until they are due."""

    def __init__(self, engine: Engine, wiring: Wiring, wake: Callable[[], None]) -> None:
        self.wiring = wiring
        self.wake = wake
        self.powered = True
        self.is_network = wiring.kind == "socket"  # the instrument's own connection, which ends with its power
        self._engine = engine
        self._pending = b""
        self._levels: dict[str, bool] = {}
        self._dtr_fell_at: float | None = None
        with engine.lock:
            self.outbox, engine.unheard = engine.unheard, deque(maxlen=_MOST_UNREAD)
            engine.ports.append(self)

    @property
    def _instrument(self) -> Instrument:
        return self._engine.instrument

    def close(self) -> None:
        with self._engine.lock:
            self._engine.ports.remove(self)

    def write(self, data: bytes) -> None:
        engine, instrument = self._engine, self._instrument
        with engine.lock:
            if not self.powered:
                return
            now = monotonic()
            instrument.wiring = self.wiring
            commands, rest = instrument.split(self._pending + data)
            self._pending = rest[:_LONGEST_COMMAND]
            for command in commands:
                if not engine.ready(self.outbox, now):
                    return
                engine.commands.append(command)
                if command in instrument.clear_characters:
                    self._clear(now)
                echoes, prompt = TERMINALS.get(instrument.options.terminal or "", (False, b""))
                if echoes:
                    self.outbox.append(Message(now, command.encode("latin-1") + b"\r\n"))
                engine.send(self.outbox, instrument.respond(command), now)
                if prompt:
                    self.outbox.append(Message(now, prompt))

    def take(self, hungry: bool = False) -> Message | None:
        """The next message that is due. For a hungry reader a streaming instrument makes one."""
        engine, outbox = self._engine, self.outbox
        if not outbox and not hungry:
            return None
        with engine.lock:
            now = monotonic()
            if not outbox and self.streaming and now >= engine.next_frame_at and engine.ready(outbox, now):
                if self._instrument.options.realtime:
                    period = self._instrument.period()
                    on_time = now - engine.next_frame_at < period
                    engine.next_frame_at = (engine.next_frame_at if on_time else now) + period
                self._instrument.wiring = self.wiring
                engine.send(outbox, self._instrument.frame(), now, unasked=True)
            if not outbox or outbox[0].due > now:
                return None
            message = outbox.popleft()
        if message.kind == "drop":
            raise LinkDropped
        return message

    @property
    def owes(self) -> bool:
        return bool(self.outbox)

    @property
    def streaming(self) -> bool:
        return self._instrument.streams(self.wiring) and self.powered

    def due(self, not_before: float = 0.0) -> float | None:
        """When `take` will next have something, if nothing else happens. A new frame waits for `not_before`."""
        with self._engine.lock:
            if self.outbox:
                return self.outbox[0].due
            return max(self._engine.next_frame_at, self._engine.awake_at, not_before) if self.streaming else None

    def clear(self) -> None:
        """A device clear on a bus."""
        with self._engine.lock:
            self.outbox.clear()
            self._pending = b""
            self._clear(monotonic())

    def set_line(self, name: str, level: bool) -> None:
        """Set DTR or RTS. A line that no client has set counts as right."""
        with self._engine.lock:
            self._levels[name] = level
            self.powered = all(self._levels.get(line, need) == need for line, need in self._instrument.supply.items())
            if name != "dtr":
                return
            now, fell_at = monotonic(), self._dtr_fell_at
            self._dtr_fell_at = None if level else fell_at or now
            if level and fell_at and self._instrument.answers_pulse(now - fell_at):
                self._engine.press()

    def lose_power(self, now: float) -> None:
        self._pending = b""
        self._keep(lambda message: message.due <= now)
        if self.is_network:
            self.outbox.append(Message(now, b"", "drop"))
        self.wake()

    def _clear(self, now: float) -> None:
        # A late reply stands for one held up on the way, where the instrument cannot call it back.
        self._keep(lambda message: message.due <= now or message.kind == "late")
        self._instrument.busy_until = 0.0
        self._instrument.device_clear()

    def _keep(self, wanted: Callable[[Message], bool]) -> None:
        kept = list(filter(wanted, self.outbox))
        self.outbox.clear()
        self.outbox.extend(kept)
