"""Keysight's U1230 to U1280 series."""

import math

from daq_sim.instruments.handhelds import Handheld

_WORDS = {"dcv": "VOLT", "acv": "VOLT:AC", "dci": "CURR", "aci": "CURR:AC", "res2": "RES", "cap": "CAP", "freq": "FREQ"}


class U12xx(Handheld):
    """A profile with `positions` names its ranges by a word and an index, and sends mV, mA and µA as displayed."""

    _turned = False

    def turn_dial(self) -> None:
        super().turn_dial()
        self._turned = True

    def respond(self, command: str) -> bytes:
        queries = {
            "*IDN?": lambda: self.line(self.identity()),
            "CONF?": lambda: self.line(f'"{self._setup()}"'),
            "STAT?": lambda: self.line(f'"{self._status()}"'),
            "FETC?": lambda: self.picture(self.glance()),
        }
        reply = queries.get(command.upper(), lambda: self.line("*E"))()
        event, self._turned = self.line("*3") * self._turned, False
        return event + reply

    def picture(self, value: float) -> bytes:
        scale = {"MV": 1e3, "MA": 1e3, "UA": 1e6}.get(self._setup().partition(",")[0], 1)
        return self.line(f"{math.copysign(9.9e37, value) if math.isinf(value) else value * scale:+.8E}")

    def _setup(self) -> str:
        channel = self.channel
        if self.function in ("diode", "temp"):
            return "DIOD" if self.function == "diode" else "TEMP:K CEL"
        if "positions" not in self.facts:
            return f"{_WORDS[self.function]} {channel.range:+.8E},{10.0**channel.exponent:+.8E}"
        position: str = self.facts["positions"][channel.unit][str(channel.exponent)].replace("/", ",")
        return position + (",DC" if self.dc else ",AC" if self.ac or self.function == "freq" else "")

    def _status(self) -> str:
        status = list("000000000110L00200000")
        status[1], status[int(self.facts["hold_at"])] = str(int(self.options.relative)), str(int(self.options.hold))
        return "".join(status)
