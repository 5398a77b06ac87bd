"""Exports and reports."""

import re
import shutil
import tempfile
from functools import partial
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import FileResponse, HTMLResponse
from starlette.types import Receive, Scope, Send

from daq.web import work
from daq.web.api.queries import ExportQuery, ReportQuery
from daq.web.errors import Busy
from daq.web.service import TheService

MOST_DOWNLOADS = 8  # each is a file on the disk until it has been sent

router = APIRouter(tags=["files"])

_TYPES = {
    "csv": "text/csv",
    "jsonl": "application/jsonl",
    "parquet": "application/vnd.apache.parquet",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
# A report is one file with its styles and pictures inside. It gets no scripts, and no access to the service.
REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'; sandbox"


class _Download(FileResponse):
    """A file whose folder is removed after it is sent, whether or not it arrived."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            shutil.rmtree(Path(self.path).parent, ignore_errors=True)


@router.get("/export", response_class=Response, responses={200: {"content": {kind: {} for kind in _TYPES.values()}}})
async def get_export(query: Annotated[ExportQuery, Query()], request: Request, service: TheService) -> Response:
    """The file that `daq export` writes."""
    options, advice = query.given("series", "format"), "Narrow it with since and until, or use `daq export`."
    chosen = await run_in_threadpool(work.choose, service.store, query.series, work.MOST_EXPORTED, advice, options)
    first = await run_in_threadpool(service.store.series, chosen.ids[0])
    if len(list(service.scratch.iterdir())) >= MOST_DOWNLOADS:
        raise Busy(f"{MOST_DOWNLOADS} exports are under way already. Try again shortly.")
    path = Path(tempfile.mkdtemp(dir=service.scratch)) / f"export.{query.format}"
    try:
        await service.jobs.run(request, partial(work.export, chosen.ids, path, options), large=True)
    except BaseException:
        shutil.rmtree(path.parent, ignore_errors=True)
        raise
    stem = re.sub(r"[^\w.-]+", "_", first.name).strip("._-")[:100] or "series"
    more = f"-and-{len(chosen.ids) - 1}-more" if chosen.ids[1:] else ""
    return _Download(path, media_type=_TYPES[query.format], filename=f"{stem}{more}.{query.format}")


@router.get("/report", response_class=Response, responses={200: {"content": {"text/html": {}}}})
async def get_report(query: Annotated[ReportQuery, Query()], request: Request, service: TheService) -> Response:
    """The page that `daq report` writes."""
    options, advice = query.given("series"), "Narrow it with since and until, or use `daq report`."
    chosen = await run_in_threadpool(work.choose, service.store, query.series, work.MOST_ANALYSED, advice, options)
    page = await service.jobs.run(request, partial(work.report, chosen.ids, options), large=True)
    return HTMLResponse(page, headers={"Content-Security-Policy": REPORT_POLICY})
