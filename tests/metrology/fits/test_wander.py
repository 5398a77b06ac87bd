import numpy as np
import pytest

from daq.metrology.fits.fitting import Data, fit_points
from daq.metrology.fits.limits import Scale
from daq.metrology.fits.options import FitOptions
from daq.metrology.fits.points import Points
from daq.metrology.inputs.options import DEFAULTS
from daq.metrology.remarks import Cautions


def flicker(rng, n):
    """A stretch of a much longer series with a 1/f spectrum, so that its ends are not tied together."""
    frequencies = np.arange(1, 4 * n + 1)
    spectrum = (rng.normal(size=4 * n) + 1j * rng.normal(size=4 * n)) / np.sqrt(frequencies)
    values = np.fft.irfft(np.append(0, spectrum))[:n]
    return values / np.diff(values).std()


NOISES = {
    "white": lambda rng, n: rng.normal(size=n),
    "flicker": flicker,
    "white and flicker": lambda rng, n: rng.normal(size=n) + 0.3 * flicker(rng, n),
    "walk": lambda rng, n: np.cumsum(rng.normal(size=n)),
}


def slope_of(y):
    points = Points(np.arange(y.size, dtype=float), y)
    data = Data(lambda: [points], {0: Scale(None, {}, 0.0, None)}, timed=True, logged=True)
    return fit_points(data, FitOptions(), None, DEFAULTS, Cautions()).curve.coefficients(0.0)[1]


@pytest.mark.parametrize(("noise", "n"), [("white", 300), ("flicker", 100), ("flicker", 1000)])
def test_noise_alone_seldom_shows_a_drift(noise, n):
    rng = np.random.default_rng(n)
    slopes = [slope_of(NOISES[noise](rng, n)) for _ in range(150)]
    assert np.mean([abs(slope.value) > slope.expanded for slope in slopes]) <= 0.10


def test_a_drift_of_five_standard_deviations_is_still_found_on_flicker_noise():
    rng = np.random.default_rng(1)
    drift = 5 * np.std([np.polyfit(np.arange(1000), flicker(rng, 1000), 1)[0] for _ in range(200)])
    slopes = [slope_of(flicker(rng, 1000) + drift * np.arange(1000)) for _ in range(100)]
    assert sum(slope.value > slope.expanded for slope in slopes) >= 90
