"""What a certificate holds. Attributes are named after the JSON keys."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields

from daq.metrology.plain import HIDDEN, Document, Record, plain
from daq.metrology.result.records import Calibration

NOT_MEASURED = "not measured"
_WORST_FIRST = ("fail", NOT_MEASURED, "undecided", None, "conditional fail", "conditional pass", "pass")


@dataclass(frozen=True, kw_only=True)
class Point:
    """One line of the error table. `verdict` is None without a limit. `notes` are what must be read with it."""

    label: str
    series: str | None
    function: str  # "DC voltage"
    range: float | None
    frequency: float | None
    unit: str
    verdict: str | None
    reason: str | None = None
    n: int = 0
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # their codes, with the reference's
    calibration: Calibration | None = None
    setting: str | None = field(default=None, metadata=HIDDEN)  # "dcv"

    def to_dict(self) -> Document:
        """The calibration's keys stand beside its own, as null where it was not measured."""
        own: Document = plain(self)
        empty = dict.fromkeys(each.name for each in fields(Calibration) if not each.metadata)
        figures = own.pop("calibration") or empty
        return figures | own


@dataclass(frozen=True)
class Standard:
    """A reference that was used. What was not recorded of it is empty."""

    name: str
    serial_number: str
    certificate: str
    due: str
    overdue: bool


@dataclass(frozen=True, kw_only=True)
class Findings(Record):
    """What one run found. `began` and `ended` are dates in UTC."""

    run: str
    simulated: bool
    complete: bool
    verdict: str | None
    item: str
    serial_number: str
    began: str
    ended: str
    standards: tuple[Standard, ...]
    points: tuple[Point, ...]
    planned: bool  # the store knows which points the run set out to measure
    span_ns: tuple[int, int] = field(default=(0, 0), metadata=HIDDEN)


@dataclass(frozen=True, kw_only=True)
class Certified(Findings):
    """The findings as left, with the details and any findings from before an adjustment."""

    draft: bool
    missing: tuple[str, ...]
    details: Mapping[str, str]
    as_found: Findings | None = None


def overall(points: Sequence[Point], complete: bool) -> str | None:
    """The worst verdict. A pass needs every point measured and judged; None if none has a limit."""
    verdicts = {point.verdict for point in points} | (set() if complete else {NOT_MEASURED})
    if verdicts == {None}:
        return None
    worst = next(verdict for verdict in _WORST_FIRST if verdict in verdicts)
    return "undecided" if worst in (None, NOT_MEASURED) else worst
