"""A long series is worked through in pieces and held in little memory, and gives what its whole would."""

import tracemalloc

import numpy as np
from pytest import approx
from scipy import stats

import daq
from daq.common.batch import Batch
from daq.metrology import Options, allan_deviation, analyze
from daq.store.condensed import Condensed

N = 1_200_000


def test_the_figures_are_those_of_the_whole_and_take_little_memory():
    rng, seq = np.random.default_rng(1), np.arange(N)
    values = (10 + 2e-5 * rng.standard_normal(N) + 1e-12 * seq + 3e-6 * (seq >= 700_003)).round(6)
    values[[5, 65_536, N - 1]] += 1e-3
    ranges = np.where(seq < 300_000, 10.0, 100.0)
    tracemalloc.start()
    result = analyze(values, Options(accuracy="35 ppm + 5 ppm range"), ranges=ranges)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 45 * N

    assert [outlier.seq for outlier in result.outliers] == [5, 65_536, N - 1]
    seq, values, ranges = (np.delete(column, [5, 65_536, N - 1]) for column in (seq, values, ranges))
    assert (result.mean, result.std) == approx((values.mean(), values.std(ddof=1)), rel=1e-9)
    assert result.type_b.limit == approx(np.mean(35e-6 * values + 5e-6 * ranges), rel=1e-9)
    slope, step = (result.stability.tests[key].extras for key in ("slope", "step"))
    assert slope["slope"] == approx(stats.linregress(seq, values).slope, rel=1e-6, abs=0)
    assert step["seq"] == approx(700_003, abs=1000)
    assert step["size"] == approx(values[seq >= step["seq"]].mean() - values[seq < step["seq"]].mean(), rel=1e-6)


def test_the_allan_deviation_follows_its_definition():
    values = np.random.default_rng(1).standard_normal(N)
    sums = np.append(0, values.cumsum())
    for m, found in zip(*allan_deviation(values, [1, 16, 32, 4096]), strict=True):
        exact = np.sqrt(np.mean((sums[2 * m :] - 2 * sums[m:-m] + sums[: -2 * m]) ** 2) / 2) / m
        assert found == approx(exact, rel=1e-9 if m <= 16 else 5e-3)


def test_gross_errors_that_mask_one_another_are_all_found():
    values = np.random.default_rng(1).standard_normal(50_000)
    values[::17] += 12
    assert [outlier.seq for outlier in analyze(values).outliers] == list(range(0, 50_000, 17))


def test_what_is_drawn_keeps_extremes_pauses_and_overloads():
    seq = np.arange(300_000)
    values, times = np.sin(seq / 9.0), 10**6 * (seq + 50_000 * (seq > 123_456))
    values[[1234, 1235]] = 9, 5
    flags = np.where(seq == 200_001, int(daq.Flag.OVERLOAD), 0)
    whole = Batch.of(0, values, times, 10, flags)
    read = Condensed([whole[:100_001], whole[100_001:]], seq.size, seq.size, paced=True)
    drawn = read.drawn(read.seq != 1234)
    assert len(drawn) < seq.size / 2
    assert {1234, 1235, 123_456, 123_457, 200_001} <= set(drawn.seq.tolist())
    assert drawn.time_ns == approx(times[drawn.seq], abs=1)
    assert (drawn.value.tolist(), read.spacing.period) == (values[drawn.seq].tolist(), approx(1e-3, rel=1e-4))
