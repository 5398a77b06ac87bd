"""Evaluates an instrument's accuracy table for the range, calibration interval, frequency and temperature in force."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from daq.metrology.inputs.options import CAL_INTERVALS
from daq.metrology.inputs.table import Adder, Entry, Row, Table
from daq.metrology.inputs.units import conversion_factor
from daq.metrology.remarks import Remark, remark
from daq.metrology.type_a.moments import Floats
from daq.metrology.type_b.indications import Group, Limits, Setting, Sum, linear_limit, same_range

_DEFAULT_INTERVAL = "1y"
_DEFAULT_HZ = 1000.0


def table_limits(table: Table, groups: Sequence[Group], setting: Setting) -> Limits:
    """Each reading's limit, NaN where the table has none; the setting's warnings then say why."""
    for caveat in table.caveats:
        setting.cautions.add("conditions/told", told=caveat)
    lookup = _Lookup(table, setting)
    by_group = [lookup.limits(group) for group in groups]
    verified = all(entry.verified for entry in lookup.used)
    if not verified:
        setting.cautions.add("unverified", table=table.name)
    source = "; ".join(dict.fromkeys(entry.source for entry in lookup.used if entry.source))
    distribution = f"k={table.coverage_k}" if table.coverage_k else None
    conditions = [remark("limit/conditions", conditions=table.conditions)] if table.conditions else []
    return Limits(table.name, by_group, source or "table", distribution, verified, lookup.working + conditions)


class _Lookup:
    """Works in the table's unit, and notes the rows and adders that it used."""

    def __init__(self, table: Table, setting: Setting) -> None:
        self.used: list[Entry] = []
        self.working: list[Remark] = []
        self._table, self._setting, self._options = table, setting, setting.options
        self._scale = conversion_factor(setting.unit, table.unit or setting.unit) if table.rows else 1.0

    def limits(self, group: Group) -> Floats:
        x = group.magnitudes * self._scale
        range_ = group.range and group.range * self._scale
        limits: Floats = np.full(x.shape, math.nan)
        rows, interval = self._for_interval(self._for_frequency(self._for_range(group.range)))
        left = np.ones(x.shape, dtype=bool)
        bounds = sorted({row.up_to or math.inf for row in rows})
        for bound in bounds:
            inside = left & (x <= bound * (1 + 1e-12))
            if inside.any():
                fitting = [row for row in rows if (row.up_to or math.inf) == bound]
                limits[inside] = self._largest(fitting, x[inside], group, interval)
                left &= ~inside
        if rows and left.any():
            self._warn("no-table-row/reach", reach=bounds[-1] / self._scale)
        elif rows:
            self._check_low_end(x, range_)
        limits /= self._scale
        return limits

    def _warn(self, key: str, **figures: object) -> None:
        self._setting.cautions.add(key, table=self._table.name, **figures)

    def _for_range(self, range_: float | None) -> list[Row]:
        every = self._table.rows
        rows = [row for row in every if not row.range or (range_ and same_range(row.range, range_ * self._scale))]
        if every and not rows:
            self._warn("no-table-row/range" if range_ else "no-table-row/unknown-range", range=range_)
        return rows

    def _for_frequency(self, rows: list[Row]) -> list[Row]:
        if not any(row.band_hz for row in rows):
            return rows
        hz = self._options.frequency or _DEFAULT_HZ
        rows = [row for row in rows if not row.band_hz or row.band_hz[0] <= hz <= row.band_hz[1]]
        if not rows:
            self._warn("no-table-row/band", hz=hz)
        elif not self._options.frequency:
            self._warn("frequency-assumed")
        return rows

    def _for_interval(self, rows: list[Row]) -> tuple[list[Row], str]:
        """A longer interval's figures also hold for a shorter one, but not the other way round."""
        asked = self._options.cal_interval or _DEFAULT_INTERVAL
        for interval in CAL_INTERVALS[CAL_INTERVALS.index(asked) :]:
            if found := [row for row in rows if row.interval in (None, interval)]:
                if interval != asked:
                    self._warn("cal-interval", asked=asked, used=interval)
                return found, interval
        if rows:
            self._warn("no-table-row/interval", asked=asked, offered=tuple(dict.fromkeys(row.interval for row in rows)))
        return [], asked

    def _largest(self, rows: Sequence[Row], x: Floats, group: Group, interval: str) -> Floats:
        """Two rows fit on the edge between two bands; the larger limit holds there."""
        range_ = group.range and group.range * self._scale
        candidates = [(*self._entry(row, x, group), row) for row in rows]
        limits, addends, row = max(candidates, key=lambda candidate: float(candidate[0].sum()))
        if np.isnan(limits[0]):
            self._warn("no-table-row/setting")
            return limits
        self._note("limit/row", row, limits, sum=addends, row=replace(row, range=group.range))
        hz = self._options.frequency or _DEFAULT_HZ
        for adder in self._table.adders:
            on_range = not adder.ranges or (range_ and any(same_range(range_, other) for other in adder.ranges))
            in_band = not adder.band_hz or adder.band_hz[0] <= hz <= adder.band_hz[1]
            if on_range and in_band and (not adder.intervals or interval in adder.intervals):
                limits = limits + self._adder(adder, x, group)
        return limits + self._temperature(row, x, range_)

    def _entry(self, entry: Entry, x: Floats, group: Group) -> tuple[Floats, Sum]:
        range_ = group.range and group.range * self._scale
        step = self._setting.resolution(group.range)
        products = [
            (entry.pct_range / 100, range_, True),
            (entry.counts, entry.resolution or (step and step * self._scale), False),
        ]
        return linear_limit(x, entry.pct_reading / 100, products, entry.absolute)

    def _adder(self, adder: Adder, x: Floats, group: Group) -> Floats:
        limits, addends = self._entry(adder, x, group)
        if excess := adder.excess:
            over = np.maximum(x - excess.above, 0)
            powers = x**excess.reading_power * over**excess.excess_power
            limits = limits + np.where(over > 0, excess.coefficient * powers, 0)
        if adder.below:
            limits = np.where(x < adder.below * (group.range or 0) * self._scale, limits, 0)
        if limits.any() and excess:
            self._note("limit/excess", adder, limits, name=adder.name, above=excess.above)
        elif limits.any():
            self._note("limit/adder", adder, limits, name=adder.name, sum=addends)
        return limits

    def _temperature(self, row: Row, x: Floats, range_: float | None) -> Floats | float:
        ambient, band = self._options.ambient, self._table.temperature_band
        if row.interval == "24h":
            band = band and (sum(band) / 2 - 1, sum(band) / 2 + 1)
            self._warn("conditions/24h")
        if ambient is None or (band and band[0] <= ambient <= band[1]):
            return 0.0
        source = self._with_coefficient(row)
        if not (band and source):
            self._warn("temperature", ambient=ambient)
            return 0.0
        degrees = float(max(band[0] - ambient, ambient - band[1]))
        of_reading, of_range = (source.tempco_pct_reading or 0) / 100, (source.tempco_pct_range or 0) / 100
        per_degree, addends = linear_limit(x, of_reading, [(of_range, range_, True)], 0)
        self._note("limit/temperature", source, degrees * per_degree, degrees=degrees, band=band, sum=addends)
        return per_degree * degrees

    def _with_coefficient(self, row: Row) -> Row | None:
        """The temperature coefficient does not depend on the interval, so another interval's row may give it."""
        alike = (r for r in self._table.rows if (r.range, r.band_hz, r.up_to) == (row.range, row.band_hz, row.up_to))
        return next((r for r in (row, *alike) if (r.tempco_pct_reading, r.tempco_pct_range) != (None, None)), None)

    def _check_low_end(self, x: Floats, range_: float | None) -> None:
        fraction = self._table.min_fraction_of_range
        if fraction and range_ and x.min() < fraction * range_:
            self._warn("conditions/low-end", percent=100 * fraction)

    def _note(self, key: str, entry: Entry, limits: Floats, **figures: object) -> None:
        self.used.append(entry)
        self.working.append(remark(key, limit=float(limits.mean()) / self._scale, **figures))
