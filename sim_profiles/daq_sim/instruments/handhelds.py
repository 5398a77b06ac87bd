"""Handheld multimeters whose frames are a picture of the display."""

import math
from abc import ABC, abstractmethod
from collections import deque

from daq_sim.instruments.base import Wiring
from daq_sim.instruments.meter import Meter

_SEGMENTS = dict(zip("0123456789L ", bytes.fromhex("7D 05 5B 1F 27 3E 7E 15 7F 3F 68 00"), strict=True))
PREFIXES = {-9: "n", -6: "u", -3: "m", 0: "", 3: "K", 6: "M"}


class Handheld(Meter, ABC):
    OPTIONS = (*Meter.OPTIONS, "hold", "relative", "low_battery")

    @abstractmethod
    def picture(self, value: float) -> bytes:
        """The bytes for a display on the present range. Raises LookupError for a range that they have no code for."""

    def frame(self) -> bytes:
        return self.picture(self.read_display())

    def turn_dial(self) -> None:
        super().turn_dial()
        self.options.function, self.options.range = self.function, None  # a dial stays put through a power cycle

    @property
    def dc(self) -> bool:
        return self.function.startswith("dc")

    @property
    def ac(self) -> bool:
        return self.function.startswith("ac")

    @property
    def power(self) -> int:
        """The power of ten of the unit's prefix on the display."""
        power = 3 * math.floor(math.log10(self.channel.range) / 3 - 1e-9)  # a 1 V range shows 999.9 mV
        return max(power, 0) if self.channel.unit in ("Hz", "ohm") else min(power, 0)

    @property
    def decimals(self) -> int:
        return max(self.power - self.channel.exponent, 0)

    def number(self, value: float, flags: str = "") -> str:
        return f"{value / 10.0**self.power:{flags}.{self.decimals}f}"

    def cells(self, value: float, width: int) -> str:
        """The characters in the display's digits, without sign and point."""
        text = " 0L".ljust(width) if math.isinf(value) else f"{self.channel.digits(value):0{width}d}"
        if len(text) > width or self.decimals >= width:
            raise IndexError("the display has too few digits")
        return text

    def prefixes(self, *powers: int) -> list[bool]:
        """Which of these prefixes is lit."""
        return [self.power == power for power in powers]

    def units(self, *units: str) -> list[bool]:
        return [self.channel.unit == unit for unit in units]


class Streaming(Handheld):
    def streams(self, wiring: Wiring) -> bool:
        return True


def bits(*flags: bool | int) -> int:
    """Flags as a number, most significant first."""
    return sum(bool(flag) << place for place, flag in enumerate(reversed(flags)))


def with_odd_parity(frame: bytes) -> bytes:
    return bytes(byte | (0 if byte.bit_count() % 2 else 0x80) for byte in frame)


# The function byte and the range byte, by the power of ten of one count.
_ES51922_CODES = {
    "V": {-5: ";4", -4: ";0", -3: ";1", -2: ";2", -1: ";3"},
    "A": {-8: "=0", -7: "=1", -6: "?0", -5: "?1", -3: "00"},
    "ohm": {code - 2: f"3{code}" for code in range(7)},
    "F": {code - 12: f"6{code}" for code in range(8)},
    "Hz": {-2: "20", -1: "21", 0: "23", 1: "24", 2: "25", 3: "26", 4: "27"},
}


class Es51922(Streaming):
    """Its frames carry the live, absolute input even under hold and REL."""

    OPTIONS = (*Handheld.OPTIONS, "parity_bit")

    def frame(self) -> bytes:
        value = self.measure()
        self.report([value])
        return self.picture(value)

    def picture(self, value: float) -> bytes:
        channel, options, overload = self.channel, self.options, math.isinf(value)
        position, code = tuple("10" if self.function == "diode" else _ES51922_CODES[channel.unit][channel.exponent])
        flags = (
            bits(False, value < 0, options.low_battery, overload),
            bits(options.relative, False),
            0,
            bits(self.dc, self.ac, channel.auto, False),
            bits(options.hold, False),
        )
        digits = 22580 if overload else channel.digits(value)
        frame = f"{code}{digits:05d}{position}".encode() + bytes(0x30 | flag for flag in flags) + b"\r\n"
        return with_odd_parity(frame) if options.parity_bit else frame


class Fs9721(Streaming):
    def picture(self, value: float) -> bytes:
        options = self.options
        nibbles = [bits(self.ac, self.dc, self.channel.auto, True)]
        for place, character in enumerate(self.cells(value, 4)):
            marked = place == 4 - self.decimals if place else value < 0  # the point before a digit, or the minus
            nibbles += divmod(_SEGMENTS[character] | marked << 7, 16)
        nibbles += (
            bits(*self.prefixes(-6, -9, 3), self.function == "diode"),
            bits(self.power == -3, False, self.power == 6, False),
            bits(*self.units("F", "ohm"), options.relative, options.hold),
            bits(*self.units("A", "V", "Hz"), options.low_battery),
            int(self.facts["last_nibble"]) | (1 << int(self.facts["celsius_bit"]) if self.function == "temp" else 0),
        )
        return bytes(place << 4 | nibble for place, nibble in enumerate(nibbles, 1))


class Fs9922(Streaming):
    def picture(self, value: float) -> bytes:
        options, overload = self.options, math.isinf(value)
        digits = "?0:?" if overload else self.cells(value, 4)
        bar = int(float(self.facts["counts"]) if overload else digits) // 100
        diode, by_user_bit = self.function == "diode", self.facts.get("user_bit_is_diode") == "true"
        flags = (
            bits(self.channel.auto, self.dc, self.ac, options.relative, options.hold, True),
            bits(diode and by_user_bit) << 7 | bits(options.low_battery, self.power == -9, False),
            bits(*self.prefixes(-6, -3, 3, 6), False, diode and not by_user_bit, False, False),
            bits(*self.units("V", "A", "ohm", "", "Hz", "F", "degC", "degF")),
            (value < 0) << 7 | bar,
        )
        return f"{'-' if value < 0 else '+'}{digits} {'0421'[self.decimals]}".encode() + bytes(flags) + b"\r\n"


_METEX_MODES = {"res2": "OH", "freq": "FR", "cap": "CA", "temp": "TE", "diode": "DI"}


class Metex(Handheld):
    """Answers `D`. Further displays, where the model has them, show the readings before."""

    def power_on(self) -> None:
        super().power_on()
        self._displays: deque[bytes] = deque(maxlen=int(self.facts.get("displays", 1)))

    def respond(self, command: str) -> bytes:
        if command != "D":
            return b""
        self.spend()
        self._displays.extendleft([self.frame()] * (1 if self._displays else self._displays.maxlen or 1))
        return b"".join(self._displays)

    def picture(self, value: float) -> bytes:
        if math.isinf(value):
            number = ("OL", "OL.", "O.L", ".OL", ".OL")[self.decimals].center(5)
        else:
            number = self.number(abs(value), "05" if self.decimals else "04")
        mode = "DC" if self.dc else "AC" if self.ac else _METEX_MODES[self.function]
        unit = PREFIXES[self.power] + self.channel.unit.removeprefix("deg").title()
        return self.line(f"{mode}{('-' if value < 0 else ' ') + number.ljust(5):>7}{unit:>4}")
