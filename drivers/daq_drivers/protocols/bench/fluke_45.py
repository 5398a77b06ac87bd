"""Fluke 45 and 8808A: every command is answered by a prompt, and may be echoed first."""

import re
import time

from daq_drivers.errors import BadReply, CommandError, ReplyTimeout
from daq_drivers.functions import RANGELESS
from daq_drivers.protocols.bench.dialogue import Dialogue
from daq_drivers.protocols.bench.meter import BenchMeter
from daq_drivers.protocols.bench.options import Setup
from daq_drivers.protocols.bench.panel import Panel
from daq_drivers.protocols.bench.rigol import RATE, RATES, rate_letter
from daq_drivers.protocols.bench.scpi import SWITCH, WORD, is_on
from daq_drivers.readings import Flag
from daq_drivers.text import shown

_WORDS = {"dcv": "VDC", "acv": "VAC", "dci": "ADC", "aci": "AAC", "res2": "OHMS", "freq": "FREQ", "diode": "DIODE"}
_FUNCTIONS = {word: function for function, word in _WORDS.items()}
_WIRES = {"res2": "WIRE2", "res4": "WIRE4"}
_DONE = b"=>"
_REFUSALS = {b"?>": "did not understand", b"!>": "could not carry out"}
_OUTLINE = bytes.maketrans(b"123456789-", b"000000000+")
_SMALL_NUMBER = re.compile(rb"\d{1,3}")
_MODIFIERS = {1 | 2 | 4: Flag.HOLD, 8 | 16: Flag.INVALID, 32: Flag.RELATIVE}  # minimum, maximum, hold; dB; relative


class _PromptedDialogue(Dialogue):
    """Some units give no prompts; the reply to *IDN? shows which kind this is."""

    _prompts = False

    def send(self, *commands: str) -> None:
        for command in commands:
            self.write(command)
            if self._prompts:
                self._await_prompt(command, self.deadline())

    def _after_identity(self) -> None:
        try:
            self._prompts = not self.link.is_bus and self.link.read_line(time.monotonic() + 0.3).strip(b"\0 ") == _DONE
        except ReplyTimeout:
            self._prompts = False

    def _reply(self, query: str, deadline: float, longest: int) -> bytes:
        self.write(query)
        while (line := self._next(query, deadline)) == _DONE:
            pass
        if self._prompts:
            self._await_prompt(query, deadline)
        return line

    def _await_prompt(self, command: str, deadline: float) -> None:
        if (line := self._next(command, deadline)) != _DONE:
            raise BadReply(f"{self.link.address} sent {shown(line)} after {command}. Switch its print-only mode off.")

    def _next(self, command: str, deadline: float) -> bytes:
        """The next line that is neither an echo nor a stale identity."""
        while True:
            line = self.link.read_line(deadline).strip(b"\0 \t")
            if line in _REFUSALS:
                raise CommandError(f"{self.link.address} {_REFUSALS[line]} {command}. Check --model and its panel.")
            if line not in (b"", command.encode(), self._identity_line.strip()):
                return line


class Fluke45Meter(BenchMeter):
    """Ranges are numbered from 1. There is no *RST: it takes 3 s, and choosing a function clears the modifiers."""

    dialogue_class = _PromptedDialogue
    _outline = b""

    def _apply(self, setup: Setup) -> None:
        self._enter_remote()
        ranging = f"RANGE {self.ranges.index(setup.range) + 1}" if setup.range else "AUTO"
        self.talk.send("OHMS" if setup.function == "res4" else _WORDS[setup.function])
        if setup.function in _WIRES and "res4" in self.model.functions:
            self.talk.send(_WIRES[setup.function])
        if setup.function in RANGELESS:
            self.talk.send("RATE S", *["AUTO"] * (setup.function == "freq"), "FORMAT 1")
        else:
            self.talk.send(f"RATE {rate_letter(setup)}", ranging, "FORMAT 1")
        self._send_states()

    def _panel(self) -> Panel:
        word = self.talk.ask("FUNC1?", WORD).decode()
        if word not in _FUNCTIONS:
            return Panel(word)
        if _FUNCTIONS[word] in RANGELESS:
            return Panel(_FUNCTIONS[word], flags=self._modifiers())
        index = int(self.talk.ask("RANGE1?", _SMALL_NUMBER))
        auto = is_on(self.talk.ask("AUTO?", SWITCH))
        function = "res4" if (word, self.setup.function) == ("OHMS", "res4") else _FUNCTIONS[word]  # one word for both
        setup = Setup(function, rate=RATES[self.talk.ask("RATE?", RATE)])
        return Panel(setup.function, auto, self._range_at(index - 1, setup), rate=setup.rate, flags=self._modifiers())

    def _modifiers(self) -> int:
        modifiers = int(self.talk.ask("MOD?", _SMALL_NUMBER))
        return sum(flag.value for bits, flag in _MODIFIERS.items() if modifiers & bits)

    def _measure(self) -> tuple[float, float | None]:
        """The width of a number follows the display. A new one may be damage, so the display is asked again."""
        text = self.talk.ask(self._query, self.shape, self._wait)
        if (outline := text.translate(_OUTLINE)) != self._outline:
            if self.talk.ask("VAL1?", self.shape).translate(_OUTLINE) != outline:
                self.talk.refuse(self._query, text)
            self._outline = outline
        return self._number(text), None

    def _reading_query(self) -> str:
        return "MEAS1?"  # waits for the next conversion, which VAL1? does not
