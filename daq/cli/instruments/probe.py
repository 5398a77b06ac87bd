"""`daq probe`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq.cli.flags import Json, argument, flag, switch
from daq.cli.terminal import output
from daq_drivers.errors import InputError
from daq_drivers.settings import Request

if TYPE_CHECKING:
    from daq_drivers.model import Model
    from daq_drivers.probe.outcome import Probe, Trial

_Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write the conversation, without serial number or address."),
]


def probe(
    address: Annotated[str, argument("ADDRESS", "The instrument, as for `daq record`. With --replay, a file.")],
    request: Request,
    to: _Output = None,
    yes: Annotated[bool, switch("--yes", "Do not ask: the leads are disconnected.")] = False,
    count: Annotated[int, flag("N", "The readings to show of a handheld or gauge. Default: 10.")] = 10,
    replay: Annotated[bool, switch("--replay", "Play a file that -o wrote to today's driver.")] = False,
    json: Json = False,
) -> int:
    """Try a driver on a real instrument.

    A bench meter is taken through every function, range and speed of its model; settings given as flags narrow that
    down. A handheld or gauge has its frames shown beside their decoding. Exits with 1 if anything disagrees.

    \b
    Example:
      daq probe sim:keysight-34461a --function res4 --yes

    \b
    With an instrument:
      daq probe prologix:/dev/ttyUSB0,gpib=22 -o hp-34401a.jsonl
      daq probe /dev/ttyUSB0 --model uni-t-ut61e --count 30
    """
    from daq.acquisition.probing import run_probe
    from daq_drivers.probe import probing

    def consent(model: "Model", trials: int) -> None:
        if model.kind == "bench":
            _ask(model, trials, yes)
        else:
            output.tell(f"Listening to the {model.name} for {count} readings. Press its data button if it has one.")

    show = (lambda trial: None) if json else _say_trial
    if replay:
        if to or request != Request(model=request.model):
            raise InputError("A replay takes its settings from the file. Leave out all flags but --model and --json.")
        found = probing.replay(Path(address), request.model)[1]
        for trial in found.trials:
            show(trial)
    else:
        found = run_probe(address, request, count, to, consent, show)
    if json:
        output.say_json(found.to_dict())
    else:
        _say_summary(found)
    if to:
        output.tell(f"Wrote {to}." + " Send it to us: see CONTRIBUTING.md." * (not found.simulated))
    return 0 if found.agrees else 1


def _ask(model: "Model", trials: int, yes: bool) -> None:
    what = f"The {model.name} will be reset and taken through {trials} settings, current and resistance among them."
    output.tell(output.wrapped(f"{what} Disconnect its leads first.", rest=""))
    if yes:
        return
    print("Go on? [y/N] ", end="", file=sys.stderr, flush=True)
    if not (answer := sys.stdin.readline()):
        output.tell("")
        raise InputError("There is nobody to ask, so nothing was changed. Give --yes.")
    if answer.strip().lower() not in ("y", "yes"):
        output.tell("Nothing was changed.")
        raise typer.Exit(1)


def _say_trial(trial: "Trial") -> None:
    if trial.frames:
        output.say(output.table(("decoded", "frame"), [pair[::-1] for pair in trial.frames]))
    elif "function" in trial.settings:
        reading = trial.readings[0] if trial.readings else ""
        output.say(f"{'agrees' if trial.agrees else 'DIFFERS':<9}{trial!s:<58} {reading}".rstrip())
    else:
        output.say("\n".join(trial.readings))
    if trial.problem:
        output.say(output.wrapped(trial.problem, " " * 9, " " * 9))


def _say_summary(found: "Probe") -> None:
    for note in dict.fromkeys(note for trial in found.trials for note in trial.notes):
        output.say(output.wrapped(note, "note     ", " " * 9))
    good, total = sum(trial.agrees for trial in found.trials), len(found.trials)
    who = f"{'The twin' if found.simulated else 'The instrument'} and the driver {found.model}"
    if any(trial.frames for trial in found.trials):
        said = "The frames decode. Compare them with the display." if found.agrees else f"{who} disagree."
    elif found.agrees:
        said = f"{who} agree in all {total} trials."
    else:
        said = f"{who} disagree in {total - good} of {total} trials."
    lost = f" The other {found.untried} were not tried." if found.untried else ""
    output.say(f"\n{said}{lost}")
