"""A series as server-sent events. It is read from the store, so it matters neither who records nor who listens."""

import re
from typing import Annotated

from fastapi import APIRouter, Header, Query, Response

from daq.analysis.stored import Series
from daq.common.errors import InputError
from daq.web.api.queries import SeriesKey, Start
from daq.web.api.series import reading_rows
from daq.web.service import TheService
from daq.web.streams import EventStream, Step, message

router = APIRouter(tags=["series"])

_PAGE = 2000
_POLL, _CATCHING_UP = 0.2, 0.02
_KEY = re.compile(r"(\d{1,16})-(\d{1,9})(-end)?", re.ASCII)


class _Follower:
    """One client's place in a series: the readings and the events that it has been sent."""

    def __init__(self, series: Series, readings: int, events: int) -> None:
        self._series, self._readings, self._events = series, readings, events
        self._result_is_due = True

    def step(self) -> Step:
        series = self._series.refresh()  # before the events, so that an ended series' last events are not missed
        events, messages = series.events(), []
        if self._readings < series.n_total:
            batch = series.select(start=self._readings, stop=self._readings + _PAGE).batch()
            self._readings = min(self._readings + _PAGE, series.n_total)
            messages.append(message("readings", reading_rows(batch), self._key()))
        is_behind = self._readings < series.n_total
        for event in events[self._events :]:
            if is_behind and (event.seq or 0) > self._readings:
                break
            self._events += 1
            messages.append(message("event", event.to_dict(), self._key()))
        self._result_is_due |= bool(messages)
        if is_behind:
            return Step("".join(messages), _CATCHING_UP)
        if self._result_is_due:
            self._result_is_due = False
            messages.append(message("result", series.running().to_dict(), self._key()))
        if series.state == "recording":
            return Step("".join(messages), _POLL)
        return Step("".join([*messages, message("end", series.to_dict(), f"{self._key()}-end")]), None)

    def _key(self) -> str:
        return f"{self._readings}-{self._events}"


@router.get(
    "/series/{series:path}/stream",
    response_class=Response,
    responses={
        200: {"description": "Server-sent events.", "content": {EventStream.media_type: {}}},
        204: {"description": "The client has had `end` already. A browser stops reconnecting at this."},
    },
)
def stream_series(
    series: SeriesKey,
    query: Annotated[Start, Query()],
    service: TheService,
    last_event_id: Annotated[str | None, Header(description="Resume after the message with this id.")] = None,
) -> Response:
    """Every reading from `start` on, as it is stored, by this process or any other.

    The events are `readings` (a list), `event` (a gap, an alarm or a note), `result` (the running result), and last
    `end` (the series). `problem` ends a stream whose series cannot be read. Resuming neither skips nor repeats.
    """
    found = service.store.lookup(series)
    if not last_event_id:
        return service.streams.respond(_Follower(found, query.start, 0).step)
    key = _KEY.fullmatch(last_event_id)
    if not key:
        raise InputError("Last-Event-ID is not an id from this stream. Send the last one received, or none.")
    readings, events = int(key[1]), int(key[2])
    if key[3] and found.state != "recording" and readings >= found.n_total:
        return Response(status_code=204)
    return service.streams.respond(_Follower(found, readings, events).step)
