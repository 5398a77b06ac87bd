"""How often a fit finds a drift in noise that has none."""

import numpy as np

from tests.metrology.fits.test_wander import NOISES, slope_of

RUNS = 600

if __name__ == "__main__":
    for noise, n in [("white", 300), ("flicker", 100), ("flicker", 1000), ("white and flicker", 1000), ("walk", 300)]:
        rng = np.random.default_rng(5)
        slopes = [slope_of(NOISES[noise](rng, n)) for _ in range(RUNS)]
        print(f"{noise}, n = {n}: {np.mean([abs(slope.value) > slope.expanded for slope in slopes]):.1%}")
