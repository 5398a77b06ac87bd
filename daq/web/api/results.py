"""Results and comparisons, as the command line prints them."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse

from daq.analysis.documents import result_document
from daq.analysis.results import Comparison
from daq.common.errors import InputError
from daq.web import work
from daq.web.api import replies
from daq.web.api.queries import ComparisonQuery, ResultQuery, SeriesKey
from daq.web.service import Service, TheService

router = APIRouter(tags=["results"])


@router.get("/series/{series:path}/result", response_model=replies.SeriesResult)
async def get_result(
    series: SeriesKey, query: Annotated[ResultQuery, Query()], request: Request, service: TheService
) -> Response:
    """What `daq show --json` prints. Options override those that the series was recorded with, for this once."""
    if query.running:
        return await run_in_threadpool(_running_result, series, query, service)
    options = query.given("running")
    advice = "Ask with running=true, narrow it with since and until, or use `daq show`."
    chosen = await run_in_threadpool(work.choose, service.store, [series], work.MOST_ANALYSED, advice, options)
    job = partial(work.analysis, chosen.ids[0], options)
    return JSONResponse(await service.jobs.run(request, job, large=chosen.readings > work.LARGE))


@router.get("/comparison", response_model=replies.Comparison)
async def get_comparison(query: Annotated[ComparisonQuery, Query()], request: Request, service: TheService) -> Response:
    """What `daq compare --json` prints."""
    return JSONResponse((await compare(query, request, service)).to_dict())


async def compare(query: ComparisonQuery, request: Request, service: Service) -> Comparison:
    chosen = await run_in_threadpool(work.choose, service.store, query.series, work.MOST_ANALYSED, "Use `daq compare`.")
    job = partial(work.comparison, chosen.ids, query.given("series"))
    return await service.jobs.run(request, job, large=chosen.readings > work.LARGE)


def _running_result(name: str, query: ResultQuery, service: Service) -> Response:
    if query.since or query.until:
        raise InputError("The running result covers the whole series. Leave out running to use since and until.")
    series = service.store.lookup(name)
    return JSONResponse(result_document(series, series.running(**query.given("running", "since", "until"))))
