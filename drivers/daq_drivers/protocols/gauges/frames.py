"""The frames of the gauge interfaces. Each has a header or a sign, so a frame without its head never matches."""

import re
from decimal import Decimal
from typing import NamedTuple

from daq_drivers.protocols.framing import Grammar
from daq_drivers.readings import Flag

MM_PER_UNIT = {
    "mm": Decimal(1),
    "cm": Decimal(10),
    "m": Decimal(1000),
    **dict.fromkeys(("um", "µm", "μm"), Decimal("0.001")),
    **dict.fromkeys(("in", "inch", "inches"), Decimal("25.4")),
}


class Length(NamedTuple):
    """A length as displayed, with its trailing zeros."""

    number: Decimal
    unit: str | None = None  # a key of MM_PER_UNIT; None where the frame does not say
    channel: int | None = None
    step: Decimal | None = None  # where it is not one unit of the last decimal
    width: int = 0  # the number's characters, where it is padded to a width that the grammar leaves open


class Status(NamedTuple):
    """A frame that holds no length."""

    kind: str  # the kind of its Notice, or "" for chatter that needs none
    message: str = ""
    channel: int | None = None
    flags: int = 0  # set if the gauge itself answered, but with no number


Frame = Length | Status
CHATTER = Status("")


def _no_data(channel: int, cause: str = "no data") -> Status:
    advice = "Check that it is switched on and that its cable is seated."
    return Status("instrument-error", f"The gauge on channel {channel} gave {cause}. {advice}", channel)


def _number(text: bytes) -> Decimal:
    return Decimal(text.decode().replace(" ", ""))


def _unit(word: bytes | None) -> str | None:
    return word.decode().lower() if word else None


def _mitutoyo_01a(frame: re.Match[bytes]) -> Frame | None:
    if frame["code"]:
        return _no_data(int(frame["failed"]), "no data" if frame["code"] == b"1" else "malformed data")
    if len(frame["number"]) not in (9, 10):
        return None
    return Length(_number(frame["number"]), channel=int(frame["channel"]), width=len(frame["number"]))


MITUTOYO_01A = Grammar(
    re.compile(
        rb"(?:0(?P<channel>\d)A(?P<number>[+-]\d{1,8}\.\d{0,7})|(?<![\d.+-])9(?P<failed>\d)(?P<code>[12])) {0,4}[\r\n]"
    ),
    _mitutoyo_01a,
    filler=b"\r\n\0 >a",  # the DMX-1 sends stray letters a
)


def _mux_mw(frame: re.Match[bytes]) -> Frame:
    channel = int(frame["channel"])
    if not frame["number"]:
        return _no_data(channel)
    return Length(_number(frame["number"]), _unit(frame["unit"]), channel, width=len(frame["number"]))


# A failed read is "3 TO 999999.99 mm", which is not a length.
MUX_MW = Grammar(
    re.compile(
        rb"(?P<channel>\d) (?:MW ?(?P<number>[+-]\d{1,8}\.\d{1,7})|TO[ +]{0,2}[9.]{1,10})"
        rb" {1,2}(?P<unit>mm|inch|in) {0,6}[\r\n]"
    ),
    _mux_mw,
)

_U_WAVE_UNITS = {b"M": "mm", b"I": "in", b"0": None}
_U_WAVE_STATUS = {
    b"00": ("warning", "the transmitter's battery is low. Replace it"),
    b"01": ("instrument-error", "the gauge does not answer its transmitter. Check that it is switched on"),
    b"02": ("instrument-error", "the transmitter is not registered. Register it with the receiver"),
    b"03": ("gap", "a measurement was lost on the air. Measure that part again"),
    b"04": ("instrument-error", "the transmitter has disconnected. Check its battery and its distance"),
    b"05": ("instrument-error", "there was no data. Check the gauge"),
    b"50": ("instrument-error", "the receiver got a bad request. Check that no other program uses the port"),
    b"99": ("withdrawn", "the operator withdrew the last reading"),
}


