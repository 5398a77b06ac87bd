"""Instruments that send one Bluetooth notification for each reading."""

import math
import struct
from decimal import Decimal

from daq_sim.instruments.gauges import Gauge
from daq_sim.instruments.handhelds import Streaming, bits

_OWON_FUNCTIONS = {"dcv": 0, "acv": 1, "dci": 2, "aci": 3, "res2": 4, "cap": 5, "freq": 6, "temp": 8, "diode": 10}
_ANENG_KEY = bytes.fromhex("41 21 73 55 A2 C1 32 71 66 AA 3B")
_ANENG_SEGMENTS = dict(zip("0123456789L ", bytes.fromhex("EB 0A AD 8F 4E C7 E7 8A EF CF 61 00"), strict=True))


class OwonBle(Streaming):
    def picture(self, value: float) -> bytes:
        options, overload = self.options, math.isinf(value)
        scale = 0xF000 | _OWON_FUNCTIONS[self.function] << 6 | (self.power // 3 + 4) << 3
        modes = bits(options.low_battery, self.channel.auto, options.relative, options.hold)
        count = 0 if overload else self.channel.digits(value) | (value < 0) << 15
        return struct.pack("<3H", scale | (7 if overload else self.decimals), modes, count)


class Aneng(Streaming):
    """The profile's `frame_type` is 3, with 11 bytes, or 2, with 10."""

    def picture(self, value: float) -> bytes:
        options, kind, diode = self.options, int(self.facts["frame_type"]), self.function == "diode"
        frame = bytearray([0x5A, 0xA5, kind]) + bytes(5 + kind)
        for place, character in enumerate(self.cells(value, 4)):
            marked = place == 4 - self.decimals if place else value < 0
            frame[3 + place] |= _ANENG_SEGMENTS[character] & 0xE0 | marked << 4
            frame[4 + place] |= _ANENG_SEGMENTS[character] & 0x0F
        volts, amps, ohms, farads, hertz, celsius = self.units("V", "A", "ohm", "F", "Hz", "degC")
        nano, micro, milli, kilo, mega = self.prefixes(-9, -6, -3, 3, 6)
        if kind == 3:
            frame[3] |= bits(True, options.relative, options.low_battery)
            frame[7] |= bits(diode, celsius, False, options.hold) << 4
            frame[8] = bits(nano, milli and farads, micro and farads, farads, self.ac) << 3
            frame[9] = bits(amps, self.dc, milli and volts, volts, mega, kilo, ohms, hertz)
            frame[10] = bits(milli and amps, micro and amps, False, self.channel.auto)
        else:
            frame[3] |= bits(options.hold, options.low_battery)
            frame[8] = bits(micro, amps, diode, farads, self.ac, self.dc, volts, nano)
            frame[9] = bits(celsius, False, hertz, False, mega, milli, kilo, ohms)
        return bytes(byte ^ key for byte, key in zip(frame, _ANENG_KEY, strict=False))


class SylvacSimple(Gauge):
    """A frame is the value in nanometres, its presentation format, and the display's unit and resolution."""

    def encode(self, shown: Decimal) -> str:
        nanometres = round(shown * (25_400_000 if self.inch else 1_000_000))
        return self._packed(nanometres) if abs(nanometres) < 0x7FFFFFFF else self.failure()

    def failure(self) -> str:
        return self._packed(0x7FFFFFFF)

    def line(self, text: str) -> bytes:
        return text.encode("latin-1")

    def _packed(self, count: int) -> str:
        settings = (2 if self.inch else 1) << 12 | -self._metric_step.adjusted() << 8
        return struct.pack("<iBbHBHH", count, 0x10, -9, 0x2701, 1, 0, settings).decode("latin-1")
