"""A run's verdicts as JUnit XML, which CI servers read."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from daq.common.errors import InputError

if TYPE_CHECKING:
    from daq.bench.verdicts import Outcome

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")  # XML 1.0, section 2.2
_ELEMENTS = {"pass": None, "done": None, "error": "error", "stopped": "error", "not run": "skipped"}


def void(path: Path, problem: str = "The run did not finish.") -> None:
    """Put an error in place of the last run's verdicts, so that one that cannot start, or is killed, shows no pass."""
    suite = Element("testsuite", name="daq run")
    SubElement(SubElement(suite, "testcase", classname="run", name="start"), "error", message=problem)
    try:
        if path.is_file():
            with path.open("rb") as file:
                if file.read(64).lstrip(b"\xef\xbb\xbf \r\n")[:1] not in (b"", b"<"):
                    raise InputError(f"--junit {path} would overwrite a file that is not XML. Choose another name.")
        if not (path.is_char_device() or path.is_fifo()):
            _save(path, suite)
    except OSError as error:
        raise InputError(f"Cannot write --junit {path}: {error.strerror}. Check the folder.") from None


def write(path: Path, outcome: Outcome) -> None:
    suite = Element("testsuite", name=outcome.run, timestamp=outcome.started[:19], time=f"{outcome.seconds:.3f}")
    properties = SubElement(suite, "properties")
    facts = [("file", outcome.file), ("simulated", str(outcome.simulated).lower())]
    facts += [(f"answer.{name}", value) for name, value in outcome.answers]
    for name, value in facts + [("warning", warning) for warning in outcome.warnings]:
        SubElement(properties, "property", name=name, value=value)
    group = Path(outcome.file).stem + "-simulated" * outcome.simulated

    def case(kind: str, name: str, verdict: str, message: str, details: object = None, seconds: float = 0) -> Element:
        element = SubElement(suite, "testcase", classname=f"{group}.{kind}", name=name, time=f"{seconds:.3f}")
        if tag := _ELEMENTS.get(verdict, "failure"):
            SubElement(element, tag, message=": ".join(filter(None, (verdict, message))))
        if details:
            SubElement(element, "system-out").text = str(details)
        return element

    for each in outcome.series:  # without the run's name, so that CI can follow a case from run to run
        element = case("series", each.label, each.verdict, each.message, each.result, each.seconds)
        if each.answers:
            element.insert(0, own := Element("properties"))
            own.extend([Element("property", name=f"answer.{key}", value=text) for key, text in each.answers.items()])
    for facts_of_part in _parts(outcome):
        case("part", *facts_of_part)
    for derived in outcome.derived:
        case("derived", derived.label, derived.verdict, derived.message, derived.found)
    for compared in outcome.comparisons:
        case("compare", compared.name, compared.verdict, compared.message, compared.comparison)
    if outcome.errors:
        case("run", "steps", "error", "\n".join(outcome.reasons))
    elif outcome.verdict == "stopped":
        case("run", "steps", "stopped", "The run did not finish.")
    _save(path, suite)


def _parts(outcome: Outcome) -> Iterator[tuple[str, str, str, str]]:
    for sheet in outcome.inspection.sheets if outcome.inspection else ():
        for part in sheet.parts:
            values = "\n".join(f"{feature}: {cell.text}" for feature, cell in part.cells.items() if cell)
            yield "-".join(filter(None, (sheet.form.name, part.name))), part.verdict, part.grounds, values


def _save(path: Path, suite: Element) -> None:
    counted = {"tests": "testcase", "failures": "*/failure", "errors": "*/error", "skipped": "*/skipped"}
    totals = {name: str(len(suite.findall(where))) for name, where in counted.items()}
    suite.attrib |= totals
    root = Element("testsuites", totals)
    root.append(suite)
    indent(root)
    text = _NOT_XML.sub(lambda found: ascii(found[0])[1:-1], tostring(root, encoding="unicode"))
    path.write_text(f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n', encoding="utf-8")
