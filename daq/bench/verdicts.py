"""What became of each series and comparison of a run, and the verdict on the whole."""

from collections.abc import Callable
from dataclasses import dataclass, field

from daq.acquisition.recording import final_result
from daq.analysis.documents import result_document
from daq.analysis.formulas.derivation import Derivation
from daq.analysis.parts.sheets import Inspection
from daq.analysis.results import Comparison, Result
from daq.analysis.sources import compare
from daq.analysis.stored import Series
from daq.bench.mistakes import keys_for_flags
from daq.bench.schema import Compare
from daq.common.errors import DaqError, InputError
from daq.common.json import JsonObject
from daq.metrology.comparison.outcome import agrees, has_overloads
from daq.metrology.result.rounding import spread_text
from daq.text.comparison.wording import comparison_lines
from daq.text.formulas.wording import paired_text
from daq.text.remarks import warnings_of
from daq.text.result.verdict import grounds
from daq.text.result.wording import statement_of, tolerance_text

FAILED = ("conditional pass", "conditional fail", "fail")
UNFINISHED = ("stopped", "not run")
_STATUS = {"pass": 0, "done": 0, "fail": 1, "undecided": 1, "error": 3, "stopped": 130}
_BAD_INPUT = 2


def reason(error: BaseException) -> str:
    return keys_for_flags(str(error)) if isinstance(error, DaqError | OSError) else f"Unforeseen: {error!r}."


@dataclass
class SeriesOutcome:
    """`verdict` is a conformity verdict, `done` where there is no tolerance, `error`, `stopped` or `not run`."""

    name: str  # in the store
    label: str  # in the file
    instrument: str
    verdict: str = "not run"
    error: BaseException | None = None
    series: Series | None = None
    result: Result | None = None
    seconds: float = 0.0
    asked: tuple[str, ...] = ()  # the names of the answers that it is tagged with

    def judge(self) -> None:
        """Analyse the series, once. Only one that ran to its end gets the verdict of its tolerance."""
        if self.series is None or self.result:
            return
        try:
            self.result = result = final_result(self.series)
        except DaqError as error:
            self.fail(error)
            return
        if self.verdict == "done" and result.conformity:
            self.verdict = result.conformity.verdict
        elif self.verdict == "done" and not result.n:
            self.fail(DaqError("No reading was usable. Check the range and the leads."))

    def fail(self, error: BaseException) -> None:
        self.verdict, self.error = "error", self.error or error

    @property
    def answers(self) -> dict[str, str]:
        tags = self.series.tags if self.series else {}
        return {name: tags[name] for name in self.asked if name in tags}

    @property
    def statement(self) -> str:
        if self.result is None:
            return ""
        if statement := statement_of(self.result):
            return statement
        return "no result" if self.result.mean is None else f"{self.result.mean:.10g} {self.result.unit}, U unknown"

    @property
    def tolerance(self) -> str:
        if self.result and (point := self.result.calibration) and point.limit:
            return f"±{spread_text(point.limit, self.result.unit)}"
        return tolerance_text(self.result, self.result.conformity) if self.result and self.result.conformity else ""

    @property
    def message(self) -> str:
        if self.error:
            return reason(self.error)
        against = " against ".join(filter(None, (self.statement, self.tolerance)))
        return "; ".join(filter(None, (against, self.grounds)))

    @property
    def grounds(self) -> str:
        """What a verdict must not be read without."""
        found = self.result.conformity if self.result else None
        return grounds(found) if found and (found.outside or found.reason or found.each) else ""

    def to_dict(self) -> JsonObject:
        document = result_document(self.series, self.result) if self.series and self.result else None
        facts = {key: getattr(self, key) for key in ("name", "label", "instrument", "verdict", "message", "answers")}
        return facts | {"result": document}


@dataclass(frozen=True)
class ComparisonOutcome:
    """`verdict` is `pass`, `fail`, `done` where nothing is checked, or `not run`."""

    name: str
    series: list[str]
    check: str
    verdict: str
    message: str
    comparison: Comparison | None = None

    def to_dict(self) -> JsonObject:
        facts = {key: getattr(self, key) for key in ("name", "series", "check", "verdict", "message")}
        return facts | {"result": self.comparison and self.comparison.to_dict()}


def compared(wanted: Compare, members: list[SeriesOutcome]) -> ComparisonOutcome:
    name = f"{wanted.series[0]} in {wanted.split} parts" if wanted.split else " vs ".join(wanted.series)
    if len(members) > 3:
        name = f"{wanted.series[0]} to {wanted.series[-1]}"
    head = (name, [member.name for member in members], wanted.check)
    if missing := [member.label for member in members if member.verdict in ("error", *UNFINISHED)]:
        return ComparisonOutcome(*head, "not run", f"{missing[0]} was not recorded to its end.")
    series = [member.series for member in members if member.series]
    try:
        found = compare(*series, split=wanted.split, random_effects=wanted.random_effects, alpha=wanted.alpha)
    except DaqError as error:
        return ComparisonOutcome(*head, "fail", reason(error))
    lines = comparison_lines(found)
    if wanted.check == "e_n":
        numbers = [offset.e_n for offset in found.offsets[1:]]
        known = [number for number in numbers if number is not None]
        passed = known == numbers and max(known) <= 1 and not has_overloads(found)
        largest = f"The largest E_n is {max(known, default=0):.2f}; up to 1 passes."
        lines.insert(0, largest if known == numbers else "E_n needs different instruments with known limits.")
    else:
        passed = agrees(found)
    if has_overloads(found):
        lines.insert(0, "Overloads were left out, so only the other readings are compared.")
    verdict = "done" if wanted.check == "none" else "pass" if passed else "fail"
    return ComparisonOutcome(*head, verdict, "\n".join(lines), found)


