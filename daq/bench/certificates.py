"""An entry's certificates: figures taken from a DCC file, and what a series keeps of them."""

from datetime import date
from functools import lru_cache
from pathlib import Path

from daq.analysis.reference import CERTIFIED_TAG
from daq.bench.entries import bare_unit, check_entry
from daq.bench.mistakes import Mistake, at
from daq.bench.schema import Certificate, Entry
from daq.files.dcc import Dcc, read_dcc
from daq.metrology.inputs.tolerance import parse_value


def with_files_read(entry: Entry, folder: Path, key: str, about: str | float | None = None) -> Entry:
    """The entry with the figures of the point that fits it, from each certificate that names a file.

    A reference meter's point is the one `about` the planned level, unless the certificate says `at` which.
    """
    changes = {}
    for name in ("certificate", "reference_certificate"):
        certificate: Certificate | None = getattr(entry, name)
        if certificate and certificate.file:
            path = folder / certificate.file
            with at(f"{key}.{name}"):
                if certificate.at is None and about is not None:
                    certificate = certificate.model_copy(update={"at": parse_value(about, bare_unit(entry) or "")})
                changes[name] = _read(certificate, path, entry, name == "certificate", key)
    if changes:
        check_entry(entry := entry.model_copy(update=changes), key)
    return entry


def tags_of(entry: Entry) -> dict[str, object]:
    """A certificate that is printed later needs nothing but the store."""
    facts: dict[str, object] = {}
    if own := entry.certificate:
        facts |= {"certificate": own.id, "calibration-due": own.due, CERTIFIED_TAG: own.file and own.at}
    if (other := entry.reference_certificate) and entry.reference is not None:
        facts |= {"reference-name": other.name, "reference-certificate": other.id, "reference-due": other.due}
    return {key: value for key, value in facts.items() if value}


def warnings_of(entry: Entry) -> list[str]:
    warnings = []
    for certificate in (entry.certificate, entry.reference_certificate if entry.reference is not None else None):
        if certificate and certificate.draft:
            warnings.append(f"The certificate {certificate.id} that gives the correction is a draft.")
    due = entry.reference is not None and entry.reference_certificate and entry.reference_certificate.due
    if due and due < date.today():
        warnings.append(f"The reference's calibration is OVERDUE: it was due on {due}. Recalibrate it.")
    return warnings


def _read(certificate: Certificate, path: Path, entry: Entry, is_own: bool, key: str) -> Certificate:
    unit, value = bare_unit(entry), certificate.at
    if unit is None:
        raise Mistake(f"{key}.function", "A certificate's point is found by function and unit. Give the function.")
    if not is_own and entry.reference is None:
        return certificate  # it is the reference meter's, and is read for that
    if not is_own and entry.reference is not None:
        value = parse_value(entry.reference, unit)
    found = _cached(path, path.stat().st_mtime_ns if path.is_file() else 0)
    function = None if unit in ("mm", "inch") else (entry.function or "dcv").lower()
    point = found.correction(value, unit, function, entry.range if is_own else None, entry.frequency)
    figures = {"correction": point.correction, "uncertainty": point.expanded, "k": point.k, "at": point.at}
    facts = {"id": certificate.id or found.id, "due": certificate.due or found.due}
    return certificate.model_copy(update=figures | facts | {"simulated": found.simulated, "draft": found.draft})


@lru_cache(maxsize=8)
def _cached(path: Path, _changed_ns: int) -> Dcc:
    return read_dcc(path)
