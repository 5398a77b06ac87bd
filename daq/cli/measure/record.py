"""`daq record`."""

from dataclasses import dataclass
from typing import Annotated

import typer

from daq.cli.flags import Analysis, Db, Explain, Json, Tags, argument, flag, pairs, switch
from daq.cli.groups import Group
from daq.cli.terminal import output

_M, _G, _L, _S = "Multimeters", "Gauges", "Link", "When to read and stop"


@dataclass(frozen=True)
class Settings(Group):
    """What to ask of the instrument."""

    model: Annotated[str | None, flag("M", "See `daq models`. Default: ask the instrument.")] = None
    function: Annotated[str | None, flag("F", "dcv (default), acv, dci, aci, res2 or res4.", _M)] = None
    nplc: Annotated[float | None, flag("N", "Integration time in power-line cycles.", _M)] = None
    rate: Annotated[str | None, flag("R", "slow, medium or fast, on meters with no NPLC.", _M)] = None
    burst: Annotated[bool, switch("--burst", "Read through the meter's memory, at its full speed.", _M)] = False
    lock_keys: Annotated[bool, switch("--lock-keys", "Lock the front panel until the end.", _M)] = False
    gauge: Annotated[str | None, flag("G", "The tool, whose error limit applies. See `daq models`.", _G)] = None
    unit: Annotated[str | None, flag("U", "What the display shows, where frames do not say: mm or inch.", _G)] = None
    channel: Annotated[int | None, flag("C", "The input of a multiplexer or receiver.", _G)] = None
    push: Annotated[bool, switch("--push", "Wait for the data button, and do not poll.", _G)] = False
    pattern: Annotated[str | None, flag("REGEX", "The line that a home-made bridge prints.", _G)] = None
    pulse: Annotated[str | None, flag("LINE,TIME", "Request by a modem line, such as dtr,150ms.", _G)] = None
    serial: Annotated[str | None, flag("BAUD,FORMAT", "Serial settings, such as 9600,8N1.", _L)] = None
    dtr: Annotated[bool | None, switch("--dtr/--no-dtr", "The level of DTR.", _L)] = None
    rts: Annotated[bool | None, switch("--rts/--no-rts", "The level of RTS.", _L)] = None
    backend: Annotated[str | None, flag("LIBRARY", "The VISA library: @py, @ivi or a path.", _L)] = None
    timeout: Annotated[float | None, flag("SECONDS", "How long to wait for a reply. Default: by NPLC.", _L)] = None


@dataclass(frozen=True)
class Rules(Group):
    """When to read and when to stop."""

    count: Annotated[int | None, flag("N", "Stop at this many readings.", _S)] = None
    duration: Annotated[str | None, flag("T", "Stop after this time: 30s, 10m, 12h.", _S)] = None
    until_u: Annotated[float | None, flag("U", "Stop when the expanded uncertainty is down to this.", _S)] = None
    min_count: Annotated[int | None, flag("N", "The fewest readings for --until-u. Default: 10.", _S)] = None
    interval: Annotated[str | None, flag("T", "Read once in this time. Default: as fast as it goes.", _S)] = None
    give_up: Annotated[str | None, flag("T", "Stop if the instrument is lost this long. Default: never.", _S)] = None


def record(
    resource: Annotated[str, argument("RESOURCE", "A VISA address, a serial port, sim:MODEL, or - for typed values.")],
    *,
    name: Annotated[str | None, typer.Option("--name", metavar="NAME", help="The series' name.")] = None,
    tag: Tags = None,
    resume: Annotated[bool, switch("--resume", "Continue the series with this --name.")] = False,
    settings: Settings,
    rules: Rules,
    analysis: Analysis,
    db: Db = None,
    json: Json = False,
    explain: Explain = False,
) -> int:
    """Record an instrument and print the result.

    With no stop rule it records until Ctrl-C, which ends the series cleanly.

    \b
    Examples:
      daq record sim:hp-34401a,value=10,noise=2e-5 --range 10 --count 500
      daq record TCPIP::dmm.lab::5025::SOCKET --interval 1s --duration 12h
      daq record COM3 --model mitutoyo-it-016u --gauge din862-digital --push
    """
    from daq.acquisition.connection import connect
    from daq.acquisition.plan import Plan
    from daq.acquisition.recording import Recording, final_result, recorded
    from daq.acquisition.target import Target
    from daq.cli.terminal.live import stop_signals, watch
    from daq.cli.terminal.results import say_series, status_of
    from daq.common.errors import InstrumentError
    from daq.options.keywords import make_options
    from daq.store.store import Store

    plan, tags, options = Plan.of(**rules.given()), pairs(tag), analysis.given()
    make_options(options)  # a mistake is reported before the instrument is touched
    meter = connect(resource, range=options.pop("range", None), **settings.given())
    with meter, Store(db, create=not resume) as store:
        with stop_signals() as interrupted:
            recording = Recording(meter, plan, Target(store, name, tags, options, resume))
            if meter.pushed:
                output.tell("Waiting for readings. Ctrl-C ends the series.")
            watch(recording, interrupted)
            meter.close()
        # What came before an instrument was lost is still worth printing.
        found = recording.series() if isinstance(recording.error, InstrumentError) else recorded(recording)
        results = [final_result(series) for series in (found[:1] if json else found)]
        for series, result in zip(found, results, strict=False):
            if series is not found[0]:
                output.say()
            say_series(series, result, as_json=json, explain=explain)
        if recording.error:
            raise recording.error
        return status_of(results[0])
