"""Whether a finished series stayed the same from start to end."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from daq.metrology.checks.abbe import abbe
from daq.metrology.checks.alarm import Alarm
from daq.metrology.checks.allan import allan_deviation
from daq.metrology.checks.trend import CORRELATION_FROM, Trend
from daq.metrology.checks.verdict import Test
from daq.metrology.checks.wander import WITHIN_WANDER, Floor, floor_of, wander_of
from daq.metrology.checks.watch import Watch
from daq.metrology.inputs.options import Options
from daq.metrology.inputs.sample import Readings
from daq.metrology.plain import Record
from daq.metrology.remarks import remark
from daq.metrology.type_a.blocks import BlockSums
from daq.metrology.type_a.moments import Moments

_FEWEST = 4


@dataclass(frozen=True)
class Allan(Record):
    """The Allan deviation by averaging factor. `best` is where averaging stops helping, if it does."""

    factors: tuple[int, ...]
    deviations: tuple[float, ...]
    best: int | None


@dataclass(frozen=True)
class Stability(Record):
    """`stable` is None for too few readings. `failed` names the tests that made it False.

    `folded` holds the alarms, and `excused` names the failed tests, whose change is within the readings' own wander.
    """

    stable: bool | None
    alarms: tuple[Alarm, ...] = ()
    tests: Mapping[str, Test] = field(default_factory=dict)
    allan: Allan | None = None
    failed: tuple[str, ...] = ()
    folded: tuple[Alarm, ...] = ()
    excused: tuple[str, ...] = ()
    floor: Floor | None = None

    @property
    def mean_changed(self) -> bool:
        """Whether more than the spread changed, be it only by wander."""
        return bool(self.failed or self.folded or self.excused) or any(alarm.kind != "spread" for alarm in self.alarms)


def check_stability(readings: Readings, watch: Watch, options: Options, step: float | None) -> Stability:
    """Add the trend tests to what `watch` has found in the same finite readings, in time order.

    Each test reports its own verdict at `alpha`. For `stable` they share the level, so that it holds overall.
    """
    values, alpha, independent, n = readings.values, options.alpha, options.independent, readings.values.size
    if n < _FEWEST:
        return Stability(None)
    moments = Moments.of(values)
    trend = Trend(readings, moments, alpha, step or 0.0, independent)
    tests = {"abbe": abbe(values, moments.m2, alpha, trend.step), "slope": trend.slope()}
    tests |= {"step": trend.likeliest_step(), "settling": trend.settling()}
    deciding = {key: test.p_value for key, test in tests.items() if test.p_value is not None}
    if n >= CORRELATION_FROM and not independent:
        deciding.pop("abbe", None)
        if tests["abbe"].passed is False:
            tests["abbe"] = replace(tests["abbe"], remark=remark("note/not-deciding"))
    level = alpha if n < CORRELATION_FROM else alpha / 2  # the monitor has the other half
    failed = tuple(key for key, p_value in deciding.items() if p_value < level / len(deciding))
    excused = tuple(key for key in failed if not independent and _is_wander(tests[key], watch.blocks, readings))
    failed = tuple(key for key in failed if key not in excused)
    factors, allan = (tuple(column.tolist()) for column in allan_deviation(values))
    alarms, folded = tuple(watch.announced), tuple(watch.folded)
    return Stability(not (failed or alarms), alarms, tests, Allan(factors, allan, None), failed, folded, excused)


def with_floor(stability: Stability, n: int, period: float | None) -> Stability:
    """For readings that clearly wander."""
    allan = stability.allan
    if allan is None or (floor := floor_of(n, allan.factors, allan.deviations, period)) is None:
        return stability
    return replace(stability, allan=replace(allan, best=floor.readings), floor=floor)


def _is_wander(test: Test, blocks: BlockSums, readings: Readings) -> bool:
    """Whether the readings wander even without this change, and by enough to explain it."""
    levels = blocks.means()
    if test.name == "slope":
        size = test.number("change")
        levels -= test.number("slope") * readings.seq[:: blocks.length][: levels.size]
    elif test.name == "step":
        size = test.number("size")
        levels -= size * (readings.seq[:: blocks.length][: levels.size] >= test.number("seq"))
    elif test.name == "settling":
        size, half = test.number("size"), levels.size // 2
        levels = levels[half:] if test.extras["end"] == "first" else levels[:half]
    else:
        return False
    return abs(size) <= WITHIN_WANDER * (wander_of(levels) or 0.0)
