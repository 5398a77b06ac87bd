"""Evaluates an instrument's accuracy table for the range, calibration interval, frequency and temperature in force."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from daq.metrology.inputs.options import CAL_INTERVALS
from daq.metrology.inputs.sample import Table
from daq.metrology.inputs.units import conversion_factor
from daq.metrology.type_a.moments import Floats
from daq.metrology.type_b.indications import Group, Limits, Setting, linear_limit, same_range

Row = Mapping[str, Any]

_DEFAULT_INTERVAL = "1y"
_DEFAULT_HZ = 1000.0
_TEMPCO = ("tempco_pct_reading", "tempco_pct_range")
_OWN_LIMIT = "Give the limit from the data sheet with --accuracy."


def table_limits(table: Table, groups: Sequence[Group], setting: Setting) -> Limits:
    """Each reading's limit, NaN where the table has none; the setting's warnings then say why."""
    for caveat in table.get("caveats") or ():
        setting.cautions.add("conditions", caveat)
    lookup = _Lookup(table, setting)
    by_group = [lookup.limits(group) for group in groups]
    verified = all(entry.get("verified") for entry in lookup.used)
    if not verified:
        setting.cautions.add(
            "unverified",
            f"The {lookup.name} figures used here are unverified. Check them against the maker's data sheet, "
            "and give --accuracy if they differ.",
        )
    source = "; ".join(dict.fromkeys(entry["source"] for entry in lookup.used if entry.get("source")))
    distribution = f"k={table['coverage_k']}" if table.get("coverage_k") else None
    conditions = [f"the table's conditions: {table['conditions']}"] if table.get("conditions") else []
    return Limits(lookup.name, by_group, source or "table", distribution, verified, lookup.working + conditions)


class _Lookup:
    """Works in the table's unit, and notes the rows and adders that it used."""

    def __init__(self, table: Table, setting: Setting) -> None:
        self.name: str = table.get("name") or "instrument"
        self.used: list[Row] = []
        self.working: list[str] = []
        self._table, self._setting, self._options = table, setting, setting.options
        self._warn = setting.cautions.add
        self._scale = conversion_factor(setting.unit, table.get("unit") or setting.unit) if table.get("rows") else 1.0

    def limits(self, group: Group) -> Floats:
        x = group.magnitudes * self._scale
        range_ = group.range and group.range * self._scale
        limits: Floats = np.full(x.shape, math.nan)
        rows, interval = self._for_interval(self._for_frequency(self._for_range(group.range)))
        left = np.ones(x.shape, dtype=bool)
        for bound in sorted({row.get("up_to") or math.inf for row in rows}):
            inside = left & (x <= bound * (1 + 1e-12))
            if inside.any():
                fitting = [row for row in rows if (row.get("up_to") or math.inf) == bound]
                limits[inside] = self._largest(fitting, x[inside], group, interval)
                left &= ~inside
        if rows and left.any():
            self._unknown(f"reaches only to {self._setting.quantity(max(row['up_to'] for row in rows) / self._scale)}")
        elif rows:
            self._check_low_end(x, range_)
        limits /= self._scale
        return limits

    def _unknown(self, reason: str, advice: str = _OWN_LIMIT) -> None:
        self._warn("no-table-row", f"The {self.name} accuracy table {reason}. {advice}")

    def _for_range(self, range_: float | None) -> list[Row]:
        every = self._table.get("rows") or ()
        rows = [r for r in every if not r.get("range") or (range_ and same_range(r["range"], range_ * self._scale))]
        if every and not rows:
            if range_:
                self._unknown(f"has no row for the {self._setting.quantity(range_)} range")
            else:
                self._unknown("needs the range, which is not known for every reading", "Give --range.")
        return rows

    def _for_frequency(self, rows: list[Row]) -> list[Row]:
        if not any(row.get("band_hz") for row in rows):
            return rows
        hz = self._options.frequency or _DEFAULT_HZ
        rows = [row for row in rows if not row.get("band_hz") or row["band_hz"][0] <= hz <= row["band_hz"][1]]
        if not rows:
            self._unknown(f"has no band that holds {hz:g} Hz", "Give the signal's --frequency, or --accuracy.")
        elif not self._options.frequency:
            self._warn(
                "frequency-assumed",
                "AC accuracy depends on frequency, and 1 kHz was assumed. Give the signal's --frequency in Hz.",
            )
        return rows

    def _for_interval(self, rows: list[Row]) -> tuple[list[Row], str]:
        """A longer interval's figures also hold for a shorter one, but not the other way round."""
        asked = self._options.cal_interval or _DEFAULT_INTERVAL
        for interval in CAL_INTERVALS[CAL_INTERVALS.index(asked) :]:
            if found := [row for row in rows if row.get("interval") in (None, interval)]:
                if interval != asked:
                    self._warn(
                        "cal-interval",
                        f"The {self.name} table has no {asked} figures here, so its {interval} figures were used. "
                        "For a tighter limit, give --accuracy.",
                    )
                return found, interval
        if rows:
            offered = ", ".join(dict.fromkeys(row["interval"] for row in rows))
            self._unknown(f"has no {asked} figures here", f"Give --cal-interval ({offered}) or --accuracy.")
        return [], asked

    def _largest(self, rows: Sequence[Row], x: Floats, group: Group, interval: str) -> Floats:
        """Two rows fit on the edge between two bands; the larger limit holds there."""
        range_ = group.range and group.range * self._scale
        candidates = [(*self._entry(row, x, group), row) for row in rows]
        limits, figures, row = max(candidates, key=lambda candidate: float(candidate[0].sum()))
        if np.isnan(limits[0]):
            self._unknown("needs the range or the display step", "Give --range and --resolution, or --accuracy.")
            return limits
        self.used.append(row)
        band = "{:g} to {:g} Hz".format(*row["band_hz"]) if row.get("band_hz") else None
        title = [f"{self._setting.quantity(group.range)} range" if group.range else None, row.get("interval"), band]
        self._note(", ".join(filter(None, title)) or "table", figures, limits)
        for adder in self._table.get("adders") or ():
            ranges, intervals = adder.get("ranges"), adder.get("intervals")
            on_range = not ranges or (range_ and any(same_range(range_, other) for other in ranges))
            if on_range and (not intervals or interval in intervals):
                limits = limits + self._adder(adder, x, group)
        return limits + self._temperature(row, x, range_)

    def _entry(self, entry: Row, x: Floats, group: Group) -> tuple[Floats, str]:
        range_ = group.range and group.range * self._scale
        step = self._setting.resolution(group.range)
        products = [
            ((entry.get("pct_range") or 0) / 100, range_, True),
            (entry.get("counts") or 0, entry.get("resolution") or (step and step * self._scale), False),
        ]
        return linear_limit(x, (entry.get("pct_reading") or 0) / 100, products, entry.get("absolute") or 0)

    def _adder(self, adder: Row, x: Floats, group: Group) -> Floats:
        limits, figures = self._entry(adder, x, group)
        if excess := adder.get("excess"):
            over = np.maximum(x - (excess.get("above") or 0), 0)
            powers = x ** (excess.get("reading_power") or 0) * over ** (excess.get("excess_power") or 0)
            limits = limits + np.where(over > 0, excess["coefficient"] * powers, 0)
            figures = f"for the part above {excess.get('above') or 0:g}"
        if limits.any():
            self.used.append(adder)
            self._note(f"plus {adder.get('name') or 'adder'}", figures, limits)
        return limits

    def _temperature(self, row: Row, x: Floats, range_: float | None) -> Floats | float:
        ambient, band = self._options.ambient, self._table.get("temperature_band")
        if row.get("interval") == "24h":
            band = band and (sum(band) / 2 - 1, sum(band) / 2 + 1)
            self._warn(
                "conditions",
                "24-hour figures hold within 1 °C of calibration and leave out the calibration standard's own "
                "uncertainty. Add that with --term.",
            )
        if ambient is None or (band and band[0] <= ambient <= band[1]):
            return 0.0
        source = self._with_coefficient(row)
        if not (band and source):
            self._warn(
                "temperature",
                f"The {self.name} table does not say how its limit grows at {ambient:g} °C, so the limit may be too "
                "small. Add the effect with --term temperature=LIMIT.",
            )
            return 0.0
        degrees = max(band[0] - ambient, ambient - band[1])
        of_reading, of_range = ((source.get(key) or 0) / 100 for key in _TEMPCO)
        self.used.append(source)
        per_degree, figures = linear_limit(x, of_reading, [(of_range, range_, True)], 0)
        title = f"plus {degrees:g} °C outside {band[0]:g} to {band[1]:g} °C"
        self._note(title, f"{degrees:g} × ({figures})", degrees * per_degree)
        return per_degree * float(degrees)

    def _with_coefficient(self, row: Row) -> Row | None:
        """The temperature coefficient does not depend on the interval, so another interval's row may give it."""
        alike = (r for r in self._table["rows"] if all(r.get(k) == row.get(k) for k in ("range", "band_hz", "up_to")))
        return next((r for r in (row, *alike) if any(r.get(key) is not None for key in _TEMPCO)), None)

    def _check_low_end(self, x: Floats, range_: float | None) -> None:
        fraction = self._table.get("min_fraction_of_range")
        if fraction and range_ and x.min() < fraction * range_:
            self._warn(
                "conditions",
                f"The {self.name} table holds only above {100 * fraction:g} % of the range, and there are readings "
                "below that. Use a lower range.",
            )

    def _note(self, title: str, figures: str, limits: Floats) -> None:
        total = self._setting.quantity(float(limits.mean()) / self._scale)
        self.working.append(f"{title}: {figures} = {total}" if " " in figures else f"{title}: {total}")
