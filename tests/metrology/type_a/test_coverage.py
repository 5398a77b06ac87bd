"""The quick form of benchmarks/coverage.py: 95 % intervals must hold the true value in 93 to 97 % of runs."""

import numpy as np
import pytest

from benchmarks.coverage import CORRELATIONS, noise
from daq.metrology import Digest, Options, analyze, analyze_digest
from daq.metrology.series.digest import RangeUse
from daq.metrology.type_a.correlation import effective_size
from daq.metrology.type_a.moments import Moments


def without_checks(values, options):
    """The result without the checks, which take nine tenths of the time."""
    size = effective_size(values)
    return analyze_digest(Digest(Moments.of(values), size.n_eff, size.dof, (RangeUse(None, values.size, 0),)), options)


@pytest.mark.parametrize("lag1", CORRELATIONS)
def test_the_type_a_interval(lag1):
    rng, options = np.random.default_rng(1), Options()
    results = (without_checks(noise(rng, 1000, lag1), options) for _ in range(3000))
    assert 0.93 <= np.mean([abs(result.mean) <= result.result.expanded for result in results]) <= 0.97
    values = noise(rng, 1000, lag1)
    assert without_checks(values, options).result == analyze(values, options).result


@pytest.mark.parametrize("lag1", CORRELATIONS)
def test_the_convolution_interval_with_a_bias_within_the_limit(lag1):
    """A bias moves the interval and leaves its width, so each run serves for many."""
    rng, options = np.random.default_rng(1), Options(accuracy=0.5, method="convolution")
    results = (without_checks(noise(rng, 1000, lag1), options) for _ in range(120))
    held = [abs(result.mean + rng.uniform(-0.5, 0.5, 500)) <= result.result.expanded for result in results]
    assert 0.93 <= np.mean(held) <= 0.97
