"""The certificate as one HTML page that needs nothing else."""

from daq.analysis.calibration.certificate import Certificate
from daq.report.certificate import strip
from daq.report.page import render_page
from daq.text.calibration import wording
from daq.text.calibration.table import table_of


def as_html(certificate: Certificate) -> str:
    # A style sheet has no escaping of its own, so a user's text goes into it as code points.
    running = "".join(f"\\{ord(character):06x}" for character in f"{wording.TITLE} {wording.identifier(certificate)}")
    values = {"certificate": certificate, "table": table_of(certificate), "running": running}
    return render_page("certificate.html", words=wording, strip=strip, **values)
