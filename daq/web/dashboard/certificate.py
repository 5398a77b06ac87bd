"""A run's error table in the words that the dashboard shows."""

from functools import partial

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse

from daq.analysis.stored import Store
from daq.common.json import JsonObject
from daq.text.calibration import wording
from daq.text.calibration.table import table_of
from daq.web.api.certificates import CertificateBody, certificate_of, is_large
from daq.web.service import TheService

router = APIRouter(prefix="/dashboard", include_in_schema=False)


@router.post("/certificate")
async def error_table(body: CertificateBody, request: Request, service: TheService) -> Response:
    large = await run_in_threadpool(is_large, body, service)
    return JSONResponse(await service.jobs.run(request, partial(_words, body), large=large))


def _words(body: CertificateBody, store: Store) -> JsonObject:
    found = certificate_of(body, store)
    table = table_of(found)
    return {
        "verdict": found.verdict,
        "verdicts": [f"{label}: {text}" for label, text in wording.verdicts(found)],
        "cautions": list(wording.cautions(found).values()),
        "headings": table.headings,
        "right": table.right,
        "sections": [[title, [line.cells for line in lines]] for title, lines in table.sections.items()],
        "notes": table.notes,
        "rule": wording.statements(found).get("Decision rule", ""),
    }
