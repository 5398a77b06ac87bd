"""Several stored series as points, a mean each, against time, a tag or other series."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import takewhile

import numpy as np

from daq.analysis.fits.logs import setting_of
from daq.analysis.fits.subject import Subject
from daq.analysis.series import sample_of
from daq.analysis.typed import one_number
from daq.common.errors import InputError
from daq.common.times import Instant, to_datetime
from daq.metrology.fits.fitting import Data
from daq.metrology.fits.limits import Scale
from daq.metrology.fits.points import Points
from daq.metrology.inputs.options import DEFAULTS, Options
from daq.metrology.inputs.sample import Sample
from daq.metrology.inputs.units import conversion_factor
from daq.metrology.remarks import Cautions
from daq.metrology.series.full import analyze_sample
from daq.metrology.type_b.indications import evident_step
from daq.store.series import StoredSeries
from daq.text.fits.figures import Axis

_OF_THE_MEAN_ALONE = ("no-accuracy", "last-digit", "few-readings", "not-normal", "correlated")


class _Mean:
    """One series' mean, in the unit of the first."""

    def __init__(self, sample: Sample, unit: str, cautions: Cautions) -> None:
        sample = sample.as_measurement()
        found = analyze_sample(replace(sample, options=sample.options.but(tolerance=None, guard_band=None, each=None)))
        if found.mean is None:
            raise InputError(f"'{sample.name}' has no usable reading. Leave it out.")
        readings, factor = sample.readings(), conversion_factor(sample.unit, unit)
        ranges = readings.ranges[np.isfinite(readings.ranges)] if readings.ranges is not None else np.empty(0)
        setting = setting_of(sample, evident_step(readings.values))
        range_, indicated = float(ranges.max()) if ranges.size else None, found.mean - sample.options.correction
        scale = Scale.of(sample.instrument, setting, range_, abs(indicated))
        self.value, self.scale, self.dof = found.mean * factor, scale.times(factor), found.type_a.dof or math.inf
        # Readings that hardly flicker leave their rounding in the mean.
        step = scale.step or setting.grid or 0.0
        rounding = step / math.sqrt(12) if (found.std or 0.0) < step / 3 else 0.0
        self.u = None if found.type_a.u is None else math.hypot(found.type_a.u, rounding) * factor
        self.key = sample.instrument, range_, sample.unit, sample.options.accuracy, sample.options.term
        cautions += [caution for caution in found.cautions if caution.code not in _OF_THE_MEAN_ALONE]


def of_means(
    series: Sequence[StoredSeries],
    x: str | Sequence[StoredSeries],
    given: Options,
    since: Instant | None,
    until: Instant | None,
) -> Subject:
    """`x` is time, tag:KEY, or the series that were recorded beside these."""
    cautions, unit = Cautions(), series[0].unit
    for each in series:
        _check_unit(series[0], each)
    means = [_Mean(sample_of(each, given, since, until), unit, cautions) for each in series]
    x_scales = {}
    if x == "time":
        middles = [sum(_span(each)) // 2 for each in series]
        axis, xs = Axis("time", "s", min(middles)), [(middle - min(middles)) / 1e9 for middle in middles]
    elif isinstance(x, str):
        axis, xs = _tagged(series, x.removeprefix("tag:"))
    else:
        beside = [_Mean(_beside(each, x), x[0].unit, cautions) for each in series]
        axis, xs = Axis(_common_name(x), x[0].unit), [mean.value for mean in beside]
        x_scales = dict(enumerate(mean.scale for mean in beside))

    keys = list(dict.fromkeys(mean.key for mean in means))
    scales = {keys.index(mean.key): mean.scale for mean in sorted(means, key=lambda mean: abs(mean.value))}
    known = [mean.u for mean in means if mean.u]
    points = Points(
        np.array(xs),
        np.array([mean.value for mean in means]),
        np.array(known) if len(known) == len(means) else None,
        np.array([keys.index(mean.key) for mean in means]),
    )
    data = Data(lambda: [points], scales, x_scales, timed=x == "time", dof=min(mean.dof for mean in means))
    return Subject(data, axis, Axis(_common_name(series), unit), given, cautions, [each.name for each in series])


def _check_unit(first: StoredSeries, other: StoredSeries) -> None:
    try:
        conversion_factor(other.unit, first.unit)
    except ValueError:
        raise InputError(
            f"'{first.name}' is in {first.unit or 'no unit'} and '{other.name}' in {other.unit or 'no unit'}. "
            "Choose the series of one quantity, with a pattern such as 'run-dmm-*'."
        ) from None


def _span(series: StoredSeries) -> tuple[int, int]:
    if series.first_ns is None or series.last_ns is None:
        raise InputError(f"'{series.name}' has no times. Tag each series with its x, and give --x tag:KEY.")
    return series.first_ns, series.last_ns


def _tagged(series: Sequence[StoredSeries], key: str) -> tuple[Axis, list[float]]:
    xs, unit = [], None
    for each in series:
        if key not in each.tags:
            raise InputError(f"'{each.name}' has no tag '{key}'. It has {', '.join(each.tags) or 'none'}.")
        value, own = one_number(each.tags[key], f"The tag {key} of '{each.name}'")
        unit = own if unit is None else unit
        xs.append(value * conversion_factor(own, unit))
    return Axis(key, unit or ""), xs


def _beside(series: StoredSeries, others: Sequence[StoredSeries]) -> Sample:
    """The readings of the one other series that ran at the same time."""
    first, last = _span(series)
    during = [other for other in others if _span(other)[0] <= last and first <= _span(other)[1]]
    if len(during) != 1:
        raise InputError(
            f"'{series.name}' overlaps in time with {len(during)} of the series given with --x, and must with one. "
            "Record them together, in one step of a bench file."
        )
    if others[1:]:
        return sample_of(during[0], DEFAULTS)
    return sample_of(during[0], DEFAULTS, to_datetime(first), to_datetime(last) + timedelta(microseconds=1))


def _common_name(series: Sequence[StoredSeries]) -> str:
    if not series[1:]:
        return series[0].name
    parts = zip(*(each.name.split("-") for each in series), strict=False)
    return "-".join(same[0] for same in takewhile(lambda words: len(set(words)) == 1, parts)) or "y"
