"""A certificate's error table, as texts for the terminal, the PDF, the page and the dashboard."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal

from daq.metrology.calibration.certificate import Certified, Point
from daq.metrology.inputs.units import PREFIXES, printable, unit_symbol
from daq.text.result.point import tur_text

HEADINGS = (
    "Range",
    "State",
    "Reference",
    "Indication",
    "Error",
    "U",
    "Limit ±",
    "Unit",
    "k",
    "TUR",
    "Verdict",
    "Notes",
)
FIGURES = (2, 3, 4, 5, 6, 8, 9)  # the columns that are aligned right
_TAKE_PREFIXES = ("V", "A", "ohm", "Hz", "F", "s")
_PREFIX_OF = {power: prefix for prefix, power in PREFIXES.items() if power % 3 == 0}
_EXACT = Context(prec=400, rounding=ROUND_HALF_UP)


@dataclass(frozen=True)
class Line:
    """`share` and `spread` are the error and U as fractions of the limit, for the plot."""

    cells: tuple[str, ...]
    verdict: str | None
    as_found: bool
    share: float | None
    spread: float


@dataclass(frozen=True)
class Table:
    """The lines under each function's name. `columns` are the places in HEADINGS of those that say something."""

    columns: tuple[int, ...]
    sections: dict[str, list[Line]]
    notes: list[str]  # numbered from 1

    @property
    def headings(self) -> list[str]:
        return [HEADINGS[place] for place in self.columns]

    @property
    def right(self) -> list[bool]:
        return [place in FIGURES for place in self.columns]


def table_of(certificate: Certified) -> Table:
    notes: dict[str, int] = {}
    rows = []
    for point, state in _in_order(certificate):
        numbers = sorted(notes.setdefault(note, len(notes) + 1) for note in point.notes)
        rows.append((point, state, _cells(point, state, ",".join(map(str, numbers)))))
    columns = tuple(place for place in range(len(HEADINGS)) if any(cells[place] for _, _, cells in rows))
    sections = defaultdict(list)
    for point, state, cells in rows:
        found, title = point.calibration, printable(point.function)
        share, spread = (
            (found.error / found.limit, found.expanded / found.limit) if found and found.limit else (None, 0)
        )
        shown = tuple(cells[place] for place in columns)
        sections[title[:1].upper() + title[1:]].append(Line(shown, point.verdict, state == "found", share, spread))
    return Table(columns, dict(sections), list(notes))


def prefixed(value: float, unit: str) -> str:
    """A range or a frequency, such as `220 mV`."""
    power = _power(value, unit)
    return f"{value / 10.0**power:.6g} {_symbol(power, unit)}".rstrip()


def _in_order(certificate: Certified) -> Iterator[tuple[Point, str]]:
    """Each point as found stands above the same point as left."""
    if not certificate.as_found:
        yield from ((point, "") for point in certificate.points)
        return
    waiting = list(certificate.as_found.points)
    for point in certificate.points:
        same = (one for one in waiting if one.label == point.label and one.function == point.function)
        if before := next(same, None) or next((one for one in waiting if _is_at(one, point)), None):
            waiting.remove(before)
            yield before, "found"
        yield point, "left"
    yield from ((point, "found") for point in waiting)


def _is_at(one: Point, other: Point) -> bool:
    settings = [(point.function, point.range, point.frequency) for point in (one, other)]
    values = [point.calibration.reference for point in (one, other) if point.calibration]
    return settings[0] == settings[1] and len(values) == 2 and values[0] == values[1]


def _cells(point: Point, state: str, notes: str) -> tuple[str, ...]:
    settings = [prefixed(value, unit) for value, unit in ((point.range, point.unit), (point.frequency, "Hz")) if value]
    head, found, verdict = (", ".join(settings), state), point.calibration, point.verdict or "no limit"
    if found is None:
        return (*head, printable(point.label)[:24], *[""] * 7, verdict, notes)
    power = _power(point.range or abs(found.reference), point.unit)
    width = _decimal(found.expanded, power, 12)
    for _ in range(2):  # 0.0996 becomes 0.100, and then 0.10
        width = width.quantize(Decimal(1).scaleb(width.adjusted() - 1), context=_EXACT)
    values = (found.reference, found.indication, found.error, found.expanded, found.limit)
    figures = [
        "" if value is None else f"{_EXACT.plus(_decimal(value, power, 15).quantize(width, context=_EXACT)):f}"
        for value in values
    ]
    figures[2], figures[3] = ("+" * (float(figures[2]) > 0)) + figures[2], f"{width:f}"
    tur = tur_text(found.tur) + "*" * found.has_low_tur
    return (*head, *figures, _symbol(power, point.unit), f"{found.k:.2f}" if found.k else "", tur, verdict, notes)


def _decimal(value: float, power: int, digits: int) -> Decimal:
    return Decimal(f"{value:.{digits}g}").scaleb(-power, _EXACT)


def _power(value: float, unit: str) -> int:
    power = Decimal(f"{value:.6g}").adjusted() // 3 * 3 if value and unit in _TAKE_PREFIXES else 0
    return power if power in _PREFIX_OF and not (unit == "V" and power > 0) else 0


def _symbol(power: int, unit: str) -> str:
    return unit_symbol(_PREFIX_OF[power] + unit)
