"""A certificate's statements. Every format takes its words from here."""

import math
from collections import Counter
from collections.abc import Iterator

from daq.metrology.calibration.certificate import NOT_MEASURED, Certified, Findings, Standard
from daq.metrology.inputs.units import printable
from daq.metrology.result.records import Calibration
from daq.text.result.wording import percent

TITLE = "Calibration certificate"
END = "End of the certificate"
NOT_GIVEN = "(not given)"
PLOT_HEADING = "Error ± U"
PLOT_LEGEND = "In the plot the shaded band is the limit, the dot the error and the bar ±U. An arrow is off the scale."
SCOPE = "The results relate only to this item, at the points listed and at the time of calibration."
NO_ACCREDITATION = "This certificate makes no claim of accreditation."
_METHOD = "Direct comparison of the item's indication with a reference."
_FOUR_VERDICTS = (
    " A point passes if its error is within the limit less w. Otherwise it is a conditional pass within the limit, "
    "a conditional fail up to w beyond it, and a fail beyond that."
)
_RULES = {
    "simple": "Simple acceptance, with no guard band: a point passes if its error is within the limit.",
    "guard-band": "Guard band w = U at 95 % (ILAC G8)." + _FOUR_VERDICTS,
    "method-6": "Guard band w = M·U at 95 %, with M from the TUR by method 6 of the Z540.3 handbook." + _FOUR_VERDICTS,
}


def marks(certificate: Certified) -> list[str]:
    """The words that stand on every page."""
    flags = {
        "SIMULATED DATA": certificate.simulated,
        "DRAFT": certificate.draft,
        "INCOMPLETE": not certificate.complete,
        "OVERDUE REFERENCE": any(one.overdue for one in standards(certificate)),
    }
    return [mark for mark, applies in flags.items() if applies]


def identifier(certificate: Certified) -> str:
    return certificate.details["number"] or f"draft of {printable(certificate.run)[:60]}"


def cautions(certificate: Certified) -> dict[str, str]:
    """What must be known before the verdict is read, by a short name."""
    found, missed = {}, sum(point.verdict == NOT_MEASURED for point in certificate.points)
    points = [*certificate.points, *(certificate.as_found.points if certificate.as_found else ())]
    if certificate.simulated:
        found["simulated"] = "SIMULATED DATA. These readings came from a simulator. No instrument was calibrated."
    if certificate.draft:
        found["draft"] = f"DRAFT. These details are missing: {', '.join(certificate.missing)}."
    if not certificate.complete:
        unfinished = "A point was not recorded to its end" if certificate.planned else "The run may have more points"
        why = f"{missed} of {len(certificate.points)} points were not measured" if missed else unfinished
        found["incomplete"] = f"INCOMPLETE. {why}, so the item cannot be said to pass."
    if late := [one for one in standards(certificate) if one.overdue]:
        names = ", ".join(f"{one.name or 'the reference'} (due {one.due})" for one in late)
        found["overdue"] = printable(f"OVERDUE REFERENCE. Used after its calibration was due: {names}.")
    if any("unverified" in point.warnings for point in points):
        found["unverified"] = (
            "UNVERIFIED LIMITS. Some have not been checked against the maker's data sheet; see the notes."
        )
    if any("withdrawn" in point.warnings for point in points):
        found["withdrawn"] = "WITHDRAWN READINGS. Some readings were withdrawn and are left out; see the notes."
    return found


def verdict_text(findings: Findings) -> str:
    """Such as `FAIL (1 fail, 11 pass)`."""
    counts = Counter(point.verdict or "without a limit" for point in findings.points)
    word = findings.verdict or "no statement of conformity"
    word = "incomplete" if word == "undecided" and not findings.complete else word
    return f"{word.upper()} ({', '.join(f'{count} {verdict}' for verdict, count in sorted(counts.items()))})"


def verdicts(certificate: Certified) -> list[tuple[str, str]]:
    if certificate.as_found:
        return [("As found", verdict_text(certificate.as_found)), ("As left", verdict_text(certificate))]
    return [("Result", verdict_text(certificate))]


def standards(certificate: Certified) -> list[Standard]:
    return list(
        dict.fromkeys([*certificate.standards, *(certificate.as_found.standards if certificate.as_found else ())])
    )


