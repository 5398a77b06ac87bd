"""`daq record`."""

from dataclasses import replace
from typing import Annotated

import typer

from daq.acquisition.plan import Plan
from daq.cli.flags import Db, Explain, Json, Tags, argument, pairs, switch
from daq.cli.terminal import output
from daq.metrology.inputs.options import Options
from daq_drivers.settings import Request


def record(
    address: Annotated[str, argument("ADDRESS", "As `daq scan` finds it; sim:MODEL for a twin; - for typed values.")],
    *,
    name: Annotated[str | None, typer.Option("--name", metavar="NAME", help="The series' name.")] = None,
    tag: Tags = None,
    resume: Annotated[bool, switch("--resume", "Continue the series with this --name.")] = False,
    on_key: Annotated[bool, switch("--on-key", "Take a reading at each press of Space or Enter.")] = False,
    request: Request,
    plan: Plan,
    options: Options,
    db: Db = None,
    json: Json = False,
    explain: Explain = False,
) -> int:
    """Record an instrument and print the result.

    With no stop rule it records until Ctrl-C, which ends the series cleanly.

    \b
    Examples:
      daq record sim:hp-34401a,value=10,noise=2e-5 --range 10 --count 500
      daq record sim:uni-t-ut61e,value=5 --count 20 --tolerance 5±1%

    \b
    With an instrument:
      daq record TCPIP::dmm.lab::5025::SOCKET --interval 1s --duration 12h
      daq record COM3 --model mitutoyo-it-016u --gauge din862-digital --push
    """
    from daq.acquisition.connection import Connection
    from daq.acquisition.recording import Recording, final_result, recorded
    from daq.acquisition.target import Target
    from daq.analysis.stored import Store
    from daq.cli.terminal.keys import at_keyboard
    from daq.cli.terminal.live import stop_signals, watch
    from daq.cli.terminal.results import say_series, status_of
    from daq.common.errors import InputError, InstrumentError

    tags = pairs(tag)
    if on_key and not at_keyboard():
        raise InputError("--on-key needs a terminal. Run it in one, or use --interval.")
    with Connection(address, replace(request, range=options.range)) as meter, Store(db, create=not resume) as store:
        with stop_signals() as interrupted:
            recording = Recording(
                meter, plan, Target(store, name, tags, options.but(range=None), resume), on_request=on_key
            )
            watch(recording, interrupted)
            meter.close()
        # What came before an instrument was lost is still worth printing.
        found = recording.series() if isinstance(recording.error, InstrumentError) else recorded(recording)
        # JSON is for programs, and stays in the unit that the readings are stored in.
        units = [options.unit if not json and each.unit == found[0].unit else None for each in found]
        results = [final_result(series, unit) for series, unit in zip(found, units, strict=True)]
        for series, result in zip(found[:1] if json else found, results, strict=False):
            if series is not found[0]:
                output.say()
            say_series(series, result, as_json=json, explain=explain)
        if recording.error:
            raise recording.error
        if (options.tolerance is not None or options.reference is not None) and not found[0].has_limits:
            output.tell("The dial was turned before the first reading, so nothing was judged. Turn it back.")
            return 1
        if results[0].conformity and interrupted() and found[-1].state == "stopped":
            return 130
        return max(map(status_of, results))
