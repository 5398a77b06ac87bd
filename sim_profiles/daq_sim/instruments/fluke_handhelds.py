"""Fluke 187/189 and 287/289: a digit acknowledges each command, and data follows only a 0."""

import math
from collections.abc import Callable
from time import time

from daq_sim.instruments.handhelds import PREFIXES, Handheld

_WORDS_18X = {"res2": "Ohms", "freq": "Hz", "cap": "Farads", "temp": "Deg C"}
# The unit, and the dial's position.
_WORDS_28X = {
    "dcv": ("VDC", "V_DC"),
    "acv": ("VAC", "V_AC"),
    "dci": ("ADC", "A_DC"),
    "aci": ("AAC", "A_AC"),
    "res2": ("OHM", "OHMS"),
    "freq": ("Hz", "V_AC"),
    "cap": ("F", "CAPACITANCE"),
    "temp": ("CEL", "TEMPERATURE"),
    "diode": ("VDC", "DIODE_TEST"),
}


class Fluke18x(Handheld):
    def respond(self, command: str) -> bytes:
        command = command.upper()
        if command in ("RI", "RMP", "DS"):
            self.options.hold = self.options.relative = False
            self.options.range = None
            self.power_on()
            return self.line("0")
        query = self.queries().get(command)
        return self.line("0") + query() if query else self.line("1")

    def queries(self) -> dict[str, Callable[[], bytes]]:
        return {"ID": lambda: self.line(self.identity()), "QM": lambda: self.picture(self.glance())}

    def picture(self, value: float) -> bytes:
        overload, gap = self.facts["wording"]
        number = overload if math.isinf(value) else self.number(value, "+")
        word = self.channel.unit + gap + self.function[:2].upper() if self.ac or self.dc else _WORDS_18X[self.function]
        return self.line(f"QM,{number} {PREFIXES[self.power]}{word}")


class Fluke28x(Fluke18x):
    """`QM` gives a held or relative value with no flag; only `QDDA` names the modes."""

    def queries(self) -> dict[str, Callable[[], bytes]]:
        return super().queries() | {"QDDA": self._display_data}

    def picture(self, value: float) -> bytes:
        number, state = self._shown(value)
        attribute = "GOOD_DIODE" if self.function == "diode" else "NONE"
        return self.line(f"{number},{_WORDS_28X[self.function][0]},{state},{attribute}")

    def _shown(self, value: float) -> tuple[str, str]:
        if math.isinf(value):
            return "+9.99999999E+37", "OL" if value > 0 else "OL_MINUS"
        return f"{self.number(value)}E{self.power}", "NORMAL"

    def _display_data(self) -> bytes:
        number, state = self._shown(self.glance())
        channel, (unit, position) = self.channel, _WORDS_28X[self.function]
        modes = ["HOLD"] * self.options.hold + ["REL"] * self.options.relative
        reading = f"{float(number):.9g},{unit},{self.power},{self.decimals},5,{state},NONE,{time():.3f}"
        ranging = f"{'AUTO' if channel.auto else 'MANUAL'},{unit},{channel.range / 10.0**self.power:g},{self.power}"
        head = f"{position},{'HERTZ' if unit == 'Hz' else 'NONE'},{ranging},OFF,0.000,{len(modes)}"
        return self.line(",".join([head, *modes, "2", "LIVE", reading, "PRIMARY", reading]))
