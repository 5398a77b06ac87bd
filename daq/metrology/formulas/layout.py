"""Gives every quantity of a problem its place in one model, and refuses names that lead nowhere."""

import difflib
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace

from daq.metrology.errors import MetrologyError
from daq.metrology.formulas.model import Equation, Model
from daq.metrology.formulas.problem import Earlier, Input, Problem
from daq.metrology.formulas.quantities import parse_unit
from daq.metrology.formulas.syntax import Formula, canonical, check_name

MOST_INPUTS, MOST_FORMULAS = 100, 30


def needed_names(formulas: Sequence[Formula]) -> list[str]:
    """The names that no formula before gives, each once."""
    needed: dict[str, str] = {}
    given: set[str] = set()
    for formula in formulas:
        needed |= {canonical(name): name for name in formula.names if canonical(name) not in (*given, *needed)}
        if (own := canonical(formula.name)) in given:
            raise MetrologyError(f"Two formulas give {formula.name}. Give each its own name.")
        if own in needed:
            raise MetrologyError(f"{formula.name} is used before its formula gives it. Rename it, or change the order.")
        given.add(own)
    return list(needed.values())


def check_inputs(formulas: Sequence[Formula], names: Collection[str]) -> None:
    if not 1 <= len(formulas) <= MOST_FORMULAS:
        raise MetrologyError(f"Give from 1 to {MOST_FORMULAS} formulas, such as 'R = U / I'.")
    needed = {canonical(name): name for name in needed_names(formulas)}
    given = {canonical(check_name(name)): name for name in names}
    if len(given) < len(names):
        raise MetrologyError("An input is given twice. Keep one.")
    unused = [name for key, name in given.items() if key not in needed]
    for name in (name for key, name in needed.items() if key not in given):
        close = [one for one in unused if difflib.get_close_matches(name.lower(), [one.lower()])]
        hint = f" Did you mean {close[0]}?" if close else " For Euler's number write exp(1)." * (name == "e")
        raise MetrologyError(f"The formula needs {name}, and no input has that name. Give --in {name}=SOURCE.{hint}")
    if unused:
        raise MetrologyError(f"No formula uses the input {unused[0]}. Check the formulas, or leave it out.")


@dataclass
class Layout:
    """Places count the inputs first. Those of an earlier result R are called R.U; `given` are the problem's own."""

    inputs: dict[str, Input] = field(default_factory=dict)
    equations: list[Equation] = field(default_factory=list)
    given: dict[str, int] = field(default_factory=dict)
    results: dict[str, int] = field(default_factory=dict)
    paired: list[set[int]] = field(default_factory=list)
    correlations: dict[tuple[int, int], float] = field(default_factory=dict)
    _loose_units: list[tuple[str, list[int]]] = field(default_factory=list)

    @classmethod
    def of(cls, problem: Problem) -> "Layout":
        layout = cls()
        layout._collect(problem, "")
        layout.given, layout.results = layout._place(problem, "")
        return layout

    def model(self, exact: dict[int, float]) -> Model:
        """A unit that names no result goes to all that it fits, or else to the last, which says why it does not."""
        units, equations = [one.sample.unit for one in self.inputs.values()], list(self.equations)
        for unit, places in self._loose_units:
            natural = Model(units, exact, equations[: places[-1] - len(units) + 1]).units
            fitting = [place for place in places if natural[place].dimensions == parse_unit(unit).dimensions]
            for index in (place - len(units) for place in fitting or places[-1:]):
                equations[index] = replace(equations[index], unit=equations[index].unit or unit)
        return Model(units, exact, equations)

    def _collect(self, problem: Problem, prefix: str) -> None:
        check_inputs(problem.formulas, problem.inputs)
        for name, source in problem.inputs.items():
            if isinstance(source, Earlier):
                self._collect(source.problem, f"{prefix}{name}.")
            else:
                _refuse_lost_degree_sign(name, source.sample.unit)
                self.inputs[prefix + name] = source
        if len(self.inputs) > MOST_INPUTS:
            raise MetrologyError(f"Formulas may have {MOST_INPUTS} inputs in all. Use fewer.")

    def _place(self, problem: Problem, prefix: str) -> tuple[dict[str, int], dict[str, int]]:
        given: dict[str, int] = {}
        results: dict[str, int] = {}
        for name, source in problem.inputs.items():
            if isinstance(source, Earlier):
                given[name] = self._place(source.problem, f"{prefix}{name}.")[1][source.result]
            else:
                given[name] = list(self.inputs).index(prefix + name)
        options = problem.options
        units = by_result(options.unit, [formula.name for formula in problem.formulas], "--unit")
        for formula in problem.formulas:
            known = {canonical(name): place for name, place in (given | results).items()}
            results[formula.name] = len(self.inputs) + len(self.equations)
            places = {name: known[canonical(name)] for name in formula.names}
            self.equations.append(Equation(formula, places, units.get(formula.name)))
        if None in units:
            self._loose_units.append((units[None], list(results.values())))
        self.paired += [set(self._named(text, prefix, "--paired")) for text in options.paired]
        for text in options.correlate:
            self._correlate(text, prefix)
        return given, results

    def _correlate(self, text: str, prefix: str) -> None:
        names, _, number = text.partition("=")
        try:
            r = float(number.replace(",", ".").replace("−", "-"))
        except ValueError:
            r = float("nan")
        if not -1 <= r <= 1:
            raise MetrologyError(f"--correlate cannot be {text!r}. Write A,B=R, with R from -1 to 1.")
        places = sorted(self._named(names, prefix, "--correlate"))
        for pair in ((a, b) for a in places for b in places if a < b):
            if self.correlations.setdefault(pair, r) != r:
                raise MetrologyError(f"--correlate gives {names} two correlations. Keep one.")

    def _named(self, text: str, prefix: str, flag: str) -> list[int]:
        known, names = [canonical(name) for name in self.inputs], [name.strip() for name in text.split(",")]
        for name in names:
            if canonical(prefix + name) not in known:
                raise MetrologyError(f"{flag} names {name!r}, which is no input. They are {', '.join(self.inputs)}.")
        if len(set(names)) < max(len(names), 2):
            raise MetrologyError(f"{flag} cannot be {text!r}. Name two inputs or more, each once, like U,I.")
        return [known.index(canonical(prefix + name)) for name in names]


def _refuse_lost_degree_sign(name: str, unit: str) -> None:
    meant = {"C": "coulomb", "F": "farad"}.get(unit)
    if meant and re.fullmatch(r"[dΔ]?(?:[tθϑ].?|(?:t_|temp|theta).*)", name, re.IGNORECASE):
        advice = f"For a temperature write °{unit} or deg{unit}; for the {meant}, give the input another name."
        raise MetrologyError(f"{name} is in {unit}, which is the {meant}. {advice}")


def by_result(texts: Iterable[str], results: Sequence[str], flag: str) -> dict[str | None, str]:
    """Values written `NAME=VALUE`, by the result's name. One with no name has the key None."""
    found: dict[str | None, str] = {}
    known = {canonical(name): name for name in results}
    for text in texts:
        name, equals, value = text.partition("=")
        if not (equals and name.strip()[:1].isalpha()):  # as in >=5
            name, value = "", text
        elif canonical(name.strip()) not in known:
            raise MetrologyError(f"{flag} names {name!r}, which no formula gives. They give {', '.join(results)}.")
        if found.setdefault(known.get(canonical(name.strip())), value.strip()) != value.strip():
            raise MetrologyError(f"{flag} is given twice for one result. Write {flag} NAME=… for each.")
    return found
