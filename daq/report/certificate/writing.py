"""Certificates as files."""

import os
from pathlib import Path

from daq.analysis.calibration.certificate import Certificate
from daq.common.errors import InputError
from daq.common.replacing import replacing

_FORMATS = {".pdf": "pdf", ".html": "html", ".htm": "html", ".xml": "xml"}


def format_of(output: str | os.PathLike[str]) -> str:
    target = Path(output)
    if target.suffix.lower() not in _FORMATS:
        raise InputError(f"Cannot tell the format from '{target.name}'. End the name in .pdf, .html or .xml.")
    return _FORMATS[target.suffix.lower()]


def rendered(certificate: Certificate, format: str) -> bytes:
    """Each format loads only its own library."""
    if format == "pdf":
        from daq.report.certificate.pdf import as_pdf

        return as_pdf(certificate)
    if format == "xml":
        from daq.report.certificate.dcc import as_dcc

        return as_dcc(certificate)
    from daq.report.certificate.html import as_html

    return as_html(certificate).encode()


def write_certificate(certificate: Certificate, output: str | os.PathLike[str]) -> None:
    """Write a paged PDF, one HTML page, or a Digital Calibration Certificate in XML, as the name ends."""
    data = rendered(certificate, format_of(output))
    with replacing(Path(output), []) as scratch:
        scratch.write_bytes(data)
