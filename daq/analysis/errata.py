"""Limits that an earlier release stored and that are now known to be too small. A series keeps them, and says so."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from daq.metrology.inputs.options import Options
from daq.metrology.inputs.table import Table
from daq.metrology.type_a.moments import Floats
from daq.store.records import Header

_AC = ("acv", "aci")


@dataclass(frozen=True)
class _Use:
    """How a stored table was used: the sizes of the readings, the range of each, and the signal's frequency."""

    header: Header
    table: Table
    sizes: Floats
    ranges: Floats
    hz: float

    def lacks(self, adder: str) -> bool:
        return all(each.name != adder for each in self.table.adders)

    def above(self, size: float) -> bool:
        return bool((self.sizes > size).any())

    def has_band_to(self, nominal: float, hz: float) -> bool:
        """Whether readings on this range rest on a row that reaches beyond `hz`, at a frequency beyond it."""
        rows = (row for row in self.table.rows if row.range == nominal and row.band_hz and not row.up_to)
        reaches = any(row.band_hz and row.band_hz[0] <= self.hz <= row.band_hz[1] for row in rows)
        return self.hz > hz and reaches and bool(np.isclose(self.ranges, nominal, atol=0).any())


_ERRATA: tuple[tuple[tuple[str, ...], tuple[str, ...], Callable[[_Use], bool], str], ...] = (
    (
        ("keithley-2000",),
        ("aci",),
        lambda use: use.lacks("above 2.2 A") and use.above(2.2),
        "above 2.2 A the maker adds 0.4 % of the reading",
    ),
    (
        ("keithley-2000", "hp-3458a"),
        _AC,
        lambda use: not use.table.min_fraction_of_range and bool((use.sizes < 0.05 * use.ranges).any()),
        "the table does not hold below 5 % of the range",
    ),
    (("hp-3458a",), ("aci",), lambda use: use.has_band_to(1e-4, 1e3), "the 100 µA range holds only to 1 kHz"),
    (("hp-34401a",), ("acv",), lambda use: use.has_band_to(750, 1e5), "the 750 V range holds only to 100 kHz"),
    (
        ("hp-3458a",),
        ("dcv",),
        lambda use: use.lacks("not nulled") and bool((use.ranges <= 10).any()),
        "without a null the maker adds up to 17, 1.7 and 0.25 ppm of the 0.1, 1 and 10 V ranges",
    ),
    (
        ("hp-3458a",),
        ("dci", "res2", "res4"),
        lambda use: use.lacks("traceability of the factory calibration"),
        "traceability adds 5 ppm of the reading to a current, and 3 ppm to a resistance",
    ),
    (
        ("hp-34401a", "fluke-8845a", "fluke-8846a"),
        _AC,
        lambda use: use.lacks("from 1 to 5 % of the range") and bool((use.sizes < 0.05 * use.ranges).any()),
        "below 5 % of the range the maker adds 0.1 % of the range",
    ),
    (
        ("owon-xdm1041",),
        ("dcv",),
        lambda use: use.header.settings.get("rate") != "slow",
        "the table holds only at the slow rate",
    ),
    (
        ("owon-xdm1041",),
        ("dcv",),
        lambda use: use.lacks("above 500 V") and use.above(500),
        "the maker adds 0.02 mV for each volt above 500 V",
    ),
    (
        ("fluke-45",),
        ("dcv",),
        lambda use: use.header.identity.get("firmware", "").startswith("1.1r"),
        "the meter was an 8808A that emulated a Fluke 45, whose table does not hold for it",
    ),
)


def outdated_limits(header: Header, options: Options, values: Floats, ranges: Floats) -> Iterator[tuple[str, str]]:
    """A notice for each correction that these readings' limit lacks."""
    function = header.settings.get("function")
    concerned = [
        (found, why) for models, functions, found, why in _ERRATA if header.model in models and function in functions
    ]
    if not concerned or options.accuracy is not None or not (header.accuracy or {}).get("rows"):
        return
    use = _Use(header, Table.read(header.accuracy or {}), np.abs(values), ranges, options.frequency or 1e3)
    for found, why in concerned:
        if found(use):
            yield "limit-too-small", f"The limit stored with this series may be too small: {why}. Give --accuracy."
