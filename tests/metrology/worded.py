"""The metrology's own entry points, which take tables and instruments, with the public result."""

from daq import metrology
from daq.analysis.results import worded


def analyze(*args, **keywords):
    return worded(metrology.analyze(*args, **keywords))
