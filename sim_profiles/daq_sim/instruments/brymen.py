"""Brymen's meters."""

from daq_sim.instruments.handhelds import Handheld, Streaming, bits

_WIDE = dict(zip("0123456789LCdio ", bytes.fromhex("BE A0 DA F8 E4 7C 7E A8 FE FC 16 1E F2 20 72 00"), strict=True))
_NARROW = dict(zip("0123456789LCdio ", bytes.fromhex("AF A0 CB E9 E4 6D 6F A8 EF ED 07 0F E3 20 63 00"), strict=True))


def _cells(meter: Handheld, value: float, width: int) -> tuple[str, int]:
    """The characters, and how many of them stand before the point. The last one can be the C of a temperature."""
    if meter.function == "temp":
        return meter.cells(value, width - 1) + "C", width - 1 - meter.decimals if meter.decimals else width
    return meter.cells(value, width), width - meter.decimals


class _OnBu86x(Handheld):
    """Answers three bytes that hold the number of its series."""

    def split(self, data: bytes) -> tuple[list[str], bytes]:
        *requests, rest = data.split(b"\x66")
        return [f"{request[-2:].hex()}66" for request in requests], rest[-2:]

    def respond(self, command: str) -> bytes:
        return self.picture(self.glance()) if command == f"00{self.facts['series']}66" else b""

    def blank(self) -> bytearray:
        return bytearray(16) + bytes.fromhex(self.facts["series"]) * 4 + bytes(4)


class Bm86x(_OnBu86x):
    def picture(self, value: float) -> bytes:
        frame, options = self.blank(), self.options
        frame[1] = bits(self.dc, options.hold, False, False, self.channel.auto)
        frame[2] = bits(value < 0) << 7 | bits(self.function == "temp", self.ac)
        for place, character in enumerate(self.cells(value, 5)):
            frame[3 + place] = _WIDE[character] | (place == 5 - self.decimals if place else options.relative)
        frame[8] = _WIDE["C" if self.function == "temp" else " "] | (self.channel.unit == "V")
        frame[9] = options.low_battery << 7
        frame[10:14] = (_WIDE[character] for character in ("diod" if self.function == "diode" else "    "))
        frame[14] = bits(*self.units("A"), *self.prefixes(-9), *self.units("F")) << 5
        frame[15] = bits(*self.prefixes(3, 6), *self.units("ohm"), *self.prefixes(-6, -3), False, *self.units("Hz"))
        return bytes(frame)


class Bm52x(_OnBu86x):
    def picture(self, value: float) -> bytes:
        frame, options = self.blank(), self.options
        frame[1] = bits(self.dc, self.ac) << 4
        frame[2] = bits(value < 0, options.relative) << 6 | (self.function == "temp")
        cells, whole = _cells(self, value, 4)
        frame[3:7] = (_NARROW[character] | (place + 1 == whole < 4) << 4 for place, character in enumerate(cells))
        frame[8:12] = (_NARROW[character] for character in ("diod" if self.function == "diode" else "    "))
        frame[13] = bits(*self.prefixes(3, 6), *self.units("ohm", "Hz")) << 4
        frame[14] = bits(*self.prefixes(-6, -3), *self.units("V", "A"), *self.prefixes(-9), *self.units("%", "S", "F"))
        frame[20] = bits(options.hold, False, False, self.channel.auto) << 4
        return bytes(frame)


class Bm25x(Streaming):
    def picture(self, value: float) -> bytes:
        cells, whole = _cells(self, value, 4)
        nibbles = [2, bits(self.channel.auto, self.dc, self.ac, self.options.relative), 0]
        for place, character in enumerate(cells):
            nibbles += reversed(divmod(_WIDE[character] | (place == whole if place else value < 0), 16))
        nibbles += (
            bits(self.options.hold, False, *self.prefixes(6, 3)),
            bits(*self.units("ohm", "Hz"), *self.prefixes(-9)),
            bits(*self.units("F"), *self.prefixes(-6, -3)),
            bits(*self.units("V", "A"), True),
        )
        return bytes(place << 4 | nibble for place, nibble in enumerate(nibbles))