def _u_wave(frame: re.Match[bytes]) -> Frame | None:
    if frame["number"]:
        length = Length(_number(frame["number"]), _U_WAVE_UNITS[frame["unit"]], int(frame["channel"]))
        return length if len(frame["number"]) == 12 else None
    if frame["code"] in (None, b"51"):  # information, or the normal end of a search
        return CHATTER
    kind, message = _U_WAVE_STATUS.get(frame["code"], ("warning", f"unknown status {frame['code'].decode()}"))
    channel = int(frame["sender"]) if frame["sender"].isdigit() else None
    return Status(kind, f"U-WAVE{'' if channel is None else f' channel {channel}'}: {message}.", channel)


# Real receivers send status lines one character shorter than the manual's, so the device id's width is left open.
U_WAVE = Grammar(
    re.compile(
        rb"(?:DT1\d\d(?P<channel>\d\d)(?P<number>[+-]\d{1,10}\.\d{0,9})(?P<unit>[MI0])"
        rb"|ST1[\dF]{2}(?P<sender>[\dF]{2})[\dF]{8,10}(?P<code>\d\d)|[TR]I[\dA-F]{8,60}) {0,4}[\r\n]"
    ),
    _u_wave,
)


def _digimatic(frame: re.Match[bytes]) -> Frame:
    number = Decimal(int((frame["more"] or b"") + frame["digits"])).scaleb(-int(frame["decimals"]))
    # 2 to 4 are mm and 5 to 7 inches, with a tolerance judgement.
    return Length(-number if frame["sign"] == b"8" else number, "in" if frame["unit"] in b"1567" else "mm")


# Digimatic 2 begins 8F, and has two more digits before the sign (Mitutoyo manual 99MAF600B, 6.2.1).
DIGIMATIC = Grammar(
    re.compile(
        rb"(?:[Ff]{4}|(?<![0-9A-Fa-f])8[Ff](?P<more>\d\d))"
        rb"(?P<sign>[08])(?P<digits>\d{6})(?P<decimals>[0-5])(?P<unit>[0-7]) {0,4}[\r\n]"
    ),
    _digimatic,
)

_OPTO_ERRORS = {
    b"0": Status("instrument-error", "The gauge reports a sensor fault (ERR0). Move it slowly.", flags=Flag.INVALID),
    b"1": Status("instrument-error", "The gauge did not understand the request (ERR1). Check --model."),
    b"2": Status("instrument-error", "The gauge saw a parity error (ERR2). Check the cable and --serial."),
    b"3": Status("instrument-error", "The gauge is out of range (ERR3).", flags=Flag.OVERLOAD),
}


def _opto_rs(frame: re.Match[bytes]) -> Frame:
    if frame["number"]:
        return Length(_number(frame["number"]), _unit(frame["unit"]), width=len(frame["number"]))
    if frame["code"]:
        unknown = Status("instrument-error", f"The gauge reports ERR{frame['code'].decode()}. See its manual.")
        return _OPTO_ERRORS.get(frame["code"], unknown)
    return CHATTER  # its identity at switch-on, or the echo of a request


# A space stands for plus, but only at the start of a line: elsewhere it may be the padding after a minus.
OPTO_RS = Grammar(
    re.compile(
        rb"(?:(?:(?<![^\r\n])\0{0,4}[<=>]?(?= )|[<=>]?(?=[+-]))(?P<number>[ +-]\d{1,6}\.\d{1,7})"
        rb"(?: ?(?P<unit>mm|inch|in))?(?: ?[<=>])? {0,4}"
        rb"|ERR(?P<code>\d)|SY\w{1,8}(?:\.\w{1,8}){1,2}|(?<![^\r\n])\?)[\r\n]"
    ),
    _opto_rs,
    seven_bit=True,
    filler=b"\r\n\0 >?",
)
