"""`daq run`."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq.cli.flags import Db, Json, argument, flag, switch
from daq.cli.terminal import guide, live, output
from daq.cli.terminal.runs import say_summary
from daq_drivers.errors import DaqError, InputError

if TYPE_CHECKING:
    from daq.bench.run import Run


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
    For sources, prompts and steps see "Bench files" in the manual.

    \b
    The smallest file:
      [instruments.dmm]
      address = "TCPIP::dmm.lab::5025::SOCKET"
      model = "keysight-34465a"
      count = 100
      tolerance = "5±2%"
      sim = { value = 5.02 }  # what its twin reads, with --sim

    \b
    Example:
      daq run bench.toml --sim

    \b
    With the instruments:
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
                    say_summary(outcome)
                    if sim and outcome.verdict == "fail":
                        output.tell("A twin reads what its instrument's table says, as in: sim = { value = 5 }")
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
