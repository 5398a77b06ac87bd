"""Scanning multimeters: the 34970A and its successors, the Keithley 2700 and the DAQ6510, with 20-channel cards."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from time import monotonic
from typing import NamedTuple

from daq_sim.errors import SimError
from daq_sim.instruments.channel import Channel
from daq_sim.instruments.meter import Meter
from daq_sim.instruments.scpi import syntax
from daq_sim.instruments.scpi.hp import HpMeter
from daq_sim.instruments.scpi.keithley import Dmm6500, Keithley2000
from daq_sim.instruments.scpi.meter import ScpiMeter
from daq_sim.instruments.scpi.settings import Value
from daq_sim.instruments.scpi.syntax import Handler, ScpiError
from daq_sim.options import Options

_LIST = re.compile(r"(.*?)[\s,]*\(@([^)]*)\)\s*", re.DOTALL)
_SPAN = re.compile(r"\s*([0-9]{3})\s*(?::\s*([0-9]{3})\s*)?")
_FOR_VOLTS, _FOR_AMPS, _TO_SENSE = range(1, 21), (21, 22), 10
_UNIT_WORDS = {"dcv": "VDC", "acv": "VAC", "dci": "ADC", "aci": "AAC", "freq": "HZ", "period": "SEC", "temp": "C"}
_KEITHLEY_WORDS = {"res2": "OHM", "res4": "OHM4W", "period": "SECS"}


class _Bank(NamedTuple):
    """What one channel is set to."""

    ranges: dict[str, Channel]
    function: str
    values: dict[str, Value]


class Scanner(ScpiMeter):
    """A command with a channel list acts on those channels' own settings. A channel with no input reads ours."""

    OPTIONS = (*ScpiMeter.OPTIONS, "channel")
    closed: int | None = None

    def check(self, options: Options) -> None:
        super().check(options)
        if options.channel is not None and not self._exists(options.channel):
            slots = self.facts["slots"]
            raise SimError(f"{self.profile.id} has no channel {options.channel}. Choose from 101 to {slots}22.")

    def power_on(self) -> None:
        self._routes: dict[str, Handler] = self.routes()
        super().power_on()
        self.adopt(["channel"])

    def adopt(self, changed: Collection[str]) -> None:
        super().adopt(changed)
        if "channel" in changed and (self.options.channel or self.inputs):
            self.options.rear = True  # as whoever wires the card would

    def reset(self) -> None:
        super().reset()
        self._banks: dict[int, _Bank] = {}
        self.closed = None

    def routes(self) -> dict[str, Handler]:
        """The commands for which the list is the parameter. A handler gets each channel's number as text."""
        return {"ROUTe:CLOSe": self._close, "ROUTe:OPEN": lambda *_: self._open()}

    def commands(self) -> dict[str, Handler]:
        closed: dict[str, Handler] = {"ROUTe:CLOSe?": lambda: f"(@{self.closed or ''})"}
        return super().commands() | {"ROUTe:OPEN:ALL": self._open} | closed

    def respond(self, command: str) -> bytes:
        if "(@" not in command:
            return super().respond(command)
        replies = [self._listed(unit) for unit in syntax.split_units(command)]
        return self.line(";".join(filter(None, replies))) if any(replies) else b""

    def sample(self) -> float | None:
        self.speaker = wired = self.input_at(self.closed)
        if not isinstance(wired, Meter):
            return super().sample()
        if wired.function != self.function:
            wired.select(self.function)
        self.signal.next()  # it counts the mainframe's readings
        return wired.sample()

    @contextmanager
    def on(self, number: int) -> Iterator[None]:
        """With one channel's settings in force."""
        front = self._bank()
        if number not in self._banks:
            ranges = {function: Channel(function, self.facts) for function in self.facts["ranges"]}
            self.settings.reset()
            self._banks[number] = _Bank(ranges, "dci" if number % 100 in _FOR_AMPS else "dcv", dict(self.values))
        self._put_in_force(self._banks[number])
        try:
            yield
        finally:
            self._banks[number] = self._bank()
            self._put_in_force(front)

    def read_channel(self, number: int) -> str:
        """One reading through a channel, by the settings in force."""
        self.check_wiring(number)
        if self._assumed != self.function:
            self.select(self.function)
        self.closed = number
        return self.read_one()

    def select(self, function: str) -> None:
        super().select(function)
        self._assumed = function

    def drive(self, levels: Mapping[str, float]) -> None:
        super().drive(levels)
        self._assumed = ""  # that was for the front's function, and a channel may have another

    def check_wiring(self, number: int) -> None:
        """Currents have channels of their own, and the upper ten carry the sense leads of the lower."""
        probe = self.values.get("TEMP:TRAN:TYPE") or self.values.get("TEMP:TRAN")
        four_wires = self.function == "res4" or (self.function, probe) == ("temp", "FRTD")
        is_current = self.function in ("dci", "aci")
        if is_current != (number % 100 in _FOR_AMPS) or (four_wires and number % 100 > _TO_SENSE):
            raise ScpiError(-221)

    def numbers(self, text: str) -> list[int]:
        numbers: list[int] = []
        for part in text.split(",") if text.strip() else ():
            if not ((span := _SPAN.fullmatch(part)) and all(self._exists(int(end)) for end in span.groups() if end)):
                raise ScpiError(-222)
            numbers += filter(self._exists, range(int(span[1]), int(span[2] or span[1]) + 1))
        return numbers

    def for_each(self, command: str, numbers: list[int]) -> str:
        replies = []
        for number in numbers:
            with self.on(number):
                replies.append(self._plain(command))
        return ",".join(filter(None, replies))

    def _listed(self, unit: str) -> str | None:
        if not (found := _LIST.fullmatch(unit)):
            return self._plain(unit)
        command = found[1].strip().removeprefix(":")
        try:
            numbers = self.numbers(found[2])
            route = next((call for header, call in self._routes.items() if syntax.matches(command, header)), None)
            return route(*map(str, numbers)) if route else self.for_each(command, numbers)
        except ScpiError as error:
            self.status.push(error.code)
            return None

    def _plain(self, command: str) -> str:
        return super().respond(command).decode("latin-1").rstrip("\r\n\0")

    def _exists(self, number: int) -> bool:
        return 1 <= number // 100 <= int(self.facts["slots"]) and number % 100 in (*_FOR_VOLTS, *_FOR_AMPS)

    def _bank(self) -> _Bank:
        return _Bank(self.channels, self.function, dict(self.values))

    def _put_in_force(self, bank: _Bank) -> None:
        self.channels, self.function, self.channel = bank.ranges, bank.function, bank.ranges[bank.function]
        self.values.update(bank.values)

    def _close(self, *numbers: str) -> None:
        if len(numbers) != 1:
            raise ScpiError(-222)
        self.closed = int(numbers[0])

    def _open(self) -> None:
        self.closed = None


