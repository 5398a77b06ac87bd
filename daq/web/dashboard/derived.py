"""Derived results in the terminal's words, and their cards: the bench's own, and those saved over growing series."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from daq.analysis.formulas.definition import Definition
from daq.analysis.formulas.derivation import Derivation
from daq.analysis.formulas.running import Running, Watch
from daq.analysis.formulas.saved import series_behind
from daq.analysis.stored import Series
from daq.bench.derived import Case
from daq.common.json import JsonObject
from daq.common.times import iso
from daq.text.formulas import wording
from daq.web.controller import Status
from daq.web.service import Service

_MOST_SAVED = 12


def describe_derivation(found: Derivation) -> JsonObject:
    outputs = [
        {
            "formula": f"{output.name} = {output.formula}",
            "statement": output.result.text,
            "coverage": "SIMULATED, " * found.simulated + wording.coverage_text(output),
            "verdict": output.conformity and output.conformity.verdict,
            "budget": [list(row) for row in wording.budget_rows(output)],
            "checks": wording.check_lines(output, found),
            "warnings": [caution.message for caution in output.warnings],
        }
        for output in found.outputs
    ]
    return {"name": found.name, "outputs": outputs, "correlations": wording.correlation_lines(found)}


class DerivedCards:
    def __init__(self, service: Service) -> None:
        self._service, self._watch = service, Watch(service.store)

    def of_bench(self, statuses: Sequence[Status], series: Mapping[str, Series | None]) -> Iterator[JsonObject]:
        """`series` has each instrument's present one, or its last."""
        workings, by_name = self._service.workings, {status["name"]: status for status in statuses}
        for case in workings.cases if workings else ():
            states = {take.instrument: by_name[take.instrument]["state"] for take in case.takes}
            found = {take.name: one for take in case.takes if (one := series[take.instrument]) and one.n_total}
            busy = [name for name, state in states.items() if state not in ("idle", "failed")]
            card = _card(self._running(case, found), f"derived {case.label}", case.label, case.formula)
            state = "idle" if not busy else "recording" if set(states.values()) == {"recording"} else "waiting"
            yield card | {"state": state, "instruments": list(states), "busy": busy}

    def of_saved(self, growing: Sequence[Series]) -> Iterator[JsonObject]:
        store = self._service.store
        saved = {document.uuid: document for one in growing for document in store.documents.dependants(one.uuid)}
        for document in list(saved.values())[-_MOST_SAVED:]:
            define = partial(Definition.from_dict, document.body, document.uuid)
            running = self._watch.look(document.uuid, series_behind(store, document.needs), define)
            card = _card(running, f"saved {document.uuid}", document.name, document.body["formulas"][-1])
            yield card | {"state": "recording", "instruments": [], "busy": []}

    def _running(self, case: Case, series: Mapping[str, Series]) -> Running:
        """Instruments are started one by one here, so only the time since the last one's start counts."""
        if len(series) < len(case.takes) or not self._service.workings:
            return Running()
        since = max(one.first_ns or 0 for one in series.values())
        if any(one.state != "recording" and (one.last_ns or 0) < since for one in series.values()):
            since = 0  # one after the other, such as a part's two sides
        return self._service.workings.running(case, series, iso(since) if since and len(series) > 1 else None)


def _card(running: Running, key: str, title: str, formula: str) -> JsonObject:
    words = running.found and describe_derivation(running.found)
    return {
        "key": key,
        "title": title,
        "source": "simulated " * bool(running.found and running.found.simulated) + formula,
        "derived": words or {"outputs": [], "correlations": []},
        "remarks": running.remarks,
        "error": running.problem,
    }
