"""OWON's Bluetooth meters: three 16-bit words in each notification, for function, modes and count."""

import re
import struct
from decimal import Decimal
from functools import partial

from daq_drivers.links.base import Link
from daq_drivers.model import Model
from daq_drivers.protocols.framing import Grammar
from daq_drivers.protocols.handhelds import display
from daq_drivers.protocols.handhelds.display import Display
from daq_drivers.protocols.handhelds.meter import Handheld, MeterOptions
from daq_drivers.readings import Flag
from daq_drivers.settings import Request

_FUNCTIONS = (
    *(display.DCV, display.ACV, display.DCI, display.ACI, display.RESISTANCE, display.CAPACITANCE, display.FREQUENCY),
    *(display.DUTY, display.CELSIUS, display.FAHRENHEIT, display.DIODE, display.CONTINUITY, display.HFE),
)
_NO_NUMBER = {6: Flag.INVALID, 7: Flag.OVERLOAD}  # in place of the decimals
_OVERRANGE = 1.25


def grammar(counts: int | None) -> Grammar[Display]:
    return Grammar(re.compile(rb".[\xf0-\xf3].\0..", re.DOTALL), partial(_decode, counts), is_message=True)


def _decode(counts: int | None, frame: re.Match[bytes]) -> Display | None:
    scale, modes, number = struct.unpack("<3H", frame[0])
    function, prefix, decimals, count = scale >> 6 & 15, scale >> 3 & 7, scale & 7, number & 0x7FFF
    if function >= len(_FUNCTIONS):  # the non-contact voltage test
        return Display(None, None, Flag.INVALID)
    if prefix in (0, 7):
        return None
    dial, flags = _FUNCTIONS[function], display.flags_of(hold=modes & 0x31, relative=modes & 2, low_battery=modes & 8)
    if decimals in _NO_NUMBER:
        return Display(dial, None, flags | _NO_NUMBER[decimals])
    shown = display.shown(dial, Decimal(-count if number >> 15 else count), 3 * (prefix - 4) - decimals, flags)
    # While it changes range, a meter can send more counts than its display has. A frequency counter may have more.
    beyond = counts and count > _OVERRANGE * counts and dial.unit in ("V", "A", "ohm")
    return shown._replace(flags=flags | Flag.INVALID) if beyond else shown


class OwonBle(Handheld):
    def __init__(self, link: Link, model: Model, request: Request) -> None:
        options = model.options_as(MeterOptions)
        super().__init__(link, model, request, grammar(options.counts), options)