class Agilent34970(Scanner, HpMeter):
    """It has no front terminals: a reading is a sweep of the scan list. Timed scans are not simulated."""

    def reset(self) -> None:
        super().reset()
        self._scan: list[int] = []
        self._sweep = ""

    def routes(self) -> dict[str, Handler]:
        return {"ROUTe:SCAN": self._set_scan}

    def commands(self) -> dict[str, Handler]:
        own: dict[str, Handler] = {"ROUTe:SCAN?": self._scan_list, "SYSTem:CTYPe? slot": self._card}
        return {name: call for name, call in super().commands().items() if not name.startswith("ROUTe:OPEN")} | own

    def for_each(self, command: str, numbers: list[int]) -> str:
        """CONF and MEAS? replace the scan list, and turn the format fields off."""
        header, *parameters = command.upper().split(None, 1) or [""]
        if not header.startswith(("CONF", "MEAS")) or header in ("CONF?", "CONFIGURE?"):
            return super().for_each(command, numbers)
        for number in numbers:
            with self.on(number):
                self._plain(" ".join(["CONF:" + header.partition(":")[2].rstrip("?"), *parameters]))
                self.check_wiring(number)
        self._scan = sorted(numbers)
        self.settings.reset(("FORM", "TRIG"))
        return self.read() if header.endswith("?") else ""

    def read(self) -> str:
        self.initiate()
        return self._sweep

    def initiate(self) -> None:
        if not self._scan:
            raise ScpiError(-221)
        started, shown = monotonic(), {name: self.values[f"FORM:READ:{name}"] for name in ("UNIT", "TIME", "CHAN")}
        fields = []
        for number in self._scan:
            with self.on(number):
                fields.append(self.read_channel(number) + f" {_UNIT_WORDS.get(self.function, 'OHM')}" * shown["UNIT"])
            fields += [f"{max(self.busy_until - started, 0):013.3f}"] * shown["TIME"] + [str(number)] * shown["CHAN"]
        self._sweep = ",".join(fields)

    def fetch(self) -> str:
        if not self._sweep:
            raise ScpiError(-230)
        return self._sweep

    def _set_scan(self, *numbers: str) -> None:
        self._scan = sorted(set(map(int, numbers)))

    def _scan_list(self) -> str:
        listed = f"(@{','.join(map(str, self._scan))})"
        return f"#{len(str(len(listed)))}{len(listed)}{listed}"

    def _card(self, slot: str) -> str:
        number = int(syntax.number(slot, 100, 300)) // 100
        maker = self.identity().partition(",")[0]
        return f"{maker},{self.facts['card']},0,2.3" if number <= int(self.facts["slots"]) else f"{maker},0,0,0"


class Keithley2700(Scanner, Keithley2000):
    """A closed channel is measured by the meter's own settings. Those of a channel list are for scans alone."""

    def read(self) -> str:
        if self.closed and self.options.rear:
            self.check_wiring(self.closed)
        return super().read()

    def text(self, value: float) -> str:
        count = self.signal.taken
        number = ScpiMeter.text(self, value)
        fields = {"READ": number, "TST": f"{count * self.period() % 1e5:+.3f}SECS", "RNUM": f"{count:+d}RDNG#"}
        fields["CHAN"] = f"{self.closed or 0:03d}"
        elements = self.values["FORM:ELEM"].split(",")
        if "UNIT" in elements:
            fields["READ"] += (_UNIT_WORDS | _KEITHLEY_WORDS)[self.function]
        return ",".join(text for element, text in fields.items() if element in elements)


class Daq6510(Scanner, Dmm6500):
    """A closed channel is measured by its own settings."""

    def commands(self) -> dict[str, Handler]:
        commands = super().commands()
        if plain := commands.pop("READ? [buffer] [element]", None):
            commands["READ? [buffer] [element] [element]"] = partial(self._read_elements, plain)
        return commands

    def _read_elements(self, plain: Handler, buffer: str = '"defbuffer1"', *elements: str) -> str:
        wanted = [syntax.choice(element, ["READing", "CHANnel"]) for element in elements] or ["READ"]
        if number := self.closed:
            with self.on(number):
                reading = self.read_channel(number)
        else:
            reading = plain(buffer) or ""
        return ",".join(reading if element == "READ" else str(number or "") for element in wanted)
