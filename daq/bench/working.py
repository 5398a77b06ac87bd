"""Works a file's derived quantities out: again and again while their series grow, and for good at the end."""

from collections.abc import Mapping
from pathlib import Path

from daq.analysis.formulas.definition import Definition, Saved, Source, Stored, Unsaved
from daq.analysis.formulas.derivation import Derivation, keep, work_out
from daq.analysis.formulas.lookup import Lookup
from daq.analysis.formulas.running import Running, Watch
from daq.analysis.formulas.saved import saved_as
from daq.analysis.stored import Series, Store
from daq.bench.derived import Case
from daq.bench.mistakes import at, keys_for_flags
from daq.bench.verdicts import DerivedOutcome
from daq.common.errors import InputError
from daq.store.records import check_text
from daq.text.formulas.wording import coverage_text


class Workings:
    """Looks up on construction what the cases take from files and from the store. Series go by their takes' names."""

    def __init__(self, cases: list[Case], store: Store, file: Path) -> None:
        self.cases, self._store, self._watch = cases, store, Watch(store)
        self._others: dict[Case, dict[str, Source]] = {}
        self._saved: dict[Case, Saved] = {}
        lookup = Lookup(store, file.parent)
        for case in cases:
            with at(f"{file}: derived.{case.table}.inputs"):
                self._others[case] = lookup.sources(case.others)

    def running(self, case: Case, series: Mapping[str, Series], since: str | None = None) -> Running:
        return self._watch.look(case, list(series.values()), lambda: self._definition(case, series, {}, since))

    def running_line(self, case: Case, series: Mapping[str, Series], name: str) -> str:
        """With its first result the case is saved as `name`, so that a dashboard can follow it."""
        running = self.running(case, series)
        if running.found is None:
            return f"{case.label}: {keys_for_flags(running.problem) or 'no result yet'}"
        if case not in self._saved:
            self._save(case, self._definition(case, series, {}), running.found, name)
        output = running.found.outputs[-1]
        verdict = output.conformity.verdict if output.conformity and output.conformity.reason != "stop-rule" else ""
        parts = filter(None, (coverage_text(output).partition(",")[0], *running.remarks, verdict))
        return f"{case.label} = {output.result.text}{' [SIMULATED]' * running.found.simulated}, {', '.join(parts)}"

    def final(self, case: Case, series: Mapping[str, Series], name: str) -> Derivation:
        """From all the readings."""
        definition = self._definition(case, series, {})
        return self._save(case, definition, work_out(definition, self._store), name)

    def _save(self, case: Case, definition: Definition, found: Derivation, name: str) -> Derivation:
        found = keep(definition, found, self._store, name, again=True)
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


def derived_outcome(case: Case, run: str, store: Store, resume: bool) -> DerivedOutcome:
    """Refuses a name that is taken, before any instrument is touched."""
    name = check_text(f"{run}-{case.label}", "name")
    if any(series.name == name for series in store.find(name)) or (saved_as(store, name) and not resume):
        raise InputError(f"The store already has '{name}'. Choose another --name.")
    return DerivedOutcome(name, case.label)
