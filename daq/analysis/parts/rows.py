"""The verdict on one reading of one feature, and on the part that it belongs to."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from decimal import Decimal

from daq.analysis.results import Result, analyze_sample
from daq.analysis.series import sample_from
from daq.common.batch import NO_TIME, Batch
from daq.common.json import JsonObject
from daq.common.times import iso
from daq.metrology.inputs.options import DEFAULTS
from daq.store.records import Event, Header

_WORST_FIRST = ("fail", "undecided", "conditional fail", "conditional pass", "pass", "done")
_FINER = 2  # decimals beyond the display's, for a value that a correction has moved


def worst(verdicts: Iterable[str]) -> str:
    """Nothing measured is no pass."""
    return min(verdicts, key=_WORST_FIRST.index, default="undecided")


@dataclass(frozen=True)
class Cell:
    """One reading, corrected, and judged as if it stood alone. `verdict` is `done` where there is no tolerance."""

    seq: int
    time: str | None
    value: float | None
    unit: str
    number: str  # as it is shown
    verdict: str
    guard_band: float | None

    @property
    def text(self) -> str:
        return self.number if self.value is None else f"{self.number} {self.unit}".strip()

    def to_dict(self) -> JsonObject:
        return {key: value for key, value in asdict(self).items() if key != "number"}


@dataclass
class Grader:
    """Judges the readings of one series. The operator and the report both ask it, and so are told the same."""

    header: Header
    resolutions: list[tuple[float | None, float]]
    tags: dict[str, str]
    events: Sequence[Event]
    name: str = ""
    state: str = "complete"  # a reading is whole, whatever became of its series
    _known: dict[str, Result] = field(default_factory=dict)  # a gauge shows few different values

    def __post_init__(self) -> None:
        self.events = [event for event in self.events if event.kind in ("correction", "withdrawal", "restored")]

    def cell(self, one: Batch) -> Cell:
        key = repr((one.value[0], one.range[0], one.flags[0], self.resolutions))
        if key not in self._known:
            self._known[key] = analyze_sample(sample_from(self, self.events, replace(one, withdrawn=None), DEFAULTS))
        result, time_ns = self._known[key], int(one.time_ns[0])
        found = result.conformity
        return Cell(
            int(one.seq[0]),
            None if time_ns == NO_TIME else iso(time_ns),
            result.mean,
            self.header.unit,
            str(one.status()[0]) if result.mean is None else self._number(result.mean),
            found.verdict if found else "undecided" if result.mean is None else "done",
            found.guard_band if found else None,
        )

    def _number(self, value: float) -> str:
        shown = max((_decimals(step) for _, step in self.resolutions), default=None)
        needed = _decimals(value)
        return f"{value:.{needed if shown is None else min(max(needed, shown), shown + _FINER)}f}"


def _decimals(number: float) -> int:
    return len(f"{Decimal(f'{number:.10g}'):f}".partition(".")[2])


@dataclass
class Part:
    """`cells` has every feature, with None for one that is not measured. `taken_back` is by feature too."""

    name: str
    cells: dict[str, Cell | None]
    taken_back: list[tuple[str, Cell]] = field(default_factory=list)

    @property
    def missing(self) -> list[str]:
        return [feature for feature, cell in self.cells.items() if cell is None]

    @property
    def is_begun(self) -> bool:
        return any(self.cells.values())

    @property
    def verdict(self) -> str:
        return worst(cell.verdict if cell else "undecided" for cell in self.cells.values())

    @property
    def grounds(self) -> str:
        """What the verdict must not be read without."""
        cells = [(feature, cell) for feature, cell in self.cells.items() if cell]
        said = [f"{feature} {_judged(cell)}" for feature, cell in cells if cell.verdict not in ("pass", "done")]
        if self.missing:
            said.append(f"{', '.join(self.missing)} not measured" if cells else "not measured")
        return "; ".join(said + self.retakes)

    @property
    def retakes(self) -> list[str]:
        return [f"{feature} {_judged(cell)} was taken back" for feature, cell in self.taken_back]

    def put(self, feature: str, cell: Cell) -> None:
        """Of two readings that both stand, the worse counts."""
        before = self.cells[feature]
        if before is None or worst([before.verdict, cell.verdict]) == cell.verdict:
            self.cells[feature] = cell

    def to_dict(self) -> JsonObject:
        return {
            "part": self.name,
            "verdict": self.verdict,
            "message": self.grounds,
            "readings": {feature: cell and cell.to_dict() for feature, cell in self.cells.items()},
            "taken_back": [{"feature": feature, **cell.to_dict()} for feature, cell in self.taken_back],
        }


def _judged(cell: Cell) -> str:
    return cell.text if cell.verdict == "done" else f"{cell.text} ({cell.verdict})"
