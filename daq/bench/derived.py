"""A file's [derived.NAME] tables: which series feed each, and every check of it that needs no reading."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from daq.analysis.formulas.notation import Keys, Pairs, split_keys
from daq.analysis.typed import typed_numbers
from daq.bench.actions import Record, Take
from daq.bench.entries import plan_of, unit_of
from daq.bench.mistakes import Mistake, at, checked, suggestion
from daq.bench.schema import Derived, DerivedKeys, Raw, Value
from daq.bench.templates import filled, names_within
from daq.metrology.formulas.layout import by_result, check_inputs
from daq.metrology.formulas.model import Equation, Model
from daq.metrology.formulas.options import FormulaOptions
from daq.metrology.formulas.syntax import Formula, canonical, check_name, parse_formula
from daq.metrology.inputs.tolerance import parse_tolerance
from daq.options.keywords import make
from daq.store.records import check_text


@dataclass(frozen=True, eq=False)
class Case:
    """One result to work out. Each name of its formula is a series of the run, an earlier case, or another source."""

    label: str
    table: str
    formula: str
    series: Mapping[str, tuple[Take, Pairs]]
    earlier: Mapping[str, "Case"]
    others: Mapping[str, str]
    options: FormulaOptions
    unit: str | None  # where the file settles it

    @property
    def takes(self) -> list[Take]:
        """All that feed it, each once."""
        own = [take for take, _ in self.series.values()]
        inherited = [take for case in self.earlier.values() for take in case.takes]
        return list({take.name: take for take in own + inherited}.values())


def cases_of(tables: Mapping[str, Raw], records: Sequence[Record]) -> list[Case]:
    """A formula is worked out for every step that records all its instruments, or else once."""
    cases: list[Case] = []
    for name, table in tables.items():
        cases += _Table(name, table, records, cases).cases()
    labels = [take.name for record in records for take in record.takes]
    for case in cases:
        if case.label in labels:
            raise Mistake(f"derived.{case.table}", f"{case.label!r} is the name of a series too. Choose another.")
        labels.append(case.label)
    for record in records:
        for group in in_step(cases, record):
            _check_pace(group, record.place.key)
    return cases


def in_step(cases: Sequence[Case], record: Record) -> list[list[Take]]:
    """The step's takes that feed one formula."""
    groups = ([take for take in record.takes if any(take is own for own in case.takes)] for case in cases)
    return [group for group in groups if len(group) > 1]


