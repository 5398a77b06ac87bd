"""The test points of a multimeter, after EURAMET cg-15: so many per cent of each range that has a table."""

from dataclasses import dataclass

from daq.bench.schema import Ceiling
from daq.metrology.inputs.units import scaled
from daq_drivers.accuracy import Row
from daq_drivers.functions import AC, OHMS, QUANTITIES
from daq_drivers.model import Model

# Per cent on every range and, besides, on a middle one: for a handheld, and for a bench meter.
_PER_CENT = {
    "dcv": (((10, 90, -90), (-10, 50)), ((10, 90, -90), (-10, 30, 50, 70))),
    "acv": (((10, 90), (50,)), ((10, 90), (50,))),
    "dci": (((90,), (-90,)), ((10, 90), (-90,))),
    "aci": (((90,), ()), ((90,), ())),
    **dict.fromkeys(OHMS, (((90,), (10,)), ((10, 90), ()))),
}
SOURCED = tuple(_PER_CENT)  # what a calibrator is told to give
_HERTZ = (50.0, 1000.0)
# The guide has no points for these.
_USUAL = {"freq": (1e3,), "period": (1e-3,), "cap": (1e-6,), "temp": (0.0, 100.0), "diode": (0.6,), "ratio": (0.5,)}


@dataclass(frozen=True)
class Level:
    value: float
    hertz: float | None = None
    allowed: bool = True  # by the ceiling, and by the reference's accuracy
    remark: str = ""


@dataclass(frozen=True)
class Block:
    """The points of one function on one range, which is None where the meter is left to choose."""

    function: str
    range: float | None
    levels: list[Level]

    @property
    def unit(self) -> str:
        return QUANTITIES[self.function][1]


def blocks_of(model: Model, ceiling: Ceiling) -> list[Block]:
    """What needs no calibrator comes first, and current, with its other terminals, last."""
    order = [*_USUAL, "dcv", "acv", *OHMS, "dci", "aci"]
    return [block for name in order if name in model.functions for block in _blocks(model, name, ceiling)]


def _blocks(model: Model, function: str, ceiling: Ceiling) -> list[Block]:
    tables = model.accuracy.tables if model.accuracy else ()
    rows = [row for table in tables if function in (table.functions or [function]) for row in table.rows]
    on = {size: [row for row in rows if size in (row.range or [size])] for size in model.functions[function]}
    ranges = [size for size, fitting in on.items() if fitting]
    if function not in SOURCED:
        if function == "cap" and ranges:
            return [Block(function, size, [Level(scaled(size, 0.9))]) for size in ranges]
        return [Block(function, None, [Level(value) for value in _USUAL[function]])] if rows else []
    most = {"V": ceiling.volts, "A": ceiling.amps}.get(QUANTITIES[function][1], float("inf"))
    reached = [size for size in ranges if 0.9 * size <= most] or ranges
    every, middle = _PER_CENT[function][model.kind == "bench"]
    floor = model.accuracy.min_fraction_of_range.get(function, 0) if model.accuracy else 0
    blocks = []
    for size in ranges:
        shares = [
            *every,
            *middle * (size == reached[len(reached) // 2]),
            *[0] * (function in OHMS and size == ranges[0]),
        ]
        reach = min(size, max(row.up_to or size for row in on[size]))
        values = [scaled(reach, share / 100) for share in shares if abs(share) / 100 * reach >= floor * size]
        if most > floor * size and all(abs(value) > most for value in values):
            values.append(most)  # so that the range is tried at all
        values.sort(key=lambda value: (value < 0, abs(value)))
        hertz = _frequencies(on[size]) if function in AC else [None]
        blocks.append(Block(function, size, [Level(x, hz, abs(x) <= most) for x in values for hz in hertz]))
    return blocks


def _frequencies(rows: list[Row]) -> list[float | None]:
    bands = [row.band_hz or (0, float("inf")) for row in rows]
    return [hz for hz in _HERTZ if any(low <= hz <= high for low, high in bands)] or [bands[0][1]]
