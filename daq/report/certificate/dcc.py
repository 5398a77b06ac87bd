"""The certificate as a Digital Calibration Certificate: PTB's schema 3.3.0, with quantities in D-SI 2.2.1."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from daq.analysis.calibration.certificate import Certificate
from daq.common.errors import InputError
from daq.files.dcc import NAMESPACES, SETTING
from daq.files.dsi import to_dsi
from daq.metrology.calibration.certificate import Findings, Point
from daq.metrology.inputs.units import conversion_factor, printable
from daq.text.calibration import wording
from daq.text.calibration.table import prefixed

_VERDICTS = {
    "pass": "pass",
    "fail": "fail",
    "conditional pass": "conditionalPass",
    "conditional fail": "conditionalFail",
}
_UNKNOWN_COUNTRY = "ZZ"  # one of the codes that ISO 3166 leaves to its users
_IN_MM = ("in", "thou")  # D-SI has no inch
_TYPES = {"Decision rule": "basic_decisionRule", "Uncertainty": "basic_uncertainty"}


def as_dcc(certificate: Certificate) -> bytes:
    if not any(point.calibration for point in certificate.points):
        raise InputError(f"No point of '{certificate.run}' was measured, and a DCC needs one. Write a PDF instead.")
    names = {f"xmlns:{prefix}": address for prefix, address in NAMESPACES.items()}
    root = Element("dcc:digitalCalibrationCertificate", names, schemaVersion="3.3.0")
    _administration(_add(root, "administrativeData"), certificate)
    _measurement(_add(root, "measurementResults/measurementResult"), certificate)
    indent(root)
    return bytes(tostring(root, "utf-8", xml_declaration=True)) + b"\n"


def _add(parent: Element, path: str, text: str | None = None, kind: str | None = None) -> Element:
    """Nested elements; the innermost gets the text and the refType, and is returned."""
    for name in path.split("/"):
        parent = SubElement(parent, name if ":" in name else f"dcc:{name}")
    parent.text = text and text.replace("\ufffe", "").replace("\uffff", "")
    if kind:
        parent.set("refType", kind)
    return parent


def _words(parent: Element, path: str, text: str) -> None:
    _add(parent, f"{path}/content", text or wording.NOT_GIVEN)


def _administration(data: Element, certificate: Certificate) -> None:
    details = certificate.details
    software = _add(data, "dccSoftware/software")
    _words(software, "name", "benchdaq")
    _add(software, "release", version("benchdaq"))
    began, ended = wording.dates(certificate)
    marks = [mark for mark in wording.marks(certificate) if mark != "DRAFT" or details["number"]]
    core = {
        "countryCodeISO3166_1": details["country"] or _UNKNOWN_COUNTRY,
        "usedLangCodeISO639_1": "en",
        "mandatoryLangCodeISO639_1": "en",
        # A reader that knows none of our statements still shows this.
        "uniqueIdentifier": wording.identifier(certificate) + f" ({', '.join(marks)})" * bool(marks),
        "receiptDate": details["received"],
        "beginPerformanceDate": began,
        "endPerformanceDate": ended,
        "performanceLocation": "other" if details["place"] else "laboratory",
        "issueDate": details["issued"],
    }
    parent = _add(data, "coreData")
    for name, text in core.items():
        if text:
            _add(parent, name, text)
    item = _add(data, "items/item")
    _words(item, "name", details["item"])
    _words(item, "description", f"Condition: {details['condition'] or wording.NOT_GIVEN}")
    _serial_number(item, details["serial_number"] or wording.NOT_GIVEN)
    _contact(_add(data, "calibrationLaboratory/contact"), details["laboratory"], details["laboratory_address"])
    _words(_add(data, "respPersons/respPerson/person"), "name", details["authorised_by"])
    _contact(_add(data, "customer"), details["customer"], details["customer_address"])
    _statements(_add(data, "statements"), certificate)


def _serial_number(parent: Element, number: str) -> None:
    identification = _add(parent, "identifications/identification", kind="basic_serialNo")
    _add(identification, "issuer", "manufacturer")
    _add(identification, "value", printable(number))


def _contact(parent: Element, name: str, address: str) -> None:
    _words(parent, "name", name)
    _words(parent, "location/further", address)


def _statements(parent: Element, certificate: Certificate) -> None:
    def state(name: str, text: str, kind: str | None = None) -> Element:
        statement = _add(parent, "statement", kind=kind)
        _words(statement, "name", name)
        _words(statement, "declaration", text)
        return statement

    for name, text in wording.cautions(certificate).items():
        state(name.title(), text, SETTING + name)
    verdicts = "\n".join(f"{label}: {text}" for label, text in wording.verdicts(certificate))
    conformity = state("Conformity", verdicts, "basic_conformity")
    if certificate.verdict:
        _add(conformity, "conformity", _VERDICTS.get(certificate.verdict, "noPass"))
    for heading, text in wording.statements(certificate).items():
        state(heading, text, _TYPES.get(heading))
    for key in ("traceability", "place", "replaces", "remarks"):
        if certificate.details[key]:
            state(key.title(), certificate.details[key])
    for label, run in (("As found", certificate.as_found), ("As left", certificate)):
        for point in (point for point in (run.points if run else ()) if not point.calibration):
            text = " ".join([f"{_title(point)}, {printable(point.label)}: {point.verdict}.", *point.notes])
            state(f"{label}: a point without a result", text, f"{SETTING}noResult")


def _measurement(parent: Element, certificate: Certificate) -> None:
    _words(parent, "name", " ".join([*wording.marks(certificate), "Errors of indication"]))
    _words(_add(parent, "usedMethods/usedMethod"), "name", wording.method(certificate))
    if standards := wording.standards(certificate):
        equipments = _add(parent, "measuringEquipments")
        for standard in standards:
            _words(_add(equipments, "measuringEquipment"), "name", wording.standard_text(standard))
    conditions = _add(parent, "influenceConditions")
    ambient = _add(conditions, "influenceCondition")
    _words(ambient, "name", "Conditions")
    _words(ambient, "data/text", certificate.details["conditions"])
    if certificate.as_found and (tables := _tables(certificate.as_found)):
        before = _add(conditions, "influenceCondition", kind="basic_adjustment")
        _words(before, "name", "As found")
        _add(before, "status", "beforeAdjustment")
        data = _add(before, "data")
        for points in tables:
            _table(_add(data, "list"), points)
    results = _add(parent, "results")
    for points in _tables(certificate):
        result = _add(results, "result")
        _words(result, "name", _title(points[0]))
        _table(_add(result, "data/list"), points)


def _tables(findings: Findings) -> list[list[Point]]:
    """A column holds for every row, so points that lack a limit or have other notes stand apart."""
    tables = defaultdict(list)
    for point in findings.points:
        if found := point.calibration:
            tables[_title(point), point.unit, point.notes, found.limit is None, found.tur is None].append(point)
    return list(tables.values())


def _title(point: Point) -> str:
    on_range = [f"{prefixed(point.range, point.unit)} range"] if point.range else []
    hertz = [prefixed(point.frequency, "Hz")] if point.frequency else []
    return printable(", ".join([point.function, *on_range, *hertz]))


def _table(table: Element, points: Sequence[Point]) -> None:
    first, found = points[0], [point.calibration for point in points if point.calibration]
    own = "mm" if first.unit in _IN_MM else first.unit
    factor, unit = conversion_factor(first.unit, own), to_dsi(own)
    if unit is None:
        raise InputError(f"A DCC has no way to write the unit {first.unit!r}. Use an SI unit, or write a PDF.")

    def column(parent: Element, name: str, kind: str, values: Iterable[float | None], digits: int = 15) -> Element:
        return _column(parent, name, kind, _listed(((value or 0) * factor for value in values), digits), unit)

    _words(table, "name", _title(first))
    if first.notes:
        _words(table, "description", "\n".join(first.notes))
    column(table, "Reference", "basic_referenceValue", (one.reference for one in found))
    column(table, "Indication", "basic_measuredValue", (one.indication for one in found))
    errors = column(table, "Error", "basic_measurementError", (one.error for one in found), 8)
    expanded = _add(errors[-1], "si:measurementUncertaintyUnivariateXMLList/si:expandedMUXMLList")
    _add(expanded, "si:valueExpandedMUXMLList", _listed((one.expanded * factor for one in found), 4))
    _add(expanded, "si:coverageFactorXMLList", _listed((max(one.expanded / one.u, 1) for one in found), 4))
    _add(expanded, "si:coverageProbabilityXMLList", _listed((one.confidence for one in found), 7))
    if found[0].limit is not None:
        judged = _add(errors, "measurementMetaData/metaData", kind="basic_conformity")
        _add(judged, "conformityXMLList", " ".join(_VERDICTS.get(one.verdict or "", "noPass") for one in found))
        data = _add(judged, "data")
        limits = [one.limit or 0 for one in found]
        accepted = [max(limit - (one.guard_band or 0), 0) for limit, one in zip(limits, found, strict=True)]
        for kind, sizes in (("tolerance", limits), ("acceptance", accepted)):
            for side, sign in (("Lower", -1), ("Upper", 1)):
                column(data, f"{side} {kind} limit", f"basic_{kind}Limit{side}", (sign * size for size in sizes), 8)
    if found[0].tur is not None:
        _column(table, "Test uncertainty ratio", f"{SETTING}tur", _listed((one.tur or 0 for one in found), 4), r"\one")
    _settings(table, first, factor, unit)


def _settings(table: Element, point: Point, factor: float, unit: str) -> None:
    """By these a bench file finds its point again."""
    conditions = Element("dcc:influenceConditions")
    if point.setting:
        function = _add(conditions, "influenceCondition", kind=f"{SETTING}function")
        _words(function, "name", point.setting)
        _words(function, "data/text", printable(point.function))
    for name, value, own in (("range", (point.range or 0) * factor, unit), ("frequency", point.frequency, r"\hertz")):
        if value:
            condition = _add(conditions, "influenceCondition", kind=SETTING + name)
            _words(condition, "name", name.title())
            real = _add(condition, "data/quantity/si:real")
            _add(real, "si:value", _listed([value], 12))
            _add(real, "si:unit", own)
    if len(conditions):
        table.append(conditions)


def _column(parent: Element, name: str, kind: str, values: str, unit: str) -> Element:
    quantity = _add(parent, "quantity", kind=kind)
    _words(quantity, "name", name)
    reals = _add(quantity, "si:realListXMLList")
    _add(reals, "si:valueXMLList", values)
    _add(reals, "si:unitXMLList", unit)
    return quantity


def _listed(values: Iterable[float], digits: int) -> str:
    return " ".join(f"{value + 0.0:.{digits}g}" for value in values)
