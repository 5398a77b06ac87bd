"""/healthz and Prometheus' /metrics."""

from collections.abc import Iterator

from fastapi import APIRouter, Request, Response
from prometheus_client import CollectorRegistry, Counter, Metric, ProcessCollector, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from daq.analysis.stored import Series
from daq.common.errors import NotFound, StoreError
from daq.web.controller import STATES
from daq.web.guard import problem
from daq.web.service import Service, TheService

MOST_SERIES = 100

router = APIRouter(tags=["monitoring"])

_OF_SERIES = {
    "readings": "Readings stored.",
    "last_reading_timestamp_seconds": "When the last stored reading was taken.",
    "mean": "The running result's mean, in the series' unit.",
    "expanded_uncertainty": "The running result's expanded uncertainty, in the series' unit.",
    "alarms": "Shifts, drifts and changes of spread found.",
    "simulated": "1 if a twin gives the readings.",
}


class Metrics(Collector):
    """Looks at the bench and the store when it is scraped."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self.registry = CollectorRegistry()
        self.registry.register(self)
        ProcessCollector(registry=self.registry)
        self._responses = Counter("daq_http_responses", "Responses, by status.", ["status"], registry=self.registry)

    def count_response(self, status: int) -> None:
        self._responses.labels(str(status)).inc()

    def collect(self) -> Iterator[Metric]:
        yield GaugeMetricFamily("daq_streams", "Open streams of events.", self._service.streams.count)
        yield from self._of_instruments()
        try:
            of_series, is_up = self._of_series(), True
        except StoreError:  # the instruments' figures matter most just then
            of_series, is_up = [], False
        yield GaugeMetricFamily("daq_store_up", "1 if the store can be read.", is_up)
        yield from of_series

    def _of_instruments(self) -> list[Metric]:
        states = GaugeMetricFamily("daq_instrument_state", "1 for its present state.", labels=["instrument", "state"])
        waiting = GaugeMetricFamily("daq_instrument_backlog", "Readings taken, not yet stored.", labels=["instrument"])
        for name, controller in self._service.controllers.items():
            status = controller.status()
            for state in STATES:
                states.add_metric([name, state], state == status["state"])
            recording = status["recording"]
            waiting.add_metric([name], max(recording["taken"] - recording["stored"], 0) if recording else 0)
        return [states, waiting]

    def _of_series(self) -> list[Metric]:
        families = {
            key: GaugeMetricFamily(f"daq_series_{key}", text, labels=["series", "unit"])
            for key, text in _OF_SERIES.items()
        }
        for series in self._service.store.find(state="recording", limit=MOST_SERIES, newest_first=True):
            for key, value in _figures(series).items():
                if value is not None:
                    families[key].add_metric([series.name, series.unit], value)
        return list(families.values())


def _figures(series: Series) -> dict[str, float | None]:
    result, last_ns = series.running(), series.last_ns
    return {
        "readings": series.n_total,
        "last_reading_timestamp_seconds": last_ns and last_ns / 1e9,
        "mean": result.mean,
        "expanded_uncertainty": result.result.expanded if result.result else None,
        "alarms": len(result.stability.alarms),
        "simulated": series.simulated,
    }


@router.get("/healthz", response_model=dict[str, str], responses={503: {"description": "The store cannot be read."}})
def health(service: TheService) -> dict[str, str] | Response:
    """Whether the service can read its store. It needs no token, and so tells nothing more."""
    try:
        service.store.series(0)
    except StoreError:
        return problem(503, "The store cannot be read. Run `daq check`.")
    except NotFound:
        pass
    return {"status": "ok"}


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
def metrics(request: Request) -> Response:
    """The instruments' states and the running results, for Prometheus."""
    return Response(generate_latest(request.app.state.metrics.registry), media_type="text/plain; version=0.0.4")
