"""The results that users get: the metrology's figures, with their words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, TypeVar

from daq import metrology
from daq.common.errors import input_errors
from daq.metrology import Evaluation, Homogeneity, Sample
from daq.metrology.checks import alarm, stability, verdict
from daq.metrology.plain import Record
from daq.text import checks
from daq.text.comparison import printout as comparison_printout
from daq.text.comparison import working as comparison_working
from daq.text.remarks import Caution, warnings_of
from daq.text.result import printout, wording, working

_R = TypeVar("_R", bound=Record)


@dataclass(frozen=True)
class Test(verdict.Test):
    """`note` says why the readings cannot be tested, or what else to know."""

    note: str = ""

    def __getattr__(self, key: str) -> Any:
        """The extras are JSON keys too, so they read as attributes."""
        try:
            return self.__dict__["extras"][key]
        except KeyError:
            raise AttributeError(key) from None

    def figures(self) -> str:
        return checks.figures_of(self)


class Alarm(alarm.Alarm):
    def describe(self, unit: str = "") -> str:
        return checks.describe_alarm(self, unit)


class Stability(stability.Stability):
    alarms: tuple[Alarm, ...]
    tests: Mapping[str, Test]

    def findings(self, unit: str = "") -> list[str]:
        return checks.findings_of(self, unit, every=True)


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Evaluation):
    """A measurement result with its uncertainty budget, checks and warnings."""

    normality: Test | None = None
    stability: Stability
    warnings: tuple[Caution, ...] = ()
    simulated: bool = False

    def explain(self) -> str:
        """The working, step by step, with the numbers put in."""
        return working.explain(self)

    def __str__(self) -> str:
        return printout.as_text(self)

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"<Result{name}: {wording.statement_of(self) or 'none'}, n = {self.n}{printout.mark([self])}>"

    def _repr_html_(self) -> str:
        return printout.as_html(self)


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison(Homogeneity):
    """Whether series agree, and their combined result if they do."""

    series: tuple[Result, ...]
    tests: Mapping[str, Test]
    whole: Result | None = None
    warnings: tuple[Caution, ...] = ()
    simulated: bool = False

    def explain(self) -> str:
        """The working, step by step, with the numbers put in."""
        return comparison_working.explain(self)

    def __str__(self) -> str:
        return comparison_printout.as_text(self)

    def __repr__(self) -> str:
        combined = self.combined.text if self.combined else "not combined"
        return f"<Comparison of {len(self.series)} series: {combined}{printout.mark([*self.series, self.whole])}>"

    def _repr_html_(self) -> str:
        return comparison_printout.as_html(self)


def analyze_sample(sample: Sample) -> Result:
    with input_errors():
        return worded(metrology.analyze_sample(sample))


def compare_samples(samples: Sequence[Sample], *, split: int | None = None, random_effects: bool = False) -> Comparison:
    with input_errors():
        found = metrology.compare([one.as_measurement() for one in samples], split=split, random_effects=random_effects)
    return _as(
        Comparison,
        found,
        series=tuple(map(worded, found.series)),
        tests={key: _noted(test) for key, test in found.tests.items()},
        whole=found.whole and worded(found.whole),
        warnings=warnings_of(found.cautions, found.unit),
        simulated=printout.is_simulated([*found.series, found.whole]),
    )


def worded(evaluation: Evaluation) -> Result:
    """The public form of what the metrology returns."""
    found = evaluation.stability
    alarms = tuple(_as(Alarm, one) for one in found.alarms)
    return _as(
        Result,
        evaluation,
        normality=evaluation.normality and _noted(evaluation.normality),
        stability=_as(Stability, found, alarms=alarms, tests={key: _noted(test) for key, test in found.tests.items()}),
        warnings=warnings_of(evaluation.cautions, evaluation.unit),
        simulated=printout.is_simulated([evaluation]),
    )


def _noted(test: verdict.Test) -> Test:
    return _as(Test, test, note=checks.note_of(test))


def _as(kind: type[_R], record: Record, **words: object) -> _R:
    return kind(**{field.name: getattr(record, field.name) for field in fields(record)} | words)
