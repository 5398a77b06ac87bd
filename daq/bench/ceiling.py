"""A source's ceiling. Every command of the file is held against it before any is sent."""

import re
from collections.abc import Iterator

from daq.bench.schema import Ceiling
from daq.common.errors import InputError

_LEVEL = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?) *([A-Z]*)")
_PREFIXES = {"": 1.0, "U": 1e-6, "M": 1e-3, "K": 1e3}
_HARMLESS_UNITS = re.compile(r"[KM]?(?:HZ|OHM)|[PNUM]?F|CEL|FAR")
_SETS = re.compile(r"(?:SOUR(?:CE)?\d?:|CH\d:)?(VOLT|CURR)(?:AGE|ENT)?(?::LEV(?:EL)?)?(?::IMM\w*)?(?::AMPL\w*)?")
# These take an argument or none, and cannot raise a level.
_HARMLESS = re.compile(
    r"OPER|STBY|REMOTE|LOCAL|EXTSENSE|ZCOMP|EARTH|\*(?:RST|CLS|WAI|OPC)|OUT[01]|OUTP(?:UT)?\d?(?::STATE?)?"
    r"|INST(?:RUMENT)?:N?SEL(?:ECT)?|SYST(?:EM)?:(?:REM|LOC)\w*|ROUT\w*:\w+"
)


def check_command(command: str, ceiling: Ceiling) -> None:
    """Refuse a level above the ceiling, and a command whose level cannot be told."""
    for part in filter(None, map(str.strip, command.upper().split(";"))):
        for level, unit in _levels(part):
            most, key = (ceiling.volts, "volts") if unit == "V" else (ceiling.amps, "amps")
            if abs(level) > most * (1 + 1e-12):
                raise InputError(
                    f"{command!r} is above the source's ceiling of {most:g} {unit}. "
                    f"If the bench is safe for that, raise ceiling.{key}."
                )


def _levels(part: str) -> Iterator[tuple[float, str]]:
    header, _, rest = re.sub(r"^([VI]SET\d):", r"\1 ", part.removeprefix(":")).partition(" ")
    if header.endswith("?") or _HARMLESS.fullmatch(header):
        return
    arguments, sets = [argument.strip() for argument in rest.split(",")], _SETS.fullmatch(header)
    if header == "OUT":
        units = [""] * len(arguments)
    elif sets or re.fullmatch(r"[VI]SET\d", header):
        units = ["V" if (sets[1] if sets else header)[0] == "V" else "A"]
    else:
        units = ["V", "A"][: len(arguments)] if header in ("APPL", "APPLY") else []
    unclear = InputError(
        f"It cannot be told whether {part!r} stays under the source's ceiling. "
        "Write levels in full, like OUT 10 V or VOLT 10, or leave out `ceiling`."
    )
    if len(units) != len(arguments):
        raise unclear
    for argument, usual in zip(arguments, units, strict=True):
        if not (match := _LEVEL.fullmatch(argument)):
            raise unclear
        unit = match[2] or usual
        if unit[-1:] in ("V", "A") and unit[:-1] in _PREFIXES:
            yield float(match[1]) * _PREFIXES[unit[:-1]], unit[-1]
        elif usual or not _HARMLESS_UNITS.fullmatch(unit):
            raise unclear
