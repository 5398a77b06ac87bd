"""Replies of the Fluke 287/289 and 187/189/87-IV/89-IV, after Fluke's two Remote Interface Specifications.

A reply is one digit and CR and, if the digit is 0, a line of data.
"""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import TypeVar

from daq_drivers.protocols.framing import Grammar
from daq_drivers.protocols.handhelds import display
from daq_drivers.protocols.handhelds.display import Display
from daq_drivers.protocols.handhelds.meter import Refusal
from daq_drivers.readings import Flag
from daq_drivers.settings import Identity

T = TypeVar("T")

_LONGEST = 1024
_REPLY = re.compile(rb"0\r[\n\0]{0,4}([ -~]{2,%d})\r|(?<![^\r\n])\0{0,4}([125])\r" % _LONGEST)
UNKNOWN_COMMAND = Refusal("syntax error")
_REFUSALS = {b"1": UNKNOWN_COMMAND, b"2": Refusal("execution error"), b"5": Refusal("no data")}
_IDENTITY = re.compile(r"FLUKE ([\w-]+), ?([\w.]+), ?(\w+) *")


def _replies(parse: Callable[[str], T | None]) -> Grammar[T | Refusal]:
    def decode(reply: re.Match[bytes]) -> T | Refusal | None:
        return _REFUSALS[reply[2]] if reply[2] else parse(reply[1].decode().strip())

    return Grammar(_REPLY, decode, longest=_LONGEST + 7)


def _identity(line: str) -> Identity | None:
    match = _IDENTITY.fullmatch(line)
    return Identity("FLUKE", match[1], match[3], match[2]) if match else None


_UNITS_28X = {
    "VDC": display.DCV,
    "VAC": display.ACV,
    "VAC_PLUS_DC": display.ACDCV,
    "V": display.VOLTAGE,
    "ADC": display.DCI,
    "AAC": display.ACI,
    "AAC_PLUS_DC": display.ACDCI,
    "A": display.CURRENT,
    "OHM": display.RESISTANCE,
    "SIE": display.CONDUCTANCE,
    "Hz": display.FREQUENCY,
    "S": display.PULSE_WIDTH,
    "F": display.CAPACITANCE,
    "CEL": display.CELSIUS,
    "FAR": display.FAHRENHEIT,
    "PCT": display.DUTY,
    "dBm": display.DBM,
    "dBV": display.DBV,
    "dB": display.DB,
    "CREST_FACTOR": display.CREST_FACTOR,
    "NONE": None,
}
_STATES = {
    "NORMAL": 0,
    **dict.fromkeys(("OL", "OL_MINUS"), Flag.OVERLOAD.value),
    **dict.fromkeys(("INVALID", "BLANK", "DISCHARGE", "OPEN_TC"), Flag.INVALID.value),
}
# These positions report plain volts or ohms, but the voltage and resistance tables do not hold for them.
_SPECIAL_POSITIONS = {
    ("DIODE_TEST", display.DCV): display.DIODE,
    ("CONTINUITY", display.RESISTANCE): display.CONTINUITY,
    ("V_AC_LOZ", display.ACV): display.Dial("acv-loz", "AC voltage, low impedance", "V"),
}
_NO_NUMBER = Decimal("1e37")
_FLOAT = r"[+-]?\d{1,12}(?:\.\d{1,20})?(?:[Ee][+-]?\d{1,2})?"
_QM = re.compile(rf"({_FLOAT}),(\w+),(\w+),([A-Z_]+)")
_QDDA_READING = re.compile(rf",(\w+),({_FLOAT}),(\w+),(-?\d\d?),(-?\d),\d,(\w+),\w+,(\d+\.\d+)")
_QDDA = re.compile(
    r"(?P<position>\w+),(?P<secondary>\w+),(?:AUTO|MANUAL),(?P<unit>\w+),"
    r"(?P<range>\d{1,5}(?:\.\d{1,6})?),(?P<power>-?\d\d?),\w+,[\d.]+,"
    r"(?P<mode_count>\d)(?P<modes>(?:,[A-Z_]+)*),(?P<count>\d\d?)(?P<readings>,.*)"
)


