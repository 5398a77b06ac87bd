"""Rigol DM3058 and DM3068 in their own command set, where a range is a number from 0."""

import re

from daq_drivers.functions import RANGELESS
from daq_drivers.protocols.bench.dialogue import NUMBER
from daq_drivers.protocols.bench.meter import BenchMeter
from daq_drivers.protocols.bench.options import NODES, Setup
from daq_drivers.protocols.bench.panel import Panel
from daq_drivers.protocols.bench.scpi import WORD

RATES = {b"S": "slow", b"M": "medium", b"F": "fast"}
RATE = re.compile(rb"[SMF]")
_FUNCTIONS = {"DCV": "dcv", "ACV": "acv", "DCI": "dci", "ACI": "aci", "2WR": "res2", "RES": "res2", "4WR": "res4"}
_FUNCTIONS |= {"FREQ": "freq", "FREQUENCY": "freq", "PERI": "period", "PERIOD": "period"}
_FUNCTIONS |= {"CAP": "cap", "CAPACITANCE": "cap", "DIODE": "diode", "DIOD": "diode", "RESISTANCE": "res2"}


def rate_letter(setup: Setup) -> str:
    return (setup.rate or "slow")[0].upper()


class RigolMeter(BenchMeter):
    """No query for autorange is known, so the range is read with every reading."""

    free_running = True
    _rate_unknown = False

    def _apply(self, setup: Setup) -> None:
        node = NODES[setup.function]
        self.talk.send("CMDSET RIGOL", f":FUNC:{node}")
        if setup.function not in RANGELESS:
            self.talk.send(f":MEAS:{node} {self.ranges.index(setup.range)}" if setup.range else ":MEAS AUTO")
        if setup.rate:
            self.talk.send(f":RATE:{node} {rate_letter(setup)}")
        self._send_states()

    def _panel(self) -> Panel:
        word = self.talk.ask(":FUNC?", WORD).decode().strip('"')
        function = _FUNCTIONS.get(word, word)
        if function not in self.model.functions or function in RANGELESS:
            return Panel(function)
        index = float(self.talk.ask(f":MEAS:{NODES[function]}:RANG?", NUMBER))
        has_rates = self.options.rates_for(function)
        letter = self.talk.optional(f":RATE:{NODES[function]}?", RATE) if has_rates else None  # some firmware lacks it
        self._rate_unknown = bool(has_rates and not letter)
        return Panel(function, None, self._range_at(index, Setup(function)), rate=RATES.get(letter or b""))

    def _read_states(self, *, configured: bool) -> None:
        super()._read_states(configured=configured)
        if self._rate_unknown and self.scale.ranged:
            self.unknown = [*self.unknown, "rate"]
            self.seconds = self._wait = max(self.options.rates.values())

    def _reading_query(self) -> str:
        return f":MEAS:{NODES[self.setup.function]}?"
