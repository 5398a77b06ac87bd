"""Lengths into millimetres. Most frames name no unit, and the operator can press mm/inch at any time."""

from collections.abc import Callable
from decimal import Decimal

from daq_drivers.protocols.gauges.frames import MM_PER_UNIT, Length

_INCH_DECIMALS = 4  # and more; but a 0.1 µm gauge has four in mm, so decimals can only raise an alarm
_MM_DECIMALS = 2  # and fewer


class UnitWatch:
    """Converts exactly, and takes a change in the number of decimals as a sign that the unit has changed."""

    def __init__(self, unit: str | None, pads_decimals: bool | None, notify: Callable[[str, str], None]) -> None:
        self._unit = unit
        self._pads = pads_decimals
        self._notify = notify
        self._decimals: int | None = None
        self._in_doubt = False
        self._has_warned = False
        self._finest = Decimal("Infinity")

    def convert(self, length: Length) -> tuple[Decimal, Decimal, bool]:
        """The length and the display step in mm, and whether the unit is in doubt."""
        decimals = -int(length.number.as_tuple().exponent)
        if self._pads is None and decimals > 1 and length.number.as_tuple().digits[-1] == 0:
            self._pads = True
        in_doubt = length.unit is None and self._doubts(decimals)
        factor = MM_PER_UNIT[length.unit or self._unit or "mm"]
        step = (length.step or Decimal(1).scaleb(-decimals)) * factor
        if not self._pads and not in_doubt:  # 12.3 may be 12.30
            step = self._finest = min(step, self._finest)
        return length.number * factor, step, in_doubt

    @property
    def keeps_zeros(self) -> bool:
        return bool(self._pads)

    def would_doubt(self, length: Length) -> bool:
        return length.unit is None and self._has_changed(-int(length.number.as_tuple().exponent))

    def _has_changed(self, decimals: int) -> bool:
        usual = decimals if self._decimals is None else self._decimals
        if self._pads:
            return decimals != usual
        return self._pads is None and self._unit in (None, "mm") and usual <= _MM_DECIMALS < decimals - 1

    def _doubts(self, decimals: int) -> bool:
        usual = decimals if self._decimals is None else self._decimals
        changed = self._has_changed(decimals)
        if changed and not self._in_doubt:
            self._notify(
                "warning",
                f"The gauge went from {usual} decimals to {decimals}, so its unit may have changed or bytes were lost. "
                "Readings are stored but not counted until the decimals return.",
            )
        self._in_doubt = changed
        if not changed:
            self._decimals = max(usual, decimals)
            self._check_likely(decimals)
        return changed

    def _check_likely(self, decimals: int) -> None:
        if self._has_warned:
            return
        if self._unit is None and decimals >= _INCH_DECIMALS:
            message = "look like inches, but are taken as mm. Give --unit inch or --unit mm."
        elif self._pads and (self._unit or "").startswith("in") and decimals <= _MM_DECIMALS:
            message = "look like mm, but are taken as inches. Check the gauge's display and --unit."
        else:
            return
        self._has_warned = True
        self._notify("warning", f"Readings with {decimals} decimals {message}")
