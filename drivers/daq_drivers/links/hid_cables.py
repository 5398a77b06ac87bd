"""The USB HID chips in meters' cables. Each wraps the meter's own bytes in reports."""

from collections.abc import Callable
from typing import NamedTuple

_EIGHT_BITS = 3  # also for 7 bits and parity: the decoders clear bit 7
_VICTOR_KEY = b"jodenxunickxia"
_VICTOR_PLACES = (6, 13, 5, 11, 2, 7, 9, 8, 3, 10, 12, 0, 4, 1)


class Cable(NamedTuple):
    """Reports to be sent begin with their number, as hidapi wants them."""

    chip: str  # as a model file's `cables` names it
    description: str
    unwrap: Callable[[bytes], bytes]
    wrap: Callable[[bytes], bytes] | None = None  # None where the cable only listens
    setup: Callable[[int], tuple[bytes, ...]] = lambda baud: ()  # feature reports


def _counted(report: bytes) -> bytes:
    return report[1 : 1 + report[0]] if report[0] < len(report) else b""


def _ch9325(report: bytes) -> bytes:
    return report[1 : 1 + (report[0] & 7)] if report[0] & 0xF8 == 0xF0 else b""


def _victor(report: bytes) -> bytes:
    """An FS9922 frame, scrambled."""
    if len(report) != len(_VICTOR_KEY) or not any(report):
        return b""
    frame = bytearray(len(report))
    for byte, key, place in zip(report, _VICTOR_KEY, _VICTOR_PLACES, strict=True):
        frame[13 - place] = int(f"{(byte - key) % 256:08b}"[::-1], 2)
    return bytes(frame)


def _cp2110_setup(baud: int) -> tuple[bytes, ...]:
    """The UART on; its speed, with no parity and no flow control; both queues emptied."""
    return b"\x41\x01", b"\x50" + baud.to_bytes(4, "big") + bytes([0, 0, _EIGHT_BITS, 0]), b"\x43\x03"


def _ch9325_setup(baud: int) -> tuple[bytes, ...]:
    return (b"\0" + baud.to_bytes(4, "little") + bytes([_EIGHT_BITS]),)


CABLES = {
    (0x10C4, 0xEA80): Cable(
        "cp2110", "CP2110, as in UNI-T's UT-D09", _counted, lambda data: bytes([len(data)]) + data, _cp2110_setup
    ),
    (0x1A86, 0xE429): Cable(
        "ch9329",
        "CH9329, as in UNI-T's UT-D09A",
        _counted,
        lambda data: (bytes([0, len(data)]) + data).ljust(65, b"\0"),
    ),
    (0x1A86, 0xE008): Cable("ch9325", "CH9325, as in UNI-T's UT-D04", _ch9325, None, _ch9325_setup),
    (0x04FA, 0x2490): Cable("ch9325", "HE2325U, as in UNI-T's older UT-D04", _ch9325, None, _ch9325_setup),
    (0x0820, 0x0001): Cable("bu-86x", "Brymen BU-86X", bytes, lambda data: b"\0" + data),
    (0x1244, 0xD237): Cable("victor", "Victor 70C or 86C", _victor),
}
"""By vendor and product id. The ids belong to the chips, and occur in other products too."""
