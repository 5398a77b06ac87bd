"""UNI-T's UT71, UT61+ and UT181A."""

import math
import struct
from typing import ClassVar, Literal

from daq_sim.instruments.base import Wiring
from daq_sim.instruments.handhelds import PREFIXES, Handheld, Streaming, bits, with_odd_parity

# The function code and the range code, by the power of ten of one count.
_UT71_CODES = {
    "dcv": {-5: "30"} | {code - 5: f"1{code}" for code in range(1, 5)},
    "acv": {-5: "00"} | {code - 5: f"2{code}" for code in range(1, 5)},
    **dict.fromkeys(("dci", "aci"), {-8: "70", -7: "71", -6: "80", -5: "81", -3: "91"}),  # noqa: RUF024 (never changed)
    "res2": {code - 3: f"4{code}" for code in range(1, 7)},
    "cap": {code - 13: f"5{code}" for code in range(1, 8)},
    "freq": {code - 3: f"<{code}" for code in range(8)},
    "temp": {-1: "60"},
    "diode": {-4: ";0"},
}


class Ut71(Streaming):
    """It tells neither REL nor a low battery, and under hold it sends nothing."""

    OPTIONS = (*Handheld.OPTIONS, "parity_bit")

    def streams(self, wiring: Wiring) -> bool:
        return not self.options.hold

    def picture(self, value: float) -> bytes:
        function, code = tuple(_UT71_CODES[self.function][self.channel.exponent])
        digits = "::0<:" if math.isinf(value) else self.cells(value, 5)
        signs = bits(value < 0 and self.function != "freq", not self.channel.auto, self.channel.auto)
        frame = f"{digits}{code}{function}{int(self.ac)}{signs}\r\n".encode()
        return with_odd_parity(frame) if self.options.parity_bit else frame


class _Wrapped(Handheld):
    """Messages of AB CD, a length, the payload and a sum. One whose sum is wrong gets no answer."""

    LENGTH_BYTES: ClassVar[int]
    ORDER: ClassVar[Literal["big", "little"]]
    SUM_FROM: ClassVar[int]

    def wrapped(self, payload: bytes) -> bytes:
        message = b"\xab\xcd" + (len(payload) + 2).to_bytes(self.LENGTH_BYTES, self.ORDER) + payload
        return message + (sum(message[self.SUM_FROM :]) & 0xFFFF).to_bytes(2, self.ORDER)

    def split(self, data: bytes) -> tuple[list[str], bytes]:
        """The payloads, in hexadecimal."""
        commands: list[str] = []
        body = 2 + self.LENGTH_BYTES
        while (start := data.find(b"\xab\xcd")) >= 0:
            data = data[start:]
            end = body + data[2] if len(data) > 2 else math.inf
            if len(data) < end:
                return commands, data
            message, data = data[: int(end)], data[int(end) :]
            if message == self.wrapped(message[body:-2]):
                commands.append(message[body:-2].hex().upper())
        return commands, data[-1:]


_UT61_MODES = {"freq": 0x04, "res2": 0x06, "diode": 0x08, "cap": 0x09, "temp": 0x0A, "acdcv": 0x19}
_RIPPLE = 0.05  # the AC part of the input, relative to its DC part


class Ut61Plus(_Wrapped):
    """The profile's `positions` give the mode and the range index of each range in volts and amperes."""

    LENGTH_BYTES, ORDER, SUM_FROM = 1, "big", 0

    def power_on(self) -> None:
        super().power_on()
        self._named = self._streaming = self._ac_part = False

    def streams(self, wiring: Wiring) -> bool:
        return self._streaming

    @property
    def power(self) -> int:
        """The µA position shows 2200 µA, not 2.2 mA."""
        return -6 if self.channel.unit == "A" and self.channel.range < 0.01 else super().power

    def respond(self, command: str) -> bytes:
        if command == "5E":
            return self._next_part() if self.function == "acdcv" else self.picture(self.glance())
        acknowledgement = self.wrapped(b"\xff\0")
        if command == "5F":
            self._named = True
            return acknowledgement + self.wrapped(self.identity().encode())
        self._streaming |= command == "5D" and self._named and "streams" in self.facts
        return acknowledgement

    def picture(self, value: float) -> bytes:
        options, channel = self.options, self.channel
        mode, index = _UT61_MODES.get(self.function), channel.index
        if mode is None:
            mode, index = bytes.fromhex(self.facts["positions"][channel.unit][str(channel.exponent)])
            mode += (-2 if channel.unit == "V" else 1) * self.ac
        text = "OL." if math.isinf(value) else self.number(abs(value))
        signs = (
            bits(options.hold, options.relative),
            bits(not channel.auto, options.low_battery, False),
            bits(self._ac_part and self.function == "acdcv", False, False, value < 0),
        )
        shown = f"{index}{'-' if value < 0 else ' '}{text:>6}".encode()
        high = int(self.facts["high_nibble"]) << 4
        return self.wrapped(bytes([mode, *shown, 0, 0, *(high | sign for sign in signs)]))

    def _next_part(self) -> bytes:
        """Under AC+DC the replies alternate. Only the DC part counts as a reading that was sent."""
        self._ac_part = not self._ac_part
        return self.picture(_RIPPLE * abs(self.channel.show(self.signal.level)) if self._ac_part else self.glance())


# The high byte of the mode word, and the unit's text.
_UT181A_MODES = {
    "res2": (0x51, "~"),
    "diode": (0x61, "VDC"),
    "cap": (0x62, "F"),
    "freq": (0x71, "Hz"),
    "temp": (0x42, "°C"),
}
_UT181A_COUPLED = {
    ("V", 0): (0x31, 0x11),
    ("V", -3): (0x41, 0x21),
    ("A", -6): (0x81, 0x82),
    ("A", -3): (0x91, 0x92),
    ("A", 0): (0xA1, 0xA2),
}


class Ut181a(_Wrapped):
    """Silent until it is told to stream."""

    LENGTH_BYTES, ORDER, SUM_FROM = 2, "little", 2

    def power_on(self) -> None:
        super().power_on()
        self._streaming = False

    def streams(self, wiring: Wiring) -> bool:
        return self._streaming

    def respond(self, command: str) -> bytes:
        if command not in ("0500", "0501"):
            return self.wrapped(b"\x01ER")
        self._streaming = command == "0501"
        return self.wrapped(b"\x01OK")

    def picture(self, value: float) -> bytes:
        channel, options = self.channel, self.options
        if self.ac or self.dc:
            mode, unit = _UT181A_COUPLED[channel.unit, self.power][self.ac], channel.unit + self.function[:2].upper()
        else:
            mode, unit = _UT181A_MODES[self.function]
        overload = math.isinf(value)
        number = (1.05 * channel.range if overload else value) / 10.0**self.power
        text = (PREFIXES[self.power].replace("K", "k") + unit).encode("latin-1")
        shown = struct.pack("<fB8s", number, self.decimals << 4 | (1 + (value < 0)) * overload, text)
        keys = bits(options.hold, False, False, options.relative) << 4
        head = struct.pack("<BBBBBB", 2, keys, channel.auto, 0x11 + options.relative, mode, channel.index + 1)
        return self.wrapped(head + shown * (3 if options.relative else 1))
