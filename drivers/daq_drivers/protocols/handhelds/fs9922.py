"""Fortune FS9922 frames: sign, four digits, point, four bytes of signs, bar graph, CR LF."""

import re
from decimal import Decimal
from functools import partial

from daq_drivers.links.base import Link
from daq_drivers.model import Model
from daq_drivers.protocols.framing import Grammar
from daq_drivers.protocols.handhelds import display
from daq_drivers.protocols.handhelds.display import Display
from daq_drivers.protocols.handhelds.meter import Handheld, MeterOptions
from daq_drivers.settings import Request

# The signs and the bar graph are binary and can equal CR or LF, so the stream is not split into lines.
_SHAPE = re.compile(rb"([+-])(\d{4}|\?0:\?) ([0-4])([\x00-\x3f]...).\r\n", re.DOTALL)
_DECIMALS = {b"0": 0, b"1": 3, b"2": 2, b"3": 1, b"4": 1}  # the datasheet's 3 is 4 on real meters
_PREFIXES = {0x80: -6, 0x40: -3, 0x20: 3, 0x10: 6}
_UNITS = {
    0x80: display.VOLTAGE,
    0x40: display.CURRENT,
    0x20: display.RESISTANCE,
    0x10: display.HFE,
    0x08: display.FREQUENCY,
    0x04: display.CAPACITANCE,
    0x02: display.CELSIUS,
    0x01: display.FAHRENHEIT,
}


def grammar(user_bit_is_diode: bool) -> Grammar[Display]:
    """The VC-830 shows its diode test with the first user bit alone."""
    return Grammar(_SHAPE, partial(_decode, user_bit_is_diode))


def _decode(user_bit_is_diode: bool, frame: re.Match[bytes]) -> Display | None:
    modes, extras, prefixes, units = frame[4]
    powers = [power for bit, power in _PREFIXES.items() if prefixes & bit] + [-9] * bool(extras & 2)
    dial = display.only([dial for bit, dial in _UNITS.items() if units & bit] + [display.DUTY] * bool(prefixes & 2))
    if (dial is display.VOLTAGE and prefixes & 4) or (user_bit_is_diode and extras & 0x80 and units in (0, 0x80)):
        dial = display.DIODE
    elif dial is display.RESISTANCE and prefixes & 8:
        dial = display.CONTINUITY
    if dial is None or len(powers) > 1:
        return None
    overload = not frame[2].isdigit()
    flags = display.flags_of(
        overload=overload, hold=modes & 2 or extras & 0x30, relative=modes & 4, low_battery=extras & 4
    )
    counts = Decimal(0 if overload else int(frame[1] + frame[2]))
    dial = display.coupled(dial, ac=modes & 8, dc=modes & 0x10)
    # While the dial turns, a frame can have the old digits and no point: 247.4 mV becomes 2474 V.
    unsure = frame[3] == b"0" and dial.unit in ("V", "A", "ohm", "F")
    return display.shown(dial, counts, sum(powers) - _DECIMALS[frame[3]], flags)._replace(unsure=unsure)


class _Options(MeterOptions):
    user_bit_is_diode: bool = False


class Fs9922(Handheld):
    long_names = True

    def __init__(self, link: Link, model: Model, request: Request) -> None:
        options = model.options_as(_Options)
        super().__init__(link, model, request, grammar(options.user_bit_is_diode), options)
