"""Runs on the page: the summary of the one that has just ended, and the list of those that the store keeps."""

from fastapi import APIRouter, Response
from fastapi.responses import JSONResponse

from daq.analysis.calibration.plan import plan_named, points_of
from daq.analysis.stored import Store
from daq.bench import summary
from daq.bench.verdicts import Outcome
from daq.common.errors import NotFound
from daq.common.json import JsonObject
from daq.store.documents import Document
from daq.web.api.queries import Text
from daq.web.service import TheService

router = APIRouter(prefix="/dashboard", include_in_schema=False)


@router.get("/run")
def last_run(service: TheService) -> Response:
    if (outcome := service.allowed_runner().outcome) is None:
        raise NotFound("No run has ended. Start one, or wait for its end.")
    return JSONResponse(_describe(outcome, service.store))


@router.get("/runs")
def stored_runs(service: TheService, name: Text | None = None) -> Response:
    """Calibrations and inspections, oldest first."""
    found = [one for kind in ("run", "parts") for one in service.store.documents.find(kind, name)]
    return JSONResponse([_listed(one) for one in sorted(found, key=lambda one: one.created_ns)])


def _describe(outcome: Outcome, store: Store) -> JsonObject:
    header, rows = summary.table(outcome)
    is_shown = not summary.is_withheld(outcome)
    parts = outcome.inspection.parts if outcome.inspection and is_shown else []
    doubtful = [f"{part.name}: {part.grounds}" for part in parts if part.is_begun and part.grounds]
    has_series = is_shown and any(each.series for each in outcome.series)
    plan = plan_named(store, outcome.run) if has_series else None
    return {
        "name": outcome.run,
        "verdict": outcome.verdict,
        "counts": summary.counts(outcome),
        "header": header,
        "rows": [["" if cell is None else str(cell) for cell in row] for row in rows] if is_shown else [],
        "series": [each.series and each.series.uuid for each in outcome.series],
        "sections": [("Parts", doubtful)] * bool(doubtful) + summary.sections(outcome),
        "can_resume": summary.can_resume(outcome),
        "has_parts": has_series and outcome.inspection is not None,
        "devices": _devices(plan) if plan else [],
    }


def _listed(document: Document) -> JsonObject:
    facts = {key: getattr(document, key) for key in ("uuid", "name", "origin")}
    devices = _devices(document) if "points" in document.body else []
    return facts | {"has_parts": document.kind == "parts", "devices": devices, "time": document.created_ns // 10**6}


def _devices(plan: Document) -> list[str]:
    return list(dict.fromkeys(point.instrument for point in points_of(plan)))
