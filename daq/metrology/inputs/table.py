"""An instrument's accuracy table for the settings in force. Attributes are named after the keys of its stored JSON."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

from daq.metrology.plain import Document

#: The table as a driver gives it and the store keeps it.
StoredTable = Mapping[str, object]


@dataclass(frozen=True, kw_only=True)
class _Stored:
    @classmethod
    def of(cls, data: object) -> Self:
        """A null means that the key is absent. Unknown keys are those of a later release."""
        stored: Document = dict(data) if isinstance(data, Mapping) else {}
        known = cls.__dataclass_fields__
        return cls(**{key: value for key, value in stored.items() if key in known and value is not None})


@dataclass(frozen=True, kw_only=True)
class Entry(_Stored):
    """A limit: per cent of the reading and of the range, counts of `resolution`, and an amount."""

    pct_reading: float = 0
    pct_range: float = 0
    counts: float = 0
    resolution: float | None = None
    absolute: float = 0
    source: str = ""
    verified: bool = False


@dataclass(frozen=True, kw_only=True)
class Row(Entry):
    """Holds on one range, up to a magnitude, for a calibration interval and in a band. None stands for any."""

    range: float | None = None
    up_to: float | None = None
    interval: str | None = None
    band_hz: Sequence[float] | None = None
    tempco_pct_reading: float | None = None
    tempco_pct_range: float | None = None


@dataclass(frozen=True, kw_only=True)
class Excess(_Stored):
    """coefficient · |x|^reading_power · (|x| − above)^excess_power, where |x| > above."""

    coefficient: float
    above: float = 0
    reading_power: float = 0
    excess_power: float = 0


@dataclass(frozen=True, kw_only=True)
class Adder(Entry):
    """What a footnote adds on some ranges and for some intervals. Empty stands for all."""

    name: str = "adder"
    ranges: Sequence[float] = ()
    intervals: Sequence[str] = ()
    excess: Excess | None = None
    below: float | None = None  # only for readings under this fraction of the range
    band_hz: Sequence[float] | None = None


@dataclass(frozen=True, kw_only=True)
class Table(_Stored):
    """`caveats` and `conditions` are the model file's own words."""

    name: str = "instrument"
    unit: str = ""
    coverage_k: float | None = None
    temperature_band: Sequence[float] | None = None
    conditions: str = ""
    min_fraction_of_range: float | None = None
    rows: Sequence[Row] = ()
    adders: Sequence[Adder] = ()
    caveats: Sequence[str] = ()
    probe: "Table | None" = None  # the limit of a temperature probe, which is a term of its own

    @classmethod
    def read(cls, stored: StoredTable) -> Self:
        table = cls.of(stored)
        adders = [replace(a, excess=Excess.of(a.excess) if a.excess else None) for a in map(Adder.of, table.adders)]
        probe = cls.read(inner) if isinstance(inner := stored.get("probe"), Mapping) else None
        return replace(table, rows=[Row.of(row) for row in table.rows], adders=adders, probe=probe)
