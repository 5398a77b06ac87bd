"""Fluke 187/189 and 287/289: a digit acknowledges each command, and data follows only a 0."""

import math
from collections.abc import Callable
from time import time

from daq_sim.instruments.handhelds import Handheld

_PREFIXES = {-6: "u", -3: "m", 0: "", 3: "K", 6: "M"}


class Fluke18x(Handheld):
    def respond(self, command: str) -> bytes:
        command = command.upper()
        if command in ("RI", "RMP", "DS"):
            self.options.hold = self.options.relative = False
            self.options.range = None
            self.power_on()
            return self.line("0")
        query = self.queries().get(command)
        return self.line("0") + self.line(query()) if query else self.line("1")

    def queries(self) -> dict[str, Callable[[], str]]:
        return {"ID": self.identity, "QM": self.measurement}

    def unit_word(self, ohms: str, gap: str = "") -> str:
        return ohms if self.channel.unit == "ohm" else self.channel.unit + gap + ("DC" if self.dc else "AC")

    def measurement(self) -> str:
        value = self.glance()
        overload, gap = self.facts["wording"]
        number = overload if math.isinf(value) else self.channel.mantissa(value, "+")
        return f"QM,{number} {_PREFIXES[self.channel.power]}{self.unit_word('Ohms', gap)}"


class Fluke28x(Fluke18x):
    """`QM` gives a held or relative value with no flag; only `QDDA` names the modes."""

    def queries(self) -> dict[str, Callable[[], str]]:
        return super().queries() | {"QDDA": self._display_data}

    def measurement(self) -> str:
        number, state = self._shown()
        return f"{number},{self.unit_word('OHM')},{state},NONE"

    def _shown(self) -> tuple[str, str]:
        value = self.glance()
        if math.isinf(value):
            return "+9.99999999E+37", "OL" if value > 0 else "OL_MINUS"
        return f"{self.channel.mantissa(value)}E{self.channel.power}", "NORMAL"

    def _display_data(self) -> str:
        number, state = self._shown()
        channel, unit = self.channel, self.unit_word("OHM")
        function = "OHMS" if unit == "OHM" else f"{unit[0]}_{unit[1:]}"
        modes = ["HOLD"] * self.options.hold + ["REL"] * self.options.relative
        reading = f"{float(number):.9g},{unit},{channel.power},{channel.decimals},5,{state},NONE,{time():.3f}"
        ranging = (
            f"{'AUTO' if channel.auto else 'MANUAL'},{unit},{channel.range / 10.0**channel.power:g},{channel.power}"
        )
        head = f"{function},NONE,{ranging},OFF,0.000,{len(modes)}"
        return ",".join([head, *modes, "2", "LIVE", reading, "PRIMARY", reading])
