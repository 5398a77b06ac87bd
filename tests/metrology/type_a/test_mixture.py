"""The noise model: its cosine components, its check values, and its use for a slope."""

import numpy as np
import pytest
from pytest import approx
from scipy import fft, stats

from benchmarks import signals
from daq.metrology.type_a.blocks import BlockSums
from daq.metrology.type_a.mixture import mixture_of
from daq.metrology.type_a.residuals import mixture_about


@pytest.mark.parametrize(("n", "error"), [(10, 1e-9), (129, 1e-9), (8192, 1e-9), (100_003, 0.1)])
def test_the_components_are_scipy_s_cosine_transform(n, error):
    values = signals.white(np.random.default_rng(1), n)
    assert BlockSums.of(values).spectrum(0).cosines == approx(fft.dct(values, norm="ortho")[1:129], abs=error)


@pytest.mark.parametrize(
    ("n", "slope", "evidence", "u", "dof"),
    [
        (40, 0, 0.2566, 0.03807, 39),
        (40, 0.02, 91.11, 0.1606, 5.11),
        (200, 0.002, 883.1, 0.1003, 6.15),
        (1000, 0.0002, 244_552, 0.05503, 5.20),
    ],
)
def test_the_check_values_of_a_separate_implementation(n, slope, evidence, u, dof):
    i = np.arange(1, n + 1)
    mixture = mixture_of(7919 * i * i % 1009 / 1009 + slope * i)
    assert (mixture.evidence, *(mixture.fit() if mixture.evident else mixture.plain)) == approx(
        (evidence, u, dof), 1e-3
    )


@pytest.mark.parametrize(("noise", "least"), [(signals.white, 0.9), (signals.flicker, 0.9), (signals.walk, 0.8)])
def test_a_slope_s_interval_holds_on_wandering_residuals(noise, least):
    rng, times, held = np.random.default_rng(1), np.arange(200) - 99.5, []
    for _ in range(150):
        values = noise(rng, 200)
        line = stats.linregress(times, values)
        mixture = mixture_about(values - line.intercept - line.slope * times, times[None], times / (times @ times))
        u, dof = mixture.fit() if mixture.evident else mixture.plain
        held.append(abs(line.slope) <= stats.t.isf(0.025, dof) * u)
    assert mixture.plain == approx((line.stderr, 198))
    assert np.mean(held) >= least
