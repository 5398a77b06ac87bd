"""Unrolls a file's steps into a flat list of actions, checking each with its values put in."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from daq.bench import schema
from daq.bench.actions import Action, Feature, Inspect, Place, Prompt, Record, Round, Send, Settle, Take, Wait
from daq.bench.ceiling import check_command
from daq.bench.certificates import with_files_read
from daq.bench.changes import changed, with_level, with_references
from daq.bench.entries import check_entry, plan_of, prepared
from daq.bench.features import inspect_step
from daq.bench.mistakes import Mistake, at, checked, keys_of, refer, suggestion
from daq.bench.schema import Entry, Raw, Source
from daq.bench.templates import check_argument, fill, filled, names_in, names_within
from daq.bench.twins import check_changes
from daq.common.times import to_seconds
from daq.store.records import check_tags, check_text
from daq_drivers.command_port import CommandPort

MOST_STEPS = 20_000
_KINDS = ("send", "prompt", "wait", "settle", "record", "inspect", "repeat")
_NOT_IN_SETTLING = ("certificate", "burst", "reference_meter", "reference_certificate", "about")


class Unroller:
    def __init__(
        self,
        instruments: Mapping[str, Entry],
        sources: Mapping[str, Source],
        folder: Path,
        features: Mapping[str, Feature],
    ) -> None:
        self._features = features
        self._instruments, self._sources, self._folder = instruments, sources, folder
        self._series: set[str] = set()
        self._seen = 0

    def unroll(self, tables: list[Raw], outer: Place, key: str) -> list[Action]:
        makers: dict[str, Callable[[Raw, Place], Action]] = {
            "send": self.send,
            "prompt": _prompt,
            "wait": _wait,
            "settle": self._settle,
            "record": self._record,
            "inspect": self._inspect,
        }
        actions: list[Action] = []
        for number, table in enumerate(tables, 1):
            place = replace(outer, key=f"{key}[{number}]")
            self._seen += 1
            if self._seen > MOST_STEPS:
                raise Mistake(place.key, f"The run has more than {MOST_STEPS:,} steps. Repeat less, or split the file.")
            kind = _kind(table, place.key)
            if kind == "repeat":
                actions += self._repeat(table, place)
                continue
            actions.append(action := makers[kind](table, place))
            if isinstance(action, Prompt) and action.answer:
                outer = replace(outer, answers=(*outer.answers, action.answer))
        return actions

    def send(self, table: Raw, place: Place) -> Send:
        step = checked(schema.SendStep, _filled(table, place, later="send"), place.key)
        if not self._sources:
            raise Mistake(place.key, "Commands go to a source or a switch. Add one with its address as [sources.NAME].")
        if step.to is None and len(self._sources) > 1:
            raise Mistake(f"{place.key}.to", f"Say where the command goes. {suggestion('', self._sources)}")
        source = refer(f"{place.key}.to", step.to or next(iter(self._sources)), self._sources, "source")
        with at(f"{place.key}.send"):
            for command in step.send:
                for name in place.values.keys() & names_in(command):
                    check_argument(place.values[name], answer=False)
                CommandPort.check(fill(command, {**place.values, **dict.fromkeys(place.answers, "0")}))
                if ceiling := self._sources[source].ceiling:  # an answer is not known yet, and so no level
                    check_command(fill(command, {**place.values, **dict.fromkeys(place.answers, "_")}), ceiling)
        if step.expect is not None and "?" not in step.send[-1]:
            raise Mistake(f"{place.key}.expect", "Only a query has a reply. End `send` with one, such as OUTP?.")
        return Send(place, source, step.send, None if step.expect is None else str(step.expect))

    def _settle(self, table: Raw, place: Place) -> Settle:
        key = place.key
        step = checked(schema.SettleStep, _filled(table, place), key)
        base = self._instruments[refer(f"{key}.settle", step.settle, self._instruments, "instrument")]
        unused = dict.fromkeys([*keys_of(schema.Rules), *keys_of(schema.Analysis), *_NOT_IN_SETTLING])
        entry = base.model_copy(update=step.given(keys_of(schema.Setup)) | unused | {"sim": base.sim | step.sim})
        check_entry(entry, key)
        check_changes(base, step.sim, key)
        with at(f"{key}.interval"):
            interval = None if step.interval is None else to_seconds(step.interval, "interval")
        with at(f"{key}.give_up"):
            return Settle(
                place, step.settle, entry, step.within, step.count, interval, to_seconds(step.give_up, "time")
            )

    def _record(self, table: Raw, place: Place) -> Record:
        key = place.key
        step = checked(schema.RecordStep, prepared(_filled(table, place), key, self._instruments), key)
        if len(set(step.record)) < len(step.record):
            raise Mistake(f"{key}.record", "An instrument is named twice. Keep one.")
        takes = []
        recorded = [name for name in step.record if name != step.reference_meter] or step.record
        for instrument in recorded:
            base = self._instruments[refer(f"{key}.record", instrument, self._instruments, "instrument")]
            check_entry(entry := changed(base, step, key), key)
            entry = with_level(with_files_read(entry, self._folder, key), key)
            check_changes(base, {option: entry.sim[option] for option in step.sim}, key)
            if step.name is None:
                parts = [instrument, *(place.rounds[-1].numbers if place.rounds else ())]
            else:
                parts = [step.name, instrument] if len(recorded) > 1 else [step.name]
            with at(f"{key}.name"):
                name = check_text("-".join(map(str, parts)), "series name")
            takes.append(Take(name, instrument, entry))
        takes = with_references(takes, self._instruments, self._folder, key)
        self._claim_names(takes, key)
        return Record(place, takes)

    def _inspect(self, table: Raw, place: Place) -> Inspect:
        step = inspect_step(_filled(table, place), place, self._features)
        self._claim_names(step.takes, place.key)
        return step

    def _claim_names(self, takes: list[Take], key: str) -> None:
        for take in takes:
            if take.name in self._series:
                raise Mistake(f"{key}.name", f"Two series would be called {take.name!r}. Give each its own name.")
            self._series.add(take.name)

    def _repeat(self, table: Raw, place: Place) -> list[Action]:
        key = place.key
        inner = {name: table[name] for name in table.keys() & {"steps"}}
        own = {name: item for name, item in table.items() if name != "steps"}
        step = checked(schema.RepeatStep, _filled(own, place) | inner, key)
        size = step.repeat if isinstance(step.repeat, int) else len(step.repeat)
        if not 1 <= size <= MOST_STEPS:
            raise Mistake(f"{key}.repeat", f"It cannot have {size} rounds. Give from 1 to {MOST_STEPS:,}.")
        actions: list[Action] = []
        for number, item in enumerate(range(1, size + 1) if isinstance(step.repeat, int) else step.repeat, 1):
            if isinstance(item, dict) and step.as_:
                raise Mistake(f"{key}.as", "The keys of the tables are the names here. Leave it out.")
            values = item if isinstance(item, dict) else {step.as_: item} if step.as_ else {}
            for name in values:
                _check_new(name, place, f"{key}.{'as' if step.as_ else 'repeat'}")
            with at(f"{key}.repeat"):
                check_tags(values)
            numbers = (*(place.rounds[-1].numbers if place.rounds else ()), number)
            rounds = (*place.rounds, Round(key, numbers, number == size))
            actions += self.unroll(
                step.steps, replace(place, values={**place.values, **values}, rounds=rounds), f"{key}.steps"
            )
        return actions


def check_stop_rules(actions: list[Action]) -> None:
    """Only the last step may go on until Ctrl-C."""
    for action in actions[:-1]:
        for take in action.takes if isinstance(action, Record) and not isinstance(action, Inspect) else ():
            if not plan_of(take.entry).ends:
                problem = f"{take.instrument} would never stop, and steps follow. Give count, duration or until_u."
                raise Mistake(action.place.key, problem)


def _kind(table: Raw, key: str) -> str:
    kinds = [kind for kind in _KINDS if kind in table]
    if len(kinds) > 1:
        raise Mistake(key, f"A step does one thing, and this has {' and '.join(kinds)}. Give each its own [[steps]].")
    if not kinds:
        hints = [suggestion(name, _KINDS) for name in [*table, ""]]
        raise Mistake(key, f"This step does not say what to do. {max(hints, key=lambda hint: hint.endswith('?'))}")
    return kinds[0]


def _filled(table: Raw, place: Place, later: str = "") -> Raw:
    """The table with the values put in. The key `later` may use answers too, and so is filled during the run."""
    for key, item in table.items():
        for name in names_within(item):
            if name in place.answers and key != later:
                problem = "An answer can go only into `send` and `prompt`. Later series get it as a tag by themselves."
                raise Mistake(f"{place.key}.{key}", problem)
            if name not in (known := [*place.values, *place.answers]):
                hint = suggestion(name, known) if known else "Name it with `as` in a repeat, or `answer` in a prompt."
                raise Mistake(f"{place.key}.{key}", f"{{{name}}} has no value here. {hint}")
    return {key: item if key == later else filled(item, place.values) for key, item in table.items()}


def _check_new(name: str, place: Place, key: str) -> None:
    if not name.isidentifier() or len(name) > 50:
        raise Mistake(key, f"{name[:60]!r} cannot be a name. Use one word of letters, digits and _.")
    if name in (*place.values, *place.answers, "run", "instrument", "simulated"):
        raise Mistake(key, f"The name {name!r} is in use. Choose another.")


def _prompt(table: Raw, place: Place) -> Prompt:
    step = checked(schema.PromptStep, _filled(table, place, later="prompt"), place.key)
    if step.answer is not None:
        _check_new(step.answer, place, f"{place.key}.answer")
    elif step.default is not None:
        raise Mistake(f"{place.key}.default", "It is the default of an answer. Name that with `answer`.")
    return Prompt(place, step.prompt, step.answer, None if step.default is None else str(step.default), step.section)


def _wait(table: Raw, place: Place) -> Wait:
    step = checked(schema.WaitStep, _filled(table, place), place.key)
    with at(f"{place.key}.wait"):
        return Wait(place, to_seconds(step.wait, "time"))
