"""A small summary of a series, from which its running result follows without the readings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from daq.metrology.checks.alarm import Alarm
from daq.metrology.checks.stability import Stability
from daq.metrology.checks.wander import Floor
from daq.metrology.checks.watch import MOST_ALARMS
from daq.metrology.inputs.options import DEFAULTS, Options
from daq.metrology.inputs.sample import Missing, Resolutions
from daq.metrology.inputs.table import StoredTable
from daq.metrology.plain import Document, Record
from daq.metrology.remarks import Cautions
from daq.metrology.result.conformity import Evidence
from daq.metrology.result.records import Evaluation
from daq.metrology.series.conclusion import conclude, warn_of_gaps
from daq.metrology.series.findings import with_findings
from daq.metrology.type_a.evaluation import Correlation, type_a_of
from daq.metrology.type_a.moments import Floats, Moments
from daq.metrology.type_a.spacing import UNTIMED, Spacing
from daq.metrology.type_b.indications import Group, Setting
from daq.metrology.type_b.terms import instrument_limits

_FEWEST_WATCHED = 100  # the monitor has hardly begun to compare before this


class RangeUse(NamedTuple):
    """`n` readings were taken on `range` (None if unknown), with this mean magnitude."""

    range: float | None
    n: int
    magnitude: float


@dataclass(frozen=True)
class Digest(Record):
    """Stores keep it, so its keys must stay readable. `step` is the grid that the first readings lie on."""

    moments: Moments = field(default_factory=Moments)
    ranges: tuple[RangeUse, ...] = ()
    step: float | None = None
    correlation: Correlation | None = None
    floor: Floor | None = None
    spacing: Spacing = UNTIMED

    @classmethod
    def from_dict(cls, data: Document) -> "Digest":
        moments, ranges = Moments(**_known(data["moments"])), tuple(RangeUse(*use) for use in data["ranges"])
        if "n_eff" in data:
            return cls(moments, ranges, data["step"], _from_effective_size(moments, data["n_eff"], data["dof"]))
        correlation = data["correlation"] and Correlation(**data["correlation"])
        floor = data["floor"] and Floor(**data["floor"])
        return cls(moments, ranges, data["step"], correlation, floor, Spacing(**_known(data["spacing"])))

    def groups(self, default_range: float | None) -> list[Group]:
        return [Group(use.range or default_range, np.array([use.magnitude]), use.n) for use in self.ranges]


def analyze_digest(
    digest: Digest,
    options: Options = DEFAULTS,
    *,
    unit: str = "",
    name: str | None = None,
    table: StoredTable | None = None,
    resolutions: Resolutions | None = None,
    n_total: int | None = None,
    alarms: Sequence[Alarm] = (),
    notices: Sequence[tuple[str, str]] = (),
    missing: Missing | None = None,
) -> Evaluation:
    """The running result. It allows for correlation, but gross errors and normality are not checked."""
    n = digest.moments.n
    n_total = max(n_total or 0, n)
    setting = Setting.checked(options, unit, table, resolutions, digest.step, notices)
    warn_of_gaps(n_total, n, setting)
    type_a = type_a_of(
        digest.moments, None if options.independent else digest.correlation, steady=digest.spacing.steady
    )
    announced, folded = ([alarm for alarm in alarms if (alarm.wander is None) == news] for news in (True, False))
    del announced[MOST_ALARMS // 2 : -MOST_ALARMS // 2], folded[MOST_ALARMS // 2 : -MOST_ALARMS // 2]
    stable = not announced if announced or n >= _FEWEST_WATCHED else None
    stability = Stability(stable, tuple(announced), folded=tuple(folded), floor=digest.floor)
    groups = digest.groups(options.range)
    extremes = np.array([digest.moments.min, digest.moments.max]) if n else None
    evidence = Evidence(extremes=extremes, missing=missing or Missing(unusable=n_total - n))
    if options.each and extremes is not None:
        evidence = replace(evidence, limits=_largest_limits(extremes, groups, setting))
    result = conclude(
        digest.moments, type_a, groups, setting, stability=stability, name=name, n_total=n_total, evidence=evidence
    )
    return with_findings(result)


def _known(figures: Document) -> Document:
    """JSON has null for what is infinite."""
    return {key: value for key, value in figures.items() if value is not None}


def _from_effective_size(moments: Moments, n_eff: float, dof: float) -> Correlation | None:
    """A store of format 1 holds Zięba's effective number of readings."""
    return Correlation(math.sqrt(moments.m2 / (moments.n * (n_eff - 1))), dof) if 1 < n_eff < moments.n else None


def _largest_limits(extremes: Floats, groups: Sequence[Group], setting: Setting) -> Floats | None:
    """The instrument's limit at the extremes, on whichever of the ranges used it is largest."""
    limits = instrument_limits(
        [Group(group.range, np.abs(extremes), 2) for group in groups], replace(setting, cautions=Cautions())
    )
    largest = np.fmax.reduce(limits.by_group) if limits else None
    return None if largest is None or np.isnan(largest).any() else largest
