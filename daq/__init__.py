"""Record multimeters and calipers into SQLite, and get a result with its uncertainty.

The names in `__all__` are the supported interface. They are imported on first use, which keeps `daq --help` quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from daq.acquisition.connection import connect
    from daq.acquisition.probing import probe
    from daq.acquisition.recording import record
    from daq.analysis.calibration.certificate import Certificate, certificate
    from daq.analysis.fits.fit import Fit, fit
    from daq.analysis.formulas.derivation import Derivation, derive
    from daq.analysis.inspection.capability import Capability, capability
    from daq.analysis.inspection.study import CrossedStudy, Type1Study, study
    from daq.analysis.parts.sheets import Inspection, parts
    from daq.analysis.results import Comparison, Result
    from daq.analysis.sources import analyze, compare
    from daq.analysis.stored import Series, Store
    from daq.bench.procedures.procedure import procedure
    from daq.common.errors import DaqError, InputError, InstrumentError, StoreError
    from daq.files.exporting import export
    from daq.files.importing import import_file
    from daq.report.certificate.writing import write_certificate
    from daq.report.fit import write_fit
    from daq.report.inspection import write_inspection
    from daq.report.writing import write_plot, write_report
    from daq_drivers.readings import Flag

__all__ = [
    "Capability",
    "Certificate",
    "Comparison",
    "CrossedStudy",
    "DaqError",
    "Derivation",
    "Fit",
    "Flag",
    "InputError",
    "Inspection",
    "InstrumentError",
    "Result",
    "Series",
    "Store",
    "StoreError",
    "Type1Study",
    "analyze",
    "capability",
    "certificate",
    "compare",
    "connect",
    "derive",
    "export",
    "fit",
    "import_file",
    "parts",
    "probe",
    "procedure",
    "record",
    "study",
    "write_certificate",
    "write_fit",
    "write_inspection",
    "write_plot",
    "write_report",
]

_HOMES = {
    "daq.acquisition.connection": ["connect"],
    "daq.acquisition.probing": ["probe"],
    "daq.acquisition.recording": ["record"],
    "daq.analysis.formulas.derivation": ["Derivation", "derive"],
    "daq.analysis.parts.sheets": ["Inspection", "parts"],
    "daq.analysis.sources": ["analyze", "compare"],
    "daq.analysis.stored": ["Series", "Store"],
    "daq.common.errors": ["DaqError", "InputError", "InstrumentError", "StoreError"],
    "daq.files.exporting": ["export"],
    "daq.files.importing": ["import_file"],
    "daq.analysis.fits.fit": ["Fit", "fit"],
    "daq.analysis.results": ["Comparison", "Result"],
    "daq.analysis.inspection.capability": ["Capability", "capability"],
    "daq.analysis.inspection.study": ["CrossedStudy", "Type1Study", "study"],
    "daq.analysis.calibration.certificate": ["Certificate", "certificate"],
    "daq.bench.procedures.procedure": ["procedure"],
    "daq.report.certificate.writing": ["write_certificate"],
    "daq.report.fit": ["write_fit"],
    "daq.report.inspection": ["write_inspection"],
    "daq.report.writing": ["write_plot", "write_report"],
    "daq_drivers.readings": ["Flag"],
}


def __getattr__(name: str) -> object:
    if name == "__version__":
        return import_module("importlib.metadata").version("benchdaq")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(home), name)
    raise AttributeError(f"module 'daq' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