def _measurement(number: str, unit: str, state: str) -> Display | None:
    if unit not in _UNITS_28X or state not in _STATES:
        return None
    dial, value, flags = _UNITS_28X[unit], Decimal(number), _STATES[state]
    if dial is None or flags or abs(value) >= _NO_NUMBER:
        return Display(dial, None, flags or Flag.INVALID)
    return display.written(dial, number, 0)


def _qm_28x(line: str) -> Display | None:
    match = _QM.fullmatch(line)
    shown = _measurement(match[1], match[2], match[3]) if match else None
    return shown._replace(dial=display.DIODE) if shown and line.endswith(",GOOD_DIODE") else shown


def _qdda(line: str) -> Display | None:
    head = _QDDA.fullmatch(line)
    if head is None or _QDDA_READING.sub("", head["readings"]):
        return None
    modes = head["modes"].split(",")[1:]
    readings = {name: fields for name, *fields in _QDDA_READING.findall(head["readings"])}
    if len(modes) != int(head["mode_count"]) or len(readings) != int(head["count"]) or "PRIMARY" not in readings:
        return None
    number, unit, power, decimals, state, _ = readings["PRIMARY"]
    # The live reading repeats the primary one. A frame in which it does not is written differently.
    repeated = readings.get("LIVE", [])[:-1] == readings["PRIMARY"][:-1]
    shown = _measurement(number, unit, state)
    if shown is None or shown.dial is None:
        return shown
    dial = _SPECIAL_POSITIONS.get((head["position"], shown.dial), shown.dial)
    # In min/max mode the primary reading stays live: the extremes are further readings.
    flags = display.flags_of(hold={"HOLD", "AUTO_HOLD"} & {*modes}, relative={"REL", "REL_PERCENT"} & {*modes})
    return Display(
        display.LOW_PASS if dial is display.ACV and head["secondary"] == "LOW_PASS" else dial,
        shown.value,
        shown.flags | flags,
        step=Decimal(1).scaleb(int(power) - int(decimals)),  # the value itself comes without trailing zeros
        range=Decimal(head["range"]).scaleb(int(head["power"])) if head["unit"] == unit else None,
        stamp=readings.get("LIVE", readings["PRIMARY"])[-1],
        width=int(repeated),
    )


_QM_18X = re.compile(r"QM, *(?:([+-]\d{1,6}(?:\.\d{0,6})?)|[+-]? *((?i:out of range))[ .]*) *(.*)")
_UNITS_18X = {
    **{f"V{kind}": dial for kind, dial in (("DC", display.DCV), ("AC", display.ACV), ("AC+DC", display.ACDCV))},
    **{f"A{kind}": dial for kind, dial in (("DC", display.DCI), ("AC", display.ACI), ("AC+DC", display.ACDCI))},
    "Ohms": display.RESISTANCE,
    "Farads": display.CAPACITANCE,
    "Hz": display.FREQUENCY,
}
_WORDS_18X = {
    **{prefix + unit: (dial, display.PREFIXES[prefix]) for unit, dial in _UNITS_18X.items() for prefix in "numkKM"},
    **{unit: (dial, 0) for unit, dial in _UNITS_18X.items()},
    "nS": (display.CONDUCTANCE, -9),
    **dict.fromkeys(("mS", "ms"), (display.PULSE_WIDTH, -3)),  # as Fluke's note has it, and as libsigrok does
    "DegC": (display.CELSIUS, 0),
    "DegF": (display.FAHRENHEIT, 0),
    "dBm": (display.DBM, 0),
    "dBV": (display.DBV, 0),
    "%": (display.DUTY, 0),
}


def _qm_18x(line: str) -> Display | None:
    match = _QM_18X.fullmatch(line)
    if match is None:
        turning = line.startswith("QM,") and not any(character.isdigit() for character in line)
        return Display(None, None, Flag.INVALID) if turning else None
    word = match[3].replace(" ", "")
    if word not in _WORDS_18X:
        return Display(None, None, Flag.OVERLOAD) if match[2] and not word else None
    dial, power = _WORDS_18X[word]
    return Display(dial, None, Flag.OVERLOAD) if match[2] else display.written(dial, match[1], power)


ID = _replies(_identity)
QDDA = _replies(_qdda)
QM_28X = _replies(_qm_28x)
QM_18X = _replies(_qm_18x)
