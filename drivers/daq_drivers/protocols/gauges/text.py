"""Lines that follow no standard: what a home-made bridge prints, and what a person or a keyboard wedge types."""

import re
from decimal import Decimal
from functools import partial

from daq_drivers.errors import InputError
from daq_drivers.protocols.framing import Grammar
from daq_drivers.protocols.gauges.frames import MM_PER_UNIT, Frame, Length, Status
from daq_drivers.readings import OVERLOAD_WORD, Flag

LONGEST_LINE = 120
LONGEST_PATTERN = 200
DEFAULT_PATTERN = r"\s*(?P<value>[+-]?\s*\d+(?:[.,]\d+)?)\s*(?P<unit>(?i:mm|inch|in))?\s*"

# With no header to go by, a line counts only if the end of the one before it was seen.
_PRINTED = re.compile(rb"(?<![^\r\n])\0{0,4}([\t -~]{1,%d})[\r\n]" % LONGEST_LINE)
_TYPED = re.compile(rb"(?<![^\r\n\t])([^\r\n\t]{1,%d})[\r\n\t]" % LONGEST_LINE)
_NUMBER = r"[+-]? *(?:[0-9]{1,20}(?:[.,][0-9]{0,20})?|[.,][0-9]{1,20})(?:[eE][+-]?[0-9]{1,2})?"
_ENTRY = re.compile(rf"({_NUMBER}) *(\S*)")
_WORD = re.compile(r"(?:0[xX])?[0-9a-fA-F]{1,6}")
_GROUPS = {"value", "sign", "unit", "channel", "word"}


def printed(pattern: str | None) -> Grammar[Frame]:
    """Lines that match the user's regular expression from end to end."""
    if pattern is not None and len(pattern) > LONGEST_PATTERN:
        raise InputError(f"--pattern is longer than {LONGEST_PATTERN} characters. Shorten it.")
    try:
        compiled = re.compile(pattern or DEFAULT_PATTERN, re.ASCII)
    except (re.error, ValueError, OverflowError) as error:
        raise InputError(f"--pattern is not a regular expression: {error}. See docs/gauges.md.") from None
    names = set(compiled.groupindex)
    if names - _GROUPS or ((names or compiled.groups > 1) and not names & {"value", "word"}):
        raise InputError(
            "--pattern does not say where the number is. Name its group (?P<value>...); "
            "the other names allowed are sign, unit, channel and word."
        )
    return Grammar(_PRINTED, partial(_printed, compiled), longest=LONGEST_LINE + 5)


def _printed(pattern: re.Pattern[str], line: re.Match[bytes]) -> Frame | None:
    match = pattern.fullmatch(line[1].decode())
    if match is None:
        return None
    fields = {name: text.strip() for name, text in match.groupdict("").items()}
    channel = fields.get("channel")
    if channel and not channel.isdigit():
        return None
    if fields.get("word"):
        length = caliper_word(int(fields["word"], 16)) if _WORD.fullmatch(fields["word"]) else None
    else:
        text = fields.get("sign", "") + fields.get("value", "") if fields else match[pattern.groups] or ""
        length = _length(text.strip(), fields.get("unit", "").lower())
    return length._replace(channel=int(channel)) if length and channel else length


def _length(number: str, unit: str) -> Length | None:
    if not re.fullmatch(_NUMBER, number) or (unit and unit not in MM_PER_UNIT):
        return None
    return Length(Decimal(number.replace(" ", "").replace(",", ".")), unit or None)


def caliper_word(word: int) -> Length | None:
    """The 24 bits of a clock-and-data caliper: magnitude in 0 to 19, minus in 20, inches in 23."""
    if word & 0x600000:
        return None
    step, unit = (Decimal("0.0005"), "in") if word & 0x800000 else (Decimal("0.01"), "mm")
    counts = word & 0xFFFFF
    return Length((-counts if word & 0x100000 else counts) * step, unit, step=step)


def typed(other_unit: str | None) -> Grammar[Frame]:
    """Numbers ended by Enter or Tab. `other_unit` is the series' unit if that is not a length."""
    return Grammar(_TYPED, partial(_typed, other_unit), longest=LONGEST_LINE + 1, filler=b"\r\n\t")


def _typed(other_unit: str | None, entry: re.Match[bytes]) -> Frame:
    text = entry[1].decode("utf-8-sig", "replace").strip().replace("−", "-")
    if not text:
        return Status("")
    length = None
    if match := _ENTRY.fullmatch(text):
        if other_unit is None:
            length = _length(match[1], match[2])
        elif match[2] in ("", other_unit):
            length = _length(match[1], "")
    unit, overload = other_unit or "mm", OVERLOAD_WORD.fullmatch(text.lower())
    if not length and overload and overload[1] in ("", unit.lower()):
        return Status("warning", f"{text!r} is stored as an overload.", flags=Flag.OVERLOAD.value)
    return length or Status("warning", f"{text[:40]!r} is not a number in {unit}, and was skipped.")
