"""Reads the error tables of a Digital Calibration Certificate (PTB's DCC, version 3)."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from daq.common.errors import InputError
from daq.files.dsi import from_dsi
from daq.metrology.errors import MetrologyError
from daq.metrology.inputs.units import conversion_factor, printable, scaled

NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
#: The refTypes of our own vocabulary.
SIMULATED, DRAFT, SETTING = "benchdaq_simulated", "benchdaq_draft", "benchdaq_"
LARGEST_FILE = 10_000_000
_NEAR = 0.01  # of the value: a correction is taken only from a point so near
_NEAR_ZERO = 1e-3  # of the range, or of the table's largest value


class Column(NamedTuple):
    values: list[float]
    unit: str
    element: Element


@dataclass(frozen=True)
class Row:
    """One point. `shown` has its indication in each unit that is given; the error and U are in `unit`."""

    shown: dict[str, float]
    error: float
    expanded: float
    k: float
    unit: str
    function: str | None
    range: float | None  # in `unit`
    frequency: float | None


class Correction(NamedTuple):
    at: float
    correction: float
    expanded: float
    k: float


@dataclass(frozen=True)
class Dcc:
    name: str
    id: str
    due: date | None
    simulated: bool
    draft: bool
    rows: list[Row]

    def correction(
        self, at: float | None, unit: str, function: str | None, range_: float | None, frequency: float | None
    ) -> Correction:
        """From the one point that was calibrated at this value and these settings. Nothing is interpolated."""
        fitting = [(row, shown) for row in self.rows if (shown := _shown(row, unit)) is not None]
        largest = max((abs(shown) for _, shown in fitting), default=0.0)
        found = []
        for row, shown in fitting:
            factor = conversion_factor(row.unit, unit, difference=True)
            own_range = row.range and row.range * factor
            settings = ((row.function, function), (own_range, range_), (row.frequency, frequency))
            near = at is None or abs(shown - at) <= (_NEAR * abs(at) or _NEAR_ZERO * (own_range or largest))
            if near and all(_agree(*pair) for pair in settings):
                if own_range and not range_:
                    raise InputError(f"{self.name} holds for one range, and none is fixed. Give the range.")
                if row.frequency and not frequency:
                    raise InputError(f"{self.name} holds for one frequency. Give the signal's frequency.")
                found.append(Correction(shown, scaled(-row.error, factor), scaled(row.expanded, factor), row.k))
        if len(found) == 1:
            return found[0]
        listed = ", ".join(f"{shown:g}" for _, shown in fitting[:12]) or "none"
        if found and at is None:
            raise InputError(f"{self.name} has several points. Say which with `at`; in {unit} it has: {listed}.")
        if found:
            raise InputError(f"{self.name} has {len(found)} points at {at:g} {unit}. Write the figures out instead.")
        raise InputError(f"{self.name} has no point for this value, function and range. In {unit} it has: {listed}.")


def read_dcc(path: Path) -> Dcc:
    """The results only: a table from before an adjustment is passed over. No signature is checked."""
    root = _parsed(path)
    identifier = root.findtext("dcc:administrativeData/dcc:coreData/dcc:uniqueIdentifier", "", NAMESPACES)
    if root.tag != f"{{{NAMESPACES['dcc']}}}digitalCalibrationCertificate" or not identifier.strip():
        raise InputError(f"{path} is not a Digital Calibration Certificate. Check the path.")
    statements = root.findall("dcc:administrativeData/dcc:statements/dcc:statement", NAMESPACES)
    marks = {mark: statement for statement in statements for mark in _types(statement)}
    try:
        written = (
            marks["basic_recalibration"].findtext("dcc:date", "", NAMESPACES) if "basic_recalibration" in marks else ""
        )
        due = date.fromisoformat(written.strip()[:10]) if written else None
        rows = [row for table in _tables(root) for row in _rows(table)]
    except ValueError as error:
        raise InputError(f"{path} cannot be used: {error}. Write its figures out instead.") from None
    if not rows:
        raise InputError(f"{path} has no table of errors with their uncertainties. Write its figures out instead.")
    return Dcc(path.name, printable(identifier.strip()), due, SIMULATED in marks, DRAFT in marks, rows)


def _parsed(path: Path) -> Element:
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"Cannot read the certificate {path}: {error.strerror}. Check the path.") from None
    if len(data) > LARGEST_FILE:
        raise InputError(f"{path} is larger than 10 MB. Take its attachments out, or write its figures out instead.")
    try:
        return fromstring(data, forbid_dtd=True)
    except DefusedXmlException:
        raise InputError(
            f"{path} declares a document type or entities, which a DCC has none of. Remove them."
        ) from None
    except (ParseError, ValueError, LookupError) as error:
        raise InputError(f"{path} is not valid XML: {error}. Give the certificate's .xml file.") from None


def _types(element: Element) -> list[str]:
    return element.get("refType", "").split()


def _tables(root: Element) -> Iterator[Element]:
    for block in root.iterfind("dcc:measurementResults/dcc:measurementResult", NAMESPACES):
        waiting = [] if _is_superseded(block) else block.findall("dcc:results/dcc:result/dcc:data", NAMESPACES)
        for table in waiting:
            if not _is_superseded(table):
                waiting.extend(table.findall("dcc:list", NAMESPACES))
                yield table


def _is_superseded(element: Element) -> bool:
    """A condition with such a status and no table of its own says when the results beside it were taken."""
    for condition in element.iterfind("dcc:influenceConditions/dcc:influenceCondition", NAMESPACES):
        has_table = any("basic_measurementError" in _types(inner) for inner in condition.iter())
        if condition.findtext("dcc:status", "", NAMESPACES).strip().startswith("before") and not has_table:
            return True
    return False


def _rows(table: Element) -> Iterator[Row]:
    errors, shown, references = (
        _columns(table, f"basic_{name}") for name in ("measurementError", "measuredValue", "referenceValue")
    )
    if not (errors and (shown or references)):
        return
    error, size = errors[0], len(errors[0].values)
    expanded = _figures(error.element, size, "valueExpandedMU", "uncertainty")
    factors = _figures(error.element, size, "coverageFactor")
    if any(len(column.values) != size for column in (*shown, *references)):
        raise ValueError("the columns of a table differ in length")
    conditions = table.iterfind("dcc:influenceConditions/dcc:influenceCondition", NAMESPACES)
    settings = {name.removeprefix(SETTING): each for each in conditions for name in _types(each) if SETTING in name}
    function = settings["function"].findtext(".//dcc:content", None, NAMESPACES) if "function" in settings else None
    range_, hz = (_numbers(settings[key], "value")[0] if key in settings else None for key in ("range", "frequency"))
    for place in range(size if expanded and factors else 0):
        if not (expanded[place] > 0 and 0.1 <= factors[place] <= 100):
            raise ValueError("an uncertainty or its coverage factor is not above zero")
        if shown and references:
            _check_sign(shown[0], references[0], error, place, expanded[place])
        at = {column.unit: column.values[place] for column in shown or references}
        yield Row(at, error.values[place], expanded[place], factors[place], error.unit, function, range_, hz)


def _columns(table: Element, kind: str) -> list[Column]:
    """A quantity in each unit that it is given in and we know."""
    columns: list[Column] = []
    for quantity in (each for each in table.iterfind("dcc:quantity", NAMESPACES) if kind in _types(each)):
        if columns:
            raise ValueError(f"a table has two columns of the type {kind}")
        for path in ("si:real", "si:realListXMLList", "si:hybrid/si:real", "si:hybrid/si:realListXMLList"):
            for element in quantity.iterfind(path, NAMESPACES):
                units = set(_words(element, "unit"))
                if len(units) == 1 and (unit := from_dsi(units.pop())):
                    columns.append(Column(_numbers(element, "value"), unit, element))
    return columns


def _words(element: Element, *names: str) -> list[str]:
    found = (element.findtext(f".//si:{name}{end}", "", NAMESPACES) for name in names for end in ("", "XMLList"))
    return next(filter(None, found), "").split()


def _numbers(element: Element, name: str) -> list[float]:
    numbers = [float(word) for word in _words(element, name)]
    if not numbers or not all(map(math.isfinite, numbers)):
        raise ValueError("a value is missing or is not a finite number")
    return numbers


def _figures(element: Element, size: int, *names: str) -> list[float]:
    """One for each row; a single one holds for all."""
    numbers = next((_numbers(element, name) for name in names if _words(element, name)), [])
    if len(numbers) not in (0, 1, size):
        raise ValueError("the columns of a table differ in length")
    return numbers * size if len(numbers) == 1 else numbers


def _check_sign(shown: Column, reference: Column, error: Column, place: int, expanded: float) -> None:
    """A correction with the wrong sign would double the error."""
    difference = shown.values[place] - reference.values[place] * conversion_factor(reference.unit, shown.unit)
    difference *= conversion_factor(shown.unit, error.unit, difference=True)
    if abs(difference - error.values[place]) > max(expanded, abs(error.values[place]) / 2):
        raise ValueError("its errors are not the measured values less the reference values")


def _shown(row: Row, unit: str) -> float | None:
    for own, value in row.shown.items():
        with suppress(MetrologyError):
            return scaled(value, conversion_factor(own, unit))
    return None


def _agree(stated: str | float | None, wanted: str | float | None) -> bool:
    if isinstance(stated, float) and isinstance(wanted, float | int):
        return math.isclose(stated, wanted, rel_tol=1e-6)
    return stated is None or wanted is None or stated == wanted
