"""A run's calibration certificate."""

from functools import partial
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse
from pydantic import Field

from daq.analysis.calibration.certificate import Certificate, certificate
from daq.analysis.calibration.details import parse_details
from daq.analysis.calibration.findings import members_of
from daq.analysis.stored import Store
from daq.common.errors import InputError
from daq.common.json import JsonObject
from daq.report.certificate.writing import rendered
from daq.web import work
from daq.web.api.downloads import REPORT_POLICY
from daq.web.api.queries import Strict, Text
from daq.web.service import Service, TheService

router = APIRouter(tags=["results"])

_TYPES = {"pdf": "application/pdf", "html": "text/html", "xml": "application/xml"}
_REPLIES: dict[int | str, JsonObject] = {
    200: {"content": {kind: {} for kind in ("application/json", *_TYPES.values())}}
}
_MANY_POINTS = 100


class CertificateQuery(Strict):
    run: Text = Field(description="A run with calibration points.")
    as_found: Text | None = Field(None, description="The run from before an adjustment.")
    rule: Literal["simple", "guard-band", "method-6"] | None = Field(None, description="Default: as recorded.")
    instrument: Text | None = Field(None, description="The device, where the run calibrated several.")
    format: Literal["json", "pdf", "html", "xml"] = "json"


class CertificateBody(CertificateQuery):
    details: dict[str, str] | Annotated[str, Field(max_length=30_000)] = Field(
        {}, description="The keys of a details file, or its TOML text."
    )


@router.get("/certificate", response_class=Response, responses=_REPLIES)
async def get_certificate(
    query: Annotated[CertificateQuery, Query()], request: Request, service: TheService
) -> Response:
    """What `daq certificate` prints with `--json`, or writes with `-o`. Without details it is a draft."""
    return await post_certificate(CertificateBody(**query.model_dump()), request, service)


@router.post("/certificate", response_class=Response, responses=_REPLIES)
async def post_certificate(body: CertificateBody, request: Request, service: TheService) -> Response:
    """The same with its details. Nothing is stored."""
    large = await run_in_threadpool(is_large, body, service)
    if body.format == "json":
        return JSONResponse(await service.jobs.run(request, partial(_document, body), large=large))
    data = await service.jobs.run(request, partial(_file, body), large=large or body.format == "pdf")
    shown = "inline" if body.format == "html" else "attachment"
    headers = {
        "Content-Security-Policy": REPORT_POLICY,
        "Content-Disposition": f'{shown}; filename="certificate.{body.format}"',
    }
    return Response(data, media_type=_TYPES[body.format], headers=headers)


def is_large(body: CertificateBody, service: Service) -> bool:
    runs = (run for run in (body.run, body.as_found) if run is not None)
    series = [one for run in runs for _, one in members_of(service.store, run, body.instrument)[0] if one]
    if (readings := sum(one.n_total for one in series)) > work.MOST_ANALYSED:
        raise InputError(f"These are {readings:,} readings, too many for one request. Use `daq certificate`.")
    return readings > work.LARGE or len(series) > _MANY_POINTS


def certificate_of(body: CertificateBody, store: Store) -> Certificate:
    """A text is the details themselves, and never the path of a file."""
    details = parse_details(body.details.encode(errors="replace")) if isinstance(body.details, str) else body.details
    return certificate(
        body.run, store, as_found=body.as_found, details=details, rule=body.rule, instrument=body.instrument
    )


def _document(body: CertificateBody, store: Store) -> JsonObject:
    return certificate_of(body, store).to_dict()


def _file(body: CertificateBody, store: Store) -> bytes:
    return rendered(certificate_of(body, store), body.format)
