"""Taking readings or a correction out of every result."""

from fastapi import APIRouter, Response
from fastapi.responses import JSONResponse
from pydantic import ConfigDict, Field

from daq.store.records import LONGEST_TEXT
from daq.web import work
from daq.web.api import replies
from daq.web.api.queries import Seq, SeriesKey, Text, Window
from daq.web.service import TheService

router = APIRouter(tags=["series"])


class WithdrawRequest(Window):
    """Give one of `reading`, `since` and `until`, or `correction`."""

    model_config = ConfigDict(strict=True, json_schema_extra={"examples": [{"reading": [3], "reason": "mistyped"}]})

    reading: list[Seq | Text] | None = Field(None, description="Each a `seq`, a span such as `0..99`, or `last`.")
    correction: int | None = Field(None, description="A correction, counted from 1.")
    reason: str = Field("", max_length=LONGEST_TEXT, description="Why. Only `undo` may go without.")
    undo: bool = Field(False, description="Put back what was withdrawn.")


@router.post("/series/{series:path}/withdraw", response_model=replies.Series)
def withdraw(series: SeriesKey, body: WithdrawRequest, service: TheService) -> Response:
    """As `daq withdraw`: nothing is deleted, and each step is kept as an event."""
    chosen = work.choose(service.store, [series], work.MOST_EXPORTED, "Use `daq withdraw`.")
    return JSONResponse(service.store.series(chosen.ids[0]).withdraw(**body.given()).to_dict())
