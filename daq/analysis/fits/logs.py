"""One stored series as points, a reading each, against time or against another series."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from daq.analysis.fits.subject import Subject
from daq.analysis.series import sample_of
from daq.common.batch import NO_TIME, Batch
from daq.common.errors import InputError
from daq.common.times import Instant
from daq.metrology.fits.fitting import Data
from daq.metrology.fits.limits import Scale
from daq.metrology.fits.points import Points
from daq.metrology.inputs.options import DEFAULTS, Options
from daq.metrology.inputs.sample import Sample
from daq.metrology.remarks import Cautions
from daq.metrology.type_a.moments import Floats
from daq.metrology.type_b.indications import Setting, by_range, evident_step
from daq.store.series import StoredSeries
from daq.text.fits.figures import Axis

_BRIDGED = 5  # x is interpolated across so many of its usual intervals, and no further
_HESITATION_NS = 1e9


class Log:
    """A series' corrected observations, as often as asked for. `scales` is filled by reading them to the end."""

    def __init__(
        self, series: StoredSeries, given: Options, since: Instant | None, until: Instant | None, cautions: Cautions
    ) -> None:
        if series.first_ns is None:
            raise InputError(f"'{series.name}' has no times. Import it with --time-column, or fit its file.")
        self.series, self.origin_ns, self._cautions = series, series.first_ns, cautions
        self._selection = series.select(since, until)
        self.sample = sample_of(series, given, batch=Batch.join([]))
        self.scales: dict[int, Scale] = {}

    def chunks(self) -> Iterator[tuple[NDArray[np.int64], Floats, NDArray[np.int64]]]:
        """Times, values, and the number of each one's scale."""
        largest: dict[float | None, float] = {}
        grid, total, used, doubtful = None, 0, 0, 0
        for every in self._selection.chunks():
            batch = every.observed()
            batch = batch[batch.time_ns != NO_TIME]
            total, used, doubtful = total + len(every), used + len(batch), doubtful + int((batch.flags != 0).sum())
            if not len(batch):
                continue
            grid = grid or evident_step(batch.value[:1000])
            scale = np.zeros(len(batch), dtype=np.int64)
            for range_, index in by_range(batch.range):
                largest[range_] = max(largest.get(range_, 0.0), float(np.abs(batch.value[index]).max()))
                scale[index] = list(largest).index(range_)
            yield batch.time_ns, batch.value + self.sample.options.correction, scale
        setting = setting_of(self.sample, grid)
        self.scales.update(enumerate(Scale.of(self.sample.instrument, setting, *each) for each in largest.items()))
        self._cautions += setting.cautions
        if used < total:
            self._cautions.add("left-out/fit", name=self.series.name, count=total - used, n=total)
        if doubtful:
            self._cautions.add("flagged", name=self.series.name, count=doubtful)


def setting_of(sample: Sample, grid: float | None) -> Setting:
    return Setting.checked(sample.options, sample.unit, sample.table, sample.resolutions, grid, sample.notices)


def against_time(series: StoredSeries, given: Options, since: Instant | None, until: Instant | None) -> Subject:
    cautions = Cautions()
    log = Log(series, given, since, until, cautions)

    def chunks() -> Iterator[Points]:
        return (Points((times - log.origin_ns) / 1e9, y, scale=scale) for times, y, scale in log.chunks())

    data = Data(chunks, log.scales, timed=True, logged=True)
    return Subject(data, Axis("time", "s", log.origin_ns), Axis(series.name, series.unit), log.sample.options, cautions)


def against_series(
    series: StoredSeries, other: StoredSeries, given: Options, since: Instant | None, until: Instant | None
) -> Subject:
    """Each reading gets the other series' value at its own time, by linear interpolation."""
    cautions = Cautions()
    log, of_x = Log(series, given, since, until, cautions), Log(other, DEFAULTS, since, until, cautions)

    def chunks() -> Iterator[Points]:
        xs, total, matched = _Interpolation(of_x), 0, 0
        for times, y, scale in log.chunks():
            x = xs.at(times)
            known = np.isfinite(x)
            total, matched = total + x.size, matched + int(known.sum())
            if known.any():
                yield Points(x[known], y[known], scale=scale[known])
        xs.finish()
        if total and not matched:
            raise InputError(
                f"'{series.name}' and '{other.name}' do not overlap in time, so their readings cannot be matched. "
                "Record them together, in one step of a bench file."
            )
        if matched < 0.9 * total:
            cautions.add("unmatched", count=total - matched, n=total, name=other.name)

    data = Data(chunks, log.scales, of_x.scales, logged=True)
    return Subject(data, Axis(other.name, other.unit), Axis(series.name, series.unit), log.sample.options, cautions)


class _Interpolation:
    """Walks through a log beside times that are asked for in order."""

    def __init__(self, log: Log) -> None:
        self._chunks, self._name, self._origin = log.chunks(), log.series.name, log.origin_ns
        self._times, self._values, self._reach, self._asked = np.empty(0), np.empty(0), 0.0, -np.inf

    def at(self, time_ns: NDArray[np.int64]) -> Floats:
        """NaN before the log, after it, and in its gaps."""
        times = (time_ns - self._origin).astype(np.float64)
        self._check_order(np.append(self._asked, times))
        self._asked, found = times[-1], np.full(times.size, np.nan)
        while True:
            if self._times.size > 1:
                inside = (self._times[0] <= times) & (times <= self._times[-1])
                after = np.searchsorted(self._times, times[inside]).clip(1)
                near = self._times[after] - self._times[after - 1] <= self._reach
                found[inside] = np.where(near, np.interp(times[inside], self._times, self._values), np.nan)
            if (self._times.size and self._times[-1] >= times[-1]) or not self._advance():
                return found

    def finish(self) -> None:
        for _ in self._chunks:
            pass

    def _advance(self) -> bool:
        if (chunk := next(self._chunks, None)) is None:
            return False
        self._times = np.append(self._times[-1:], chunk[0] - self._origin)
        self._values = np.append(self._values[-1:], chunk[1])
        self._check_order(self._times)
        if self._times.size > 1:
            self._reach = max(_BRIDGED * float(np.median(np.diff(self._times))), _HESITATION_NS)
        return True

    def _check_order(self, times: Floats) -> None:
        if (np.diff(times) < 0).any():
            raise InputError(f"Times run backwards, so readings cannot be matched with '{self._name}'. Fit a file.")
