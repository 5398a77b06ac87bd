"""`daq run`."""

from __future__ import annotations

import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq.cli.flags import Db, Json, argument, flag, switch
from daq.cli.terminal import guide, live, output, sheets
from daq_drivers.errors import DaqError, InputError

if TYPE_CHECKING:
    from daq.bench.run import Run
    from daq.bench.verdicts import Outcome

_COLOURS = {"pass": "green", "done": "", "stopped": "yellow", "undecided": "yellow"}
_MOST_NAMED = 3


def run(
    file: Annotated[str, argument("BENCH.toml", "The bench file: instruments, steps and comparisons.")],
    *,
    sim: Annotated[bool, switch("--sim", "Run on simulated twins, unattended and without the waits.")] = False,
    name: Annotated[
        str | None, typer.Option("--name", metavar="RUN", help="Begins each series' name. Default: file and time.")
    ] = None,
    resume: Annotated[bool, switch("--resume", "Continue the interrupted run with this --name.")] = False,
    junit: Annotated[str | None, flag("FILE", "Write the verdicts as JUnit XML.")] = None,
    db: Db = None,
    json: Json = False,
) -> int:
    """Run a bench file: several instruments, steps and a verdict.

    Exits with 0 if all passed, 1 if a tolerance or comparison failed, 2 for a mistake in the file, 3 if an instrument
    failed, and 130 if Ctrl-C cut the run short. An instrument's keys are the flags of `daq record`, with _ for -.

    \b
    The smallest file:
      [instruments.dmm]
      address = "TCPIP::dmm.lab::5025::SOCKET"
      model = "keysight-34465a"
      count = 100
      tolerance = "0.999..1.001"

    \b
    Examples:
      daq run bench.toml --sim
      daq run bench.toml --name lot-42 --junit lot-42.xml
      daq run bench.toml --name lot-42 --resume
    """
    from daq.bench import junit as report

    with ExitStack() as stack:
        if junit is not None:
            report.void(Path(junit))
        try:
            this = _prepared(stack, file, db, name, sim, resume)
        except (DaqError, OSError) as error:
            if junit is not None:
                report.void(Path(junit), f"The run did not start. {output.without_password(str(error))}")
            raise
        if junit is not None and Path(junit).is_file():
            report.write(Path(junit), this.outcome)
        with live.stop_signals() as interrupted:
            output.tell(f"{'Resuming' if resume else 'Starting'} the run {this.outcome.run}. Ctrl-C ends it.")
            if sim:
                from daq.bench.twins import LONGEST, MOST_READINGS

                output.tell(
                    "SIMULATED: twins stand in for the instruments. Waits and intervals are skipped, prompts answer "
                    f"themselves,\nand a series ends after {MOST_READINGS} readings or {LONGEST:g} s at most."
                )
            this.carry_out(interrupted)
        outcome = this.judge()
        try:
            if junit is not None:
                report.write(Path(junit), outcome)
        finally:
            with suppress(BrokenPipeError):  # a reader that has gone must not turn a failure into 0
                if json:
                    output.say_json(outcome.to_dict())
                else:
                    _say_summary(outcome)
        return outcome.status


def _prepared(stack: ExitStack, file: str, db: str | None, name: str | None, sim: bool, resume: bool) -> Run:
    from daq.analysis.stored import Store
    from daq.bench.file import load_bench
    from daq.bench.run import Run

    if resume and not name:
        raise InputError("--resume needs to know which run. Give its --name, which is the tag `run` in `daq list`.")
    bench = load_bench(file)
    return Run(bench, stack.enter_context(Store(db, create=not resume)), _Terminal(), name, sim, resume)


def void_junit(arguments: list[str], problem: str) -> None:
    """For a command line that could not be parsed, and so never reached `run`."""
    from daq.bench import junit

    words = [part for word in arguments for part in (word.split("=", 1) if word.startswith("--junit=") else [word])]
    for word, path in pairwise(words):
        if word == "--junit" and Path(path).is_file():
            with suppress(InputError):
                junit.void(Path(path), f"The run did not start. {problem}")


