"""A run's summary in the terminal's words: of the one that has just ended, or of any that the store keeps."""

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse

from daq.analysis.stored import Store
from daq.bench import record, summary
from daq.bench.verdicts import Outcome
from daq.common.errors import NotFound
from daq.common.json import JsonObject
from daq.store.documents import Document
from daq.web.api.runs import RunKey, of_stored
from daq.web.dashboard.certificate import certificates_of
from daq.web.service import TheService

router = APIRouter(prefix="/dashboard", include_in_schema=False)

_AMENDED = "Its series have changed since it ended, and this is the verdict now. It was {verdict}."
_NOT_ENDED = "The store has no end of this run: it is under way, was killed, or has yet to be synced."


@router.get("/run")
async def last_run(request: Request, service: TheService) -> Response:
    """From memory, as the store may be what failed, unless its series have changed since."""
    if (outcome := service.allowed_runner().outcome) is None:
        raise NotFound("No run has ended. Start one, or wait for its end.")
    if await run_in_threadpool(record.change_since, service.store, outcome):
        return await stored_run(outcome.run, request, service)
    return JSONResponse(await run_in_threadpool(_describe, outcome, service.store, outcome.run, None))


@router.get("/runs/{run:path}")
async def stored_run(run: RunKey, request: Request, service: TheService) -> Response:
    return JSONResponse(await of_stored(run, _describe_stored, request, service))


def _describe_stored(kept: Document, store: Store) -> JsonObject:
    outcome, facts = record.judged_again(store, kept), record.listing(store, kept)
    words = _describe(outcome, store, kept.body["run"], kept.origin)
    if not facts["ended"]:
        return words | {"note": _NOT_ENDED, "verdict": "not ended"}
    return words | {"note": "" if facts["verdict"] else _AMENDED.format(verdict=kept.body["verdict"].upper())}


def _describe(outcome: Outcome, store: Store, name: str, origin: str | None) -> JsonObject:
    """`name` is the run's at its own bench."""
    header, rows = summary.table(outcome)
    is_shown = not summary.is_withheld(outcome)
    series = [each.series and each.series.uuid for each in outcome.series] if is_shown else []
    inspection = outcome.inspection if any(series) else None
    doubtful = [f"{p.name}: {p.grounds}" for p in (inspection.parts if inspection else ()) if p.is_begun and p.grounds]
    return {
        "name": outcome.run,
        "simulated": outcome.simulated,
        "verdict": outcome.verdict,
        "counts": summary.counts(outcome),
        "note": "" if is_shown else "The run is blind, so its values stay out of sight until it is finished.",
        "header": header,
        "rows": [["" if cell is None else str(cell) for cell in row] for row in rows] if is_shown else [],
        "series": series,
        "derived": [one.found and one.name for one in outcome.derived],
        "sections": [("Parts", doubtful)] * bool(doubtful) + summary.sections(outcome),
        "can_resume": summary.can_resume(outcome),
        "parts": inspection and inspection.run,
        "certificates": certificates_of(store, name, origin) if any(series) else [],
    }
