"""Assembles the routes behind the guard."""

from fastapi import APIRouter, Depends, FastAPI
from fastapi.security import HTTPBearer
from starlette.types import ASGIApp

import daq
from daq.web import monitoring, pages
from daq.web.api import (
    certificates,
    derived,
    downloads,
    fits,
    inspection,
    instruments,
    parts,
    results,
    run,
    runs,
    series,
    stream,
    withdrawals,
)
from daq.web.api.replies import Problem
from daq.web.dashboard import certificate as error_table
from daq.web.dashboard import routes as dashboard
from daq.web.dashboard import runs as summaries
from daq.web.dashboard.board import Board
from daq.web.errors import handle_errors
from daq.web.guard import Guard
from daq.web.service import Service

_DESCRIPTION = """\
Start and stop the bench's instruments, and read series, results and files from the store.

Results are the JSON that the command line prints with `--json`. Numbers are unrounded, and what is unknown is null.
"""


def create_app(service: Service) -> ASGIApp:
    app = FastAPI(
        title="benchdaq",
        version=str(daq.__version__),
        description=_DESCRIPTION,
        openapi_url="/api/v1/openapi.json",
        docs_url=None,
        redoc_url=None,
        openapi_tags=[{"name": tag} for tag in ("instruments", "series", "results", "files", "monitoring")],
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service = service
    app.state.metrics = metrics = monitoring.Metrics(service)
    app.state.board = Board(service)
    handle_errors(app)
    api = APIRouter(
        prefix="/api/v1",
        # The guard checks the token. This only describes it, and gives the OpenAPI page a field for it.
        dependencies=[Depends(HTTPBearer(auto_error=False))] if service.access.token else [],
        responses={
            "4XX": {"model": Problem, "description": "The request is refused, and `detail` says why."},
            "5XX": {"model": Problem, "description": "The instrument (502) or the store (503) failed."},
        },
    )
    for part in (
        instruments,
        stream,
        results,
        derived,
        fits,
        certificates,
        inspection,
        parts,
        runs,
        withdrawals,
        series,
        downloads,
    ):
        api.include_router(part.router)
    api.include_router(run.router, include_in_schema=service.runner is not None)
    for router in (api, monitoring.router, dashboard.router, error_table.router, summaries.router, pages.router):
        app.include_router(router)
    return Guard(app, service.access, metrics.count_response)
