"""The full analysis of a series of readings, or of its summary."""

import dataclasses
import math
from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from daq.metrology.checks.normality import check_normality, skewness_of
from daq.metrology.checks.outliers import Screening, find_outliers
from daq.metrology.checks.stability import Stability, check_stability, with_floor
from daq.metrology.checks.watch import Watch
from daq.metrology.errors import MetrologyError
from daq.metrology.inputs.notation import LARGEST
from daq.metrology.inputs.options import DEFAULTS, Options
from daq.metrology.inputs.sample import Readings, Resolutions, Sample
from daq.metrology.inputs.table import StoredTable
from daq.metrology.result.conformity import Evidence
from daq.metrology.result.records import Evaluation, Outlier
from daq.metrology.series.conclusion import conclude, warn_of_gaps
from daq.metrology.series.findings import with_findings
from daq.metrology.type_a.evaluation import Correlation, plain_type_a, type_a_of
from daq.metrology.type_a.mixture import mixture_from
from daq.metrology.type_a.moments import LONG, Floats, Moments, lag_one
from daq.metrology.type_b.indications import Group, Setting, by_range, evident_step, group_by_range
from daq.metrology.type_b.terms import instrument_limits

_NEEDS = {"range": "the instrument's range. Give --range", "resolution": "one digit's size. Give --resolution"}


def analyze(
    values: ArrayLike,
    options: Options = DEFAULTS,
    *,
    unit: str = "",
    name: str | None = None,
    ranges: ArrayLike | None = None,
    seq: ArrayLike | None = None,
    n_total: int | None = None,
    table: StoredTable | None = None,
    resolutions: Resolutions | None = None,
    instrument: Hashable | None = None,
    notices: Sequence[tuple[str, str]] = (),
) -> Evaluation:
    """The result of readings in time order. NaN and infinities are counted, left out and warned of."""
    series = Sample(values, options, unit=unit, name=name, ranges=ranges, seq=seq, n_total=n_total, notices=notices)
    return analyze_sample(dataclasses.replace(series, table=table, resolutions=resolutions, instrument=instrument))


def analyze_sample(sample: Sample) -> Evaluation:
    """Gross errors go first; the budget and the other checks use the readings that remain."""
    options = sample.options
    every = sample.readings()
    numeric = every.where(every.numeric())
    grid = evident_step(numeric.values)
    setting = Setting.checked(options, sample.unit, sample.table, sample.resolutions, grid, sample.notices)
    n_total = max(sample.n_total or 0, every.values.size)
    warn_of_gaps(n_total, numeric.values.size, setting)

    step = _quantisation_step(numeric, setting)
    screening = find_outliers(
        numeric.values,
        rule="none" if options.each else options.outliers,
        alpha=options.alpha,
        step=step,
        sigma=options.sigma,
    )
    used, outliers = _without_outliers(numeric, screening, setting)
    moments, watch = Moments.of(used.values), Watch(options.alpha, options.independent)
    watch.update(used.values, used.seq)
    mixture = mixture_from(watch.blocks, moments.m2, sample.spacing.dof)
    correlation = None if options.independent else Correlation.of(mixture)
    type_a = type_a_of(moments, correlation, steady=sample.spacing.steady)
    type_a = dataclasses.replace(type_a, lag1=lag_one(used.values, moments))
    normality = check_normality(used.values, alpha=options.alpha, step=step, correlated=type_a.widened)
    skewness = skewness_of(used.values) if normality and normality.passed is False else 0.0
    stability = check_stability(used, watch, options, step)
    if mixture and mixture.established:
        stability = with_floor(stability, moments.n, sample.spacing.period)
    groups = group_by_range(used.values, used.ranges, options.range) if used.values.size else []
    evidence = _evidence(sample, every, numeric)
    result = conclude(
        moments,
        type_a,
        groups,
        setting,
        stability=stability,
        name=sample.name,
        n_total=n_total,
        evidence=evidence,
        reference=sample.reference,
    )
    if len({group.range is None for group in groups}) == 1:  # if only some ranges are unknown, the warning serves
        _refuse_missing_setting(result)
    result = dataclasses.replace(
        result, column=sample.column, outliers=outliers, normality=normality, screening=screening
    )
    return with_findings(result, skewness)


