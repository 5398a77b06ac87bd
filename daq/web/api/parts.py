"""The parts of a run that inspected them, with a row for each."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Path, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse

from daq.analysis.parts.sheets import parts
from daq.analysis.stored import Store
from daq.common.json import JsonObject
from daq.store.records import LONGEST_NAME
from daq.web.api.downloads import REPORT_POLICY
from daq.web.service import TheService

router = APIRouter(tags=["results"])

RunKey = Annotated[str, Path(max_length=LONGEST_NAME, description="A run's name, or one of its series.")]


@router.get("/parts/{run:path}/result")
async def get_parts(run: RunKey, request: Request, service: TheService) -> Response:
    """What `daq show RUN --json` prints."""
    return JSONResponse(await service.jobs.run(request, partial(_document, run), large=False))


@router.get("/parts/{run:path}/report", response_class=Response, responses={200: {"content": {"text/html": {}}}})
async def get_parts_report(run: RunKey, request: Request, service: TheService) -> Response:
    """The page that `daq report RUN` writes."""
    page = await service.jobs.run(request, partial(_page, run), large=True)
    return HTMLResponse(page, headers={"Content-Security-Policy": REPORT_POLICY})


def _document(run: str, store: Store) -> JsonObject:
    return parts(store, run).to_dict()


def _page(run: str, store: Store) -> str:
    from daq.report.sheets import sheets_page

    return sheets_page(parts(store, run))
