"""A calibration point in words."""

import math
from collections.abc import Iterator

from daq.metrology.inputs.units import unit_symbol
from daq.metrology.result.records import Calibration
from daq.metrology.result.rounding import spread_text
from daq.text.remarks import say

RULE_NAMES = {
    "simple": "simple acceptance",
    "guard-band": "guard band w = U (ILAC G8)",
    "method-6": "guard band by method 6 (Z540.3 handbook)",
}


def tur_text(tur: float | None) -> str:
    """Rounded down, so that 3.97 never shows as 4.0."""
    if tur is None:
        return ""
    return f"{math.floor(tur * 10 + 1e-9) / 10:.1f}" if tur < 100 else f"{math.floor(tur)}"


def point_lines(point: Calibration, unit: str) -> list[str]:
    lines = [f"reference {point.reference:.12g} {unit_symbol(unit)}".rstrip() + "; error = indication − reference"]
    if point.limit is not None:
        tur = f", TUR {tur_text(point.tur)}{' (under 4)' * point.has_low_tur}" * (point.tur is not None)
        lines.append(f"limit ±{spread_text(point.limit, unit)}{tur}, rule: {RULE_NAMES[point.rule]}")
    return lines


def point_working(point: Calibration, unit: str) -> Iterator[str]:
    yield f"error = indication − reference = {point.indication:.12g} − {point.reference:.12g} = {point.text}"
    if own := point.specification:
        yield f"The device's limit at the reference value, from {own.source}: L = {spread_text(own.limit, unit)}"
        yield from (f"  {say(line, unit)}" for line in own.working)
    if point.tur and point.limit:
        yield f"TUR = L / U95 = {point.limit:.6g} / {point.limit / point.tur:.6g} = {point.tur:.4g}"
        yield f"By {RULE_NAMES[point.rule]}, w = {spread_text(point.guard_band or 0, unit)}."
        yield f"Of any population of devices, at most {100 * (point.false_accept or 0):.2g} % are bad and accepted."
