"""Carries out a run's `inspect` steps, and keeps the record of what they were to measure."""

import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from functools import partial
from itertools import zip_longest
from queue import SimpleQueue
from random import Random

from daq.analysis.parts.sheets import Column, Form, Inspection, Sheet, forms_of, keep_forms, sheet_of
from daq.analysis.stored import Store
from daq.bench.actions import Inspect, Prompt
from daq.bench.file import Bench
from daq.bench.front import Front
from daq.bench.jobs import Job
from daq.bench.parts.gauges import Gauge, Happening
from daq.bench.parts.leading import Leader
from daq.bench.parts.ledger import Ledger
from daq.bench.prompts import Operator
from daq.bench.schema import Value
from daq.bench.station import Station
from daq.bench.takes import Takes
from daq.common.errors import InputError, NotFound
from daq.store.records import LONGEST_NAME
from daq_drivers.errors import Cancelled

SIMULATED_PARTS = 5  # where the operator would decide how many there are
_NAME = "Next part? (x takes the last reading again, q ends)"


class Inspector:
    """Construction checks a resumed run against the store, and has the steps with a gap taken again."""

    def __init__(self, bench: Bench, store: Store, takes: Takes, front: Front, operator: Operator, sim: bool) -> None:
        self._store, self._takes, self._front, self._operator, self._sim = store, takes, front, operator, sim
        self._steps = [action for action in bench.actions if isinstance(action, Inspect)]
        if any(outcome.series for outcome in takes.outcomes.values()):
            self._check_same()
        for step in self._steps:
            if not self._sheet(step).is_finished or not (step.parts or sim):
                for outcome in (takes.outcomes[take.name] for take in step.takes):
                    outcome.verdict = "stopped" if outcome.series else "not run"

    def inspection(self) -> Inspection | None:
        return Inspection(self._takes.run, [self._sheet(step) for step in self._steps]) if self._steps else None

    def carry_out(
        self,
        step: Inspect,
        stations: Mapping[str, Station],
        values: Mapping[str, Value],
        wait: Callable[[Job], None],
        interrupted: Callable[[], bool],
    ) -> None:
        """`wait` sees a job to its end, and raises what it raised."""
        happenings: SimpleQueue[Happening] = SimpleQueue()
        gauges = {
            name: Gauge(stations[name], [f for f in step.features if f.instrument == name], self._sim, happenings)
            for name in dict.fromkeys(feature.instrument for feature in step.features)
        }
        ledger = Ledger(step, self._sheet(step), Random(step.name if self._sim else None), self._front.warn)
        leader, started = Leader(ledger, gauges, happenings, self._front, interrupted), time.monotonic()
        failure: Exception | None = None
        try:
            with ExitStack() as stack, suppress(Cancelled):
                for gauge in gauges.values():
                    stack.callback(gauge.end)
                self._open(ledger, gauges, values, wait)
                self._lead(leader, ledger, gauges, happenings, interrupted)
        except Exception as error:
            failure = error
            raise
        finally:
            self._close(ledger, failure, interrupted, time.monotonic() - started)
        if step.parts and not ledger.is_whole and (interrupted() or ledger.due):
            raise Cancelled

    def _open(
        self, ledger: Ledger, gauges: Mapping[str, Gauge], values: Mapping[str, Value], wait: Callable[[Job], None]
    ) -> None:
        for feature, take in zip(ledger.step.features, ledger.step.takes, strict=True):
            outcome = self._takes.outcomes[take.name]
            target = self._takes.target(take, values, resume=outcome.series is not None)
            wait(gauges[feature.instrument].prepare(feature, partial(ledger.open, feature, target)))
            outcome.series = self._store.series(ledger.recorders[feature.name].writer.series_id)
            self._keep()
        buttons = [gauge for gauge in gauges.values() if gauge.mode == "button"]
        for job in [gauge.clear() for gauge in buttons]:
            wait(job)
        for gauge in buttons:
            gauge.listen()

    def _lead(
        self,
        leader: Leader,
        ledger: Ledger,
        gauges: Mapping[str, Gauge],
        happenings: SimpleQueue[Happening],
        interrupted: Callable[[], bool],
    ) -> None:
        step, keyboard = ledger.step, next((gauge.keyboard for gauge in gauges.values() if gauge.keyboard), None)
        is_by_twins = all(gauge.is_simulated and gauge.mode == "due" for gauge in gauges.values())
        while not (leader.is_over or interrupted()):
            if ledger.due or not step.named:
                with self._front.guide(happenings.put, keyboard, unattended=self._sim) as guide:
                    leader.lead(guide, SIMULATED_PARTS if is_by_twins else None)
            elif self._sim:
                leader.is_over = len(ledger.parts) >= SIMULATED_PARTS
                if not leader.is_over:
                    ledger.add_part()
            else:
                self._ask_for_part(leader, ledger, interrupted)

    def _ask_for_part(self, leader: Leader, ledger: Ledger, interrupted: Callable[[], bool]) -> None:
        name = self._operator.ask(Prompt(ledger.step.place, _NAME, "part's name", None), {}, interrupted)
        leader.pass_over()
        if name.lower() == "q":
            leader.is_over = True
        elif name.lower() == "x":
            leader.take_back()
        elif len(name) > LONGEST_NAME:
            self._front.warn(f"A part's name may have up to {LONGEST_NAME} characters.")
        elif not (part := ledger.add_part(name)).missing:
            self._front.warn(f"Part {name} is measured already" + f": {part.verdict}" * (not ledger.step.blind) + ".")

    def _close(
        self, ledger: Ledger, failure: Exception | None, interrupted: Callable[[], bool], seconds: float
    ) -> None:
        """A series is complete only if every part has every feature."""
        step = ledger.step
        state = "failed" if failure else "complete" if ledger.is_whole else "stopped"
        errors = ledger.close(state, patient=lambda: not interrupted())
        is_cut_short = bool(failure) or bool(step.parts and ledger.due)
        for feature, take in zip(step.features, step.takes, strict=True):
            outcome, recorder = self._takes.outcomes[take.name], ledger.recorders.get(feature.name)
            outcome.seconds = seconds
            if error := errors.get(feature.name):
                outcome.fail(error)
            elif recorder and recorder.taken:
                outcome.series = self._store.series(recorder.writer.series_id).judged()
                outcome.verdict = "stopped" if is_cut_short else "done"
            elif recorder:
                outcome.series, outcome.verdict = None, "not run" if is_cut_short or not ledger.settled else "undecided"
        for error in errors.values():
            raise error

    def _form(self, step: Inspect) -> Form:
        found = [self._takes.outcomes[take.name].series for take in step.takes]
        columns = [
            Column(feature.name, feature.nominal, series.uuid if series else None)
            for feature, series in zip(step.features, found, strict=True)
        ]
        return Form(step.name, columns, step.parts)

    def _sheet(self, step: Inspect) -> Sheet:
        found = zip(step.features, (self._takes.outcomes[take.name].series for take in step.takes), strict=True)
        return sheet_of(self._form(step), {feature.name: series for feature, series in found if series})

    def _keep(self) -> None:
        keep_forms(self._store, self._takes.run, map(self._form, self._steps))

    def _check_same(self) -> None:
        """A feature or a part that has left the file would take its failures with it."""
        try:
            before = forms_of(self._store.documents.get("parts", self._takes.run))
        except NotFound:
            return
        now = [self._form(step) for step in self._steps]
        for old, new in zip_longest(before, now):
            if old is None:
                return
            if new is None or [old.name, *(each.name for each in old.columns)] != [
                new.name,
                *(each.name for each in new.columns),
            ]:
                what = f"its features were {', '.join(column.name for column in old.columns)}"
            elif (old.parts is None) != (new.parts is None) or set(old.parts or ()) - set(new.parts or ()):
                what = "it had other parts, and parts may only be added"
            else:
                continue
            raise InputError(
                f"'{self._takes.run}' cannot be resumed: {what}. Use the file as it was, or start a new run."
            )
