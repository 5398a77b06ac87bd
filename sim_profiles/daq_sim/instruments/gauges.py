"""Calipers and micrometers behind their interfaces."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection
from decimal import Decimal
from typing import ClassVar

from daq_sim.errors import SimError
from daq_sim.instruments.base import Instrument, Wiring
from daq_sim.instruments.bridges import Layout
from daq_sim.options import Options

_MM_PER_INCH = Decimal("25.4")
_STEP_RATIO = 20  # a tool that shows 0.01 mm shows 0.0005 in
_OPERATOR_PERIOD = 1.0


class Gauge(Instrument, ABC):
    """The signal is in millimetres, whatever the display shows."""

    OPTIONS: ClassVar[tuple[str, ...]] = ("unit", "resolution", "channel", "push")
    HAS_BUTTON = True
    WIDTH: ClassVar[int] = 8  # the characters that the frame has for digits and point

    @abstractmethod
    def encode(self, shown: Decimal) -> str:
        """The frame for a display."""

    @abstractmethod
    def failure(self) -> str:
        """The frame for a tool that gives no reading."""

    def check(self, options: Options) -> None:
        first, last = self._channels()
        if options.channel is not None and not first <= options.channel <= last:
            raise SimError(f"{self.profile.id} has no channel {options.channel}. Choose from {first} to {last}.")

    def power_on(self) -> None:
        self.output_on = False
        if not hasattr(self, "_metric_step"):  # the tool remembers its unit and step
            self.adopt(["resolution"])

    def adopt(self, changed: Collection[str]) -> None:
        if "resolution" in changed:
            given = self.options.resolution
            step = Decimal(self.facts["resolution"] if given is None else repr(given))
            self._metric_step = step * _STEP_RATIO if given and self.inch else step
            self.signal.assume(12.34, noise=0.7 * float(self._metric_step))

    def turn_dial(self) -> None:
        self.options.unit = "mm" if self.inch else "inch"

    def streams(self, wiring: Wiring) -> bool:
        sends = self.facts.get("sends")
        if sends == "always" or self.output_on:
            return True
        if self.options.push is not None:
            return self.options.push
        return bool(sends == "on-button" or (sends == "on-pulse" and wiring.kind != "serial"))

    def period(self) -> float:
        return _OPERATOR_PERIOD if self.options.push else super().period()

    @property
    def inch(self) -> bool:
        return self.options.unit == "inch"

    @property
    def channel(self) -> int:
        return self._channels()[0] if self.options.channel is None else self.options.channel

    def has_channel(self, text: str) -> bool:
        first, last = self._channels()
        return text in map(str, range(first, last + 1))

    def frame(self) -> bytes:
        shown = self.display()
        self.report([math.inf if shown is None else float(shown * _MM_PER_INCH if self.inch else shown)])
        return self.line(self.failure() if shown is None else self.encode(shown))

    def display(self) -> Decimal | None:
        value = self.sample()
        if value is None or not abs(value) < 1e9:
            return None
        step = (self._metric_step / _STEP_RATIO if self.inch else self._metric_step).normalize()
        shown = round(value / (25.4 if self.inch else 1) / float(step)) * step
        shown = shown.quantize(Decimal(1).scaleb(min(int(step.as_tuple().exponent), -1)))
        return shown if len(f"{abs(shown):f}") <= self.WIDTH else None

    def answer(self) -> bytes:
        self.spend()
        return self.frame()

    def _channels(self) -> tuple[int, int]:
        first, last = self.facts.get("channels", (1, 1))
        return int(first), int(last)


class Mitutoyo01A(Gauge):
    def respond(self, command: str) -> bytes:
        if command == str(self.channel) or self.facts.get("framing") == "characters":
            return self.answer()
        return self.line(f"9{command}1") if self.has_channel(command) else b""

    def encode(self, shown: Decimal) -> str:
        return f"0{self.channel}A{shown:+09f}"

    def failure(self) -> str:
        return f"9{self.channel}1"


class Multiplexer(Gauge):
    """`MW` frames. The profile gives the layout and the commands."""

    def respond(self, command: str) -> bytes:
        words = self.facts["words"]
        if command in (words.get("start"), words.get("stop")):
            self.output_on = command == words["start"]
        elif command == words.get("version"):
            return self.line(self.identity())
        elif command in (words.get("group"), words["read"] + str(self.channel)):
            return self.answer()
        elif command.startswith(words["read"]) and self.has_channel(asked := command.removeprefix(words["read"])):
            return self.line(f"{asked} TO 999999.99 mm")
        return b""

    def encode(self, shown: Decimal) -> str:
        unit = self.facts["inch_word"] if self.inch else "mm"
        return str(self.facts["layout"].format(channel=self.channel, shown=shown, unit=unit))

    def failure(self) -> str:
        return f"{self.channel} TO 999999.99 mm"


class UWave(Gauge):
    OPTIONS = (*Gauge.OPTIONS, "low_battery")
    WIDTH = 11

    def frame(self) -> bytes:
        return (self.line(self._status("00")) if self.options.low_battery else b"") + super().frame()

    def encode(self, shown: Decimal) -> str:
        return f"DT100{self.channel:02d}{shown:+012f}{'I' if self.inch else 'M'}"

    def failure(self) -> str:
        return self._status("01")

    def _status(self, code: str) -> str:
        device = self.options.serial_number or self.facts["serial_number"]
        return f"ST100{self.channel:02d}{device:0>10.10}{code}"


class Bridge(Gauge):
    """A home-made bridge streams, unless a user's own model says that it is asked."""

    def respond(self, command: str) -> bytes:
        return self.answer() if command == "READ?" and self.facts["sends"] == "when-asked" else b""

    def answers_pulse(self, seconds: float) -> bool:
        return "request_pulse" in self.facts


class Digimatic(Bridge):
    """A bridge that prints the 13 nibbles of each frame. A display of more than six digits needs Digimatic 2."""

    WIDTH = 9

    def encode(self, shown: Decimal) -> str:
        whole, decimals = f"{abs(shown):f}".split(".")
        digits = f"{whole + decimals:0>8}"
        head = "FFFF" if digits.startswith("00") else f"8F{digits[:2]}"
        return f"{head}{8 if shown < 0 else 0}{digits[2:]}{len(decimals)}{int(self.inch)}"

    def failure(self) -> str:
        return "F" * 13  # with no tool, the data line stays high


class TextLine(Bridge):
    """A home-made bridge that prints a number and a unit."""

    WIDTH = 12

    def encode(self, shown: Decimal) -> str:
        if "pattern" in self.facts:
            return Layout(self.facts["pattern"]).written(shown, inch=self.inch, channel=self.channel) or self.failure()
        return f"{shown:f} {'in' if self.inch else 'mm'}"

    def failure(self) -> str:
        return "# no data"

    def greeting(self) -> bytes:
        return self.line("Ready: ")


class Keyboard(Gauge):
    """A tool that types the number and Enter."""

    WIDTH = 12

    def encode(self, shown: Decimal) -> str:
        return f"{shown:f}"

    def failure(self) -> str:
        return ""
