"""The small plot in each line of the error table: the error and U against the limit."""

from typing import NamedTuple

from daq.text.calibration.table import Line

_REACH = 1.5  # limits, to either side
_COLOURS = {"pass": "#00664a", "fail": "#b02a00"}
BAND, AXIS = "#dde8f0", "#8a95a3"
LIMITS = (0.5 - 0.5 / _REACH, 0.5 + 0.5 / _REACH)


class Strip(NamedTuple):
    """Places from 0 to 1. `beyond` is -1 or 1 for an error that is off the scale."""

    error: float
    low: float
    high: float
    beyond: int


def colour_of(verdict: str | None) -> str:
    return _COLOURS.get(verdict or "", "#8a5a00" if verdict else "#566070")


def strip_of(line: Line) -> Strip | None:
    if line.share is None:
        return None
    error, low, high = (
        0.5 + min(max(x, -_REACH), _REACH) / (2 * _REACH)
        for x in (line.share, line.share - line.spread, line.share + line.spread)
    )
    return Strip(error, low, high, (line.share > _REACH) - (line.share < -_REACH))
