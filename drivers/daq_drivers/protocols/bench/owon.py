"""OWON XDM meters: SCPI in looks only, with no reset and no error queue, so reading back is the only check."""

import re

from daq_drivers.functions import RANGELESS
from daq_drivers.protocols.bench.dialogue import Dialogue
from daq_drivers.protocols.bench.meter import BenchMeter
from daq_drivers.protocols.bench.options import NODES, Setup
from daq_drivers.protocols.bench.panel import Panel
from daq_drivers.protocols.bench.rigol import RATE, RATES, rate_letter
from daq_drivers.protocols.bench.scpi import SWITCH, WORD, function_of, is_on
from daq_drivers.settings import Identity

# The display's text, in GB 2312: A6 B8 is Ω, and A6 CC (AA CC in one account) is µ.
_RANGE = re.compile(
    rb"(\d{1,4}(?:\.\d{1,4})?) ?([numkKM]|[\xa6\xaa]\xcc|\xc2?\xb5|) ?(?:V|A|F|\xa6\xb8|\xce\xa9|[Oo]hm)"
)
_EXPONENTS = {b"": 0, b"n": -9, b"m": -3, b"k": 3, b"K": 3, b"M": 6}
_MICRO = -6
_SWAPPING_FIRMWARE = re.compile(r"V?(?:[0-3]\.|4\.[0-2]\b)")  # its FUNC? swaps diode and continuity


class _OwonDialogue(Dialogue):
    """Newer firmware acknowledges each setting."""

    def _reply(self, query: str, deadline: float, longest: int) -> bytes:
        self.write(query)
        line = self.link.read_line(deadline, longest)
        while line.strip(b"\0") in (b"", b"OK", b"nOK", self._identity_line):
            line = self.link.read_line(deadline, longest)
        return line


class OwonMeter(BenchMeter):
    free_running = True
    dialogue_class = _OwonDialogue

    def identify(self) -> Identity:
        identity = super().identify()
        self._swapped = {"diode": "CONT", "CONT": "diode"} if _SWAPPING_FIRMWARE.match(identity.firmware) else {}
        return identity

    def _apply(self, setup: Setup) -> None:
        self._enter_remote()
        ranging = "" if setup.function in RANGELESS else f" {setup.range:G}" if setup.range else " AUTO"
        self.talk.send(*self.thermometer.commands if self.thermometer else [f"CONF:{NODES[setup.function]}{ranging}"])
        if setup.rate:
            self.talk.send(f"RATE {rate_letter(setup)}")
        self._send_states()

    def _panel(self) -> Panel:
        function = function_of(self.talk.ask("FUNC?", WORD))
        function = self._swapped.get(function, function)
        if function not in self.model.functions or function in RANGELESS:
            return Panel(function)  # RANGE? would go unanswered
        auto = is_on(self.talk.ask("AUTO?", SWITCH))
        number, prefix = _RANGE.findall(self.talk.ask("RANGE?", _RANGE))[0]
        nominal = float(b"%be%d" % (number, _EXPONENTS.get(prefix, _MICRO)))
        rate = RATES[self.talk.ask("RATE?", RATE)] if self.options.rates_for(function) else None
        return Panel(function, auto, nominal, rate=rate)

    def _reading_query(self) -> str:
        return "MEAS1?"
