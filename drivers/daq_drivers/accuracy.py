"""A model's accuracy tables, and the part of them that holds at given settings."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self, cast

from pydantic import BeforeValidator, Field, NonNegativeFloat, PositiveFloat, model_validator

from daq_drivers.limits import LimitAdder, LimitRow, LimitTable
from daq_drivers.schema import Schema
from daq_drivers.settings import Settings

Interval = Literal["24h", "90d", "1y", "2y"]
Rate = Literal["slow", "medium", "fast"]
Percents = tuple[NonNegativeFloat, NonNegativeFloat]  # of reading, of range
Ranges = Annotated[tuple[PositiveFloat, ...], BeforeValidator(lambda x: x if isinstance(x, list | tuple) else [x])]


class Row(Schema):
    """One line of a data sheet: either a column per calibration interval, or one limit in separate terms."""

    range: Ranges = ()
    up_to: PositiveFloat | None = None
    band_hz: tuple[NonNegativeFloat, PositiveFloat] | None = None
    day: Percents | None = Field(None, alias="24h")
    quarter: Percents | None = Field(None, alias="90d")
    year: Percents | None = Field(None, alias="1y")
    two_years: Percents | None = Field(None, alias="2y")
    interval: Interval | None = None
    pct_reading: NonNegativeFloat = 0
    pct_range: NonNegativeFloat = 0
    counts: NonNegativeFloat = 0
    resolution: PositiveFloat | None = None
    absolute: NonNegativeFloat = 0
    tempco: Percents | None = None  # per °C outside the temperature band

    @model_validator(mode="after")
    def _gives_one_limit(self) -> Self:
        if self._columns() and (self.interval or self.pct_reading or self.pct_range):
            raise ValueError("give either columns such as 1y = [0.0035, 0.0005] or pct_reading and pct_range")
        if not (self._columns() or self.pct_reading or self.pct_range or self.counts or self.absolute):
            raise ValueError("the row gives no limit")
        return self

    def _columns(self) -> dict[str | None, Percents]:
        columns = {"24h": self.day, "90d": self.quarter, "1y": self.year, "2y": self.two_years}
        return {interval: percents for interval, percents in columns.items() if percents}

    def expanded(self, source: str, verified: bool) -> Iterator[LimitRow]:
        """One plain row per range and interval, without the keys that are empty."""
        columns = self._columns() or {self.interval: (self.pct_reading, self.pct_range)}
        rest = self.model_dump(mode="json", include={"up_to", "band_hz", "counts", "resolution", "absolute"})
        rest = {key: value for key, value in rest.items() if value}
        if self.tempco:
            rest |= {"tempco_pct_reading": self.tempco[0], "tempco_pct_range": self.tempco[1]}
        for nominal in self.range or (None,):
            for interval, (of_reading, of_range) in columns.items():
                row = {"range": nominal, "interval": interval, "pct_reading": of_reading, "pct_range": of_range}
                yield cast(LimitRow, row | rest | {"source": source, "verified": verified})


class Conditional(Schema):
    """Something that holds only for some functions, integration times, rates or other settings. Empty means all."""

    functions: tuple[str, ...] = ()
    nplc: tuple[NonNegativeFloat, PositiveFloat] | None = None  # from, to; both included
    rates: tuple[Rate, ...] = ()
    when: dict[str, bool | str | tuple[str, ...]] = Field(default_factory=dict)  # further settings, as they are stored

    def holds(self, settings: Settings) -> bool:
        if self.functions and settings.function not in self.functions:
            return False
        if self.nplc and (settings.nplc is None or not self.nplc[0] <= settings.nplc <= self.nplc[1]):
            return False
        for name, wanted in self.when.items():
            stored = settings.extra.get(name)
            kind = stored.partition(",")[0] if isinstance(stored, str) else stored  # a sensor, without its class
            if kind not in (wanted if isinstance(wanted, tuple) else (wanted,)):
                return False
        return not self.rates or settings.extra.get("rate") in self.rates


class Table(Conditional):
    """Rows from one source."""

    source: str
    verified: bool = False
    rows: tuple[Row, ...]

    def expanded(self) -> list[LimitRow]:
        return [plain for row in self.rows for plain in row.expanded(self.source, self.verified)]


class Excess(Schema):
    """coefficient · |x|^reading_power · (|x| − above)^excess_power, where |x| > above."""

    above: NonNegativeFloat
    coefficient: PositiveFloat
    reading_power: NonNegativeFloat = 0
    excess_power: NonNegativeFloat = 1


class Adder(Conditional):
    """A term that a footnote adds to the limit."""

    name: str
    ranges: Ranges | None = None
    intervals: tuple[Interval, ...] | None = None
    pct_reading: NonNegativeFloat = 0
    pct_range: NonNegativeFloat = 0
    absolute: NonNegativeFloat = 0
    excess: Excess | None = None
    below: PositiveFloat | None = None  # only for readings under this fraction of the range
    band_hz: tuple[NonNegativeFloat, PositiveFloat] | None = None
    source: str
    verified: bool = False

    def plain(self) -> LimitAdder:
        unused = {key for key in ("below", "band_hz") if getattr(self, key) is None}
        return cast(LimitAdder, self.model_dump(mode="json", exclude={*Conditional.model_fields, *unused}))


class Caveat(Conditional):
    """A warning for settings that the tables do not cover."""

    text: str


class Accuracy(Schema):
    """All that a model file says of accuracy."""

    conditions: str = ""
    coverage_k: PositiveFloat | None = None  # None: the limit is a rectangular half-width
    temperature_band: tuple[float, float] | None = None
    min_fraction_of_range: dict[str, PositiveFloat] = Field(default_factory=dict)  # by function
    tables: tuple[Table, ...] = ()
    adders: tuple[Adder, ...] = ()
    caveats: tuple[Caveat, ...] = ()

    def functions(self) -> list[str]:
        """Every function that is named."""
        parts = (*self.tables, *self.adders, *self.caveats)
        return [*self.min_fraction_of_range, *(function for part in parts for function in part.functions)]

    def at(self, settings: Settings, name: str) -> LimitTable:
        """The accuracy data for these settings, as plain JSON for the metrology and the store."""
        rows = [row for table in self.tables if table.holds(settings) for row in table.expanded()]
        caveats = [caveat.text for caveat in self.caveats if caveat.holds(settings)]
        if not rows:
            caveats.append(f"{name} has no accuracy table for {settings.quantity} at these settings; give --accuracy.")
        return {
            "name": name,
            "unit": settings.unit,
            "coverage_k": self.coverage_k,
            "temperature_band": list(self.temperature_band) if self.temperature_band else None,
            "conditions": self.conditions,
            "min_fraction_of_range": self.min_fraction_of_range.get(settings.function),
            "rows": rows,
            "adders": [adder.plain() for adder in self.adders if adder.holds(settings)],
            "caveats": caveats,
        }