class _Table:
    def __init__(self, name: str, table: Raw, records: Sequence[Record], before: Sequence[Case]) -> None:
        self._name, self._key, self._raw, self._records, self._before = name, f"derived.{name}", table, records, before
        written = checked(
            Derived, {key: item for key, item in table.items() if key == "formula" or not names_within(item)}, self._key
        )
        with at(self._key):
            check_text(name, "name")
        with at(f"{self._key}.formula"):
            self._formula = parse_formula(written.formula, _as_name(name))
        self._takes = [take for record in records for take in record.takes]
        inputs = table.get("inputs")
        sources = self._sources(inputs if isinstance(inputs, dict) else {})
        self._heads = [split_keys(source)[0] for source in sources.values()]

    def cases(self) -> list[Case]:
        steps = [record for record in self._records if all(self._fed_by(head, record) for head in self._varying())]
        if not (steps and self._varying()):
            return [self._case(self._name, None)]
        return [self._case("-".join([self._name, *self._suffix(step, steps)]), step) for step in steps]

    def _varying(self) -> list[str]:
        """The instruments that are recorded more than once, and the tables that are worked out more than once."""
        return [head for head in self._heads if len(self._candidates(head)) > 1]

    def _candidates(self, head: str) -> Sequence[Take | Case]:
        takes = [take for take in self._takes if take.instrument == head]
        cases = [case for case in self._before if head in (case.table, case.label)]
        return takes or [take for take in self._takes if take.name == head] or cases

    def _fed_by(self, head: str, record: Record | None) -> Take | Case | None:
        candidates = self._candidates(head)
        for one in candidates:
            takes = one.takes if isinstance(one, Case) else [one]
            if len(candidates) == 1 or (record and any(take is own for take in takes for own in record.takes)):
                return one
        return None

    def _suffix(self, step: Record, steps: Sequence[Record]) -> list[str]:
        """What sets the step's series apart from the others': its name, or its rounds."""
        take = step.takes[0]
        suffix = take.name.removesuffix(f"-{take.instrument}").removeprefix(f"{take.instrument}-")
        return [suffix] if steps[1:] and suffix != take.instrument else []

    def _sources(self, inputs: Mapping[str, object]) -> dict[str, str]:
        given = {canonical(name) for name in inputs}
        own = {name: name for name in self._formula.names if canonical(name) not in given}
        with at(f"{self._key}.inputs"):
            check_inputs([self._formula], [*own, *inputs])
            for source in inputs.values():
                split_keys(str(source))
        return own | {name: str(source) for name, source in inputs.items()}

    def _case(self, label: str, step: Record | None) -> Case:
        table = checked(Derived, self._filled(step.place.values if step else self._constant_values()), self._key)
        series, earlier, others = {}, {}, {}
        units: dict[str, str | None] = {}
        exact: dict[int, float] = {}
        for name, source in self._sources(table.inputs).items():
            (head, pairs), key = (
                split_keys(source),
                f"{self._key}.{f'inputs.{name}' if name in table.inputs else 'formula'}",
            )
            found = self._fed_by(head, step)
            with at(key):
                keys, typed = Keys.of(pairs), None if found else typed_numbers(head)
                units[name] = typed.unit or keys.layout.unit or "" if typed else None
                if typed and not (keys.stated(units[name] or "") or typed.numbers[1:] or keys.options.given()):
                    exact[len(units) - 1] = float(typed.numbers[0])
            if isinstance(found, Take):
                series[name], units[name] = (found, pairs), unit_of(found.entry)
            elif found and not pairs:
                earlier[name], units[name] = found, found.unit
            elif found or self._candidates(head) or name not in table.inputs:
                raise Mistake(key, self._unknown(head, bool(found)))
            else:
                others[name] = source
        if not (series or earlier):
            raise Mistake(f"{self._key}.formula", "No instrument feeds it. Name one, or use `daq derive`.")
        with at(self._key):
            options = make(FormulaOptions, table.given([*DerivedKeys.model_fields, "tolerance"]))
        return Case(
            label, self._name, str(self._formula), series, earlier, others, options, self._unit(units, exact, options)
        )

    def _constant_values(self) -> Mapping[str, Value]:
        fed = [self._fed_by(head, None) for head in self._heads]
        steps = [record for record in self._records if any(take is one for take in record.takes for one in fed)]
        return steps[0].place.values if len(steps) == 1 else {}

    def _filled(self, values: Mapping[str, Value]) -> Raw:
        for key, item in self._raw.items():
            for name in (name for name in names_within(item) if name not in values):
                raise Mistake(f"{self._key}.{key}", f"{{{name}}} has no value in the step that records its inputs.")
        return {key: filled(item, values) for key, item in self._raw.items()}

    def _unknown(self, head: str, has_keys: bool) -> str:
        if has_keys:
            return f"{head} brings its own uncertainty, and takes no keys. Leave them out."
        if candidates := self._candidates(head):
            like = candidates[0].label if isinstance(candidates[0], Case) else candidates[0].name
            return f"{head} comes several times, never with all the others. Name one series in `inputs`, like {like}."
        known = dict.fromkeys([*(take.instrument for take in self._takes), *(case.table for case in self._before)])
        return f"{head} is no instrument that is recorded, and `inputs` does not give it. {suggestion(head, known)}"

    def _unit(self, units: Mapping[str, str | None], exact: Mapping[int, float], options: FormulaOptions) -> str | None:
        """Refuses units that do not fit. A handheld's dial decides its own, so that waits for the readings."""
        formula: Formula = self._formula
        with at(f"{self._key}.tolerance"):
            tolerances = by_result(options.tolerance, [formula.name], "--tolerance").values()
            for tolerance in tolerances:
                parse_tolerance(tolerance, None)
        if None in units.values():
            return None
        with at(f"{self._key}.formula"):
            asked = next(iter(by_result(options.unit, [formula.name], "--unit").values()), None)
            names = [canonical(name) for name in units]
            equation = Equation(formula, {name: names.index(canonical(name)) for name in formula.names}, asked)
            unit = Model([unit or "" for unit in units.values()], exact, [equation]).units[-1].text
        with at(f"{self._key}.tolerance"):
            for tolerance in tolerances:
                parse_tolerance(tolerance, unit)
        return unit


def _as_name(name: str) -> str:
    try:
        return check_name(name.replace("-", "_").replace(" ", "_"))
    except ValueError:
        return "y"


def _check_pace(takes: Sequence[Take], key: str) -> None:
    names = " and ".join(take.instrument for take in takes)
    if any(take.entry.burst for take in takes):
        raise Mistake(
            key, f"{names} feed one formula and are read in step, which a burst cannot be. Leave out `burst`."
        )
    if len({plan_of(take.entry).interval for take in takes} - {None}) > 1:
        raise Mistake(key, f"{names} feed one formula and are read in step. Give them one `interval`.")
