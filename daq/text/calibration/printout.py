"""Lays a certificate out for the terminal."""

from daq.metrology.calibration.certificate import Certified
from daq.metrology.inputs.units import printable
from daq.text.calibration import wording
from daq.text.calibration.table import Table, table_of
from daq.text.result.printout import PAGE, Page, columns, padded, wrapped

_HOW_TO_FINISH = 'Give the details in a file for --details, a line each: customer = "Acme Motors", issued = 2026-03-31.'


def as_text(certificate: Certified, page: Page = PAGE) -> str:
    """The verdict, the error table, and what must be read with them."""
    details, table = certificate.details, table_of(certificate)
    item = ", ".join(filter(None, (details["item"], details["serial_number"] and f"no. {details['serial_number']}")))
    head = [
        f"{printable(certificate.run)}: {wording.verdict_text(certificate)}{' [SIMULATED]' * certificate.simulated}"
    ]
    facts = [item, *(f"Reference: {wording.standard_text(one)}" for one in wording.standards(certificate))]
    if certificate.as_found:
        facts.append(f"As found, in {certificate.as_found.run}: {wording.verdict_text(certificate.as_found)}")
    blocks = [
        [page.spell(head[0]), *wrapped(filter(None, facts), page=page)],
        *_sections(table, page),
        wrapped((f"{number}. {note}" for number, note in enumerate(table.notes, 1)), "", page),
        wrapped(filter(None, [wording.statements(certificate).get("Decision rule")]), "", page),
        wrapped(wording.cautions(certificate).values(), "! ", page),
        wrapped([_HOW_TO_FINISH] * certificate.draft, "", page),
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block)


def _sections(table: Table, page: Page) -> list[list[str]]:
    spelled = {
        title: [[page.spell(cell) for cell in row] for row in (table.headings, *(line.cells for line in lines))]
        for title, lines in table.sections.items()
    }
    blocks = []
    for title, rows in spelled.items():
        widths = [max(map(columns, column)) for column in zip(*rows, strict=True)]
        laid = (zip(row, widths, table.right, strict=True) for row in rows)
        lines = ("  ".join(padded(cell, width, not right) for cell, width, right in row).rstrip() for row in laid)
        blocks.append([page.spell(title), *lines])
    return blocks
