"""Whether a finished series stayed the same from start to end."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from daq.metrology.checks.abbe import abbe
from daq.metrology.checks.alarm import Alarm
from daq.metrology.checks.allan import allan_deviation
from daq.metrology.checks.monitor import Monitor
from daq.metrology.checks.quantisation import Floats
from daq.metrology.checks.trend import CORRELATION_FROM, likeliest_step, settling, slope
from daq.metrology.checks.verdict import Test
from daq.metrology.plain import Record
from daq.metrology.remarks import remark

_FEWEST = 4


@dataclass(frozen=True)
class Allan(Record):
    """The Allan deviation by averaging factor. `best` is where averaging stops helping, if it does."""

    factors: tuple[int, ...]
    deviations: tuple[float, ...]
    best: int | None


@dataclass(frozen=True)
class Stability(Record):
    """`stable` is None for too few readings. `failed` names the tests that made it False."""

    stable: bool | None
    alarms: tuple[Alarm, ...] = ()
    tests: Mapping[str, Test] = field(default_factory=dict)
    allan: Allan | None = None
    failed: tuple[str, ...] = ()

    @property
    def mean_changed(self) -> bool:
        """Whether more than the spread changed."""
        return bool(self.failed) or any(alarm.kind != "spread" for alarm in self.alarms)


def check_stability(
    values: Floats, *, seq: ArrayLike | None, alpha: float, step: float | None, independent: bool
) -> Stability:
    """Run the monitor and the trend tests over finite readings in time order.

    Each test reports its own verdict at `alpha`. For `stable` they share the level, so that it holds overall.
    """
    n = len(values)
    if n < _FEWEST:
        return Stability(None)
    numbers = np.arange(n) if seq is None else np.asarray(seq)
    monitor = Monitor(alpha, independent)
    monitor.update(values, numbers)
    deviations = values - values[0]
    deviations -= deviations.mean()
    times, grid = numbers.astype(np.float64), step or 0.0
    tests = {
        "abbe": abbe(deviations, alpha, grid),
        "slope": slope(deviations, times, alpha, grid, independent=independent),
        "step": likeliest_step(deviations, times, alpha, grid, independent=independent),
        "settling": settling(deviations, alpha, grid),
    }
    deciding = {key: test.p_value for key, test in tests.items() if test.p_value is not None}
    if n >= CORRELATION_FROM and not independent:
        deciding.pop("abbe", None)
        if tests["abbe"].passed is False:
            tests["abbe"] = replace(tests["abbe"], remark=remark("note/not-deciding"))
    level = alpha if n < CORRELATION_FROM else alpha / 2  # the monitor has the other half
    failed = tuple(key for key, p_value in deciding.items() if p_value < level / len(deciding))
    return Stability(not (failed or monitor.alarms), monitor.alarms, tests, _allan(deviations), failed)


def _allan(values: Floats) -> Allan:
    factors, deviations = allan_deviation(values)
    least_later = np.minimum.accumulate(deviations[::-1])[::-1]
    # White noise falls to 0.35 in three doublings. The longest averages are too few to show a floor on their own.
    floor = factors[:-3][least_later[:-3] > 0.8 * deviations[:-3]]
    return Allan(tuple(factors.tolist()), tuple(deviations.tolist()), int(floor[0]) if floor.size else None)
