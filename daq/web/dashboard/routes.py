"""The routes that only the dashboard's own scripts use."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse
from pydantic import Field

from daq.analysis.stored import Store
from daq.web import work
from daq.web.api.derived import FormulaQuery, SavedKey, of_formulas, of_saved
from daq.web.api.queries import ComparisonQuery, Seq, SeriesKey, Strict
from daq.web.api.results import compare
from daq.web.dashboard.certificate import certificate_for
from daq.web.dashboard.derived import describe_derivation
from daq.web.dashboard.readings import plots
from daq.web.dashboard.results import Results, describe_comparison, describe_in_full, version_of
from daq.web.guard import cookie_name
from daq.web.service import TheService

router = APIRouter(prefix="/dashboard", include_in_schema=False)

_SESSION = 30 * 86400


class _View(Strict):
    size: Seq | None = None
    stop: Seq | None = None
    points: int = Field(600, ge=1, le=5000)


@router.post("/session", status_code=204)
def sign_in(request: Request, response: Response, service: TheService) -> None:
    """The guard has checked the token. Links and event streams cannot send it, so they get a cookie."""
    is_secure = request.headers.get("origin", "").startswith("https:")
    session = service.access.session()
    response.set_cookie(cookie_name(request), session, _SESSION, secure=is_secure, httponly=True, samesite="strict")


@router.get("/board")
def board(request: Request, service: TheService) -> Response:
    return service.streams.respond(request.app.state.board.step)


@router.get("/series/{series}")
async def details(
    series: SeriesKey, view: Annotated[_View, Query()], request: Request, service: TheService
) -> Response:
    job = partial(_details, series, view, request.app.state.board.results)
    return JSONResponse(await service.jobs.run(request, job, large=False))


@router.post("/series/{series}/analysis", status_code=204)
async def analyze(series: SeriesKey, request: Request, service: TheService) -> None:
    """Replace a long series' running result with its full analysis."""
    chosen = await run_in_threadpool(work.choose, service.store, [series], work.MOST_ANALYSED, "Use `daq show`.")
    found = await run_in_threadpool(service.store.series, chosen.ids[0])
    version = await run_in_threadpool(version_of, found)
    words = await service.jobs.run(request, partial(describe_in_full, found.id), large=True)
    request.app.state.board.results.keep(found, version, words)


@router.get("/comparison")
async def comparison(query: Annotated[ComparisonQuery, Query()], request: Request, service: TheService) -> Response:
    return JSONResponse(describe_comparison(await compare(query, request, service)))


@router.get("/derivation")
async def derivation(query: Annotated[FormulaQuery, Query()], request: Request, service: TheService) -> Response:
    return JSONResponse(await of_formulas(query, describe_derivation, request, service))


@router.get("/derived/{derived:path}")
async def saved(derived: SavedKey, request: Request, service: TheService) -> Response:
    return JSONResponse(await of_saved(derived, {}, describe_derivation, request, service))


def _details(name: str, view: _View, results: Results, store: Store) -> dict[str, object]:
    series = store.lookup(name)
    words = results.of(series)
    return {
        "series": series.to_dict(),
        **words,
        "certificate": certificate_for(series, store) if words["is_point"] else None,
        **plots(series, view.size, view.stop, view.points, words["correction"]),
    }
