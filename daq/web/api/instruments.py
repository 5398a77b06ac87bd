"""The instruments of the bench file. Nothing here takes an address or a command."""

import asyncio

from fastapi import APIRouter, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse

from daq.web.api import replies
from daq.web.api.queries import StartRequest
from daq.web.errors import Conflict
from daq.web.service import TheService

router = APIRouter(prefix="/instruments", tags=["instruments"])

_STOP_WAIT = 10.0


@router.get("", response_model=list[replies.Instrument])
def list_instruments(service: TheService) -> Response:
    """The instruments of the bench file, with the state of their links."""
    return JSONResponse([controller.status() for controller in service.controllers.values()])


@router.get("/{instrument:path}", response_model=replies.Instrument)
def get_instrument(instrument: str, service: TheService) -> Response:
    return JSONResponse(service.controller(instrument).status())


@router.post("/{instrument:path}/start", response_model=replies.Instrument)
async def start_recording(instrument: str, service: TheService, asked: StartRequest | None = None) -> Response:
    """Open the instrument and record a new series. Answers once the series exists."""
    begun = service.start(instrument, asked.given() if asked else {})
    while not begun.done():
        if service.closing.is_set():
            raise Conflict("The service is shutting down. Start it again first.")
        await asyncio.sleep(0.02)
    begun.result()
    return await run_in_threadpool(get_instrument, instrument, service)


@router.post("/{instrument:path}/stop", response_model=replies.Instrument)
def stop_recording(instrument: str, service: TheService) -> Response:
    """End the series cleanly. Answers once it is stored, or else with the state `stopping`. Safe to repeat."""
    controller = service.controller(instrument)
    controller.stop()
    controller.wait(_STOP_WAIT)
    return JSONResponse(controller.status())
