"""Works a file's derived quantities out: again and again while their series grow, and for good at the end."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from daq.analysis.formulas.definition import Definition, Saved, Source, Stored, Unsaved
from daq.analysis.formulas.derivation import Derivation, keep, work_out
from daq.analysis.formulas.lookup import Lookup
from daq.analysis.stored import Series, Store
from daq.bench.derived import Case
from daq.bench.mistakes import at, keys_for_flags
from daq.bench.verdicts import DerivedOutcome
from daq.common.errors import DaqError, InputError
from daq.store.records import check_text
from daq.text.formulas.wording import coverage_text, lag_text

MOST_RUNNING = 20_000  # a running result is of so many of the last readings, which keeps its cost flat

_RUNNING_TRIALS = 10_000
_SOONEST, _REST = 0.5, 20  # seconds between looks; and at least this many times the processor time of the last


@dataclass(frozen=True)
class Running:
    """A result so far, or why there is none."""

    label: str
    found: Derivation | None = None
    problem: str = ""

    @property
    def scope(self) -> str:
        return "running result" + f" of the last {MOST_RUNNING:,} readings" * bool(self.found and self.found.is_partial)

    @property
    def line(self) -> str:
        if self.found is None:
            return f"{self.label}: {keys_for_flags(self.problem) or 'no result yet'}"
        output = self.found.outputs[-1]
        verdict = output.conformity.verdict if output.conformity and output.conformity.reason != "stop-rule" else ""
        parts = (coverage_text(output).partition(",")[0], self.scope, *map(lag_text, self.found.paired), verdict)
        return f"{self.label} = {output.result.text}{' [SIMULATED]' * self.found.simulated}, " + ", ".join(
            filter(None, parts)
        )


def derived_outcome(case: Case, run: str, store: Store, resume: bool) -> DerivedOutcome:
    name = check_text(f"{run}-{case.label}", "name")
    taken = [*store.find(name), *([] if resume else store.documents.find("derived", name))]
    if any(getattr(one, "name", None) == name for one in taken):
        raise InputError(f"The store already has '{name}'. Choose another --name.")
    return DerivedOutcome(name, case.label)


class Workings:
    """Looks up on construction what the cases take from files and from the store. Series go by their takes' names."""

    def __init__(self, cases: list[Case], store: Store, file: Path) -> None:
        self.cases, self._store = cases, store
        self._others: dict[Case, dict[str, Source]] = {}
        self._saved: dict[Case, Saved] = {}
        self._seen: dict[Case, tuple[float, object, Running]] = {}
        lookup = Lookup(store, file.parent)
        for case in cases:
            with at(f"{file}: derived.{case.table}.inputs"):
                self._others[case] = lookup.sources(case.others)

    def running(self, case: Case, series: Mapping[str, Series], since: str | None = None) -> Running:
        """It is worked out anew only if a series has changed, and never so often that it slows a recording."""
        due, version, last = self._seen.get(case, (0.0, None, Running(case.label)))
        now = [(one.uuid, one.n_total, one.state, one.commits, one.n_withdrawn) for one in series.values()]
        if time.monotonic() < due or (now == version and time.monotonic() < due + 10):
            return last
        before = time.thread_time()
        try:
            definition = self._definition(case, series, {}, since)
            if definition.options.trials and definition.options.method != "monte-carlo":
                definition = replace(definition, options=definition.options.but(trials=_RUNNING_TRIALS))
            known = {one.uuid: one for one in series.values()}
            last = Running(case.label, work_out(definition, self._store, known, MOST_RUNNING))
        except DaqError as error:
            is_early = min(one.n_total for one in series.values()) < 3
            last = Running(case.label, None, "" if is_early else str(error))
        self._seen[case] = time.monotonic() + max(_SOONEST, _REST * (time.thread_time() - before)), now, last
        return last

    def final(self, case: Case, series: Mapping[str, Series], name: str) -> Derivation:
        """From all the readings. It is saved as `name`, in place of what an earlier part of the run gave."""
        definition = self._definition(case, series, {})
        found = keep(definition, work_out(definition, self._store), self._store, name, again=True)
        self._saved[case] = Saved(self._store.documents.get("derived", name).uuid, found.outputs[-1].name)
        return found

    def _definition(
        self, case: Case, series: Mapping[str, Series], made: dict[Case, Definition], since: str | None = None
    ) -> Definition:
        """A case that comes twice is `made` once, so that its typed inputs are one quantity."""
        if case not in made:
            window = [("since", since)] if since else []
            inputs: dict[str, Source] = {
                name: Stored(series[take.name].uuid, [*window, *keys]) for name, (take, keys) in case.series.items()
            }
            for name, earlier in case.earlier.items():
                inputs[name] = self._saved.get(earlier) or Unsaved(self._definition(earlier, series, made, since))
            made[case] = Definition([case.formula], inputs | self._others[case], case.options)
        return made[case]
