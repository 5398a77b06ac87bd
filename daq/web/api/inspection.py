"""Capability and gauge studies of stored series."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse, JSONResponse
from pydantic import Field

from daq.analysis.inspection.capability import Capability, capability
from daq.analysis.inspection.gathering import named
from daq.analysis.inspection.study import Study, study
from daq.analysis.stored import Store
from daq.common.json import JsonObject
from daq.metrology.inputs.options import Options
from daq.metrology.inspection.options import ANALYSIS, CapabilityOptions, StudyOptions
from daq.web import work
from daq.web.api.downloads import REPORT_POLICY
from daq.web.api.queries import Text, Window, parameters
from daq.web.service import Service, TheService

router = APIRouter(tags=["results"])

_Analysis = Callable[..., Capability | Study]
_PAGE: dict[int | str, JsonObject] = {200: {"content": {"text/html": {}}}}

if TYPE_CHECKING:

    class _Limits(Window): ...

    class _OfProcess(Window): ...

    class _OfGauge(Window): ...

else:
    _Limits = parameters(Options, only=ANALYSIS)
    _OfProcess, _OfGauge = parameters(CapabilityOptions), parameters(StudyOptions)


class _Chosen(_Limits, Window):
    series: list[Text] = Field(min_length=1, max_length=200, description="Names, ids, UUIDs, patterns or runs.")


class CapabilityQuery(_OfProcess, _Chosen): ...


class StudyQuery(_OfGauge, _Chosen): ...


@router.get("/capability")
async def get_capability(query: Annotated[CapabilityQuery, Query()], request: Request, service: TheService) -> Response:
    """What `daq capability --json` prints."""
    return await _answer(capability, query, request, service)


@router.get("/capability/report", response_class=Response, responses=_PAGE)
async def get_capability_report(
    query: Annotated[CapabilityQuery, Query()], request: Request, service: TheService
) -> Response:
    """The page that `daq capability -o FILE.html` writes."""
    return await _report(capability, query, request, service)


@router.get("/study")
async def get_study(query: Annotated[StudyQuery, Query()], request: Request, service: TheService) -> Response:
    """What `daq study --json` prints."""
    return await _answer(study, query, request, service)


@router.get("/study/report", response_class=Response, responses=_PAGE)
async def get_study_report(query: Annotated[StudyQuery, Query()], request: Request, service: TheService) -> Response:
    """The page that `daq study -o FILE.html` writes."""
    return await _report(study, query, request, service)


async def _answer(analysis: _Analysis, query: _Chosen, request: Request, service: Service) -> Response:
    large = await run_in_threadpool(_is_large, query, service)
    return JSONResponse(await service.jobs.run(request, partial(_document, analysis, query.given()), large=large))


async def _report(analysis: _Analysis, query: _Chosen, request: Request, service: Service) -> Response:
    await run_in_threadpool(_is_large, query, service)
    page = await service.jobs.run(request, partial(_page, analysis, query.given()), large=True)
    return HTMLResponse(page, headers={"Content-Security-Policy": REPORT_POLICY})


def _is_large(query: _Chosen, service: Service) -> bool:
    uuids = [each.uuid for each in named(service.store, query.series)]
    chosen = work.choose(service.store, uuids, work.MOST_ANALYSED, "Use the command line.", query.given())
    return chosen.readings > work.LARGE


def _found(analysis: _Analysis, given: JsonObject, store: Store) -> Capability | Study:
    rest = dict(given)
    return analysis(*named(store, rest.pop("series")), **rest)


def _document(analysis: _Analysis, given: JsonObject, store: Store) -> JsonObject:
    return _found(analysis, given, store).to_dict()


def _page(analysis: _Analysis, given: JsonObject, store: Store) -> str:
    from daq.report.inspection import page_of

    return page_of(_found(analysis, given, store))
