"""Series, and their readings and events."""

from typing import Annotated

import numpy as np
from fastapi import APIRouter, Query, Response
from fastapi.responses import JSONResponse

from daq.common.batch import Batch
from daq.store.overview import overview
from daq.web.api import replies
from daq.web.api.queries import OverviewQuery, ReadingsQuery, SeriesFilter, SeriesKey
from daq.web.service import TheService

router = APIRouter(prefix="/series", tags=["series"])

_FEWEST_FETCHED = 256  # a time window may begin late in its first block


@router.get("", response_model=list[replies.Series])
def list_series(query: Annotated[SeriesFilter, Query()], service: TheService) -> Response:
    """The series that match, oldest first. A page shorter than `limit` is the last."""
    tags = {key.strip(): value for key, _, value in (text.partition("=") for text in query.tag)}
    found = service.store.find(tag=tags, **query.model_dump(exclude={"tag"}))
    return JSONResponse([series.to_dict() for series in found])


@router.get("/{series:path}/readings", response_model=replies.Readings)
def get_readings(series: SeriesKey, query: Annotated[ReadingsQuery, Query()], service: TheService) -> Response:
    """A page of readings as indicated. Pages go by key, so the last is as quick as the first."""
    found, parts = service.store.lookup(series), []
    for part in found.select(query.since, query.until, query.start).chunks(max(query.limit + 1, _FEWEST_FETCHED)):
        parts.append(part)
        if sum(map(len, parts)) > query.limit:
            break
    batch = Batch.join(parts)
    following = int(batch.seq[query.limit]) if len(batch) > query.limit else None
    return JSONResponse({"readings": reading_rows(batch[: query.limit]), "next": following})


@router.get("/{series:path}/overview", response_model=replies.Overview)
def get_overview(series: SeriesKey, query: Annotated[OverviewQuery, Query()], service: TheService) -> Response:
    """The readings thinned for a plot. Each point keeps its extremes, so no spike is lost."""
    selection = service.store.lookup(series).select(query.since, query.until, query.start, query.stop)
    return JSONResponse(overview(selection, query.points).to_dict())


@router.get("/{series:path}/events", response_model=list[replies.Event])
def get_events(series: SeriesKey, service: TheService) -> Response:
    """Gaps, alarms, notes and corrections, oldest first."""
    return JSONResponse([event.to_dict() for event in service.store.lookup(series).events()])


# Last, as a name may hold slashes.
@router.get("/{series:path}", response_model=replies.Series)
def get_series(series: SeriesKey, service: TheService) -> Response:
    return JSONResponse(service.store.lookup(series).to_dict())


def reading_rows(batch: Batch) -> list[dict[str, object]]:
    """Each reading as the API's `Reading`."""
    times = np.datetime_as_string(batch.time_ns.view("M8[ns]"), unit="us", timezone="UTC")
    columns = {
        "seq": batch.seq.tolist(),
        "time": [None if time == "NaT" else time for time in times.tolist()],
        "value": [None if x != x else x for x in batch.value.tolist()],
        "range": [None if x != x else x for x in batch.range.tolist()],
        "flags": batch.flags.tolist(),
        "status": batch.status().tolist(),
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
