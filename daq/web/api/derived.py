"""Quantities that are worked out from stored series: those that are saved, and any formula. No input is a file."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Annotated

from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse, JSONResponse
from pydantic import Field

from daq.analysis.formulas.definition import Definition
from daq.analysis.formulas.derivation import Derivation, work_out
from daq.analysis.formulas.lookup import Lookup
from daq.analysis.formulas.notation import named_sources
from daq.analysis.formulas.saved import listing, series_behind
from daq.analysis.stored import Store
from daq.common.json import JsonObject
from daq.metrology.formulas.layout import MOST_FORMULAS, MOST_INPUTS
from daq.metrology.formulas.options import FormulaOptions
from daq.options.keywords import make
from daq.store.records import LONGEST_NAME
from daq.web import work
from daq.web.api import replies
from daq.web.api.downloads import REPORT_POLICY
from daq.web.api.queries import Strict, Text, parameters
from daq.web.service import Service, TheService

if TYPE_CHECKING:

    class Choices(Strict): ...

else:
    Choices = parameters(FormulaOptions)

router = APIRouter(tags=["results"])

SavedKey = Annotated[str, Path(max_length=LONGEST_NAME, description="A derived quantity's name or UUID.")]
Worded = JsonObject | str
Wording = Callable[[Derivation], Worded]  # is applied where the work is done, perhaps in another process

_MANY_TRIALS = 10**7  # of one input in one formula; more go to another process


class FormulaQuery(Choices):
    formula: list[str] = Field(min_length=1, max_length=MOST_FORMULAS, examples=[["R = U / I"]])
    input: list[str] = Field([], max_length=MOST_INPUTS, description="`NAME=SOURCE`, as `--in`, but never a file.")


class SavedFilter(Strict):
    name: Text | None = Field(None, description="A part of the name, or a pattern with * and ?, in any case.")


class SavedReportQuery(Choices):
    explain: bool = Field(False, description="Add the working, step by step.")


@router.get("/derivation", response_model=replies.Derivation)
async def get_derivation(query: Annotated[FormulaQuery, Query()], request: Request, service: TheService) -> Response:
    """What `daq derive --json` prints."""
    return JSONResponse(await of_formulas(query, Derivation.to_dict, request, service))


@router.get("/derived", response_model=list[replies.Saved])
def list_derived(query: Annotated[SavedFilter, Query()], service: TheService) -> Response:
    """The derived quantities that are saved, oldest first."""
    return JSONResponse([listing(document) for document in service.store.documents.find("derived", query.name)])


@router.get("/derived/{derived:path}/result", response_model=replies.Derivation)
async def get_derived(
    derived: SavedKey, query: Annotated[Choices, Query()], request: Request, service: TheService
) -> Response:
    """What `daq show --json` prints of it, from its series as they are now."""
    return JSONResponse(await of_saved(derived, query.given(), Derivation.to_dict, request, service))


@router.get("/derived/{derived:path}/report", response_class=Response, responses={200: {"content": {"text/html": {}}}})
async def get_derived_report(
    derived: SavedKey, query: Annotated[SavedReportQuery, Query()], request: Request, service: TheService
) -> Response:
    """The page that `daq report` writes of it."""
    page = await of_saved(derived, query.given("explain"), partial(_page, query.explain), request, service, large=True)
    return HTMLResponse(page, headers={"Content-Security-Policy": REPORT_POLICY})


async def of_formulas(query: FormulaQuery, word: Wording, request: Request, service: Service) -> Worded:
    options, inputs = make(FormulaOptions, query.given("formula", "input")), named_sources(query.input)
    definition = await run_in_threadpool(Lookup(service.store, None).definition, query.formula, inputs, options)
    return await _run(definition, None, word, request, service, large=False)


async def of_saved(
    name: str,
    given: JsonObject,
    word: Wording,
    request: Request,
    service: Service,
    large: bool = False,
) -> Worded:
    document = await run_in_threadpool(service.store.documents.get, "derived", name)
    definition = Definition.from_dict(document.body, document.uuid).with_options(make(FormulaOptions, given))
    return await _run(definition, document.name, word, request, service, large)


async def _run(
    definition: Definition,
    name: str | None,
    word: Wording,
    request: Request,
    service: Service,
    large: bool,
) -> Worded:
    uuids = [series.uuid for series in await run_in_threadpool(series_behind, service.store, definition.needs)]
    chosen = await run_in_threadpool(work.choose, service.store, uuids, work.MOST_ANALYSED, "Use `daq derive`.")
    trials = definition.options.trials * len(definition.formulas) * max(len(definition.inputs), len(uuids))
    large = large or chosen.readings > work.LARGE or trials > _MANY_TRIALS
    return await service.jobs.run(request, partial(_job, definition, name, word), large=large)


def _job(definition: Definition, name: str | None, word: Wording, store: Store) -> Worded:
    return word(replace(work_out(definition, store), name=name))


def _page(explain: bool, found: Derivation) -> str:
    from daq.report.derived import derived_page

    return derived_page([found], explain)
