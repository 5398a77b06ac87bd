"""The points that a run set out to measure. Without that record, a run that was cut short could pass."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass

from daq.analysis.stored import Store
from daq.common.errors import NotFound
from daq.store.documents import Document

#: The tag of a series that has its place in a plan.
PLANNED_TAG = "calibration-point"

#: The tag that puts a point under a heading of its own, such as a caliper's measuring face.
HEADING_TAG = "heading"


@dataclass(frozen=True)
class Planned:
    """`series` is a UUID, once the point has been begun."""

    label: str
    instrument: str
    quantity: str
    unit: str
    range: float | None
    frequency: float | None
    series: str | None


def plan_named(store: Store, run: str) -> Document | None:
    with suppress(NotFound):
        document = store.documents.get("run", run)
        return document if "points" in document.body else None
    return None


def points_of(document: Document) -> list[Planned]:
    return [Planned(**{key: point[key] for key in Planned.__dataclass_fields__}) for point in document.body["points"]]


def save_plan(store: Store, run: str, points: Sequence[Planned]) -> None:
    """Points that an earlier file planned under this name stay, for as long as any series of the run does."""
    before, labels = plan_named(store, run), {point.label for point in points}
    others = [point for point in points_of(before) if point.label not in labels] if before else []
    if others and not store.find(tag={"run": run}, limit=1):
        others = []
    body = {"run": run, "points": [asdict(point) for point in (*others, *points)]}
    store.documents.save("run", run, body, replace=True)