def analyze_summary(
    n: int,
    mean: float,
    *,
    std: float | None = None,
    sem: float | None = None,
    options: Options = DEFAULTS,
    unit: str = "",
    name: str | None = None,
) -> Evaluation:
    """The result of `n` independent readings from their mean and either s (`std`) or s/√n (`sem`)."""
    if not (1 <= n <= 1e15 and n == int(n)):
        raise MetrologyError(f"A summary cannot have n={n:g}. Give the number of readings, 1 or more.")
    spreads = [spread for spread in (std, sem) if spread is not None]
    if n == 1 and any(spreads):
        raise MetrologyError("One reading has no standard deviation. Leave it out, or give it with --term.")
    if n > 1 and len(spreads) != 1:
        raise MetrologyError("A summary needs either std= (of one reading) or sem= (of the mean). Give one of them.")
    if not (abs(mean) <= LARGEST and all(0 <= spread <= LARGEST for spread in spreads)):
        raise MetrologyError("A summary needs a finite mean and a finite std or sem that is not negative. Check them.")
    if options.each:
        raise MetrologyError("--each needs the readings themselves, which a summary lacks. Give them, or leave it out.")
    n, mean = int(n), float(mean)
    variance = std * std if std is not None else n * (sem or 0.0) ** 2
    moments = Moments(n, mean, variance * (n - 1))
    result = conclude(
        moments,
        plain_type_a(moments),
        [Group(options.range, np.array([abs(mean)]), n)],
        Setting.checked(options, unit),
        stability=Stability(stable=None),
        name=name,
        n_total=n,
        evidence=Evidence(),
    )
    _refuse_missing_setting(result)
    return result


def reading_limits(
    values: ArrayLike,
    ranges: ArrayLike | None = None,
    options: Options = DEFAULTS,
    *,
    unit: str = "",
    table: StoredTable | None = None,
    resolutions: Resolutions | None = None,
) -> Floats:
    """The instrument's error limit for each reading as indicated; NaN where it is unknown. Extra terms are left out."""
    every = Sample(values, ranges=ranges).readings()
    keep = every.numeric()
    numeric = every.where(keep)
    limits = np.full(every.values.shape, math.nan)
    if numeric.values.size:
        setting = Setting.checked(options, unit, table, resolutions, evident_step(numeric.values))
        found = instrument_limits(group_by_range(numeric.values, numeric.ranges, options.range), setting)
        if found:
            positions = np.flatnonzero(keep)
            for (_, index), on_range in zip(by_range(numeric.ranges), found.by_group, strict=True):
                limits[positions[index]] = on_range
    return limits


def _evidence(sample: Sample, every: Readings, numeric: Readings) -> Evidence:
    options, missing, limits = sample.options, sample.missing, None
    if no_number := every.values.size - numeric.values.size:
        overloads = every.overloaded()
        # In a list of numbers a gap is no sign of trouble, but it is a part that was not measured.
        unusable = missing.unusable + (no_number - overloads.size) * options.each
        missing = dataclasses.replace(missing, overloads=np.append(missing.overloads, overloads), unusable=unusable)
    if options.each:
        limits = reading_limits(
            numeric.values,
            numeric.ranges,
            options,
            unit=sample.unit,
            table=sample.table,
            resolutions=sample.resolutions,
        )
    limits = None if limits is None or np.isnan(limits).any() else limits
    return Evidence(numeric, None, limits, missing, paced=sample.spacing.paced)


def _quantisation_step(readings: Readings, setting: Setting) -> float | None:
    """The display's known step where the readings lie on it, and otherwise their own grid.

    Few readings mislead both ways: 10 and 11 may be 1000 steps apart, and 10.00 and 10.05 only one.
    """
    if not readings.values.size:
        return None
    steps = [setting.resolution(range_ or setting.options.range) for range_, _ in by_range(readings.ranges)]
    known = max(filter(None, steps), default=None)
    if not (known and setting.grid):
        return setting.grid
    if known <= setting.grid:
        return known
    counts = (readings.values[:: readings.values.size // LONG + 1] - readings.values[0]) / known
    return known if np.abs(counts - np.rint(counts)).max() < 0.01 else setting.grid


def _without_outliers(
    readings: Readings, screening: Screening, setting: Setting
) -> tuple[Readings, tuple[Outlier, ...]]:
    keep = np.ones(readings.values.size, dtype=bool)
    keep[screening.indices] = False
    corrected = readings.values[screening.indices] + setting.options.correction
    outliers = tuple(map(Outlier, readings.seq[screening.indices].tolist(), corrected.tolist()))
    if setting.options.sigma and setting.options.outliers != "3sigma":
        setting.cautions.add("unused-option/sigma")
    return readings.where(keep), outliers


def _refuse_missing_setting(result: Evaluation) -> None:
    """A limit that the user wrote is never quietly left out."""
    for caution in result.cautions:
        if caution.code == "missing-setting":
            needs = _NEEDS[caution.key.partition("/")[2]]
            raise MetrologyError(f"The limit {caution.figures['spec']!r} needs {needs}.")
