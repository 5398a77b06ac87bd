"""Whether a process is steady, judged on the whole run.

A chart's signals cannot say: a steady process gives some too, the more the longer it runs. Each test here has one level
for the run, whatever its length.
"""

import math

import numpy as np
from scipy import special

from daq.metrology.inspection.charts import Spreads
from daq.metrology.type_a.moments import Floats

_LEVEL = 0.01  # of each test
_BRIDGE = 1.628  # what the largest excursion of a Brownian bridge exceeds at that level (Kolmogorov)
_FEWEST = 4
_SLIGHT = 1.1  # a smaller ratio of the overall variance to the short-term one changes no index by 5 %


def unsteadiness(groups: Floats, spreads: Spreads, least_std: float) -> str | None:
    """What is wrong: a wild point, a level that moves, or a spread that changes. None for a steady process."""
    count, size = groups.shape
    offsets = groups - groups[0, 0]
    means = offsets.mean(axis=1) - offsets.mean()
    if not offsets.any():
        return None
    sigma = max(spreads.sigma(), least_std)
    if not sigma:
        return "level"
    z = means * math.sqrt(size) / sigma
    if _excursion(z) > _BRIDGE * max(float(z.std()), 1) or _wanders(offsets, means, least_std):
        return "level"
    if _has_wild_point(offsets, means, spreads, least_std):
        return "point"
    changes = (spreads.known - spreads.known.mean()) / sigma
    scale = max(math.sqrt(spreads.variance), float(changes.std()) * math.sqrt(spreads.variance) / spreads.scatter)
    if _excursion(changes) > _BRIDGE * scale:
        return "spread"
    if size > 1:
        largest = float(offsets.var(axis=1, ddof=1).max()) / (sigma**2 + least_std**2)
        return "point" if special.fdtrc(size - 1, spreads.dof, largest) < _LEVEL / count else None
    return None


def _excursion(deviations: Floats) -> float:
    return float(np.abs(np.cumsum(deviations)).max()) / math.sqrt(deviations.size)


def _has_wild_point(offsets: Floats, means: Floats, spreads: Spreads, least_std: float) -> bool:
    """The furthest point against the others: among few, its own moving ranges would widen the limits and hide it."""
    (count, size), furthest = offsets.shape, int(np.abs(means).argmax())
    if count < _FEWEST:
        return False
    others = Spreads.of(np.delete(offsets, furthest, axis=0), spreads.kind)
    deviation = max(others.sigma(), least_std) * math.sqrt(count / (count - 1) / size)
    distance = abs(float(means[furthest])) * count / (count - 1) - least_std * math.sqrt(3) / size  # less half a step
    return bool(distance > -special.stdtrit(others.dof, _LEVEL / 2 / count) * deviation)


def _wanders(offsets: Floats, means: Floats, least_std: float) -> bool:
    """Von Neumann's ratio for single parts, and the analysis of variance for subgroups."""
    count, size = offsets.shape
    between = float(means.var(ddof=1)) * size
    if size == 1:
        within = max(float(np.mean(np.diff(means) ** 2)) / 2, least_std**2)
        deviation = math.sqrt((count - 2) / (count**2 - 1))
        return between > _SLIGHT * within and bool(1 - within / between > -special.ndtri(_LEVEL) * deviation)
    within = max(float(offsets.var(axis=1, ddof=1).mean()), least_std**2)
    is_large = (between - within) / size > (_SLIGHT - 1) * within
    return is_large and bool(special.fdtrc(count - 1, count * (size - 1), between / within) < _LEVEL)