def standard_text(one: Standard) -> str:
    parts = (
        one.name,
        one.serial_number and f"serial number {one.serial_number}",
        one.certificate and f"certificate {one.certificate}",
        one.due and f"due {one.due}{' (OVERDUE)' * one.overdue}",
    )
    return printable(", ".join(filter(None, parts)))


def dates(certificate: Certified) -> tuple[str, str]:
    return (certificate.as_found and certificate.as_found.began) or certificate.began, certificate.ended


def facts(certificate: Certified) -> list[tuple[str, str]]:
    """The head of the certificate. A text may have several lines."""
    given = {key: text or NOT_GIVEN * (key in certificate.missing) for key, text in certificate.details.items()}
    recorded = certificate.item if certificate.item.casefold() not in given["item"].casefold() else ""
    rows = {
        "Replaces certificate": given["replaces"],
        "Laboratory": _party(given["laboratory"], given["laboratory_address"]),
        "Customer": _party(given["customer"], given["customer_address"]),
        "Item": given["item"] + f" (measured as {printable(recorded)})" * bool(recorded),
        "Serial number": given["serial_number"],
        "Condition of the item": given["condition"],
        "Received": given["received"],
        "Calibrated": " to ".join(dict.fromkeys(dates(certificate))) + " (UTC)" if certificate.ended else "",
        "Place": given["place"] or "At the laboratory",
        "Conditions": given["conditions"],
        "Method": method(certificate),
        "References": "\n".join(map(standard_text, standards(certificate))),
        "Traceability": given["traceability"],
        "Remarks": given["remarks"],
        "Issued": given["issued"],
        "Authorised by": given["authorised_by"],
    }
    return [(label, text) for label, text in rows.items() if text]


def method(certificate: Certified) -> str:
    return certificate.details["method"] or _METHOD


def statements(certificate: Certified) -> dict[str, str]:
    """How to read the table, by heading."""
    runs = [one for one in (certificate.as_found, certificate) if one]
    found = [point.calibration for run in runs for point in run.points if point.calibration]
    coverage = " or ".join(dict.fromkeys(percent(round(one.confidence, 4)) for one in found))
    sources = dict.fromkeys(printable(one.specification.source) for one in found if one.specification)
    sections = {
        "Uncertainty": coverage
        and "The error is the mean indication less the reference value. U is its expanded uncertainty (JCGM 100): the "
        f"standard uncertainty times the factor k, for a coverage probability of {coverage}. It covers the scatter of "
        "the readings, the item's resolution, the reference and any further influences entered. It does not cover the "
        "item's later drift.",
        "Limits": f"The item's limits, taken at the reference value, are from: {'; '.join(sources)}." * bool(sources),
        "Decision rule": " ".join(_decision(found)),
        "Adjustment": _adjustment(certificate),
        "Scope": f"{SCOPE} {NO_ACCREDITATION}",
    }
    return {heading: text for heading, text in sections.items() if text}


def _adjustment(certificate: Certified) -> str:
    if not (before := certificate.as_found):
        return "No results from before an adjustment are reported."
    text = "Lines marked found are from before the adjustment or repair, and those marked left after it."
    if before.serial_number and certificate.serial_number:
        return text
    return f"{text} The runs did not both record a serial number, so the data do not show that they are of one item."


def _decision(found: list[Calibration]) -> Iterator[str]:
    judged = [one for one in found if one.verdict]
    rules = list(dict.fromkeys(one.rule for one in judged))
    if rules[1:]:
        yield "The points were recorded under different rules."
    yield from (_RULES[rule] for rule in rules)
    if risks := [one.false_accept for one in judged if one.false_accept is not None]:
        yield "TUR is the limit divided by U at 95 %" + ("; * marks one under 4." if _has_low(judged) else ".")
        yield (
            "For normally distributed errors, the global risk of accepting an item that is outside its limit is at "
            f"most {math.ceil(max(risks) * 1e4) / 100:g} % at any point."
        )


def _has_low(found: list[Calibration]) -> bool:
    return any(one.has_low_tur for one in found)


def _party(name: str, address: str) -> str:
    return name if name == address else f"{name}\n{address}"
