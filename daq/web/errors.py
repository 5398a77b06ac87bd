"""Turns errors into HTTP statuses."""

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError

from daq.common.errors import DaqError, InputError, InstrumentError, NotFound
from daq.web.guard import problem


class Conflict(InputError):
    """The instrument is in use."""


class Busy(DaqError):
    """The service has as much of this work as it takes at a time."""


_STATUSES = ((NotFound, 404), (Conflict, 409), (InputError, 400), (Busy, 429), (InstrumentError, 502), (DaqError, 503))


def handle_errors(app: FastAPI) -> None:
    @app.exception_handler(DaqError)
    async def foreseen(_: Request, error: DaqError) -> Response:
        status = next(status for kind, status in _STATUSES if isinstance(error, kind))
        return problem(status, str(error), {"Retry-After": "5"} if isinstance(error, Busy) else None)

    @app.exception_handler(RequestValidationError)
    async def malformed(_: Request, error: RequestValidationError) -> Response:
        first = error.errors()[0]
        place, *keys = first["loc"]
        what = f"'{keys[0]}' in the {place}" if keys and isinstance(keys[0], str) else f"The {place}"
        cause = "it is not a known name" if first["type"] == "extra_forbidden" else first["msg"]
        return problem(400, f"{what} cannot be used: {cause}. See /api/v1/docs.")

    @app.exception_handler(Exception)
    async def unforeseen(_: Request, error: Exception) -> Response:
        return problem(500, "Something unforeseen went wrong. The service's log says what; please report it.")
