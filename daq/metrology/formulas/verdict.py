"""Puts a derived result before the one function that gives verdicts. What spoils an input spoils the result."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from daq.metrology.checks.stability import check_stability
from daq.metrology.checks.watch import Watch
from daq.metrology.formulas.estimation import STATED, Measured
from daq.metrology.formulas.statement import Interval
from daq.metrology.inputs.options import DEFAULTS, Options
from daq.metrology.inputs.sample import Missing, Readings
from daq.metrology.remarks import Cautions
from daq.metrology.result.conformity import Evidence, judge, withheld
from daq.metrology.result.methods import Budget
from daq.metrology.result.records import Conformity
from daq.metrology.type_a.evaluation import TypeA
from daq.metrology.type_a.moments import Floats
from daq.metrology.type_b.records import Term


@dataclass(frozen=True)
class _Budget(Budget):
    cdf: Callable[[float], float] = field(kw_only=True)

    def error_cdf(self) -> Callable[[float], float]:
        return self.cdf


def conformity_of(
    interval: Interval,
    u_b: float,
    options: Options,
    unit: str,
    inputs: Sequence[Measured],
    rows: Sequence[Floats],
    cautions: Cautions,
) -> Conformity | None:
    """`rows` has the result on each occasion, for each group of inputs. `u_b` is the part that type B gives."""
    terms = [Term(STATED, u_b, "k=1", u_b, STATED)]
    budget = _Budget(interval.value, TypeA(None, None, 1), terms, options, unit, n=1, cdf=interval.cdf)
    if options.tolerance is None:
        return judge(budget, interval.statement, cautions)
    missing = _missing(inputs)
    evidence = [_evidence(values, missing) for values in rows if len(values) > 1] or [Evidence(missing=missing)]
    verdicts = [judge(budget, interval.statement, cautions, each) for each in evidence]
    found = next((one for one in verdicts if one and one.reason), verdicts[0])
    assert found
    if len(verdicts) > 1:  # readings that were not taken together give no results to count
        found = replace(found, readings=None, outside=None)
    if doubt := _doubt(found, interval, options):  # then a failure is not proven either
        return withheld(replace(found, verdict="undecided"), doubt)
    return found


def _doubt(found: Conformity, interval: Interval, options: Options) -> str | None:
    """A pass or a failure must also hold for the trials' interval, unless the guard band does not rest on U."""
    if not interval.is_defined:
        return "undefined"
    if interval.reach is None or options.guard_band is not None:
        return None
    low, high = interval.reach
    holds = {"pass": found.lower <= low and high <= found.upper, "fail": high < found.lower or found.upper < low}
    return None if holds.get(found.verdict, True) else "too-narrow"


def _missing(inputs: Sequence[Measured]) -> Missing:
    """An input's range says nothing of the result's, so no overload proves a failure."""
    samples = {one.input.origin: one.input.sample for one in inputs}.values()
    overloads = sum(len(sample.missing.overloads) + len(sample.readings().overloaded()) for sample in samples)
    unusable = max((one.input.sample.missing.unusable + one.alone for one in inputs), default=0)
    return Missing(np.full(overloads, math.nan), unusable, any(sample.missing.unfinished for sample in samples))


def _evidence(values: Floats, missing: Missing) -> Evidence:
    defined = values[np.isfinite(values)]
    missing = replace(missing, unusable=missing.unusable + len(values) - len(defined))
    if not len(defined):
        return Evidence(missing=missing)
    readings, watch = Readings(defined, np.arange(len(defined)), None), Watch()
    watch.update(readings.values, readings.seq)
    changed = check_stability(readings, watch, DEFAULTS, None).mean_changed
    return Evidence(readings, missing=missing, changed=changed)
