"""Replies as meters really send them, and the check that a number has kept its width."""

import re

OVERFLOW = b"+9.9E37"
UNIT_WORDS = {
    "dcv": (b"VDC", b"V"),
    "acv": (b"VAC", b"V"),
    "dci": (b"ADC", b"A"),
    "aci": (b"AAC", b"A"),
    "res2": (b"OHM", b"OHMS"),
    "res4": (b"OHM4W", b"OHM", b"OHMS"),
    "freq": (b"HZ",),
    "period": (b"SECS", b"SEC", b"S"),
    "cap": (b"F",),
    "temp": (b"C",),
    "diode": (b"VDC", b"V"),
}
_PADDING = b"\0 \t\r\n"
_BLOCK = re.compile(rb"#([1-9])(\d.*)", re.DOTALL)
# Keithley's reading elements: a status letter and the unit, then time, reading number, channel and limits.
_WITH_UNIT = re.compile(
    rb"([+-]?[\d.]{1,30}E[+-]?\d{1,3}) ?([A-Z][A-Z4]{0,6})"
    rb"(?:, ?[+-]?[\d.]{1,20}(?:SECS|RDNG#?|INTCHAN|EXTCHAN|LIMITS)|, ?\d{3}){0,5}",
    re.IGNORECASE,
)
_SCIENTIFIC = re.compile(rb"([+-]?)([\d.]+)E([+-]?\d+)", re.IGNORECASE)
_MOST_REFUSALS = 2


def undressed(reply: bytes, units: tuple[bytes, ...] = ()) -> bytes:
    """A reply without padding, block headers of the right length, and any of these units with what follows them."""
    return b";".join(_undressed_part(part.strip(_PADDING), units) for part in reply.split(b";"))


def _undressed_part(part: bytes, units: tuple[bytes, ...]) -> bytes:
    if block := _BLOCK.fullmatch(part):
        length, data = block[2][: int(block[1])], block[2][int(block[1]) :]
        if length.isdigit() and int(length) == len(data):
            part = data.strip(_PADDING)
    if found := _WITH_UNIT.fullmatch(part):
        unit = found[2].upper()
        if unit in units or (unit[:1] == b"N" and unit[1:] in units and len(unit) > 2):  # NV could be nanovolts
            return found[1]
        if unit[:1] == b"O" and unit[1:] in units:
            return OVERFLOW
    return part


class Widths:
    """Learns a format that no document gives. A mantissa that ends in 0 shows that the meter pads to a fixed width."""

    def __init__(self) -> None:
        self._mantissas: dict[bytes, int] = {}  # by exponent
        self._exponent = 0
        self._signed = False
        self._refusals = 0

    def fits(self, text: bytes) -> bool:
        """False for a number that has lost or gained a character. A format that keeps coming is learnt afresh."""
        found = _SCIENTIFIC.fullmatch(text)
        sign, mantissa, exponent = found.groups() if found else (b"", b"", b"")
        if self._exponent:
            same = len(exponent) == self._exponent and self._mantissas.get(exponent, len(mantissa)) == len(mantissa)
            if not same or b"." not in mantissa or (self._signed and not sign):
                self._refusals += 1
                if self._refusals <= _MOST_REFUSALS:
                    return False
                self._mantissas, self._exponent, self._signed = {}, 0, False
        self._refusals = 0
        if b"." in mantissa and (self._exponent or mantissa.endswith(b"0")):
            self._mantissas[exponent], self._exponent = len(mantissa), len(exponent)
            self._signed |= sign == b"+"
        return True
