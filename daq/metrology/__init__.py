"""Numbers in, numbers out: the uncertainty of repeated direct measurements.

Names load on first use, so that importing one small module does not bring in SciPy.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from daq.metrology.checks.alarm import Alarm
    from daq.metrology.checks.allan import allan_deviation
    from daq.metrology.checks.quantisation import histogram
    from daq.metrology.checks.verdict import Test
    from daq.metrology.comparison.homogeneity import compare
    from daq.metrology.comparison.outcome import Homogeneity
    from daq.metrology.errors import MetrologyError
    from daq.metrology.inputs.options import Options
    from daq.metrology.inputs.sample import Sample
    from daq.metrology.result.records import Evaluation
    from daq.metrology.series.digest import Digest, analyze_digest
    from daq.metrology.series.full import analyze, analyze_sample, analyze_summary, reading_limits
    from daq.metrology.series.streaming import StreamingAnalyzer

_MODULES = {
    "series.full": ("analyze", "analyze_sample", "analyze_summary", "reading_limits"),
    "checks.allan": ("allan_deviation",),
    "checks.alarm": ("Alarm",),
    "checks.quantisation": ("histogram",),
    "checks.verdict": ("Test",),
    "comparison.homogeneity": ("compare",),
    "comparison.outcome": ("Homogeneity",),
    "series.digest": ("Digest", "analyze_digest"),
    "errors": ("MetrologyError",),
    "inputs.options": ("Options",),
    "result.records": ("Evaluation",),
    "inputs.sample": ("Sample",),
    "series.streaming": ("StreamingAnalyzer",),
}

__all__ = [
    "Alarm",
    "Digest",
    "Evaluation",
    "Homogeneity",
    "MetrologyError",
    "Options",
    "Sample",
    "StreamingAnalyzer",
    "Test",
    "allan_deviation",
    "analyze",
    "analyze_digest",
    "analyze_sample",
    "analyze_summary",
    "compare",
    "histogram",
    "reading_limits",
]


def __getattr__(name: str) -> object:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
