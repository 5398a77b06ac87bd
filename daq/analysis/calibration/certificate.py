"""A run's calibration certificate."""

import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from datetime import date, timedelta

from daq.analysis.calibration.details import Details, read_details
from daq.analysis.calibration.findings import findings_of
from daq.analysis.stored import Store
from daq.common.errors import InputError
from daq.metrology.calibration.certificate import Certified, Findings
from daq.options.keywords import make_options
from daq.text.calibration import printout


@dataclass(frozen=True, kw_only=True, repr=False)
class Certificate(Certified):
    """A run's error table with its verdict. `daq.write_certificate` makes a PDF, HTML or XML file of it."""

    def __str__(self) -> str:
        return printout.as_text(self)

    def __repr__(self) -> str:
        marks = " [DRAFT]" * self.draft + " [SIMULATED]" * self.simulated
        return f"<Certificate of {self.run!r}: {len(self.points)} points, {self.verdict or 'no verdict'}{marks}>"


def certificate(
    run: str,
    store: Store,
    *,
    as_found: str | None = None,
    details: str | os.PathLike[str] | Mapping[str, object] | None = None,
    rule: str | None = None,
    instrument: str | None = None,
) -> Certificate:
    """The certificate of a run's points. Keywords are named after the flags; `details` may be a mapping too."""
    given = read_details(details)
    make_options({"rule": rule})
    left = findings_of(store, run, rule, instrument)
    found = None if as_found is None else findings_of(store, as_found, rule, instrument)
    if found:
        _check_pair(found, left)
    _check_details(given, left)
    if found and found.serial_number and given.serial_number not in ("", found.serial_number):
        raise InputError(
            f"'{found.run}' is of {found.serial_number}, and the details say {given.serial_number}. "
            "Give runs of one device."
        )
    given = replace(given, item=given.item or left.item, serial_number=given.serial_number or left.serial_number)
    own = {field.name: getattr(left, field.name) for field in fields(Findings)}
    own["simulated"] = left.simulated or bool(found and found.simulated)
    missing = tuple(given.missing())
    return Certificate(**own, draft=bool(missing), missing=missing, details=asdict(given), as_found=found)


def _check_pair(found: Findings, left: Findings) -> None:
    for before, after in ((found.item, left.item), (found.serial_number, left.serial_number)):
        if before and after and before != after:
            raise InputError(f"'{found.run}' is of {before}, and '{left.run}' of {after}. Give runs of one device.")
    if found.run == left.run:
        raise InputError("Without an adjustment one run is both as found and as left. Leave out --as-found.")
    if left.span_ns[0] and found.span_ns[0] > left.span_ns[0]:
        raise InputError(f"'{found.run}' was measured after '{left.run}', so it is not as found. Swap the two.")


def _check_details(details: Details, left: Findings) -> None:
    """A details file that was written for another job must not relabel this one."""
    if details.serial_number and left.serial_number not in ("", details.serial_number):
        raise InputError(
            f"The details say serial number {details.serial_number}, and the run was recorded with "
            f"{left.serial_number}. Correct the details, or leave serial_number out."
        )
    if details.issued and not left.simulated and details.issued < _day_before(left.ended):
        raise InputError(
            f"The details say issued {details.issued}, before the run ended on {left.ended}. Correct that."
        )


def _day_before(day: str) -> str:
    """The run's dates are in UTC, and the laboratory's may be a day behind."""
    return day and (date.fromisoformat(day) - timedelta(days=1)).isoformat()
