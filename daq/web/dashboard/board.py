"""The cards: one for each instrument of the bench, and one for each series that another process is recording."""

import threading
import time
from collections.abc import Mapping

from daq.analysis.stored import Series
from daq.bench.record import change_since
from daq.common.errors import DaqError, NotFound
from daq.common.times import spell_seconds
from daq.web.controller import Status
from daq.web.dashboard.derived import DerivedCards
from daq.web.dashboard.readings import last_reading
from daq.web.dashboard.results import Results
from daq.web.service import Service
from daq.web.streams import Step, message

MOST_OTHERS = 12

Card = dict[str, object]

_BUSY, _IDLE = 0.25, 1.0  # seconds between looks
_REST = 5  # and at least this many times the processor time that a look took


class Board:
    """All browsers share one look at the bench, so a second one costs next to nothing."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self.results = Results()
        self._derived = DerivedCards(service)
        self._lock = threading.Lock()
        self._due, self._latest = 0.0, ""

    def step(self) -> Step:
        with self._lock:
            if time.monotonic() >= self._due:
                before, (cards, board) = time.thread_time(), self._look()
                is_busy = any(card["state"] not in ("idle", "failed") for card in cards) or self._is_running
                rest = max(_BUSY if is_busy else _IDLE, _REST * (time.thread_time() - before))
                self._due, self._latest = time.monotonic() + rest, message("board", board | {"cards": cards})
            return Step(self._latest, max(self._due - time.monotonic(), 0.05))

    @property
    def _is_running(self) -> bool:
        return bool(self._service.runner and self._service.runner.is_busy)

    def _look(self) -> tuple[list[Card], dict[str, object]]:
        service = self._service
        run = service.runner.status() if service.runner else None
        if run and service.runner and (outcome := service.runner.outcome):
            run["change"] = change_since(service.store, outcome)
        running = run["name"] if run and run["state"] in ("running", "stopping") else None
        # A run's series have cards of their own, in place of the instruments'.
        statuses = [] if running else [controller.status() for controller in service.controllers.values()]
        board: dict[str, object] = {"title": service.title, "problem": None, "more": False, "derived": [], "run": run}
        try:
            present = {status["name"]: self._series_of(status) for status in statuses}
            cards = [_own(status) | self._of_series(present[status["name"]], status) for status in statuses]
            ours = {status["recording"]["series_id"] for status in statuses if status["recording"]}
            # A series that is only just being opened is ours too, though no status names it yet.
            opening = {status["name"] for status in statuses if status["state"] == "connecting"}
            live = service.store.find(state="recording", limit=MOST_OTHERS + len(statuses) + 1, newest_first=True)
            others = [one for one in live if one.id not in ours and one.tags.get("instrument") not in opening]
            cards += [_other(series, running) | self._of_series(series, None) for series in others[:MOST_OTHERS][::-1]]
            derived = [*(() if running else self._derived.of_bench(statuses, present)), *self._derived.of_saved(live)]
            return cards, board | {"more": len(others) > MOST_OTHERS, "derived": derived}
        except DaqError as error:  # the instruments can still be watched and stopped
            return list(map(_own, statuses)), board | {"problem": str(error)}

    def _series_of(self, status: Status) -> Series | None:
        try:
            return self._service.store.series(status["recording"]["series_id"]) if status["recording"] else None
        except NotFound:
            return None

    def _of_series(self, series: Series | None, status: Status | None) -> Card:
        if series is None:
            return {}
        interval = status["plan"]["interval"] if status else None
        try:
            words, reading = self.results.of(series), last_reading(series, interval)
        except DaqError as error:  # one series that cannot be analysed must not hide the others
            return {"error": str(error)}
        card: Card = {
            "series": {"uuid": series.uuid, "name": series.name, "n_total": series.n_total},
            "reading": reading,
            "simulated": series.simulated,
            **{key: words[key] for key in ("statement", "coverage", "verdict", "full", "parts")},
            "alarms": len(words["alarms"]),
            "warnings": len(words["warnings"]),
        }
        outages = [event for event in words["events"] if event["kind"] in ("gap", "reconnected")]
        if status and status["state"] == "reconnecting" and outages:
            card["error"] = outages[-1]["message"]
        return card


def _own(status: Status) -> Card:
    recording = status["recording"]
    return {
        "key": f"instrument {status['name']}",
        "title": status["name"],
        "instrument": status["name"],
        "source": status["model"] or status["resource"],
        "plan": _plan(status["plan"]),
        "rate": recording and recording["rate"],
        "done": recording and recording["done"],
        **{key: status[key] for key in ("state", "error", "simulated")},
    }


def _other(series: Series, running: str | None) -> Card:
    of_run = bool(running and not series.origin and series.tags.get("run") == running)
    recorder = series.origin or ("the run" if of_run else "another process")
    return {
        "key": f"series {series.uuid}",
        "title": series.name,
        "source": ", ".join(filter(None, (series.model, f"recorded by {recorder}"))),
        "state": "recording",
        "simulated": series.simulated,
        "of_run": of_run,
    }


def _plan(plan: Mapping[str, float | None]) -> str:
    pace = f"Every {spell_seconds(plan['interval'])}" if plan["interval"] else "Every reading"
    rules = [
        plan["count"] and f"{plan['count']} readings",
        plan["duration"] and spell_seconds(plan["duration"]),
        plan["until_u"] and f"U ≤ {plan['until_u']:g}",
    ]
    return f"{pace}, until {' or '.join(str(rule) for rule in rules if rule) or 'stopped'}"
