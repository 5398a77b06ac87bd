"""A small summary of a series, from which its running result follows without the readings."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from daq.metrology.checks.alarm import Alarm
from daq.metrology.checks.stability import Stability
from daq.metrology.inputs.options import DEFAULTS, Options
from daq.metrology.inputs.sample import Missing, Resolutions
from daq.metrology.inputs.table import StoredTable
from daq.metrology.plain import Document, Record
from daq.metrology.remarks import Cautions
from daq.metrology.result.conformity import Evidence
from daq.metrology.result.records import Evaluation
from daq.metrology.series.conclusion import conclude, warn_of_gaps
from daq.metrology.type_a.correlation import EffectiveSize
from daq.metrology.type_a.moments import Floats, Moments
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
    n_eff: float = 0.0
    dof: float = 0.0
    ranges: tuple[RangeUse, ...] = ()
    step: float | None = None

    @classmethod
    def from_dict(cls, data: Document) -> "Digest":
        moments = Moments(**{key: value for key, value in data["moments"].items() if value is not None})
        return cls(moments, data["n_eff"], data["dof"], tuple(RangeUse(*use) for use in data["ranges"]), data["step"])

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
    correlated = digest.n_eff < n and not options.independent
    size = EffectiveSize(digest.n_eff, digest.dof) if correlated else EffectiveSize.independent(n)
    stability = Stability(stable=not alarms if alarms or n >= _FEWEST_WATCHED else None, alarms=tuple(alarms))
    groups = digest.groups(options.range)
    extremes = np.array([digest.moments.min, digest.moments.max]) if n else None
    evidence = Evidence(extremes=extremes, missing=missing or Missing(unusable=n_total - n))
    if options.each and extremes is not None:
        evidence = replace(evidence, limits=_largest_limits(extremes, groups, setting))
    return conclude(
        digest.moments, size, groups, setting, stability=stability, name=name, n_total=n_total, evidence=evidence
    )


def _largest_limits(extremes: Floats, groups: Sequence[Group], setting: Setting) -> Floats | None:
    """The instrument's limit at the extremes, on whichever of the ranges used it is largest."""
    limits = instrument_limits(
        [Group(group.range, np.abs(extremes), 2) for group in groups], replace(setting, cautions=Cautions())
    )
    largest = np.fmax.reduce(limits.by_group) if limits else None
    return None if largest is None or np.isnan(largest).any() else largest
