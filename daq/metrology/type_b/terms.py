"""The type B terms of a budget: the instrument's limit, from the user or its table, and other influences."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from daq.metrology.inputs.distributions import parse_distribution
from daq.metrology.inputs.notation import Spec
from daq.metrology.remarks import remark
from daq.metrology.type_b.indications import Group, Limits, Setting, linear_limit, same_range
from daq.metrology.type_b.records import Term
from daq.metrology.type_b.tables import table_limits

_OVERRANGE = 1.25  # meters read up to about a fifth past their range


def instrument_limits(groups: Sequence[Group], setting: Setting) -> Limits | None:
    """From `accuracy`, else from the table, else one scale division. NaN where a reading's limit is unknown."""
    options, limits = setting.options, None
    accuracy, _ = options.specs()
    if accuracy:
        limits = spec_limits("accuracy", accuracy, groups, setting)
    elif setting.table:
        limits = table_limits(setting.table, groups, setting)
    if accuracy or not setting.table:
        _warn_of_table_options(setting)
    if options.resolution and not accuracy and not (limits and any(np.isfinite(x).any() for x in limits.by_group)):
        return step_limits("scale division", options.resolution, groups, "--resolution")
    return limits


def probe_term(groups: Sequence[Group], setting: Setting) -> Term | None:
    """A probe's error is its own: `accuracy` does not replace it, and the room's temperature does not change it."""
    if not (setting.table and setting.table.probe):
        return None
    own = replace(setting, options=replace(setting.options, ambient=None))
    return as_term(table_limits(setting.table.probe, groups, own), groups, setting)


def step_limits(name: str, step: float, groups: Sequence[Group], source: str) -> Limits:
    """The same limit for every reading."""
    return Limits(name, [np.full(group.magnitudes.shape, step) for group in groups], source)


def spec_limits(name: str, spec: Spec, groups: Sequence[Group], setting: Setting) -> Limits:
    """A limit that the user wrote. NaN, with a warning `missing-setting`, where it needs something unknown."""
    absolute = spec.absolute(setting.unit)
    by_group, working = [], []
    for group in groups:
        products = [
            (spec.of_range, group.range, True),
            (spec.of_normalising, setting.options.normalising_value or group.range, True),
            (spec.counts, _count_size(spec, group, setting) if spec.counts else None, False),
        ]
        limits, addends = linear_limit(group.magnitudes, spec.of_reading, products, absolute)
        if spec.of_range or (spec.of_normalising and not setting.options.normalising_value):
            _check_range(spec, group, setting)
        by_group.append(limits)
        if spec.of_reading or any(coefficient for coefficient, _, _ in products):
            key = "limit/spec-on-range" if group.range and groups[1:] else "limit/spec"
            working.append(remark(key, n=group.n, range=group.range, sum=addends, limit=float(limits.mean())))
    if spec.bare_counts:
        setting.cautions.add("bare-counts", spec=spec.text)
    if spec.bare_ratio and "%" in spec.text and setting.unit.startswith("%"):
        setting.cautions.add("bare-percent", spec=spec.text, unit=setting.unit)
    return Limits(name, by_group, spec.text, spec.distribution, working=working)


def as_term(limits: Limits, groups: Sequence[Group], setting: Setting, distribution: str | None = None) -> Term | None:
    """None where any reading's limit is unknown. ν = 1/(2δ²) follows GUM G.4.2."""
    limit = limits.mean(groups)
    if math.isnan(limit):
        return None
    shape = parse_distribution(distribution or limits.distribution or "rectangular")
    reliability = setting.options.type_b_reliability
    dof = float(f"{0.5 / reliability / reliability:.15g}") if reliability else math.inf
    u = limit / shape.divisor
    across = [remark("limit/mean", limit=limit)] if groups[1:] else []
    working = (*limits.working, *across) if limits.working else ()
    return Term(limits.name, limit, shape.name, u, limits.source, limits.verified, dof, working)


def _count_size(spec: Spec, group: Group, setting: Setting) -> float | None:
    if step := setting.resolution(group.range):
        return step
    if setting.grid:
        setting.cautions.add("resolution-inferred", step=setting.grid)
    else:
        setting.cautions.add("missing-setting/resolution", spec=spec.text)
    return setting.grid


def _check_range(spec: Spec, group: Group, setting: Setting) -> None:
    given, warn = setting.options.range, setting.cautions.add
    if group.range is None:
        warn("missing-setting/range", spec=spec.text)
    elif group.magnitudes.max() > _OVERRANGE * group.range:
        warn("over-range", range=group.range)
    elif given and not same_range(given, group.range):
        warn("range-differs", range=group.range, given=given)


def _warn_of_table_options(setting: Setting) -> None:
    for name in ("cal_interval", "ambient", "frequency"):
        if getattr(setting.options, name) is not None:
            setting.cautions.add("unused-option/table", option=name)
