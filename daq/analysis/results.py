"""The results that users get: the metrology's figures, with their words."""

from collections.abc import Sequence

from daq import metrology
from daq.common.errors import input_errors
from daq.metrology import Comparison, Result, Sample

__all__ = ["Comparison", "Result", "analyze_sample", "compare_samples", "worded"]


def worded(evaluation: Result) -> Result:
    """The public form of what the metrology returns."""
    return evaluation


def analyze_sample(sample: Sample) -> Result:
    with input_errors():
        return worded(metrology.analyze_sample(sample))


def compare_samples(samples: Sequence[Sample], *, split: int | None = None, random_effects: bool = False) -> Comparison:
    with input_errors():
        return metrology.compare(samples, split=split, random_effects=random_effects)