class _Terminal:
    tell = staticmethod(output.tell)
    guide = staticmethod(guide.guide)
    _asking: str | None = None

    def warn(self, text: str) -> None:
        asking = self._asking
        output.emphasise("\n" * bool(asking) + f"WARNING: {text}", "red", sys.stderr)
        if asking:
            output.emphasise(asking, "", sys.stderr, end="")

    @contextmanager
    def prompt(self, text: str) -> Iterator[None]:
        typed = sys.stdin.isatty()
        output.emphasise(text, "", sys.stderr, end="" if typed else "\n")
        self._asking = text if typed else None
        try:
            yield
        except BaseException:
            if typed:  # no Enter has ended the line
                output.tell("")
            raise
        finally:
            self._asking = None

    def display(self, typed: bool, derived: Callable[[], list[str]]) -> AbstractContextManager[live.Watcher]:
        return live.display(typed, derived)


def _say_summary(outcome: Outcome) -> None:
    if outcome.is_blind and outcome.verdict in ("stopped", "error"):  # the next operator must not see the values
        _say_section("Errors", [each.message for each in outcome.series if each.error] + outcome.reasons)
    else:
        _say_results(outcome)
    counts = ", ".join(f"{count} {verdict}" for verdict, count in Counter(outcome.verdicts).items())
    if (found := outcome.inspection) and not outcome.is_blind:
        counts = f"{found.tally}; series: {counts}"
    line = f"\n{'SIMULATED run' if outcome.simulated else 'Run'} {outcome.run}: {outcome.verdict.upper()} ({counts})"
    output.emphasise(line, _COLOURS.get(outcome.verdict, "red"), sys.stdout)
    has_gaps = found and any(part.missing for part in found.parts)
    if (outcome.verdict == "stopped" or has_gaps) and any(each.series for each in outcome.series):
        output.tell(f"To go on, run it again with --resume --name {outcome.run}")
    if found and found.series and not outcome.is_blind:
        output.tell(f"For a report with a row for each part: daq report {outcome.run} -o {outcome.run}.html")


def _say_results(outcome: Outcome) -> None:
    rows: list[tuple[object, ...]] = [
        (
            each.label,
            each.result and each.result.n,
            each.statement,
            each.tolerance,
            each.verdict,
            _pairs(each.answers.items()),
        )
        for each in outcome.series
    ]
    for one in outcome.derived:
        n = one.found and max(used.n for used in one.found.inputs)
        rows.append((one.label, n, one.statement, one.tolerance, one.verdict, ""))
    output.tell("")
    header = ["Series", "n", "Result", "Tolerance", "Verdict"]
    header += ["Answers"] * (len(outcome.answers) > len(dict(outcome.answers)))  # they differ from series to series
    output.say(output.table(header, [row[: len(header)] for row in rows], right=[1]))
    if outcome.inspection:
        sheets.say_sheets(outcome.inspection)
    _say_section("Answers", [_pairs(outcome.answers)] if outcome.answers and "Answers" not in header else [])
    judged = [(each.label, each.grounds) for group in (outcome.series, outcome.derived) for each in group]
    _say_section("Verdicts", [f"{label}: {grounds}." for label, grounds in judged if grounds])
    _say_section("Derived", [f"{one.label}: {line}" for one in outcome.derived for line in one.remarks])
    for compared in outcome.comparisons:
        _say_section(f"Comparison of {compared.name}: {compared.verdict}", compared.message.splitlines())
    _say_section("Warnings", _warnings(outcome))
    errors = [f"{each.label}: {each.message}" for each in outcome.series if each.error]
    errors += [f"{one.label}: {one.problem}" for one in outcome.derived if one.verdict == "error"]
    _say_section("Errors", errors + outcome.reasons)


def _pairs(answers: Iterable[tuple[str, str]]) -> str:
    return ", ".join(f"{name}={value}" for name, value in answers)


def _warnings(outcome: Outcome) -> list[str]:
    """The run's own, then each of the results' once, with the series that it concerns."""
    from daq.store.records import SIMULATED

    concerned = defaultdict(list)
    for each in outcome.series:
        for caution in each.result.warnings if each.result else ():
            if caution.message != SIMULATED and not any(caution.message in own for own in outcome.warnings):
                concerned[caution.message].append(each.label)
    for one in outcome.derived:
        for message in one.warnings:
            concerned[message].append(one.label)
    lines = list(outcome.warnings)
    for message, names in concerned.items():
        more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
        lines.append(f"{', '.join(names[:_MOST_NAMED])}{more}: {message}")
    return lines


def _say_section(title: str, lines: list[str]) -> None:
    if lines:
        output.say(f"\n{title}")
    for line in lines:
        output.say(output.wrapped(line, "  ", "    "))
