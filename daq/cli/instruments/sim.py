"""`daq sim`."""

import re
import sys
import time
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated

from daq.cli.flags import argument, flag, switch
from daq.cli.terminal import output
from daq_drivers.errors import InputError

if TYPE_CHECKING:
    from daq_sim import Twin

_GPIB = re.compile(r",\s*gpib\s*=\s*([^,]*)")


def sim(
    twin: Annotated[
        str, argument("MODEL", "One of `daq models` or a model file, then options: MODEL,value=10,noise=2e-5,seed=1.")
    ],
    more: Annotated[list[str] | None, argument("[MODEL]...", "Other channels, or meters on the bus.")] = None,
    tcp: Annotated[int | None, flag("PORT", "Listen on this port; 0 picks a free one.")] = None,
    pty: Annotated[bool, switch("--pty", "Appear as a serial port (not on Windows).")] = False,
    vxi11: Annotated[int | None, flag("PORT", "Appear as a VXI-11 instrument on this port; 0 picks one.")] = None,
    prologix: Annotated[
        bool, switch("--prologix", "With --tcp or --pty, appear on GPIB behind a Prologix: MODEL,gpib=22.")
    ] = False,
    ar488: Annotated[bool, switch("--ar488", "The same, behind an AR488.")] = False,
    host: Annotated[str, flag("HOST", "Listen there; 0.0.0.0 is everywhere. Default: 127.0.0.1.")] = "127.0.0.1",
) -> None:
    """Serve a twin, a simulated instrument, to other programs.

    The first line printed is its address. Ctrl-C ends it.

    \b
    Examples:
      daq sim keysight-34461a,value=10,noise=2e-5,seed=1 --tcp 5025
      daq sim mitutoyo-it-016u,value=12.5,fault=late@20 --pty
      daq sim keysight-34461a --vxi11 0
      daq sim hp-34970a,channel=101,value=10 hp-34970a,channel=102,value=23 --tcp 5025
      daq sim hp-34401a,gpib=22 keithley-2000,gpib=16 --prologix --tcp 1234
    """
    import daq_sim
    from daq.acquisition.simulated import twin_for

    if [tcp is not None, pty, vxi11 is not None].count(True) != 1:
        raise InputError("Give either --tcp PORT or --pty, or else --vxi11 PORT, as in: daq sim hp-34401a --tcp 5025")
    if pty and sys.platform == "win32":
        raise InputError("Windows has no ptys. Use --tcp PORT.")
    on_bus = prologix or ar488
    if on_bus and vxi11 is not None:
        raise InputError("A GPIB adapter is reached by --tcp PORT or --pty. Leave out --vxi11.")
    if not on_bus and any(_GPIB.search(spec) for spec in (twin, *(more or ()))):
        raise InputError("A GPIB address needs a bus. Add --prologix.")
    try:
        with suppress(KeyboardInterrupt):
            if on_bus:
                twins = _by_address([twin, *(more or ())])
                with daq_sim.serve_prologix(twins, tcp or 0, host, pty=pty, ar488=ar488) as bus:
                    _announce_and_wait(
                        {bus.addresses[gpib]: each for gpib, each in twins.items()}, None if pty else host
                    )
            simulated = twin_for(twin)
            for spec in more or ():
                simulated.plug(twin_for(spec))
            serve = daq_sim.serve_tcp if vxi11 is None else daq_sim.serve_vxi11
            with daq_sim.serve_pty(simulated) if pty else serve(simulated, tcp or vxi11 or 0, host) as server:
                _announce_and_wait({server.address: simulated}, None if pty else host)
    except daq_sim.SimError as error:
        raise InputError(str(error)) from error


def _by_address(specs: list[str]) -> "dict[int, Twin]":
    from daq.acquisition.simulated import twin_for
    from daq_sim.servers.prologix import usual_address

    twins: dict[int, Twin] = {}
    for spec in specs:
        twin, given = twin_for(_GPIB.sub("", spec, count=1)), _GPIB.search(spec)
        if given and not re.fullmatch("[0-9]{1,2}", given[1].strip()):
            raise InputError(f"gpib={given[1][:20]!r} is no GPIB address. Give a number from 0 to 30.")
        number = int(given[1]) if given else usual_address(twin)
        if number in twins:
            raise InputError(f"Two twins have the GPIB address {number}. Give one another: {twin.model},gpib=5")
        twins[number] = twin
    return twins


def _announce_and_wait(twins: "dict[str, Twin]", host: str | None) -> None:
    from daq.acquisition.served import announced

    with announced(twins):
        output.say("\n".join(twins))
        models = ", ".join(twin.model for twin in twins.values())
        output.tell(f"Serving {models}{f' on {host}' if host else ''}. Ctrl-C ends it.")
        address, first = next(iter(twins.items()))
        if first.model != "generic-source":
            output.tell(f"Try: daq record {address} --model {first.model} --count 10")
        if host not in (None, "127.0.0.1", "localhost", "::1"):
            output.tell("Another computer cannot tell that this is simulated. Record there with --tag simulated=yes.")
        while True:
            time.sleep(3600)
