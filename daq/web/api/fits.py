"""Fits of stored series."""

from functools import partial
from typing import TYPE_CHECKING, Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse, JSONResponse
from pydantic import Field

from daq.analysis.fits.fit import Fit, fit_of, named, of_series
from daq.analysis.stored import Store
from daq.common.json import JsonObject
from daq.metrology.fits.options import FitOptions
from daq.options.declared import declared
from daq.options.keywords import make, make_options
from daq.web import work
from daq.web.api.downloads import REPORT_POLICY
from daq.web.api.queries import Analysis, Several, Text, Window, parameters
from daq.web.service import Service, TheService

router = APIRouter(tags=["results"])

if TYPE_CHECKING:

    class _Asked(Window): ...

else:
    _Asked = parameters(FitOptions)


class FitQuery(_Asked, Analysis, Window, Several):
    series: list[Text] = Field(min_length=1, max_length=200, description="Names, ids, UUIDs, patterns or runs.")


@router.get("/fit")
async def get_fit(query: Annotated[FitQuery, Query()], request: Request, service: TheService) -> Response:
    """What `daq fit --json` prints."""
    large = await run_in_threadpool(_is_large, query, service)
    return JSONResponse(await service.jobs.run(request, partial(_document, query.given()), large=large))


@router.get("/fit/report", response_class=Response, responses={200: {"content": {"text/html": {}}}})
async def get_fit_report(query: Annotated[FitQuery, Query()], request: Request, service: TheService) -> Response:
    """The page that `daq fit -o FILE.html` writes."""
    await run_in_threadpool(_is_large, query, service)
    page = await service.jobs.run(request, partial(_page, query.given()), large=True)
    return HTMLResponse(page, headers={"Content-Security-Policy": REPORT_POLICY})


def _is_large(query: FitQuery, service: Service) -> bool:
    given = query.given()
    series, others = named(service.store, query.series, given.get("x"))
    uuids = [each.uuid for each in (*series, *others)]
    return work.choose(service.store, uuids, work.MOST_ANALYSED, "Use `daq fit`.", given).readings > work.LARGE


def _fit(given: JsonObject, store: Store) -> Fit:
    rest = dict(given)
    names, since, until = rest.pop("series"), rest.pop("since", None), rest.pop("until", None)
    asked = make(FitOptions, {each.name: rest.pop(each.name, None) for each in declared(FitOptions)})
    return fit_of(of_series(*named(store, names, asked.x), asked, make_options(rest), since, until), asked)


def _document(given: JsonObject, store: Store) -> JsonObject:
    return _fit(given, store).to_dict()


def _page(given: JsonObject, store: Store) -> str:
    from daq.report.fit import page_of

    return page_of(_fit(given, store))
