"""Carries out a bench's actions. Instruments work in their own threads, while this one watches."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from daq.acquisition.lockstep import partners
from daq.acquisition.served import is_served
from daq.analysis.stored import Store
from daq.bench import certificates, record
from daq.bench.actions import Action, Inspect, Prompt, Record, Send, Settle, Take, Wait
from daq.bench.commands import Port, send_final
from daq.bench.derived import Case, in_step
from daq.bench.entries import overdue
from daq.bench.file import Bench
from daq.bench.front import Front, Person
from daq.bench.instruments import resource_of
from daq.bench.jobs import Job
from daq.bench.parts.inspector import Inspector
from daq.bench.points import Points
from daq.bench.prompts import Operator
from daq.bench.schema import Value
from daq.bench.station import Station
from daq.bench.takes import Takes
from daq.bench.twins import wire
from daq.bench.verdicts import Outcome, compared, reason
from daq.bench.working import Workings, derived_outcome
from daq.common.errors import DaqError, InputError, InstrumentError
from daq.common.times import iso, spell_seconds
from daq.store.records import is_tagged_simulated
from daq_drivers.errors import Cancelled
from daq_sim import Twin

_TICK = 0.1
_GRACE = 1.0  # the longest that recordings which are being stopped may hold up the final commands


class Run:
    """Construction checks the run against the store and touches no instrument. Call `carry_out`, then `judge`."""

    def __init__(
        self,
        bench: Bench,
        store: Store,
        front: Front,
        name: str | None = None,
        sim: bool = False,
        resume: bool = False,
        person: Person | None = None,
    ) -> None:
        self._bench, self._store, self._front, self._sim = bench, store, front, sim
        self._operator = Operator(bench, front, sim, person)
        self._ports = {name: Port(source, sim) for name, source in bench.sources.items()}
        self._stations = {name: self._station(name) for name in bench.instruments}
        self._takes = Takes(bench, store, name, sim, resume)
        self._inspector = Inspector(bench, store, self._takes, front, self._operator, sim)
        self._points = Points(bench.takes, self._takes.outcomes, store, self._takes.run, sim)
        self._workings = Workings(bench.derived, store, bench.path)
        self._derived = {case: derived_outcome(case, self._takes.run, store, resume) for case in bench.derived}
        self._answers: dict[str, Value] = {}
        self._sending: Job | None = None
        self._interrupted: Callable[[], bool] = lambda: False
        late = {f"{take.instrument}: {warning}": None for take in bench.takes if (warning := overdue(take.entry))}
        late |= {
            f"{t.instrument}: {warning}": None for t in bench.takes for warning in certificates.warnings_of(t.entry)
        }
        self.outcome = Outcome(
            self._takes.run,
            str(bench.path),
            any(station.simulated for station in self._stations.values())
            or any(is_served(entry.address) or is_tagged_simulated(entry.tags) for entry in bench.instruments.values()),
            list(self._takes.outcomes.values()),
            derived=list(self._derived.values()),
            warnings=list(late),
            cut_short=True,
            is_blind=any(isinstance(action, Inspect) and action.blind for action in bench.actions),
            started=iso(time.time_ns()) or "",
        )

    def carry_out(self, interrupted: Callable[[], bool]) -> None:
        """Take the steps, and send the final commands however they end."""
        self._interrupted, started = interrupted, time.monotonic()
        try:
            with suppress(Cancelled):
                self._take_steps(self._takes.remaining())
        finally:
            self._end()
            self._save_points()
            self.outcome.seconds = round(time.monotonic() - started, 3)

    def judge(self) -> Outcome:
        outcomes = self._takes.outcomes
        with suppress(DaqError):  # the analysis will say what is wrong with the store
            self._heed_amendments()
        for each in outcomes.values():
            each.judge()
        for case in self._derived:
            self._judge_derived(case)
        self.outcome.comparisons = [
            compared(wanted, [outcomes[name] for name in wanted.series]) for wanted in self._bench.comparisons
        ]
        self.outcome.inspection = self._inspector.inspection()
        try:
            record.keep(self._store, self._bench, self.outcome, has_ended=True)
        except DaqError as error:
            self.outcome.warnings.append(f"The store has no record of how this run ended. {error}")
        return self.outcome

    def _heed_amendments(self) -> None:
        """A series may have been withdrawn from or corrected since its step, and since it was judged at a prompt."""
        for name, each in self._takes.outcomes.items():
            if each.series and (now := each.series.refresh()).stamp != each.series.stamp:
                each.series, each.result, each.verdict = now, None, record.unjudged(each.verdict)
                for case, derived in self._derived.items():
                    derived.found = None if any(take.name == name for take in case.takes) else derived.found

    def _save_points(self) -> None:
        try:
            self._points.save()
        except DaqError as error:
            self.outcome.errors.append(error)

    def _judge_derived(self, case: Case) -> None:
        outcome, members = self._derived[case], [self._takes.outcomes[take.name] for take in case.takes]
        series = {member.label: member.series for member in members if member.series}
        if outcome.found is None:
            outcome.judge(members, partial(self._workings.final, case, series, outcome.name))

    def _running(self, takes: list[Take]) -> list[str]:
        """A line for each derived quantity that these takes feed."""
        recordings = {take.name: self._stations[take.instrument].recording for take in takes}
        lines = []
        for case in (case for case in self._derived if any(take.name in recordings for take in case.takes)):
            found = {take.name: self._takes.outcomes[take.name].series for take in case.takes}
            with suppress(DaqError):  # a store that fails is the recordings' to report
                for name in found.keys() & recordings.keys():
                    found[name] = next(iter(recording.series()), None) if (recording := recordings[name]) else None
                if len(series := {name: one for name, one in found.items() if one}) == len(found):
                    lines.append(self._workings.running_line(case, series, self._derived[case].name))
        return lines

    def _station(self, name: str) -> Station:
        entry, resource = self._bench.instruments[name], resource_of(self._bench, name, self._sim)
        if isinstance(resource, Twin):
            wire(resource, entry, {source: port.twin for source, port in self._ports.items() if port.twin})
        return Station(name, entry, resource, hurry=self._sim)

    def _take_steps(self, actions: list[Action]) -> None:
        for warning in self.outcome.warnings:
            self._front.warn(warning)
        self._points.save()
        with suppress(DaqError):  # a store that fails is the recordings' to report
            record.keep(self._store, self._bench, self.outcome, has_ended=False)
        self._connect_early(actions)
        for action in actions:
            if self._interrupted():
                return
            try:
                self._take_step(action, is_last=action is actions[-1])
            except (DaqError, OSError) as error:
                kind = InputError if isinstance(error, InputError) else DaqError
                self.outcome.errors.append(kind(f"The run ended at {action.place.key}: {reason(error)}"))
                return
        self.outcome.cut_short = False

    def _connect_early(self, actions: list[Action]) -> None:
        """So that a dead instrument is heard of now, and not hours later. Nothing waits for it."""
        first: dict[str, Take | Settle] = {}
        for action in reversed(actions):
            uses = [action] if isinstance(action, Settle) else self._takes.pending(action)
            first |= {use.instrument: use for use in uses}
        for take in self._takes.pending(actions[0]) if actions else ():
            first.pop(take.instrument, None)

        def connect(station: Station, use: Take | Settle) -> None:
            try:
                station.connect(use.entry)
            except DaqError as error:
                self._front.warn(f"{station.name} is not ready, and will be tried again at its step. {reason(error)}")

        for name, use in first.items():
            self._stations[name].submit(partial(connect, self._stations[name], use))

    def _take_step(self, action: Action, is_last: bool) -> None:
        values = {**action.place.values, **{name: self._answers[name] for name in action.place.answers}}
        match action:
            case Send():
                self._sending = Job(partial(self._ports[action.source].carry_out, action, values, self._front.tell))
                self._await(self._sending)
            case Prompt():
                self._tell_verdicts()
                answer = self._operator.ask(action, values, self._interrupted)
                if action.answer:
                    self._takes.check_answer(action, answer)
                    self._answers[action.answer] = answer
                    self.outcome.given.append((action.answer, answer))
            case Wait():
                self._wait(action.seconds)
            case Settle():
                self._front.tell(f"Waiting for {action.instrument} to settle within {action.within:g}.")
                station = self._stations[action.instrument]
                self._await(station.submit(partial(station.settle, action, self._sim)))
            case Inspect():
                if self._takes.pending(action):
                    self._inspector.carry_out(action, self._stations, values, self._await, self._interrupted)
            case Record():
                if takes := self._takes.pending(action):
                    self._record(action, takes, values, is_last)

    def _await(self, job: Job) -> None:
        while not job.wait(_TICK):
            if self._interrupted():
                raise Cancelled
        if job.error:
            raise job.error

    def _wait(self, seconds: float) -> None:
        if self._sim:
            self._front.tell(f"Skipping a wait of {spell_seconds(seconds)}.")
            return
        until = time.strftime("%a %H:%M:%S", time.localtime(time.time() + seconds))
        self._front.tell(f"Waiting {spell_seconds(seconds)}" + f", until {until}" * (seconds >= 60) + ".")
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0:
            if self._interrupted():
                raise Cancelled
            time.sleep(min(left, _TICK))

    def _record(self, step: Record, takes: list[Take], values: dict[str, Value], is_last: bool) -> None:
        stations = [self._stations[take.instrument] for take in takes]
        groups = ([take.instrument for take in group if take in takes] for group in in_step(self._bench.derived, step))
        jobs, in_step_with = {}, partners([*groups, *self._points.begin(takes)], together=True)
        for take, station in zip(takes, stations, strict=True):
            station.recording = None
            jobs[take.name] = station.submit(
                partial(self._takes.record, take, station, values, in_step_with.get(take.instrument))
            )
            if is_last:  # it need not stay locked while the others go on
                station.submit(station.close)
        typed = not self._sim and any(take.entry.address == "-" for take in takes)
        if typed:
            self._front.tell("Type the readings, each with Enter.")
        with self._front.display(typed, partial(self._running, takes)) as show:
            self._watch(jobs, lambda: show([station.recording for station in stations if station.recording]))
        self._points.save()
        if not is_last and all(self._takes.outcomes[take.name].error for take in takes):
            is_bad_input = all(isinstance(self._takes.outcomes[take.name].error, InputError) for take in takes)
            raise (InputError if is_bad_input else InstrumentError)("None of its series could be recorded.")

    def _watch(self, jobs: dict[str, Job], show: Callable[[], None]) -> None:
        while jobs and not self._interrupted():
            next(iter(jobs.values())).wait(_TICK)
            show()
            for name in [name for name, job in jobs.items() if job.wait(0)]:
                del jobs[name]
                outcome = self._takes.outcomes[name]
                if outcome.error:
                    self._front.warn(f"{outcome.label}: {outcome.message}")
                elif outcome.series:
                    self._front.tell(f"{outcome.label}: {outcome.series.n_total} readings stored.")

    def _tell_verdicts(self) -> None:
        """An operator wants the last part's verdict while it is still in hand."""
        if self.outcome.is_blind:
            return
        for each in self.outcome.series:
            if each.verdict == "done" and each.result is None and each.seconds:
                self._await(Job(each.judge))
                self._front.tell(f"{each.label}: {each.verdict.upper()}, {each.message}")
        for case, derived in self._derived.items():
            if not (derived.found or derived.problem) and all(self._takes.outcomes[t.name].result for t in case.takes):
                self._await(Job(partial(self._judge_derived, case)))
                self._front.tell(f"{derived.label}: {derived.verdict.upper()}, {derived.message}")

    def _end(self) -> None:
        stations = self._stations.values()
        for station in stations:
            station.stop()
        closing = [station.submit(station.close) for station in stations]
        for port in self._ports.values():
            port.link.cancel.set()
        try:
            deadline = time.monotonic() + _GRACE
            for job in closing:  # readings taken after an output is off would spoil their series
                job.wait(max(deadline - time.monotonic(), 0))
            if self._sending:
                self._sending.wait()
        finally:
            unsent = send_final(self._bench.final_commands, self._ports, self._front.tell)
        for warning in unsent:
            self.outcome.errors.append(InstrumentError(warning))
            self._front.warn(warning)
        for port in self._ports.values():
            port.close()
        for job in closing:
            job.wait()
