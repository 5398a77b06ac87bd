"""The UNI-T UT61B+, D+ and E+, UT161 and UT60BT: AB CD, a length, the payload, and a sum with its high byte first."""

import re
import time
from collections.abc import Mapping
from decimal import Decimal
from functools import partial
from typing import Literal

from daq_drivers.errors import BadReply, ReplyTimeout
from daq_drivers.links.base import Link
from daq_drivers.model import Model
from daq_drivers.protocols.framed import Receiver
from daq_drivers.protocols.framing import Grammar, with_length
from daq_drivers.protocols.handhelds import display
from daq_drivers.protocols.handhelds.display import Dial, Display
from daq_drivers.protocols.handhelds.meter import Handheld, MeterOptions, Refusal
from daq_drivers.protocols.neighbours import Layout
from daq_drivers.readings import Flag
from daq_drivers.settings import Identity, Request

_READ, _NAME, _STREAM = (bytes.fromhex(text) for text in ("ABCD035E01D9", "ABCD035F01DA", "ABCD035D01D8"))
_ACKNOWLEDGEMENT = bytes.fromhex("ABCD04FF00027B")
_NUMBER = re.compile(rb"-?\d+(\.\d+)?")
_AC_AND_DC = 0x19
DC_PART, AC_PART = (display.variant(dial, "part of AC+DC") for dial in (display.DCV, display.ACV))

# By mode: the function, and the prefix on each range.
Modes = Mapping[int, tuple[Dial, str]]
_UT61: Modes = {
    0x00: (display.ACV, "    "),
    0x01: (display.ACV, "mm"),
    0x02: (display.DCV, "    "),
    0x03: (display.DCV, "mm"),
    0x04: (display.FREQUENCY, "  kkkMMM"),
    0x05: (display.DUTY, "        "),
    0x06: (display.RESISTANCE, " kkkMMM"),
    0x07: (display.CONTINUITY, " "),
    0x08: (display.DIODE, "  "),
    0x09: (display.CAPACITANCE, "nnuuummm"),
    0x0A: (display.CELSIUS, "  "),
    0x0B: (display.FAHRENHEIT, "  "),
    0x0C: (display.DCI, "uu"),
    0x0D: (display.ACI, "uu"),
    0x0E: (display.DCI, "mm"),
    0x0F: (display.ACI, "mm"),
    0x10: (display.DCI, "  "),
    0x11: (display.ACI, "  "),
    0x12: (display.HFE, " "),
    0x15: (display.variant(display.VOLTAGE, "low impedance"), "    "),
    0x18: (display.LOW_PASS, "    "),
    _AC_AND_DC: (DC_PART, "    "),
}
_UT60BT_PREFIXES = {0x00: "m   ", 0x02: "m   ", 0x04: "   kkkMM", 0x09: "nnnuuumm", 0x0E: "m ", 0x0F: "m "}
MODES: dict[str, Modes] = {
    "ut61": _UT61,
    "ut60bt": {mode: (dial, _UT60BT_PREFIXES.get(mode, prefixes)) for mode, (dial, prefixes) in _UT61.items()},
}


def _payload(frame: re.Match[bytes]) -> bytes | None:
    return frame[0][3:-2] if sum(frame[0][:-2]) == int.from_bytes(frame[0][-2:], "big") else None


def _decode(modes: Modes, frame: re.Match[bytes]) -> Display | None:
    if (payload := _payload(frame)) is None:
        return None
    mode, index, text = payload[0], payload[1] - 0x30, payload[2:9].replace(b" ", b"")
    if mode not in modes:  # such as the non-contact voltage test
        return Display(None, None, Flag.INVALID)
    (dial, prefixes), (keys, state, peaks) = modes[mode], payload[11:]
    if not 0 <= index < len(prefixes):
        return None
    dial = AC_PART if mode == _AC_AND_DC and peaks & 8 else dial
    flags = display.flags_of(hold=keys & 0b1110 or peaks & 0b0110, relative=keys & 1, low_battery=state & 2)
    if not _NUMBER.fullmatch(text):
        overload = text.replace(b".", b"").lstrip(b"-") == b"OL"
        return Display(dial, None, flags | (Flag.OVERLOAD if overload else Flag.INVALID))
    return display.shown(dial, Decimal(text.decode()), display.PREFIXES[prefixes[index].strip()], flags)


def _name(frame: re.Match[bytes]) -> Identity | None:
    name = (_payload(frame) or b"").rstrip(b"\0 ")
    return Identity("UNI-T", name.decode()) if re.fullmatch(rb"[A-Za-z][ -~]+", name) else None


def grammar(modes: Modes) -> Grammar[Display]:
    return Grammar(re.compile(rb"\xab\xcd\x10.{16}", re.DOTALL), partial(_decode, modes), filler=_ACKNOWLEDGEMENT)


NAME = Grammar(with_length(b"\xab\xcd", range(5, 24), 1), _name, filler=_ACKNOWLEDGEMENT)


class _Options(MeterOptions):
    prefixes: Literal["ut61", "ut60bt"] = "ut61"


class Ut61Plus(Handheld):
    """No key is ever pressed from here."""

    polled = True
    layout = Layout.CHECKED

    def __init__(self, link: Link, model: Model, request: Request) -> None:
        options = model.options_as(_Options)
        self._prefixes: str = options.prefixes
        self._told_of_pair = False
        super().__init__(link, model, request, grammar(MODES[self._prefixes]), options)

    def identify(self) -> Identity:
        try:
            identity = self._ask_name()
        except (BadReply, ReplyTimeout):  # a cable can miss the first request
            identity = self._ask_name()
        # The same range code means mV on a UT60BT and V on the others, so the meter's word beats --model.
        if family := re.match(r"UT(60BT|1?61)", identity.model):
            self._prefixes = "ut60bt" if family[1] == "60BT" else "ut61"
        self.receiver = Receiver(self, grammar(MODES[self._prefixes]), self.timing)
        return identity

    def first_frame(self) -> Display | Refusal:
        self.polled = True
        try:
            return super().first_frame()
        except ReplyTimeout:
            if self._prefixes != "ut60bt":
                raise
        self.polled = False  # this one may only stream
        self.link.write(_STREAM)
        return self.next_frame()

    def ask(self) -> None:
        self.link.write(_READ)

    def resynchronise(self) -> bool:
        return True  # another meter may be on the cable now

    def names_of(self, dial: Dial) -> tuple[str, ...]:
        return (*super().names_of(dial), *{DC_PART: ("dcv",), AC_PART: ("acv",)}.get(dial, ()))

    def settled(self, shown: Display) -> Display:
        """Under AC+DC the frames alternate between two quantities. A series takes one of them."""
        other = DC_PART if self.request.function in self.names_of(AC_PART) else AC_PART
        give_up = self.deadline(self.timing.timeout)
        while shown.dial == other:
            if not self._told_of_pair:
                self._told_of_pair = True
                self.notify(
                    "warning", f"Under AC+DC the {other.quantity} is passed over. Choose with --function dcv or acv."
                )
            if time.monotonic() > give_up:
                raise BadReply(f"{self.link.address} sends only the {other.quantity}. Release hold, or leave AC+DC.")
            self.hurry()  # at the usual pace, every request could meet the same half
            shown = self.accepted(self.next_frame())
        return shown

    def _ask_name(self) -> Identity:
        receiver = Receiver(self, NAME, self.timing)
        receiver.drop_queued()
        self.link.write(_NAME)
        return receiver.receive(self.deadline(self.timing.timeout), patient=True)
