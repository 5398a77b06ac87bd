"""A run's parts, from the store alone: a document says what was to be measured, and the series say what was."""

from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from typing import Self

from daq.analysis.parts.rows import Grader, Part, worst
from daq.analysis.stored import Series, Store
from daq.common.errors import NotFound
from daq.common.json import JsonObject
from daq.store.documents import Document


@dataclass
class Column:
    """A feature as it is kept. `series` is a UUID, once there is one."""

    name: str
    nominal: str | None = None
    series: str | None = None


@dataclass
class Form:
    """What one step was to measure. `parts` is None where the operator decides how many there are."""

    name: str
    columns: list[Column]
    parts: list[str] | None

    @classmethod
    def from_dict(cls, body: JsonObject) -> Self:
        return cls(body["name"], [Column(**column) for column in body["columns"]], body["parts"])


@dataclass
class Sheet:
    """A form with its readings. `series` is by feature, and lacks those that have none."""

    form: Form
    series: dict[str, Series] = field(default_factory=dict)
    parts: list[Part] = field(default_factory=list)

    @property
    def features(self) -> list[str]:
        return [column.name for column in self.form.columns]

    @property
    def is_finished(self) -> bool:
        states = [series.state for series in self.series.values()]
        return states == ["complete"] * len(self.features) and not any(part.missing for part in self.parts)

    @property
    def verdict(self) -> str:
        return worst([worst(part.verdict for part in self.parts), "done" if self.is_finished else "undecided"])

    def to_dict(self) -> JsonObject:
        names = {feature: series.name for feature, series in self.series.items()}
        return {
            "name": self.form.name,
            "verdict": self.verdict,
            "features": [asdict(column) | {"series": names.get(column.name)} for column in self.form.columns],
            "parts": [part.to_dict() for part in self.parts],
        }


@dataclass(frozen=True)
class Inspection:
    """The parts of one run: a sheet for each time that it went through them."""

    run: str
    sheets: list[Sheet]

    @property
    def parts(self) -> list[Part]:
        return [part for sheet in self.sheets for part in sheet.parts]

    @property
    def series(self) -> list[Series]:
        return [series for sheet in self.sheets for series in sheet.series.values()]

    @property
    def simulated(self) -> bool:
        return any(series.simulated for series in self.series)

    @property
    def verdict(self) -> str:
        return worst(sheet.verdict for sheet in self.sheets)

    @property
    def tally(self) -> str:
        return tally(self.parts)

    def to_dict(self) -> JsonObject:
        facts = {"run": self.run, "simulated": self.simulated, "verdict": self.verdict}
        return facts | {"sheets": [sheet.to_dict() for sheet in self.sheets]}


def tally(parts: Iterable[Part]) -> str:
    """Such as `5 parts: 4 pass, 1 fail`."""
    counts = Counter(part.verdict for part in parts)
    listed = ", ".join(f"{count} {verdict}" for verdict, count in counts.most_common())
    return f"{counts.total()} part{'s' * (counts.total() != 1)}" + f": {listed}" * bool(counts)


def keep_forms(store: Store, run: str, forms: Iterable[Form]) -> None:
    kept = list(forms)
    needs = [column.series for form in kept for column in form.columns if column.series]
    store.documents.save("parts", run, {"forms": [asdict(form) for form in kept]}, needs, replace=True)


def forms_of(document: Document) -> list[Form]:
    return [Form.from_dict(body) for body in document.body["forms"]]


def run_named(store: Store, name: str) -> Document | None:
    """The run with parts that has this name, unless a series has it."""
    for document in store.documents.find("parts"):
        if name in (document.name, document.uuid):
            return None if any(series.name == name for series in store.find(name)) else document
    return None


def parts(store: Store, run: str) -> Inspection:
    """The parts of a run, with their readings and verdicts. `run` is its name, or one of its series."""
    documents = store.documents.find("parts")
    found = [each for each in documents if run in (each.name, each.uuid)]
    if not found:
        with suppress(NotFound):
            uuid = store.lookup(run).uuid
            found = [each for each in documents if uuid in each.needs]
    if not found:
        raise NotFound(f"'{run}' is no run with parts, and no series of one. See the tag `run` in `daq list`.")
    return Inspection(found[0].name, [_stored_sheet(store, form) for form in forms_of(found[0])])


def _stored_sheet(store: Store, form: Form) -> Sheet:
    series: dict[str, Series] = {}
    for column in form.columns:
        with suppress(NotFound):  # one that is deleted, or not yet synced, leaves its feature unmeasured
            series |= {column.name: store.series(column.series)} if column.series else {}
    return sheet_of(form, series)


def sheet_of(form: Form, series: Mapping[str, Series]) -> Sheet:
    sheet = Sheet(form, dict(series))
    parts = {name: Part(name, dict.fromkeys(sheet.features)) for name in form.parts or ()}
    readings = []
    for feature, one in series.items():
        grader, batch = Grader(one.header, one.resolutions, one.tags, one.events()), one.select().batch()
        starts, name = one.parts(), "unnamed"
        for at, withdrawn in enumerate(batch.is_withdrawn().tolist()):
            cell = grader.cell(batch[at : at + 1])
            name = starts.get(cell.seq, name)
            readings.append((name, feature, cell, withdrawn))
    for name, feature, cell, withdrawn in sorted(readings, key=lambda reading: reading[2].time or ""):
        part = parts.setdefault(name, Part(name, dict.fromkeys(sheet.features)))
        if withdrawn:
            part.taken_back.append((feature, cell))
        else:
            part.put(feature, cell)
    sheet.parts = [part for part in parts.values() if form.parts or is_on_record(part)]
    return sheet


def is_on_record(part: Part) -> bool:
    """Of a part that nobody planned. One stray press, taken back, makes no part, unless it did not pass."""
    return part.is_begun or any(cell.verdict not in ("pass", "done") for _, cell in part.taken_back)
