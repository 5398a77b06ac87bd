"""An accuracy table as the drivers hand it over and the store keeps it: plain JSON, for one set of settings."""

from typing import NotRequired, TypedDict


class LimitRow(TypedDict):
    range: float | None
    interval: str | None
    pct_reading: float
    pct_range: float
    up_to: NotRequired[float]
    band_hz: NotRequired[list[float]]
    counts: NotRequired[float]
    resolution: NotRequired[float]
    absolute: NotRequired[float]
    tempco_pct_reading: NotRequired[float]
    tempco_pct_range: NotRequired[float]
    source: str
    verified: bool


class LimitAdder(TypedDict):
    name: str
    ranges: list[float] | None
    intervals: list[str] | None
    pct_reading: float
    pct_range: float
    absolute: float
    excess: dict[str, float] | None
    below: NotRequired[float]
    band_hz: NotRequired[list[float]]
    source: str
    verified: bool


class LimitTable(TypedDict):
    name: str
    unit: str
    coverage_k: float | None
    temperature_band: list[float] | None
    conditions: str
    min_fraction_of_range: float | None
    rows: list[LimitRow]
    adders: list[LimitAdder]
    caveats: list[str]
    probe: NotRequired["LimitTable"]