@dataclass
class DerivedOutcome:
    """`verdict` is as a series'. Only a result whose series all ran to their end gets that of its tolerance."""

    name: str  # in the store
    label: str  # in the file
    verdict: str = "not run"
    problem: str = ""
    found: Derivation | None = None

    def judge(self, members: list[SeriesOutcome], work: Callable[[], Derivation]) -> None:
        unfinished = [member.label for member in members if member.verdict in ("error", *UNFINISHED)]
        self.problem = f"{unfinished[0]} was not recorded to its end." if unfinished else ""
        try:
            self.found = work() if all(member.series for member in members) else None
        except DaqError as error:
            self.verdict, self.problem = "not run" if unfinished else "error", self.problem or reason(error)
        if self.found:
            conformity = self.found.outputs[-1].conformity
            self.verdict = "stopped" if unfinished else conformity.verdict if conformity else "done"

    @property
    def statement(self) -> str:
        return self.found.outputs[-1].result.text if self.found else ""

    @property
    def tolerance(self) -> str:
        output = self.found.outputs[-1] if self.found else None
        return tolerance_text(output, output.conformity) if output and output.conformity else ""

    @property
    def grounds(self) -> str:
        found = self.found.outputs[-1].conformity if self.found else None
        return keys_for_flags(grounds(found)) if found and (found.outside or found.reason) else ""

    @property
    def message(self) -> str:
        against = " against ".join(filter(None, (self.statement, self.tolerance)))
        return self.problem or "; ".join(filter(None, (against, self.grounds)))

    @property
    def remarks(self) -> list[str]:
        return [paired_text(pairing) for pairing in self.found.paired] if self.found else []

    @property
    def warnings(self) -> list[str]:
        """Its own; those of its series stand with them."""
        cautions = warnings_of(self.found.outputs[-1].cautions, self.found.outputs[-1].unit) if self.found else ()
        return [keys_for_flags(caution.message) for caution in cautions]

    def to_dict(self) -> JsonObject:
        facts = {key: getattr(self, key) for key in ("name", "label", "verdict", "message")}
        return facts | {"result": self.found and self.found.to_dict()}


@dataclass
class Outcome:
    """A whole run. `errors` are those of no one series: a step that failed, or final commands that were not taken."""

    run: str
    file: str
    simulated: bool
    series: list[SeriesOutcome]
    comparisons: list[ComparisonOutcome] = field(default_factory=list)
    derived: list[DerivedOutcome] = field(default_factory=list)
    errors: list[BaseException] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    given: list[tuple[str, str]] = field(default_factory=list)
    cut_short: bool = False
    started: str = ""
    inspection: Inspection | None = None
    is_blind: bool = False  # a step keeps its values from the operators
    seconds: float = 0.0

    @property
    def answers(self) -> list[tuple[str, str]]:
        """Each answer once, with its name: those of a resumed run's series, and those given now."""
        return list(dict.fromkeys([*(pair for each in self.series for pair in each.answers.items()), *self.given]))

    @property
    def reasons(self) -> list[str]:
        return [reason(error) for error in self.errors]

    @property
    def verdicts(self) -> list[str]:
        return [each.verdict for group in (self.series, self.derived, self.comparisons) for each in group]

    @property
    def verdict(self) -> str:
        """`error`, `stopped`, `fail`, `undecided`, `pass`, or `done` where nothing was to be judged."""
        verdicts = {*self.verdicts, *(sheet.verdict for sheet in (self.inspection.sheets if self.inspection else ()))}
        if self.errors or "error" in verdicts:
            return "error"
        if self.cut_short or verdicts.intersection(UNFINISHED):
            return "stopped"
        if verdicts.intersection(FAILED):
            return "fail"
        return next((verdict for verdict in ("undecided", "pass") if verdict in verdicts), "done")

    @property
    def status(self) -> int:
        """The exit status."""
        errors = self.errors + [each.error for each in self.series if each.error]
        errors += [InputError(each.problem) for each in self.derived if each.verdict == "error"]
        is_bad_input = errors and all(isinstance(error, InputError) for error in errors)
        return _BAD_INPUT if is_bad_input else _STATUS[self.verdict]

    def to_dict(self) -> JsonObject:
        return {
            **{key: getattr(self, key) for key in ("run", "file", "simulated", "verdict", "started", "seconds")},
            "series": [each.to_dict() for each in self.series],
            "comparisons": [each.to_dict() for each in self.comparisons],
            "derived": [each.to_dict() for each in self.derived],
            "sheets": [sheet.to_dict() for sheet in self.inspection.sheets] if self.inspection else [],
            "errors": self.reasons,
            "warnings": self.warnings,
        }
