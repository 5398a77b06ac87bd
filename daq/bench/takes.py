"""The series of a run: where each goes, and what became of it."""

import time
from collections.abc import Mapping
from dataclasses import replace
from itertools import takewhile

from daq.acquisition.lockstep import Partner
from daq.acquisition.plan import Plan
from daq.acquisition.target import Target
from daq.analysis.stored import Series, Store
from daq.bench import attempts, names
from daq.bench.actions import Action, Prompt, Record, Round, Take
from daq.bench.entries import is_point, plan_of
from daq.bench.file import Bench
from daq.bench.instruments import target_of
from daq.bench.schema import Value
from daq.bench.station import Station
from daq.bench.twins import shortened
from daq.bench.verdicts import SeriesOutcome
from daq.common.errors import InputError, InstrumentError
from daq_drivers.errors import Cancelled

GIVE_UP = 300.0  # seconds: a lost instrument must not keep the steps after it, and the final commands, waiting for ever


class Takes:
    """Checks the names against the store on construction. `outcomes` is by the series' names in the file."""

    def __init__(self, bench: Bench, store: Store, name: str | None, sim: bool, resume: bool) -> None:
        self._bench, self._store, self._sim = bench, store, sim
        self.run = name if resume and name else names.name_run(bench, store, name, sim)
        self._earlier = names.earlier_series(bench, store, self.run, sim) if resume else {}
        self._spoilt = attempts.spoilt(bench.takes, self._earlier, self.plan)
        self._earlier = {name: series for name, series in self._earlier.items() if name not in self._spoilt}
        placed = [(each.place, take) for each in bench.actions if isinstance(each, Record) for take in each.takes]
        self.outcomes = {
            take.name: SeriesOutcome(names.series_name(self.run, take), take.name, take.instrument, asked=place.answers)
            for place, take in placed
        }
        for place, take in placed:
            if series := self._earlier.get(take.name):
                names.check_options(series, take)
                _check_same(series, place.values)
                outcome = self.outcomes[take.name]
                outcome.series = series
                outcome.verdict = "done" if names.is_finished(series, self.plan(take)) else "stopped"

    def plan(self, take: Take) -> Plan:
        plan = plan_of(take.entry)
        if self._sim:
            return shortened(plan)
        if self._bench.has_steps and plan.ends and not (plan.duration or plan.give_up):
            return plan.but(give_up=GIVE_UP)
        return plan

    def pending(self, action: Action) -> list[Take]:
        """The series that the action has yet to record."""
        takes = action.takes if isinstance(action, Record) else []
        return [take for take in takes if self.outcomes[take.name].verdict in ("not run", "stopped")]

    def remaining(self) -> list[Action]:
        """The actions less the finished sections and rounds."""
        if not any(map(self.pending, self._bench.actions)):
            return []
        sections: list[list[Action]] = [[]]
        for action in self._bench.actions:
            sections += [[]] * (isinstance(action, Prompt) and action.section)
            sections[-1].append(action)
        kept = self._without_rounds(self._bench.actions, keep_last=not sections[1:])
        left_out = {
            id(action)
            for section in sections[1:]
            if any(isinstance(action, Record) for action in section) and not any(map(self.pending, section))
            for action in section
            if not (isinstance(action, Prompt) and action.answer)
        }
        return [action for action in kept if id(action) not in left_out]

    def _without_rounds(self, actions: list[Action], keep_last: bool) -> list[Action]:
        """In a file without sections a last round stays, as later steps may rely on what it set."""
        finished: set[Round] = set()
        unfinished: set[Round] = set()
        for action in actions:
            if isinstance(action, Record):
                (unfinished if self.pending(action) else finished).update(action.place.rounds)
        skipped = {each for each in finished - unfinished if not (each.last and keep_last)}
        return [action for action in actions if skipped.isdisjoint(action.place.rounds)]

    def check_answer(self, prompt: Prompt, answer: str) -> None:
        """Refuse to join series that were recorded under another answer, such as those of another board."""
        actions = self._bench.actions
        after = (
            actions[next(index for index, action in enumerate(actions) if action is prompt) + 1 :]
            if self._earlier
            else []
        )
        scope = takewhile(lambda action: prompt.answer in action.place.answers, after)
        records = [action for action in scope if isinstance(action, Record)]
        if prompt.answer and any(map(self.pending, records)):
            for take in (take for record in records for take in record.takes if take.name in self._earlier):
                _check_same(self._earlier[take.name], {prompt.answer: answer})

    def record(self, take: Take, station: Station, values: Mapping[str, Value], partner: Partner | None) -> None:
        """Work for the station's thread: record one series, and fill in its outcome."""
        outcome, started = self.outcomes[take.name], time.monotonic()
        try:
            self._record(take, station, values, partner)
        except Cancelled:  # stopped before the instrument was ready
            return
        except Exception as error:  # one instrument's failure is no other's
            outcome.fail(error)
        finally:
            outcome.seconds = time.monotonic() - started
            if partner:
                partner.leave()

    def target(self, take: Take, values: Mapping[str, Value], *, resume: bool) -> Target:
        name, tags = self.outcomes[take.name].name, {**values, "run": self.run}
        return target_of(
            take.entry, self._store, name, instrument=take.instrument, sim=self._sim, tags=tags, resume=resume
        )

    def _record(self, take: Take, station: Station, values: Mapping[str, Value], partner: Partner | None) -> None:
        outcome, earlier, plan = self.outcomes[take.name], self._earlier.get(take.name), self.plan(take)
        target = self.target(take, values, resume=earlier is not None)
        if attempt := self._spoilt.pop(take.name, None):
            said = attempts.set_aside(attempt)
            target = replace(target, warnings=[*target.warnings, *[said] * is_point(take.entry)])
        rest = plan if self._sim else names.rest_of(plan, earlier)
        try:
            station.record(take.entry, rest, target, partner)
        finally:
            found = station.recording.series() if station.recording else []
            outcome.series = found[0] if found else earlier
        if len(found) > 1 or (found and found[0].name != outcome.name):
            raise InstrumentError(f"The dial was turned; later readings are in '{found[-1].name}'. Turn it back.")
        if station.is_stopped and not (found and found[0].state == "complete"):
            outcome.verdict = "stopped"
        elif not found:
            raise InstrumentError(f"No reading came from {take.entry.address}. Check the instrument.")
        elif names.is_short(found[0], plan):
            raise InputError(f"The input ended after {found[0].n_total} of {plan.count} readings. Give the rest.")
        else:
            outcome.verdict = "done"


def _check_same(series: Series, values: Mapping[str, Value]) -> None:
    for key, value in values.items():
        if (before := series.tags.get(key)) not in (None, str(value)):
            raise InputError(
                f"'{series.name}' was recorded with another {key}: it was {before!r} and is now {value!r}. "
                "Resume with the same, or start a new run."
            )
