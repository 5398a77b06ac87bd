"""A run's error table in the words that the dashboard shows."""

from functools import partial

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse

from daq.analysis.calibration.plan import points_of
from daq.analysis.stored import Series, Store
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


def certificates_of(store: Store, run: str, origin: str | None) -> list[dict[str, str]]:
    """What to ask for, for each device. In a shared store, another bench's plan may have taken the run's name."""
    plans = [one for one in store.documents.find("run") if (one.body.get("run"), one.origin) == (run, origin)]
    devices = {(plan.name, point.instrument): None for plan in plans for point in points_of(plan)}
    return [{"run": name, "instrument": instrument} for name, instrument in devices]


def certificate_for(point: Series, store: Store) -> JsonObject | None:
    run, instrument = point.tags.get("run"), point.tags.get("instrument")
    if not run:
        return None
    planned = certificates_of(store, run, point.origin)
    return {"run": planned[0]["run"] if planned else run, "instrument": instrument}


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
