"""Homogeneity of several series, and their combined result."""

from daq.metrology.comparison.homogeneity import compare
from daq.metrology.comparison.outcome import Comparison
from daq.text.comparison.wording import comparison_lines

__all__ = ["Comparison", "compare", "comparison_lines"]
