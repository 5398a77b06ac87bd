"""A run's verdicts as JUnit XML, which CI servers read."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from daq.bench.verdicts import FAILED, Outcome, reason
from daq.common.errors import InputError

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")  # XML 1.0, section 2.2
_ELEMENTS = {**dict.fromkeys(FAILED, "failure"), "error": "error", "stopped": "error", "not run": "skipped"}


def reserve(path: Path, outcome: Outcome) -> None:
    """See that the file can be written. It says "not finished" until the end, so a killed run never shows a pass."""
    try:
        if path.is_file():
            with path.open("rb") as file:
                if file.read(64).lstrip(b"\xef\xbb\xbf \r\n")[:1] not in (b"", b"<"):
                    raise InputError(f"--junit {path} would overwrite a file that is not XML. Choose another name.")
        if path.is_file() or not path.is_char_device():
            write(path, outcome)
    except OSError as error:
        raise InputError(f"Cannot write --junit {path}: {error.strerror}. Check the folder.") from None


def write(path: Path, outcome: Outcome) -> None:
    suite = Element("testsuite", name=outcome.run, timestamp=outcome.started[:19], time=f"{outcome.seconds:.3f}")
    properties = SubElement(suite, "properties")
    facts = [("file", outcome.file), ("simulated", str(outcome.simulated).lower())]
    for name, value in facts + [("warning", warning) for warning in outcome.warnings]:
        SubElement(properties, "property", name=name, value=value)
    group = Path(outcome.file).stem + "-simulated" * outcome.simulated

    def case(kind: str, name: str, verdict: str, message: str, details: object = None, seconds: float = 0) -> None:
        element = SubElement(suite, "testcase", classname=f"{group}.{kind}", name=name, time=f"{seconds:.3f}")
        if verdict in _ELEMENTS:
            SubElement(element, _ELEMENTS[verdict], message=": ".join(filter(None, (verdict, message))))
        if details:
            SubElement(element, "system-out").text = str(details)

    for each in outcome.series:  # without the run's name, so that CI can follow a case from run to run
        case("series", each.label, each.verdict, each.message, each.result, each.seconds)
    for compared in outcome.comparisons:
        case("compare", compared.name, compared.verdict, compared.message, compared.comparison)
    if outcome.errors:
        case("run", "steps", "error", "\n".join(map(reason, outcome.errors)))
    elif outcome.verdict == "stopped":
        case("run", "steps", "stopped", "The run did not finish.")

    counted = {"tests": "testcase", "failures": "*/failure", "errors": "*/error", "skipped": "*/skipped"}
    totals = {name: str(len(suite.findall(where))) for name, where in counted.items()}
    suite.attrib |= totals
    root = Element("testsuites", totals)
    root.append(suite)
    indent(root)
    text = _NOT_XML.sub(lambda found: ascii(found[0])[1:-1], tostring(root, encoding="unicode"))
    path.write_text(f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n', encoding="utf-8")
