"""The runs that the store keeps, whichever program or bench made them."""

from collections.abc import Callable
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse
from pydantic import Field

from daq.analysis.stored import Store
from daq.bench import record
from daq.common.errors import InputError
from daq.common.json import JsonObject
from daq.store.documents import Document
from daq.store.records import LONGEST_NAME
from daq.web import work
from daq.web.api import replies
from daq.web.api.queries import Strict, Text
from daq.web.service import Service, TheService

router = APIRouter(prefix="/runs", tags=["results"])

RunKey = Annotated[str, Path(max_length=LONGEST_NAME, description="A run's name or UUID.")]
Wording = Callable[[Document, Store], JsonObject]  # is applied where the work is done, perhaps in another process

_MANY_SERIES = 100


class RunFilter(Strict):
    name: Text | None = Field(None, description="A part of the name, or a pattern with * and ?, in any case.")
    limit: int = Field(100, ge=1, le=1000)


@router.get("", response_model=list[replies.StoredRun])
def list_runs(query: Annotated[RunFilter, Query()], service: TheService) -> Response:
    """The runs that match, the last to begin or end first."""
    found = service.store.documents.latest("outcome", query.name, query.limit)
    return JSONResponse([record.listing(service.store, one) for one in found])


@router.get("/{run:path}/result")
async def get_run_result(run: RunKey, request: Request, service: TheService) -> Response:
    """What `daq run --json` printed, judged again from the series as they are now."""
    return JSONResponse(await of_stored(run, _document, request, service))


async def of_stored(run: str, word: Wording, request: Request, service: Service) -> JsonObject:
    kept = await run_in_threadpool(service.store.documents.get, "outcome", run)
    series = await run_in_threadpool(record.series_of, service.store, kept)
    if (readings := sum(one.n_total for one in series)) > work.MOST_ANALYSED:
        raise InputError(f"These are {readings:,} readings, too many for one request. Use `daq show`.")
    large = readings > work.LARGE or len(series) > _MANY_SERIES
    return await service.jobs.run(request, partial(word, kept), large=large)


def _document(kept: Document, store: Store) -> JsonObject:
    return record.judged_again(store, kept).to_dict()
