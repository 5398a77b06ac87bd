"""HP 3478A: a letter and a digit for each setting, and five bytes of status."""

import math
import re

from daq_sim.instruments.meter import Meter

_FUNCTIONS = ("dcv", "acv", "res2", "res4", "dci", "aci")
_CODE = re.compile(r"([FRNTZ])(-?\d|A)|([BE])")
_AUTORANGE, _AUTOZERO, _FIFTY_HZ, _FRONT = 2, 4, 8, 16
_TRIGGER_BITS = {"1": 1, "2": 64}


class Hp3478a(Meter):
    """Only single triggers give readings. What it does not understand, it ignores."""

    OPTIONS = (*Meter.OPTIONS, "rear")

    def reset(self) -> None:
        super().reset()
        self._autozero, self._trigger = True, "1"

    def respond(self, command: str) -> bytes:
        return b"".join(self._run(letter or alone, code) for letter, code, alone in _CODE.findall(command))

    def _run(self, letter: str, code: str) -> bytes:
        if letter == "F" and code in "123456":
            auto = self.channel.auto
            self.select(_FUNCTIONS[int(code) - 1])
            self.set_auto(self.channel, auto)
        elif letter == "R":
            self._set_range(code)
        elif letter == "N" and code in self.facts["rates"]:
            for channel in self.channels.values():
                self.set_rate(channel, code)
        elif letter == "Z":
            self._autozero = code == "1"
        elif letter == "T":
            self._trigger = code
            return self._reading() if code in "35" else b""
        elif letter in "BE":
            return self._status() if letter == "B" else self.line("00")
        return b""

    def _set_range(self, code: str) -> None:
        """Code k is the range 3 × 10^k, or the nearest that the function has."""
        if code == "A":
            self.set_auto(self.channel, True)
        else:
            index = self.channel.fitting(3 * 10.0 ** int(code))
            self.channel.fix(len(self.channel.ranges) - 1 if index is None else index)

    def _reading(self) -> bytes:
        self.spend()
        value = self.measure()
        self.report([value])
        power = round(math.log10(self.channel.range / 3))
        return self.line("+9.99999E+9" if math.isinf(value) else f"{value / 10.0**power:+.5f}E{power:+d}")

    def _status(self) -> bytes:
        """Function, range and digits; the switches; the service mask; errors; the converter's offset. No line end."""
        channel = self.channel
        setup = _FUNCTIONS.index(self.function) + 1 << 5 | channel.index + 1 << 2 | 6 - int(channel.rate)
        switches = _AUTORANGE * channel.auto | _AUTOZERO * self._autozero | _FRONT * (not self.options.rear)
        return bytes([setup, switches | _FIFTY_HZ | _TRIGGER_BITS.get(self._trigger, 0), 0, 0, 32])
